"""What is guaranteed of each mechanism, and what makes a run's numbers doubtful."""

import math
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from typing import NamedTuple

from agents.support.errors import counted
from auctions.rules.proofs import Standing
from environments.mechanisms.analysis import Play
from environments.mechanisms.base import Kind
from environments.mechanisms.benchmarks import BENCHMARKS
from experiments.reporting import wording
from experiments.reporting.answer.contest import grouped
from experiments.reporting.answer.verdict import Finding
from experiments.reporting.wording import MEASURES, Row

NO_GUARANTEE = "No guarantee."


class Summary(NamedTuple):
    mechanism: str
    earned: str
    guarantees: list[str]
    in_brief: str


def summaries(rows: Sequence[Row]) -> Iterator[Summary]:
    """For each mechanism: what share it earned, and which guarantee applies and why."""
    targets = {
        BENCHMARKS[row["mechanism"]].measure: wording.possessive(row)
        for row in rows
        if row["kind"] == Kind.BENCHMARK
    }
    for own in grouped((row for row in rows if row["kind"] != Kind.BENCHMARK), "mechanism"):
        shares = [
            f"{span} of {targets[measure]} {measure}"
            for measure in MEASURES
            if measure in targets and (span := _shares(own, f"{measure}_ratio", _about))
        ]
        earned = f"reached {' and '.join(shares)}." if shares else "has no ratio to a benchmark."
        yield Summary(own[0]["mechanism"], earned, list(_guarantees(own)), _in_brief(own))


def proved(rows: Sequence[Row]) -> dict[str, list[str]]:
    """The bounds that are proved throughout, each with the mechanisms that have it."""
    names: dict[str, list[str]] = {}
    for own in grouped(rows, "mechanism"):
        if _has_the_same_measures(own) and all(row["standing"] == Standing.PROVED for row in own):
            names.setdefault(_bounds(own), []).append(own[0]["mechanism"])
    return names


def guaranteed(rows: Sequence[Row]) -> list[Finding]:
    said = [f"{bounds} for {wording.listed(names)}" for bounds, names in proved(rows).items()]
    return [Finding("Guarantee", f"Guaranteed: {'; '.join(said)}.", "")] if said else []


def _bounds(rows: Sequence[Row]) -> str:
    spans = {measure: _shares(rows, f"{measure}_guarantee", _at_least) for measure in MEASURES}
    return " and ".join(f"{span} of the best {name}" for name, span in spans.items() if span)


def learned(learners: Mapping[str, Sequence[str]]) -> list[Finding]:
    """`learners` names those of each mechanism that has any."""
    names = list(dict.fromkeys(name for each in learners.values() for name in each))
    if not names:
        return []
    claim = f"This holds for these learners: {wording.listed(names, most=len(names))}."
    evidence = "They need not reach an equilibrium, and other learners or settings may differ."
    return [Finding("Learners", claim, evidence)]


def rounds_played(rows: Sequence[Row]) -> str:
    """In a repeated market."""
    lengths = sorted({(row["rounds"], row["measured_rounds"]) for row in rows})
    (rounds, measured), longest = lengths[0], lengths[-1][0]
    if rounds < longest:
        return f"{rounds:,} to {longest:,} rounds"
    if len(lengths) == 1 and measured < rounds:
        return f"{rounds:,} rounds (the last {measured:,} measured)"
    return counted(rounds, "round")


def cautions(rows: Sequence[Row], learning: Container[str] = ()) -> list[str]:
    """What the table's own columns say that a reader must not miss."""
    found, unproved, exploitable, unseen = [], [], [], []
    of_benchmarks: dict[str, list[str]] = {}
    for own in grouped(rows, "mechanism"):
        name = own[0]["mechanism"]
        if any(row["standing"] == Standing.LOWER_BOUND for row in own):
            unseen.append(name)
        elif own[0]["kind"] == Kind.BENCHMARK and own[0]["standing"] != Standing.RECOVERED:
            for note in dict.fromkeys(row["note"] for row in own if row["note"]):
                of_benchmarks.setdefault(note, []).append(name)
        if (least := min(_known(own, "exact_order_share"), default=1)) < 1:
            found.append(
                f"{name}: the order was provably worst in only {math.floor(1000 * least) / 10:g}% "
                "of trials, so its ratios are only a lower bound on the worst: a true adversary "
                "may do more harm."
            )
        if any(row["standing"] == Standing.UNPROVED for row in own):
            unproved.append(name)
        solved = any(row.get("bidding") in (Play.POOLED, Play.UNSETTLED) for row in own)
        reacts = name in learning or solved or _known(own, "regret")
        if any(map(wording.is_gamed, own)) and not reacts:
            exploitable.append(name)
    found += [f"{wording.listed(names)}: {note}" for note, names in of_benchmarks.items()]
    if exploitable:
        names = wording.listed(exploitable, most=len(exploitable))
        found.append(f"Not truthful: {names}. The figures assume bidders who do not exploit that.")
    if unseen:
        found.append(
            f"Bids beyond the reserve in force were never seen, so where they would matter to "
            f"{wording.listed(unseen)}, the result is at best a bound, and has no lift."
        )
    if unproved:
        names = wording.listed(unproved, most=len(unproved))
        found.append(f"The bounds shown for {names} are unproved: they are no guarantee.")
    return list(dict.fromkeys(found))


def _known(rows: Sequence[Row], column: str) -> list[float]:
    return [row[column] for row in rows if not math.isnan(row.get(column, math.nan))]


def _guarantees(own: Sequence[Row]) -> Iterator[str]:
    marked = [{**row, "bounded": _bounded(row)} for row in own]
    for alike in grouped(marked, "note", "standing", "bounded"):
        where = wording.at_some(alike, own)
        if bounds := _bounds(alike):
            claim = f"{wording.BOUNDS[alike[0]['standing']].claim}{where}: {bounds}"
        else:
            claim = f"No guarantee{where}"
        yield f"{claim}. {alike[0]['note']}"


def _in_brief(own: Sequence[Row]) -> str:
    if not (bounds := _bounds(own)):
        return NO_GUARANTEE
    if len({row["standing"] for row in own}) > 1 or not _has_the_same_measures(own):
        return "Its bounds hold at only some sweep points, or on other grounds at each."
    return f"{wording.BOUNDS[own[0]['standing']].claim}: {bounds}."


def _has_the_same_measures(own: Sequence[Row]) -> bool:
    return len(set(map(_bounded, own))) == 1


def _bounded(row: Row) -> tuple[bool, ...]:
    return tuple(not math.isnan(row[f"{measure}_guarantee"]) for measure in MEASURES)


def _shares(rows: Sequence[Row], column: str, written: Callable[[float], str]) -> str:
    """The range of a column of ratios, turned into shares of the benchmark."""
    if not (ratios := _known(rows, column)):
        return ""
    low, high = written(100 / max(ratios)), written(100 / min(ratios))
    return low if low == high else f"{low} to {high}"


def _about(percent: float) -> str:
    return f"{percent:.0f}%" if percent > 9.5 else f"{percent:.2g}%"


def _at_least(percent: float) -> str:
    """Rounding must not promise more than the bound does."""
    unit = min(10.0 ** (math.floor(math.log10(percent)) - 1), 1) if percent else 1
    return f"{math.floor(percent / unit + 1e-9) * unit:.3g}%"
