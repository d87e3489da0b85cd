"""The market with time, against queueing formulas."""

import math

import pytest

from experiments import run, trace

EXPON = {"distribution": "expon"}


def queue(bidders=4000, trials=12, **arrivals):
    study = {"constraint": {"kind": "single-item", "bidders": bidders}, "values": "uniform"}
    return run(study, arrivals={"order": "given"} | arrivals, trials=trials).table.iloc[0]


def test_mean_wait_of_mm1_and_md1():
    assert queue(rate=0.5, service_time=EXPON).mean_wait == pytest.approx(1, rel=0.07)
    assert queue(rate=0.5, service_time=1).mean_wait == pytest.approx(0.5, rel=0.05)


def test_erlang_loss_without_patience():
    row = queue(rate=2, service_time=1, patience=0)
    assert row.unserved_share == pytest.approx(2 / 3, abs=0.01)
    assert row.mean_wait == 0


def test_abandonment_at_the_service_rate():
    """Everyone present then leaves at rate 1, so their number is Poisson."""
    row = queue(rate=1.5, service_time=EXPON, patience=EXPON)
    abandoned = 1 - (1 - math.exp(-1.5)) / 1.5
    assert row.unserved_share == pytest.approx(abandoned, abs=0.01)
    assert row.mean_wait == pytest.approx(abandoned, abs=0.01)


def three(**arrivals):
    return {
        "constraint": {"kind": "uniform", "bidders": 3, "rank": 3},
        "values": {"points": [1]},
        "mechanisms": [{"reserve": "none"}],
        "arrivals": {"order": "given"} | arrivals,
    }


def story(**arrivals):
    rows = trace(three(**arrivals), draw={"values": [5, 6, 7], "samples": [1, 1, 1]})
    return rows[rows.time.notna()]


def test_the_horizon_includes_arrivals_exactly_on_it():
    assert list(story(times=[0, 10, 10], horizon=10).outcome) == ["won"] * 3
    assert list(story(times=[0, 10, 10], horizon=10, service_time=4).waited) == [0, 0, 4]
    assert list(story(times=[0, 10, 10.001], horizon=10).outcome) == ["won", "won", "too late"]
    assert list(story(times=[0.1, 0.1 + 0.2, 0.7], horizon=0.7).outcome) == ["won"] * 3


def test_patience_that_ends_as_the_seller_frees_up_is_enough():
    assert list(story(times=[0, 0, 0], service_time=2, patience=2).outcome) == [
        "won",
        "won",
        "left",
    ]
    assert list(story(times=[0, 2, 4], service_time=2, patience=0).outcome) == ["won"] * 3
    assert list(story(times=[0, 0, 0], patience=0).outcome) == ["won"] * 3


def test_benchmarks_see_everyone_and_no_guarantee_is_shown():
    table = run(three(times=[0, 1, 2], horizon=0, order="almighty"), trials=50).table
    assert table.unserved_share[0] == table.late_share[0] == pytest.approx(2 / 3)
    assert table.welfare[1] == 3
    assert table.exact_order_share[0] == 0
    assert table.welfare_guarantee.isna().all()


def test_decimal_times_and_the_wait_of_those_who_came_in_time():
    assert story(times=[0.1, 0.3, 0.5], service_time=0.2, patience=0).won.all()
    assert run(three(times=[0, 0, 9], service_time=4, horizon=1), trials=2).table.mean_wait[
        0
    ] == pytest.approx(2)
