"""A repeated market gives one table, however its rounds are cut up and wherever they are played."""

import json
import threading

import pytest
from clusters import local_cluster
from markets import LEARNERS, Follower, market
from pandas.testing import assert_frame_equal

from environments.plans.repeated import plan
from environments.plans.repeated.runs import rounds_in
from experiments import InputError, run
from experiments.running import stints, workers
from experiments.running.workers import LocalWorkers
from experiments.study.load import load_study

BIDDING = [*LEARNERS.values(), {"python": Follower}, "truthful"]
STUDY = market(
    BIDDING,
    "max-sample",
    len(BIDDING),
    rounds=14,
    samples_from="own-bids",
    participation=0.9,
    trials=5,
    sweep={"mechanisms.reserve": ["lazy", "none"]},
)
STINTS = 2 * (2 * 7 + 2)
"""Two chunks, each with two mechanisms at two rounds a stint, and two benchmarks."""


@pytest.fixture(autouse=True)
def two_chunks(monkeypatch):
    monkeypatch.setattr(plan, "_MOST_RUNS", 3)


@pytest.fixture
def whole(two_chunks):
    return run(STUDY, workers=1)


@pytest.fixture
def played(whole, monkeypatch):
    """Stints are as short as can be. This lists them, and breaks the run at `played.limit`."""

    class Played(list):
        limit = None

    def play(job, stint):
        if len(found) == found.limit:
            raise KeyboardInterrupt
        found.append((stint.chunk, stint.row, rounds_in(stint.state)))
        return stints.play_stint(job, stint)

    found = Played()
    monkeypatch.setattr(stints, "_LONGEST", 0)
    monkeypatch.setattr(workers, "play_stint", play)
    monkeypatch.setattr("experiments.api.results.Results.save", lambda *_, **__: None)
    return found


def assert_same(results, whole):
    assert_frame_equal(results.table, whole.table, check_exact=True)
    assert results.extras == whole.extras


@pytest.mark.parametrize("count", [1, 3])
def test_short_stints_give_the_same_table(played, whole, count, monkeypatch):
    monkeypatch.setattr(LocalWorkers, "_WORTH_PROCESSES", float("inf"))
    assert_same(run(STUDY, workers=count), whole)
    assert len(played) == STINTS


def test_the_plan_alone_gives_the_same_means(whole):
    point = load_study(STUDY).points[0]
    totals = [next(point.plan.measure(chunk, point.rows)).totals[1].sum() for chunk in (0, 1)]
    assert sum(totals) / 5 == pytest.approx(whole.table.revenue[0])


@pytest.mark.parametrize("limit", [2, 8, 19, STINTS - 1])
def test_a_broken_run_resumes_within_its_rounds_and_repeats_nothing(played, whole, folder, limit):
    played.limit = limit
    with pytest.raises(KeyboardInterrupt):
        run(STUDY, workers=1, out=folder)
    played.limit = None
    assert_same(run(STUDY, workers=1, out=folder, resume=True), whole)
    assert len(played) == len(set(played)) == STINTS


def test_a_kill_finds_the_last_stint_on_disk(played, folder, monkeypatch):
    """Nothing is saved on the way out."""
    monkeypatch.setattr("experiments.running.checkpoint._MOST_SECONDS_BETWEEN", 0)
    monkeypatch.setattr(
        "experiments.running.checkpoint.Checkpoint.save_or_withdraw", lambda _: None
    )
    played.limit = 3
    with pytest.raises(KeyboardInterrupt):
        run(STUDY, workers=1, out=folder)
    played.limit = 4
    with pytest.raises(KeyboardInterrupt):
        run(STUDY, workers=1, out=folder, resume=True)
    assert played[-1] == (0, 0, 6)

    path = folder / "checkpoint.json"
    stored = json.loads(path.read_text())
    [entry] = stored["points"][0]["underway"]
    entry[2] = entry[2][:400] + entry[2][404:]
    path.write_text(json.dumps(stored))
    with pytest.raises(InputError, match="cannot be read"):
        run(STUDY, out=folder, resume=True)
    with pytest.raises(InputError, match="the study has changed"):
        run(STUDY | {"market": {"rounds": 15}}, out=folder, resume=True)


def test_a_learner_that_cannot_be_pickled_is_played_in_one_go(played):
    class Unsendable(Follower):
        def __init__(self, runs, rng):
            super().__init__(runs, rng)
            self.stream = (each for each in range(3))

    found = run(market({"python": Unsendable}, trials=2, benchmarks=[]), workers=1).table
    assert len(played) == 1
    assert found.revenue[0] == run(market({"python": Follower}, trials=2)).table.revenue[0]


def test_the_state_of_a_market_does_not_grow_with_its_rounds():
    sizes = []
    for rounds in (200, 10**9):
        point = load_study(market(BIDDING[:5], "max-sample", 5, rounds, "own-bids")).points[0]
        runs = point.plan.runs(0, point.rows[0])
        runs.play(until=min(rounds // 2, 600))
        sizes.append(sum(each.nbytes for each in runs.state().values()))
    assert sizes[1] == pytest.approx(sizes[0], abs=100)


def test_other_processes_give_the_same_table(monkeypatch):
    monkeypatch.undo()
    study = STUDY | {"bidders": {"bidding": [*BIDDING[:5], "truthful", "truthful"]}}
    here = run(study, workers=1)
    monkeypatch.setattr(LocalWorkers, "_WORTH_PROCESSES", -1)
    monkeypatch.setattr(workers, "play_stint", None)  # so that only other processes can do the work
    assert_same(run(study, workers=2), here)


def test_a_dask_cluster_gives_the_same_table(whole, monkeypatch):
    threads = set()
    monkeypatch.setattr(stints, "_LONGEST", 0)
    monkeypatch.setattr(
        workers,
        "play_stint",
        lambda *given: threads.add(threading.current_thread()) or stints.play_stint(*given),
    )
    with local_cluster(2) as cluster:
        assert_same(run(STUDY, scheduler=cluster), whole)
    assert threads
    assert threading.current_thread() not in threads
