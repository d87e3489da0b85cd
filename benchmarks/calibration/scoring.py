"""Run a case on many data sets, and count what its intervals and its answer got right."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from experiments import Results, run
from experiments.reporting.answer.contest import Contests
from experiments.reporting.wording import Row, interval

LEAST_COVERAGE, MOST_FALSE_LEADS = 0.88, 0.05
KINDS = ("mean", "lift", "ratio")
_WARNINGS = ("may be too narrow", "the fit is poor", "does not fit")
_WELFARE_WARNING = "Welfare hangs on"

Means = dict[str, float]
"""A row's true mean of each measure."""


class Case(NamedTuple):
    """`study` makes one data set. `truth` gives a row's true means, or None if it has none.

    `at_most` is the most that a row with no truth of its own can truly earn.
    """

    name: str
    study: Callable[[np.random.Generator], dict[str, object]]
    truth: Callable[[Row], Means | None]
    data_sets: int = 400
    at_most: float = math.nan


class Score(NamedTuple):
    """`coverage` is that of the worst interval of each kind. A notice excuses a miss."""

    coverage: dict[str, float]
    noticed: float
    false_leads: float
    true_leads: float

    @property
    def passes(self) -> bool:
        covers = all(share >= LEAST_COVERAGE for share in self.coverage.values())
        return covers and self.false_leads <= MOST_FALSE_LEADS


def score(case: Case, seeds: Iterable[int]) -> Score:
    shown, missed, counts = Counter[tuple](), Counter[tuple](), Counter[str]()
    for seed in seeds:
        results = run(case.study(np.random.default_rng(seed)), seed=seed, workers=1)
        notices = " ".join(results.notices)
        if results.extras["replay"] and not results.extras["replay"]["logs"][0]["fits"]:
            notices += " The model does not fit."
        warned = any(warning in notices for warning in _WARNINGS)
        for key, covers in _intervals(results, case):
            shown[key] += 1
            excused = warned or (key[1] == "welfare" and _WELFARE_WARNING in notices)
            missed[key] += not (covers or excused)
        leads = list(_leads(results, case))
        counts.update(all=1, noticed=warned, false=not all(leads), true=any(leads))
    coverage: dict[str, float] = {}
    for key, count in shown.items():
        coverage[key[0]] = min(coverage.get(key[0], 1.0), 1 - missed[key] / count)
    return Score(coverage, *(counts[key] / counts["all"] for key in ("noticed", "false", "true")))


def _intervals(results: Results, case: Case) -> Iterator[tuple[tuple, bool]]:
    """Each interval of the table, by kind, measure and row, and whether it holds the truth."""
    contest = Contests(results).featured
    for row in contest.rows:
        for measure, mean in (case.truth(row) or {}).items():
            truths = {measure: ("mean", mean)}
            if contest.baseline and (base := case.truth(contest.baseline)):
                truths[f"{measure}_lift"] = ("lift", mean / base[measure] - 1)
            # With values from data, a ratio in the table is of the distribution as given.
            yardstick = contest.yardstick(row, measure)
            quoted = contest.judged(row) if results.pairing.resamples else row
            if yardstick and measure != "cost" and (best := case.truth(yardstick)):
                truths[f"{measure}_ratio"] = ("ratio", best[measure] / mean)
            for column, (kind, truth) in truths.items():
                _, low, high = interval(quoted if kind == "ratio" else row, column)
                slack = 1e-6 * max(abs(truth), 1)
                if not math.isnan(low):
                    yield (kind, measure, row["index"]), low - slack <= truth <= high + slack


def _leads(results: Results, case: Case) -> Iterator[bool]:
    """For each row that the answer puts clearly ahead of others, whether it truly is."""
    contest = Contests(results).featured

    def revenue(row: Row) -> float:
        return (case.truth(row) or {"revenue": case.at_most})["revenue"]

    def is_ahead(row: Row, others: Iterable[Row]) -> bool:
        return not any(revenue(row) <= revenue(other) * (1 + 1e-6) for other in others)

    ranked, base = contest.ranked("revenue"), contest.baseline
    if len(ranked) > 1 and len(contest.leaders("revenue")) == 1:
        yield is_ahead(ranked[0], ranked[1:])
    for best in ranked:
        own = contest.own(best)
        if contest.tuned(best) and len(contest.as_good(best, own, "revenue")) == 1:
            yield is_ahead(best, (row for row in own if row is not best))
    rivals = [row for row in ranked if base and row["mechanism"] != base["mechanism"]]
    if base and rivals:
        gap = contest.gap(rivals[0], base, "revenue")
        if gap.is_clear and gap.estimate > 0:
            yield is_ahead(rivals[0], [base])
