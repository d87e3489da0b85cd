"""The first-price auction as a mechanism: revenue equivalence, its bids and the audit."""

import pytest
from instances import assert_near, first_row, item
from scipy import stats

from experiments import audit, run, trace

FIRST = {"policy": "first-price"}
UNEQUAL = [stats.uniform(0, 1), stats.uniform(0, 2)]


@pytest.mark.parametrize(
    ("values", "reserve", "keys"),
    [
        ("expon", "monopoly", {}),
        ({"points": [1, 2, 2, 5, 9]}, 2, {}),
        ({"points": [1, 2, 2, 5, 9]}, "none", {}),
        ("uniform", 0.2, {"bidders": {"participation": 0.6}}),
        ("uniform", "monopoly", {"samples": stats.uniform(0, 1.5)}),
    ],
)
@pytest.mark.parametrize("units", [1, 3, 5])
def test_revenue_equals_that_of_second_price(values, reserve, keys, units):
    mechanisms = [{"policy": each, "reserve": reserve} for each in ("first-price", "second-price")]
    constraint = {"kind": "uniform", "bidders": 5, "rank": units}
    results = run(constraint=constraint, values=values, mechanisms=mechanisms, **keys)
    difference, table = results.pairing.difference(0, 1, "revenue"), results.table
    assert abs(difference.estimate) <= 2 * difference.margin + 1e-9
    assert table.welfare[0] == table.welfare[1]
    assert (table.regret[0], table.truthful[0]) == (0, False)


def test_unequal_bidders_show_their_regret_and_both_engines_agree():
    study = {"constraint": item(2), "values": UNEQUAL, "mechanisms": [FIRST]}
    table = run(study, sweep={"trials": [300, 1_000_000], "engine": ["batch"]}).table
    assert_near(table.iloc[3], 1.062836, 0.459005, rounding=1e-4)
    assert 0 < table.regret[0] < 0.001
    assert "regret" in table.note[0]
    assert run(study, trials=300, engine="simpy").table.revenue[0] == table.revenue[0]


@pytest.mark.parametrize(
    ("weak", "revenue"), [("uniform", 1), ({"points": [0.25, 1]}, 1), (stats.uniform(0, 0.5), 0.5)]
)
def test_a_dominant_bidder_bids_the_others_highest_value(weak, revenue):
    row = first_row(item(3), FIRST, [weak, stats.uniform(2, 1), weak], trials=1000)
    assert (row.revenue, row.regret) == (pytest.approx(revenue), 0)
    assert_near(row, 2.5)


def test_a_bidder_who_is_not_quite_dominant_bids_less():
    row = first_row(item(2), FIRST, ["uniform", stats.uniform(1.5, 1)], trials=1000)
    assert row.revenue < 0.99


def test_trace_shows_the_equilibrium_bids():
    rows = trace(
        constraint=item(3),
        values="uniform",
        mechanisms=[FIRST],
        benchmarks=[],
        draw={"values": [0.3, 0.9, 0.6]},
    )
    assert list(rows.bid) == pytest.approx([0.2, 0.6, 0.4])
    assert list(rows.payment) == pytest.approx([0, 0.6, 0])


def test_a_strategy_replaces_the_equilibrium_on_any_constraint():
    path = {"kind": "graphic", "edges": [[0, 1], [1, 2], [2, 0]]}
    row = first_row(path, FIRST | {"reserve": "none"}, bidders={"shading": 0.8})
    assert_near(row, 5 / 4, 1)
    assert row.regret > 0.005


def test_the_audit_finds_the_lie_and_trace_replays_it():
    found = audit(constraint=item(3), values="uniform", mechanisms=[FIRST], benchmarks=[]).iloc[0]
    assert not found.truthful
    assert found.within_bid
    row = trace(found.study).set_index("bidder").loc[found.bidder]
    assert row.won
    assert row.value - row.payment == pytest.approx(found.gain)
