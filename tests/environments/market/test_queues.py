"""The batch engine's market with time, against the SimPy market."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from instances import EVERY_KIND, RESERVES, SEEDS, VALUES, auction_of, item, point_of

from auctions.catalogue import RULES
from environments.market.conditions import ORDERS
from environments.mechanisms import auction as auctions
from environments.mechanisms.auction import EngineMismatchError
from experiments import run

TRIALS = 8
EXPON = {"distribution": "expon"}
TENTHS = st.sampled_from([0.0, 0.1, 0.2, 0.3, 0.1 + 0.2, 0.4, 0.7, 0.9, 1.0])
"""Their sums tie, or miss a tie by a rounding error."""
DURATIONS = st.none() | TENTHS | st.sampled_from([EXPON, {"points": [0, 0.1, 0.2]}])
BUSY = {"rate": 2, "service_time": EXPON, "patience": EXPON, "horizon": 2}


@st.composite
def timings(draw, buyers):
    times = st.lists(TENTHS, min_size=buyers, max_size=buyers).map(sorted)
    arrivals = st.sampled_from([{"rate": 5}, {"horizon": 2}]) | st.builds(dict, times=times)
    keys = {"service_time": DURATIONS, "patience": DURATIONS, "horizon": st.none() | TENTHS}
    chosen = draw(st.fixed_dictionaries(keys))
    return draw(arrivals) | {key: each for key, each in chosen.items() if each is not None}


def assert_engines_agree(point):
    auction = auction_of(point, TRIALS)
    batch, simpy = auction.play_in_batch(), auction.play_in_simpy()
    for trial in range(TRIALS):
        assert batch.sales.deals(trial) == simpy.sales.deals(trial)
    np.testing.assert_allclose(batch.queueing, simpy.queueing, rtol=1e-14, atol=0)
    assert batch.exact is None or not batch.exact.any()


@pytest.mark.parametrize("kind", EVERY_KIND)
@settings(max_examples=max(60, settings().max_examples))
@given(data=st.data(), values=VALUES, order=st.sampled_from(list(ORDERS)), seed=SEEDS)
def test_the_engines_agree_on_random_markets(kind, data, values, order, seed):
    spec = data.draw(EVERY_KIND[kind])
    constraint = point_of(spec, mechanisms=[]).constraint
    fitting = [name for name, rule in RULES.items() if rule.entry.scope.holds(constraint)]
    mechanism = {"policy": data.draw(st.sampled_from(fitting)), "reserve": data.draw(RESERVES)}
    if mechanism["policy"] == "fixed-price":
        mechanism["price"] = 0.4
    arrivals = {"order": order, "sees_reserves": data.draw(st.booleans())}
    point = point_of(
        spec,
        values=values,
        mechanisms=[mechanism],
        arrivals=arrivals | data.draw(timings(constraint.buyers)),
        bidders={"shading": 1, "participation": data.draw(st.sampled_from([1, 0.6]))},
        seed=seed,
    )
    assume(point.rows[0].engine == "batch")
    assert_engines_agree(point)


@pytest.mark.parametrize("mechanism", [{}, {"policy": "second-price"}, {"policy": "refresh"}])
def test_either_engine_gives_the_same_table(mechanism):
    study = {"constraint": item(5), "values": "uniform", "mechanisms": [mechanism], "trials": 100}
    auto, batch, simpy = (
        run(study, arrivals=BUSY, engine=engine, workers=1) for engine in ("auto", "batch", "simpy")
    )
    pd.testing.assert_frame_equal(auto.table, batch.table, check_exact=True)
    pd.testing.assert_frame_equal(batch.table, simpy.table, rtol=1e-12)
    assert 0 < batch.table.late_share[0] < batch.table.unserved_share[0] < 1
    assert point_of(item(5), mechanisms=[mechanism], arrivals=BUSY).rows[0].engine == "batch"


@pytest.mark.parametrize("mechanism", [{}, {"policy": "second-price"}])
def test_a_run_stops_if_the_engines_disagree_on_a_wait(monkeypatch, mechanism):
    def serve_slowly(*arguments, **keys):
        service = serve(*arguments, **keys)
        service.queueing[:, 2] += 1e-6
        return service

    serve = auctions.serve
    monkeypatch.setattr(auctions, "serve", serve_slowly)
    with pytest.raises(EngineMismatchError, match=r"trial 0 .* found Queueing"):
        run(constraint=item(5), values="uniform", mechanisms=[mechanism], arrivals=BUSY, trials=9)
