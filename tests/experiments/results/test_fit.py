"""Fits as a study asks for them: in a run, from `fit`, and on the command line."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from agents import named
from experiments import InputError, describe, fit, run

ITEM = {"kind": "single-item", "bidders": 3}
BIDS = """auction,bid,open,bidders
a,1,no,2
a,4,TRUE,2
b,3,,2
b,3,yes,2
b,2,0,1
c,5,1,2
"""
FILE = {"file": "bids.csv", "column": "bid"}
VALUES = np.random.default_rng(0).weibull(2, 400)


@pytest.fixture(autouse=True)
def bids(folder):
    Path("bids.csv").write_text(BIDS)


def mean(values):
    return describe(constraint=ITEM, values=values)["mean"][0]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (FILE, 18 / 6),
        (FILE | {"censored": "open"}, 18 / 3),
        (FILE | {"censored": "Winners", "auction": "auction"}, 18 / 3),
        (FILE | {"weight_column": "bidders"}, 34 / 11),
        (FILE | {"closing": 2}, 2 * 18 / 6),
        (FILE | {"closing": "bidders"}, 2 * 16 / 5),
        ({"points": pd.Series([1, None, 5, 6]), "censored": [False, True, False, True]}, 6),
        ({"points": [1, 4, 2, 3], "censored": "winners", "auction": np.array([7, 7, 8, 8])}, 5),
        ({"distribution": np.array([1.0, 3]), "closing": [2, 2]}, 4),
    ],
)
def test_the_exponential_fit_in_closed_form(values, expected):
    """It is the total over the number of rows seen in full. The lower of two has half the mean."""
    assert mean(values | {"fit": "exponential"}) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("keys", [{"censored": "open"}, {"censored": "winners", "auction": 1}])
def test_kaplan_meier_leaves_the_rest_on_the_largest_number(keys):
    assert mean(FILE | keys) == pytest.approx(1 / 6 + 2 / 6 + 3 / 6 + 5 / 2)


def test_the_mhr_fit_gives_observed_bids_the_revenue_guarantee():
    raw, fitted = (
        run(constraint=ITEM, values={"points": VALUES} | keys, trials=200).table.iloc[0]
        for keys in ({}, {"fit": "mhr"})
    )
    assert math.isnan(raw.revenue_guarantee)
    assert fitted.revenue_guarantee == 4


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (FILE | {"fit": "weibul"}, "Did you mean 'weibull'"),
        (FILE | {"fit": "atuo"}, "Did you mean 'auto'"),
        (FILE | {"fti": "auto"}, "Did you mean 'fit'"),
        (FILE | {"fit": "poisson"}, "only continuous"),
        (FILE | {"fit": "cauchy"}, "mean is infinite"),
        (FILE | {"censored": "winners"}, "needs `auction`"),
        (FILE | {"auction": "auction"}, "applies only with"),
        (FILE | {"censored": "auction"}, "row 2 has 'a'. Write true or false"),
        (FILE | {"censored": "opne"}, "Did you mean 'open'"),
        (FILE | {"closing": 1}, "at least 2 bidders"),
        (FILE | {"closing": "auction"}, "row 2 has 'a', and a whole number"),
        (FILE | {"closing": 3, "censored": "winners", "auction": 1}, "only one of"),
        ({"points": [1, 2], "closing": 2.5}, "whole number"),
        ({"points": [1, 2], "censored": [True]}, "one entry for each"),
        ({"points": [1, 2], "censored": [True, True]}, "every row is censored"),
        ({"points": [0, 2, 2], "fit": "mhr"}, "two or more different"),
        ({"distribution": "expon", "fit": "auto"}, "only to observed numbers"),
    ],
)
def test_refusals(values, message):
    with pytest.raises(InputError, match=message):
        mean(values)


def test_the_table_from_an_array():
    table = fit(VALUES)
    assert table.family.iloc[[0, -1]].tolist() == ["weibull_min", "mhr"]
    assert table.aic[:-1].is_monotonic_increasing
    assert table.log_likelihood.idxmax() == len(table) - 1
    best = table.iloc[0]
    assert named(best.family, **best.parameters).monopoly_price == best.monopoly_price
    assert table.set_index("family")["mean"]["pareto"] == math.inf
    assert (table.attrs["notices"], table.chosen.any()) == ([], False)


def test_each_set_of_data_is_compared_once_with_the_fits_asked_of_it():
    table = fit(
        values=[{"points": VALUES, "name": "many", "count": 2}, {"points": VALUES[:30]}],
        sweep={"values.0.fit": ["rayleigh", "mhr"]},
    )
    assert table.groupby("data").size().to_dict() == {"many": 10, "30 observations": 9}
    assert table.family[table.chosen].tolist() == ["rayleigh", "mhr"]


def test_the_command(auctions):
    prices = np.sort(np.random.default_rng(1).gamma(3, 40, (300, 4)))[:, -2]
    pd.DataFrame({"$price$": prices}).to_csv("prices.csv", index=False)
    Path("s.toml").write_text(
        '[values]\nfile = "prices.csv"\ncolumn = "$price$"\nclosing = 4\nfit = "expon"'
    )
    output = auctions("fit", "s.toml", "--out", "out")
    assert "expon*" in output
    assert "the fit is poor" in " ".join(output.split())
    assert pd.read_csv("out/fit.csv").aic.tolist()[:-1] == pytest.approx(fit("s.toml").aic[:-1])
    assert "Fits to $price$ (300 rows)" in Path("out/fit.svg").read_text(encoding="utf-8")
    assert "overwrite" in auctions("fit", "s.toml", "--out", "out", status=2)
    Path("s.toml").write_text('values.distribution = "expon"')
    assert "nothing to fit" in auctions("fit", "s.toml", status=2)
