"""Count wins exactly, over every way that pairs of numbers can fall as value and sample.

An instance is a 2 × n array: two numbers for each bidder. Wins are counted for each number, so the
caller can weigh them in floats or in exact fractions.
"""

import dataclasses
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NoReturn

import numpy as np

from agents.support.compiled import Flags, Floats, Ints
from agents.support.errors import InputError
from auctions.batch.coins import Chance
from auctions.batch.draws import Draws
from auctions.batch.sales import Sales
from auctions.constraints.base import Constraint
from auctions.posted.base import MovingPolicy, PythonPolicy
from auctions.rules.reserves import NO_RESERVE
from environments.market.conditions import Conditions
from environments.mechanisms.base import Mechanism
from environments.mechanisms.posted import PostedMechanism
from experiments.checks.scripted_rng import ScriptedRng

MOST_COMPILED_CASES = 1 << 24
MOST_PYTHON_CASES = 1 << 17
_ROWS_AT_ONCE = 1 << 14
_COMPILED_BUDGET, _PYTHON_BUDGET = 20_000_000, 500_000

Wins = dict[Chance, Ints]
"""For each probability of the policy's coins, how often each number of each instance won."""


class _CoinsWantedError(BaseException):
    """Not an Exception, so that it passes through the user's code."""


class _NoRng:
    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(name) if name.startswith("_") else _CoinsWantedError


class _Cases(Draws):
    """Fixed draws, in which the user's code gets a scripted generator."""

    opens_the_run = False
    script: list[int] | None = None
    limit: int | None = None
    last_rng: Any = None

    def chunk_stream(self, purpose: str) -> Any:
        self.last_rng = _NoRng() if self.script is None else ScriptedRng(self.script, self.limit)
        return self.last_rng

    def trial_stream(self, purpose: str, trial: int) -> Any:
        return self.chunk_stream(purpose)


class Enumeration:
    """One policy without reserves, under the worst order or a fixed one."""

    def __init__(self, mechanism: Mechanism, order: tuple[int, ...] | None = None) -> None:
        if not isinstance(mechanism, PostedMechanism):
            raise InputError("it hears every bid first, and exact ratios are for posted prices.")
        self.name, self.policy = mechanism.name, mechanism.rule
        policy, self.constraint = self.policy, self.policy.constraint
        if policy.knows.samples > 1:
            samples = (policy.entry and policy.entry.knows.wording) or policy.knows
            raise InputError(
                f"{policy.name} takes {samples}, and an exact ratio fixes just one for each bidder."
            )
        in_python = isinstance(policy, PythonPolicy)
        budget = _PYTHON_BUDGET if in_python else _COMPILED_BUDGET
        self.conditions = Conditions(order or "almighty", search_budget=budget)
        self._mechanism = dataclasses.replace(
            mechanism, reserve=NO_RESERVE, conditions=self.conditions
        )
        self.compiled = not policy.runs_user_code and not in_python
        self.most_cases = MOST_COMPILED_CASES if self.compiled else MOST_PYTHON_CASES
        bidders = self.constraint.bidders
        self.orders = 1
        if isinstance(policy, MovingPolicy) and not order:  # each order is played out
            self.orders = math.factorial(min(bidders, 20))
            self.most_cases = max(1, self.most_cases // self.orders)
        log_coins = sum(coins.log_outcomes for coins in policy.coins)
        if bidders * math.log(2) + log_coins > math.log(self.most_cases) + 1e-9:
            coins = ""
            if log_coins > 0:
                coins = f" times about 10^{log_coins / math.log(10):.1f} coin outcomes"
            raise InputError(
                f"{policy.name} on {bidders:,} bidders has 2^{bidders} cases{coins}, and at most "
                f"{self.most_cases:,} can be enumerated. Use fewer bidders, "
                f"{'a fixed `draw.order`, ' if self.orders > 1 else ''}or `run`."
            )
        outcomes = list(itertools.product(*(coins.outcomes() for coins in policy.coins)))
        chances = [math.prod((chance for _, chance in each), start=1) for each in outcomes]
        self._chances = list(dict.fromkeys(chances))
        self._kind_of_coin = np.array([self._chances.index(chance) for chance in chances])
        self._coins = [
            np.array([each[index][0] for each in outcomes], np.float64)
            for index in range(len(policy.coins))
        ]
        self.cases = len(outcomes) << bidders
        self._scripted = False

    def policy_wins(self, instances: Floats, ties: Floats) -> Wins:
        wins: Wins = defaultdict(lambda: np.zeros(instances.shape, np.int64))
        chances, kind_of_coin = self._chances, self._kind_of_coin
        self._cases_left = MOST_PYTHON_CASES * len(instances)
        for instance, side, coin, fixed in _blocks(instances, ties, len(kind_of_coin)):
            fixed |= {f"coins {index}": each[coin] for index, each in enumerate(self._coins)}
            for rows, chance, won in self._play(fixed):
                for kind in np.unique(kind_of_coin[coin[rows]]):
                    counted = won & (kind_of_coin[coin[rows]] == kind)[:, None]
                    _count(wins[chance * chances[kind]], instance[rows], side[rows], counted)
        return dict(wins)

    def _play(self, fixed: dict[str, Floats]) -> Iterator[tuple[slice, Chance, Flags]]:
        if not self._scripted:
            try:
                won = self._winners(self._cases(fixed))
            except _CoinsWantedError:
                self._scripted = True
            else:
                yield slice(None), 1, won
                return
        for row in range(len(fixed["values"])):
            rows, script = slice(row, row + 1), list[int]()
            while True:
                if (left := self._cases_left) <= 0:
                    raise InputError(f"{self.policy.name} has too many coins to enumerate.")
                self._cases_left = left - 1
                cases = self._cases({name: array[rows] for name, array in fixed.items()})
                cases.script = script
                self._mechanism.auction(cases).seller(0)
                rng = cases.last_rng
                cases.limit = len(rng.outcomes)
                yield rows, rng.chance, self._winners(cases)
                if (following := rng.next_script()) is None:
                    break
                script = following

    def _cases(self, fixed: dict[str, Floats]) -> _Cases:
        return _Cases(None, self.constraint.bidders, 0, size=len(fixed["values"]), fixed=fixed)

    def _winners(self, cases: _Cases) -> Flags:
        played = self._mechanism.play(cases)
        if self.conditions.almighty and (played.exact is None or not played.exact.all()):
            raise InputError(
                f"the worst order for {self.policy.name} could not be proved in every case. "
                "Use fewer bidders, and keep a policy's state on `self`."
            )
        shares, _ = played.sales.by_bidder(self.constraint.bidders)
        return shares > 0


def optimum_wins(constraint: Constraint, instances: Floats, ties: Floats) -> Wins:
    wins = np.zeros(instances.shape, np.int64)
    for instance, side, _, fixed in _blocks(instances, ties, 1):
        best = constraint.optimum(fixed["values"], fixed["value_ties"])
        _count(wins, instance, side, _as_flags(best, constraint.bidders))
    return {1: wins}


def _blocks(
    instances: Floats, ties: Floats, coins: int
) -> Iterator[tuple[Ints, Ints, Ints, dict[str, Floats]]]:
    """Each case's instance, which of each pair is the value, its coin outcome, and its draws."""
    count, _, bidders = instances.shape
    everyone, total = np.arange(bidders), (count * coins) << bidders
    for start in range(0, total, _ROWS_AT_ONCE):
        case = np.arange(start, min(start + _ROWS_AT_ONCE, total))
        side = (case[:, None] >> everyone) & 1
        instance, coin = np.divmod(case >> bidders, coins)
        value, sample = (instance[:, None], side, everyone), (instance[:, None], 1 - side, everyone)
        fixed = {
            "values": instances[value],
            "value_ties": ties[value],
            "samples": instances[sample],
            "sample_ties": ties[sample],
        }
        yield instance, side, coin, fixed


def _as_flags(sales: Sales, bidders: int) -> Flags:
    won = np.zeros((len(sales.winners), bidders + 1), np.bool_)
    np.put_along_axis(won, sales.winners, True, axis=1)
    return won[:, :bidders]


def _count(wins: Ints, instance: Ints, side: Ints, won: Flags) -> None:
    bidders = won.shape[1]
    cell = (2 * instance[:, None] + side) * bidders + np.arange(bidders)
    wins += np.bincount(cell[won], minlength=wins.size).reshape(wins.shape)
