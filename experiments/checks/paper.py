"""Measure the paper's tables, from the studies in `experiments/studies/paper`.

Each study sweeps over hard instances. A row reports the worst of those that meet the table's
conditions, and is checked against the bound on every one of them.
"""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from operator import attrgetter
from typing import Any, NamedTuple

import pandas as pd

from agents.sources.population import Population
from auctions.rules.guarantees import MHR_REVENUE_LOSS, MHR_WELFARE_LOSS
from auctions.rules.proofs import LazyReduction
from experiments.results.noise import stored_noise
from experiments.results.pairing import Pairing
from experiments.results.table import make_table
from experiments.running.runner import fill
from experiments.running.tally import Tally
from experiments.study.bundled import STUDIES
from experiments.study.load import load_study
from experiments.study.study import Study


class _Setting(NamedTuple):
    """`earlier` is the best earlier ratio: a number, or how many times the paper's it is."""

    name: str
    study: str
    earlier: float | None = None
    earlier_multiple: float | None = None


_SETTINGS = (
    _Setting("bipartite matching", "bipartite", earlier=256),
    _Setting("general matching", "matching"),
    _Setting("transversal", "transversal", earlier=16),
    _Setting("laminar", "laminar", earlier=9.6),
    _Setting("two-layer laminar", "two-layer", earlier=9.6),
    _Setting("graphic", "graphic", earlier_multiple=2),
    _Setting("cographic", "cographic", earlier_multiple=2),
    _Setting("density γ = 12/5", "density", earlier_multiple=2),
    _Setting("3-sparse linear", "linear", earlier_multiple=2),
)
_STARS = (10, 100, 1000)


_CHECKS = 1000
"""More than the instances and bounds that a run checks, each of which could raise a false alarm."""


class _Played(NamedTuple):
    study: Study
    table: pd.DataFrame
    pairing: Pairing


class _Claim(NamedTuple):
    """That a measure's ratio is at most `loss` × α, on the populations that qualify."""

    table: str
    measure: str
    reserve: str
    qualifies: Callable[[Population], bool]
    loss: Callable[[LazyReduction], float]


_mhr, _identical_regular = attrgetter("all_mhr"), attrgetter("identical_and_regular")
_COMPETITIVE = _Claim("competitive ratios", "welfare", "none", lambda _: True, lambda _: 1)
_MHR_REVENUE = _Claim("MHR mechanisms", "revenue", "lazy", _mhr, lambda _: MHR_REVENUE_LOSS)
_REGULAR_WELFARE = _Claim(
    "identical regular mechanisms", "welfare", "lazy", _identical_regular, lambda p: p.regular_loss
)
_CLAIMS = (
    _COMPETITIVE,
    _MHR_REVENUE._replace(measure="welfare", loss=lambda _: MHR_WELFARE_LOSS),
    _MHR_REVENUE,
    _REGULAR_WELFARE,
    _REGULAR_WELFARE._replace(measure="revenue"),
)


def paper(
    *, trials: float | None = None, seed: int | None = None, workers: int | None = None
) -> pd.DataFrame:
    """Measure the paper's tables, its unit-demand corollary and its tight example.

    Parameters
    ----------
    trials : int, optional
        For each instance; by default 50,000, which takes about a minute.
    seed : int, optional
    workers : int, optional
        By default, all cores.

    Returns
    -------
    pandas.DataFrame
        A row for each claim. `violated` is true if on some instance a ratio lies beyond a proved
        bound, by more than chance explains among so many checks. `paper_violated` and
        `earlier_violated` say whose. That instance is then the one shown.
    """

    @lru_cache(maxsize=1)  # the two unit-demand rows share a study
    def played(name: str) -> _Played:
        study = load_study(STUDIES / "paper" / f"{name}.toml", {"trials": trials, "seed": seed})
        tallies = [Tally(point) for point in study.points]
        fill(study, tallies, workers)
        table = make_table(tallies)
        return _Played(study, table, Pairing(table, stored_noise(tallies, [])))

    def measure(setting: _Setting, claims: list[_Claim]) -> list[dict[str, Any]]:
        return [_row(setting, claim, played(setting.study)) for claim in claims]

    rows = [row for setting in _SETTINGS for row in measure(setting, list(_CLAIMS))]
    tables = list(dict.fromkeys(claim.table for claim in _CLAIMS))
    rows.sort(key=lambda row: tables.index(row["table"]))
    for name, claim in (("MHR", _MHR_REVENUE), ("identical regular", _REGULAR_WELFARE)):
        rows += measure(_Setting(name, "unit-demand"), [claim._replace(table="unit demand")])
    for edges in _STARS:
        star = _Setting(f"star of {edges:,} edges", f"star-{edges}")
        rows += measure(star, [_COMPETITIVE._replace(table="tight example")])
    return pd.DataFrame(rows)


def _row(setting: _Setting, claim: _Claim, played: _Played) -> dict[str, Any]:
    ours, *earlier = _measured(claim, played)
    earlier_bound = math.nan
    if setting.earlier is not None:
        earlier_bound = setting.earlier * ours["bound"] / ours["alpha"]
    elif setting.earlier_multiple is not None:
        earlier_bound = setting.earlier_multiple * ours["bound"]
    row: dict[str, Any] = {"table": claim.table, "setting": setting.name, "measure": claim.measure}
    row |= {"earlier_bound": earlier_bound, "paper_bound": ours["bound"]}
    row |= {key: ours[key] for key in ("policy", "ratio", "ratio_low", "ratio_high", "instance")}
    row |= {key: ours[key] for key in ("instances", "trials", "exact_order_share", "proved")}
    for each in earlier:
        row |= {
            f"earlier_{key}": each[key] for key in ("policy", "ratio", "ratio_low", "ratio_high")
        }
        row |= {"earlier_policy_bound": each["bound"], "earlier_violated": each["violated"]}
    row |= {"paper_violated": ours["violated"]}
    row.setdefault("earlier_violated", False)
    return row | {"violated": any(each["violated"] for each in (ours, *earlier))}


def _measured(claim: _Claim, played: _Played) -> Iterator[dict[str, Any]]:
    """For each mechanism with the claim's reserve, the paper's first: its worst instance."""
    study, table, pairing = played
    first, ratio = study.points[0], f"{claim.measure}_ratio"
    for index, mechanism in enumerate(first.mechanisms):
        if mechanism.reserve.name != claim.reserve:
            continue
        found = []
        rows = table[table["mechanism"] == mechanism.name].to_dict("index").items()
        for point, (place, row) in zip(study.points, rows, strict=True):
            assert point.source is not None
            if point.conditions.objective == claim.measure and claim.qualifies(point.source.truth):
                policy = point.mechanisms[index].rule
                [proof] = policy.proofs()
                assert proof.lazy is not None
                described = [
                    str(v) for key, v in point.swept.items() if key != "arrivals.objective"
                ]
                bound = float(claim.loss(proof.lazy) * proof.ratio)
                proved = getattr(point.mechanisms[index].guarantee, claim.measure) is not None
                yardstick = point.yardstick(claim.measure)
                assert isinstance(place, int)
                assert yardstick is not None
                least = pairing.ratio(
                    place - index + yardstick, place, claim.measure, tried=_CHECKS
                )
                found.append({
                    "policy": policy.name,
                    "alpha": proof.ratio,
                    "bound": bound,
                    "proved": proved,
                    "violated": proved and least.low > bound,
                    "instance": "; ".join(described),
                    "trials": row["trials"],
                    "exact_order_share": row["exact_order_share"],
                    **{f"ratio{end}": row[f"{ratio}{end}"] for end in ("", "_low", "_high")},
                })  # fmt: skip
        worst = max(found, key=lambda each: (each["violated"], each["ratio"] / each["bound"]))
        yield worst | {"instances": len(found)}
