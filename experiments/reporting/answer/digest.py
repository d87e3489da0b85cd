"""All that a summary says, gathered once for the terminal, the notebook and the page."""

import math
from collections.abc import Iterator

from agents.support.errors import counted
from environments.mechanisms.base import Kind
from environments.mechanisms.benchmarks import BENCHMARKS
from environments.plans.replay.rows import AS_LOGGED
from experiments.reporting import wording
from experiments.reporting.answer import claims, tables
from experiments.reporting.answer.advice import advice
from experiments.reporting.answer.contest import Contests, grouped
from experiments.reporting.answer.verdict import Finding, verdict
from experiments.reporting.wording import Row, is_unvouched
from experiments.results.findings import Findings


class Digest:
    def __init__(self, results: Findings) -> None:
        self.title, self.swept = results.title, results.swept
        self.contests = Contests(results)
        self.rows = self.contests.rows
        self._noise = results.extras.get("pairing") or {}
        self.replay = results.extras.get("replay")
        self.money, self._advice = self.contests.featured.money, list[Finding]()
        if self.replay and any(
            row["mechanism"] == AS_LOGGED for row in self.contests.featured.mechanisms
        ):
            self._advice = advice(self.contests, self.replay)
        self.ranking = tables.ranking(self.contests.featured)
        self.summaries = list(claims.summaries(self.rows))
        self.findings = claims.guaranteed(self.rows) + self._advice + verdict(self.contests)
        learners = (results.extras.get("market") or {}).get("learners", {})
        self.findings += claims.learned(learners)
        self.values = [wording.stated(each) for each in results.extras.get("values") or ()]
        self.notices = results.notices + claims.cautions(self.rows, learners)
        if not results.extras.get("pairing") and self.contests.featured.mechanisms[1:]:
            self.notices.append(
                "This folder does not record how draws were paired, so differences have wider "
                "intervals than a new run would give."
            )

    @property
    def scope(self) -> str:
        """How much was run."""
        replayed = "auctions" in self.rows[0]
        counts = [row["auctions" if replayed else "trials"] for row in self.rows]
        said = f"{min(counts):,} to " if min(counts) < max(counts) else ""
        if "rounds" in self.rows[0]:
            said += f"{counted(max(counts), 'run')} of {claims.rounds_played(self.rows)}"
        else:
            said += counted(max(counts), "replayed auction" if replayed else "trial")
        if points := self.rows[-1]["point"]:
            said += f" at each of {points + 1:,} sweep points"
        if orders := list(dict.fromkeys(row["order"] for row in self.rows if row["order"])):
            said += f", {' or '.join(orders)} order"
        said += ". Intervals are 95%"
        if rows := self._noise.get("data_rows"):
            data = (
                "recovering values"
                if replayed
                else f"estimating values from {counted(rows, 'observation')}"
            )
            said += f", and allow for {data}"
        if 0 < len(self.contests.featured.mechanisms) < len(self.contests.featured.rows):
            said += ". Benchmarks do not compete"
        return f"{said}."

    @property
    def ranking_title(self) -> str:
        at = wording.place(self.ranking[0], self.contests.keys)
        return f"Ranking by {self.money}, at {at}" if at else f"Ranking by {self.money}"

    @property
    def ratios(self) -> str:
        """What the ratios are against."""
        names = dict.fromkeys(r["mechanism"] for r in self.rows if r["kind"] == Kind.BENCHMARK)
        ratios = [wording.ratio_title(BENCHMARKS[name]) for name in names]
        said = f"Ratios: {' and '.join(ratios)}. 1 is best." if ratios else ""
        if said and self._noise.get("data_rows") and "auctions" not in self.rows[0]:
            said += " Their intervals take the observed values for the truth."
        return said if self.money == "revenue" else ""

    @property
    def segments(self) -> list[Row]:
        """At the sweep point that ranks first: each segment's rows, less the benchmarks."""
        points = self.replay["points"] if self.replay else []
        point = self.ranking[0]["point"]
        names = {row["mechanism"] for row in self.ranking if row["kind"] != Kind.BENCHMARK}
        stored = points[point].get("segments", []) if point < len(points) else []
        return [row for row in stored if row["mechanism"] in names]

    def other_guarantees(self) -> list[str]:
        """What the answer leaves out. Mechanisms of which the same is said share a line."""
        if self.replay:
            return []
        in_the_answer = {name for names in claims.proved(self.rows).values() for name in names}
        others = [each for each in self.summaries if each.mechanism not in in_the_answer]
        if len({tuple(each.guarantees) for each in others}) == 1:
            cases = others[0].guarantees
            if len(cases) == 1 or (len(cases) <= 3 and others[0].in_brief != claims.NO_GUARANTEE):
                return [f"{wording.listed([each.mechanism for each in others])}: {' '.join(cases)}"]
        names: dict[str, list[str]] = {}
        for summary in others:
            names.setdefault(summary.in_brief, []).append(summary.mechanism)
        lines = [f"{wording.listed(alike)}: {said}" for said, alike in names.items()]
        return [*lines[:-1], f"{lines[-1]} (The report gives the reasons.)"] if lines else []

    def footnotes(self) -> Iterator[str]:
        """For the ranking."""
        contest = self.contests.featured
        if contest.baseline and (setting := contest.setting(contest.baseline)):
            yield f"Lifts here are over {contest.baseline['mechanism']} at {setting}."
        if any(map(is_unvouched, self.ranking)):
            yield "A row that this log cannot vouch for has no rank and no lift."
        if any("≈" in row["rank"] for row in self.ranking):
            yield "≈ marks one that cannot be told apart from the one above it."
        if any(wording.truthfulness(row) == "unknown" for row in self.ranking):
            if "rounds" in self.rows[0]:
                yield "Whether a lie pays is unknown for your own rule, and with rivals' samples."
            else:
                yield "`auctions audit` tests whether your own policy is truthful."
        if any(not math.isnan(row.get("regret", math.nan)) for row in self.ranking):
            yield "Regret is what a bidder could gain by deviating, as a share of revenue."

    def excerpt(self, most: int) -> list[Row]:
        """About `most` rows: whole sweep points, evenly spaced, and the one that ranks first."""
        if len(self.rows) <= most:
            return self.rows
        points = grouped(self.rows, "point")
        steps = max(1, most * len(points) // len(self.rows) - 2)
        kept = {round(step * (len(points) - 1) / steps) for step in range(steps + 1)}
        return [row for at in sorted(kept | {self.ranking[0]["point"]}) for row in points[at]]
