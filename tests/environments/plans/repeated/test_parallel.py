import sys

import numpy as np
import pytest
from markets import market
from pettingzoo.test import parallel_api_test, parallel_seed_test

from experiments import InputError, parallel_env, run

SLOTS = {"kind": "positions", "bidders": 3, "clicks": [2, 1]}
STUDIES = {
    "first price": market("hedge"),
    "posted": market(None, "max-sample", samples_from="own-bids", participation=0.7),
    "slots": market({"rule": "pacing", "budget": 0.1}, "gsp", constraint=SLOTS, values="expon"),
}


def episode(env, factor, seed=None):
    """Each round's values, rewards and infos, where all bid `factor` times their values."""
    (observations, _), rounds = env.reset(seed=seed), []
    while env.agents:
        assert all(env.observation_space(name).contains(observations[name]) for name in env.agents)
        values = [each[0] for each in observations.values()]
        actions = {name: factor * each for name, each in observations.items()}
        observations, rewards, ended, cut_off, infos = env.step(actions)
        assert not any(ended.values())
        assert all(cut_off.values()) == (not env.agents)
        rounds.append((values, list(rewards.values()), list(infos.values())))
    return rounds


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_it_passes_the_tests_of_pettingzoo(study):
    parallel_api_test(parallel_env(study), num_cycles=100)
    parallel_seed_test(lambda: parallel_env(study))


def test_an_episode_is_a_run_of_the_study():
    study = market({"shading": 0.8}, "max-sample", samples_from="own-bids", trials=1, seed=3)
    row, rounds = run(study).table.iloc[0], episode(parallel_env(study), 0.8)
    assert len(rounds) == 40
    revenue = sum(info["payment"] for *_, infos in rounds[20:] for info in infos) / 20
    assert revenue == pytest.approx(row.revenue)
    assert sum(sum(gains) for _, gains, _ in rounds[20:]) / 20 == pytest.approx(
        row.welfare - revenue
    )
    assert revenue > 0


def test_a_seed_fixes_a_sequence_of_different_episodes():
    env = parallel_env(market())
    first, second, other = episode(env, 1, seed=7), episode(env, 1), episode(env, 1, seed=8)
    assert first != second != other != first
    assert [episode(env, 1, seed=7), episode(env, 1)] == [first, second]


def test_agents_keep_the_budgets_of_the_study():
    rounds = episode(parallel_env(STUDIES["slots"]), 100)
    spent = np.sum([[info["payment"] for info in infos] for *_, infos in rounds], axis=0)
    assert spent.max() <= 4
    assert [info["left"] for info in rounds[-1][2]] == pytest.approx(4 - spent)
    assert spent.max() > 3.5


@pytest.mark.parametrize("action", [np.nan, -1, np.inf, [1, 2], "high", None])
def test_a_bad_action_is_refused_and_the_round_stays_open(action):
    env = parallel_env(market())
    observations, _ = env.reset()
    with pytest.raises(InputError, match=r"bidder_1 bid .*one finite number"):
        env.step({"bidder_0": 1, "bidder_1": action})
    with pytest.raises(InputError, match="bidder_1 has no action"):
        env.step({"bidder_0": 1})
    assert (
        env.step({"bidder_0": 1, "bidder_1": 0})[1]["bidder_0"] == observations["bidder_0"][0] - 1
    )


def test_what_it_needs(monkeypatch):
    with pytest.raises(InputError, match="call `reset` first"):
        parallel_env(market()).step({})
    with pytest.raises(InputError, match=r"Add a \[market\]"):
        parallel_env(market(market=None))
    with pytest.raises(InputError, match="needs a mechanism"):
        parallel_env(market(mechanisms=[]))
    monkeypatch.setitem(sys.modules, "pettingzoo", None)
    with pytest.raises(InputError, match=r'pip install ".\[rl\]"'):
        parallel_env(market())
