"""Fits that allow for what a file hides: losses with no price, bids under a reserve, and raises."""

import numpy as np
import pytest
from scipy import optimize, stats

from agents.inference.fit import fit_by
from agents.inference.hazard import likeliest_staircase
from agents.inference.observations import Observations
from agents.support.errors import InputError
from experiments import fit, run
from experiments.study.inputs import Inputs
from experiments.study.values import build_distribution


@pytest.fixture
def build(tmp_path):
    def build(text=None, **keys):
        if text is not None:
            (tmp_path / "a.csv").write_text(text.replace(" / ", "\n"))
            keys["file"] = "a.csv"
        return build_distribution(keys, Inputs(tmp_path))

    return build


@pytest.mark.parametrize("blank", ["", "0", "NA"])
def test_a_loss_is_bounded_by_its_bid(blank, build):
    text = f"bid,paid,lost / 10,4,0 / 10,6,0 / 10,{blank},1 / 10,{blank},1"
    keys = {"column": "paid", "censored": "lost", "fit": "expon"}
    assert build(text, **keys, bound="bid").mean == pytest.approx(15)
    assert build(text, **keys, bound=10).mean == pytest.approx(15)
    with pytest.raises(InputError, match="Set `bound`"):
        build(text, **keys)


def test_lists_take_the_same_keys(build):
    keys = {"points": [4, 6, np.nan, 0], "censored": [0, 0, 1, 1], "fit": "expon"}
    assert build(**keys, bound=[10] * 4).mean == pytest.approx(15)
    assert build(**keys, bound=10, reserve=[1, 1, 2, np.nan]).mean == pytest.approx(13)
    with pytest.raises(InputError, match="Set `bound`"):
        build(**keys)


@pytest.mark.parametrize("reserve", ["floor", 10])
def test_an_exponential_forgets_its_reserve(reserve, build):
    made = build(
        "floor,bid / 10,11 / 10,12 / 10,14 / 10,19", column="bid", fit="expon", reserve=reserve
    )
    assert made.mean == pytest.approx(4)
    assert f"{1 - np.exp(-10 / 4):.0%} of values below the lowest reserve" in made.notices[0]


def truncated(frozen, rows, censored=False):
    rng = np.random.default_rng(0)
    values = frozen.rvs(rows, random_state=rng)
    reserves = frozen.ppf(rng.choice([0.2, 0.4, 0.7], rows))
    limits = reserves + frozen.std() * (rng.exponential(3, rows) if censored else np.inf)
    seen = values >= reserves
    numbers, lost = np.minimum(values, limits)[seen], (limits < values)[seen]
    return Observations.of(numbers, np.ones(seen.sum()), lost, None, reserves[seen])


@pytest.mark.parametrize("censored", [False, True])
@pytest.mark.parametrize(
    ("family", "parameters"),
    [
        ("lognorm", {"s": 0.6, "scale": 50}),
        ("weibull_min", {"c": 2, "scale": 9}),
        ("gamma", {"a": 4, "scale": 2}),
        ("norm", {"loc": 100, "scale": 15}),
    ],
)
def test_values_are_recovered_from_those_that_met_a_reserve(family, parameters, censored):
    frozen = getattr(stats, family)(**parameters)
    data = truncated(frozen, 20_000, censored)
    found = fit_by(family, data)
    assert found.parameters == pytest.approx(parameters, rel=0.07)
    assert not found.poor
    assert fit_by("expon", data).poor or family == "lognorm"
    numbers, above, _ = data.empirical
    assert above == pytest.approx(frozen.sf(numbers) / 0.8, abs=0.025)
    if family != "lognorm":  # whose hazard rate falls
        assert fit_by("mhr", data).above(numbers) == pytest.approx(
            frozen.sf(numbers) / 0.8, abs=0.025
        )


def test_the_truncated_staircase_is_the_likeliest():
    numbers, reserves = np.array([2.0, 3, 5, 6, 9, 10]), np.array([1.0, 2.5, 1, 5.5, 4, 0])
    data = Observations.of(numbers, np.ones(6), numbers == 10, None, reserves)

    def cost(rises):
        rates = np.cumsum(rises)
        spent = np.minimum(numbers[:, None], numbers[1:]) - np.maximum(
            reserves[:, None], numbers[:-1]
        )
        return (np.maximum(spent, 0) @ rates).sum() - np.log(rates).sum()

    best = optimize.minimize(cost, np.full(5, 0.1), bounds=[(1e-9, None)] * 5)
    assert likeliest_staircase(data).log_likelihood(data) == pytest.approx(-best.fun, abs=1e-5)


def test_with_no_fit_a_row_counts_from_its_reserve_up(build):
    made = build(points=[1, 3, 4, 5], reserve=[0.5, 0.5, 2, 2])
    assert made.mean == pytest.approx(1 / 2 + (3 + 4 + 5) / 6)
    assert "lowest reserve, 0.5" in made.notices[0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"reserve": [0, 2, 2]}, "every number above 1 had a reserve above it"),
        ({"reserve": 2}, "row 0 has 1, which is below its reserve"),
        ({"reserve": 1, "closing": 3}, "together with `closing`"),
        ({"bound": 5}, "`bound` needs"),
        ({"bidder": list("abc")}, "`bidder` needs `auction`"),
    ],
)
def test_what_cannot_be_fitted_is_refused(keys, message, build):
    with pytest.raises(InputError, match=message):
        build(points=[1, 3, 4], **keys)


@pytest.mark.parametrize("method", [None, "auto", "mhr"])
def test_a_truncated_fit_can_be_run_and_resampled(method):
    data = truncated(stats.gamma(4, scale=2), 120)
    values = {"points": data.numbers, "reserve": data.reserves, "fit": method}
    mechanisms = [{"policy": "second-price"}, {"policy": "second-price", "reserve": 9}]
    constraint = {"kind": "single-item", "bidders": 2}
    results = run(
        constraint=constraint, values=values, mechanisms=mechanisms, trials=500, workers=1
    )
    assert any("the lowest reserve" in notice for notice in results.notices)


def test_a_bidder_s_raises_are_one_bid(build):
    keys = {"column": "bid", "censored": "winners", "auction": "lot", "fit": "expon"}
    text = "lot,who,bid / A,x,1 / A,y,2 / A,x,3 / B,x,4 / B,y,5 / B,y,6"
    assert build(text, **keys, bidder="who").mean == pytest.approx((2 + 3 + 4 + 6) / 2)
    assert build(text, **keys, bidder="who", keep="first").mean == pytest.approx(
        (1 + 2 + 4 + 5) / 2
    )


def test_a_poor_choice_of_auto_names_a_fit_that_is_not_poor(build):
    bids = np.maximum(np.random.default_rng(0).lognormal(4, 0.5, 120), 33)
    table = fit(values={"points": bids, "fit": "auto"}).set_index("family")
    assert (table.chosen["pareto"], table.poor["pareto"], table.poor["lognorm"]) == (
        True,
        True,
        False,
    )
    sound = table[~table.poor].aic.idxmin()
    assert f'fit = "{sound}" is not poor' in build(points=bids, fit="auto").notices[0]
    assert f'fit = "{sound}" is not poor' in table.attrs["notices"][0]
