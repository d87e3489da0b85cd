"""No number claims too much: rare values, unseen benchmarks and unproved bounds."""

import math

import pytest
from instances import assert_near, first_row, item

from experiments import describe, run, trace

RARE = {"points": [1, 1e6], "weights": [99999, 1]}


def text_of(results):
    return " ".join(repr(results).split())


def test_no_ratio_against_a_benchmark_that_never_sold():
    results = run(constraint=item(2), values=RARE, trials=5000)
    assert results.table.revenue.iloc[-1] == 0
    assert results.table.filter(like="revenue_ratio").isna().all(axis=None)
    assert results.table.welfare_ratio.notna().all()
    rare, unseen = results.notices
    assert "rare values" in rare
    assert "3,000,000" in rare
    assert "myerson had no revenue" in unseen
    assert "inf" not in text_of(results)


def test_the_trials_that_the_notice_asks_for_see_the_rare_values():
    results = run(constraint=item(2), values=RARE, mechanisms=[], trials=3_000_000)
    assert_near(results.table.iloc[-1], revenue=19.9999)
    assert results.notices == []


@pytest.mark.parametrize(
    ("values", "noticed"),
    [({"distribution": "lognorm", "s": 3}, True), ("uniform", False), ("expon", False)],
)
def test_rare_values_are_judged_from_the_distribution(values, noticed):
    notices = run(constraint=item(2), values=values, trials=4000).notices
    assert any("rare values" in each for each in notices) == noticed


def test_an_adversary_who_sees_the_reserves_leaves_the_bound_unproved():
    results = run(constraint=item(2), values="uniform", trials=100)
    row = results.table.iloc[0]
    assert (row.welfare_guarantee, row.standing) == (4, "unproved")
    assert "unproved" in row.note
    assert "unproved" in text_of(results).lower()
    assert "Guaranteed" not in text_of(results)
    assert first_row(item(2), {}, trials=2, order=lambda view: [0, 1]).standing == "unproved"
    assert first_row(item(2), {"reserve": "none"}, trials=2, order="almighty").standing == "proved"
    assert first_row(item(2), {}, trials=2, order="increasing").standing == "proved"


def test_one_who_does_not_plans_as_if_there_were_none():
    blind = {"sees_reserves": False}
    row = first_row(item(2), {}, trials=1_000_000, order="almighty", arrivals=blind)
    assert_near(row, 13 / 45)
    assert (row.welfare_guarantee, row.standing) == (4, "proved")


def peeking(view):
    return (-view.reserves).argsort(kind="stable")


@pytest.mark.parametrize(
    "keys", [{}, {"bidders": {"python": lambda bidder, value, price: value}}, {"order": peeking}]
)
def test_hidden_reserves_stay_hidden_from_every_search(keys):
    def first(sees):
        rows = trace(
            constraint=item(2),
            arrivals={"sees_reserves": sees, "order": keys.get("order")},
            bidders=keys.get("bidders"),
            draw={"values": [3, 5], "samples": [1, 1], "reserves": [0, 9]},
        )
        return rows.bidder[0]

    assert (first(True), first(False)) == (1, 0)


@pytest.mark.parametrize("policy", ["degree-d", "matching"])
@pytest.mark.parametrize("values", ["expon", {"distribution": "pareto", "b": 3}])
def test_describe_gives_the_bounds_of_the_table(policy, values):
    study = {"constraint": {"kind": "matching", "edges": [[0, 1]]}, "values": values}
    row = run(study, mechanisms=[{"policy": policy}], trials=2).table.iloc[0]
    said = describe(study, mechanisms=[{"policy": policy}]).guarantees[0]
    assert f"welfare ratio at most {row.welfare_guarantee:g}," in said
    assert f"revenue ratio at most {row.revenue_guarantee:g}." in said
    assert row.note in said


def test_a_bound_on_a_fit_is_labelled_so():
    row = first_row(item(2), {}, {"points": [1, 2, 2.5, 4, 7], "fit": "mhr"}, trials=2)
    assert (row.revenue_guarantee, row.standing) == (4, "fitted")
    assert "fitted distribution" in row.note


def test_every_run_states_its_distributions():
    results = run(
        constraint=item(1), values={"distribution": "uniform", "loc": 1, "scale": 3}, trials=2
    )
    [stated] = results.record["values"]
    assert [stated[key] for key in ("mean", "spread", "low", "high")] == pytest.approx(
        [2.5, math.sqrt(3) / 2, 1, 4]
    )
    assert "mean 2.5, standard deviation 0.866, from 1 to 4" in text_of(results)


def test_bidders_who_seldom_come_show_their_rare_values_seldom():
    study = {"constraint": item(2), "values": {"distribution": "lognorm", "s": 2}, "trials": 20_000}
    seldom, always = (run(study, bidders={"participation": each}) for each in (0.002, 1))
    assert "rare values" in seldom.notices[0]
    assert always.notices == []


def test_a_pool_of_one_is_pointed_out():
    study = {"constraint": item(2), "mechanisms": [{"reserve": "empirical", "pool": True}]}
    assert "`pool` does nothing" in run(study, values=["expon", "uniform"], trials=500).notices[0]
    assert run(study, values="expon", trials=500).notices == []
