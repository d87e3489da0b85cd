"""One run of a repeated market as a PettingZoo environment, whose agents are the bidders."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from gymnasium.spaces import Box
from pettingzoo import ParallelEnv  # type: ignore[import-untyped]

from agents.bidding.learner import Learner, Lesson, Team
from agents.bidding.strategy import Strategy
from agents.bidding.tables import top_value
from agents.support.compiled import Floats
from agents.support.errors import InputError
from agents.support.parameters import is_amount
from environments.mechanisms.base import Mechanism
from environments.plans.repeated.bidders import budgets_of
from environments.plans.repeated.plan import Repeated

Observations = dict[str, Floats]
Infos = dict[str, dict[str, Any]]


class _Agents(Learner):
    """Passes on the agents' bids, and keeps the lesson for them."""

    bids: Floats

    def bid(self, round: int, values: Floats) -> Floats:
        return self.bids

    def learn(self, round: int, lesson: Lesson) -> None:
        self.lesson = lesson


class MarketEnv(ParallelEnv):  # type: ignore[misc]
    """An agent observes `[value]`, acts with `[bid]`, and is rewarded with its gain."""

    metadata: ClassVar[dict[str, object]] = {"name": "prophet_auctions_v0", "render_modes": []}
    render_mode = None

    def __init__(self, plan: Repeated, mechanism: Mechanism) -> None:
        assert plan.source is not None
        bidders, truth = plan.constraint.bidders, plan.source.truth
        team = Team("agents", np.arange(bidders), _Agents, budgets_of(mechanism))
        self._mechanism = mechanism.under(strategy=Strategy(learners=(team,)))
        self._plan, self._seed, self._episodes = plan, plan.one_shot.seed, 0
        self.possible_agents = [f"bidder_{bidder}" for bidder in range(bidders)]
        self.agents: list[str] = []
        top = max(map(top_value, truth.distributions))
        self.observation_spaces = {name: _box(math.inf) for name in self.possible_agents}
        self.action_spaces = {name: _box(top) for name in self.possible_agents}

    def observation_space(self, agent: str) -> Box:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Box:
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: Mapping[str, object] | None = None
    ) -> tuple[Observations, Infos]:
        """Without a seed, the next of the episodes that follow from the last seed."""
        if seed is not None:
            self._seed, self._episodes = int(seed), 0
        # Each chunk of this plan is one run, and the first is that of a study with `trials = 1`.
        alone = dataclasses.replace(self._plan.one_shot, seed=self._seed, observations=1)
        self._runs = Repeated(alone, self._plan.calendar).runs(self._episodes, self._mechanism)
        self._episodes += 1
        self.agents = list(self.possible_agents)
        return self._observe()

    def step(
        self, actions: Mapping[str, Any]
    ) -> tuple[Observations, dict[str, float], dict[str, bool], dict[str, bool], Infos]:
        if not self.agents:
            raise InputError("no round is open: call `reset` first.")
        assert self._runs.bidders is not None
        [agents] = self._runs.bidders.learners
        assert isinstance(agents, _Agents)
        agents.bids = np.array([[_bid_of(name, actions) for name in self.agents]])
        self._runs.play_round()
        lesson, (observations, infos) = agents.lesson, self._observe()
        for bidder, info in enumerate(infos.values()):
            info["share"] = float(lesson.shares[0, bidder])
            info["payment"] = float(lesson.payments[0, bidder])
        rewards = dict(zip(self.agents, lesson.gains[0].tolist(), strict=True))
        ended, cut_off = (dict.fromkeys(self.agents, each) for each in (False, self._runs.finished))
        if self._runs.finished:
            self.agents = []
        return observations, rewards, ended, cut_off, infos

    def _observe(self) -> tuple[Observations, Infos]:
        assert self._runs.bidders is not None
        draws, wallets = self._runs.draws(self._runs.round), self._runs.bidders.wallets
        observations, infos = {}, {}
        for bidder, name in enumerate(self.agents):
            observations[name] = np.array([draws.values[0, bidder]])
            infos[name] = {
                "present": draws.present is None or bool(draws.present[0, bidder]),
                "left": math.inf if wallets is None else float(wallets.left[0, bidder]),
            }
        return observations, infos


def _box(high: float) -> Box:
    return Box(0.0, high, shape=(1,), dtype=np.float64)


def _bid_of(agent: str, actions: Mapping[str, Any]) -> float:
    if agent not in actions:
        raise InputError(f"{agent} has no action. Every agent must bid in every round.")
    try:
        bid = float(np.asarray(actions[agent], np.float64).item())
    except (TypeError, ValueError):
        bid = math.nan
    if not is_amount(bid):
        raise InputError(
            f"{agent} bid {actions[agent]!r}; a bid is one finite number of at least 0."
        )
    return bid
