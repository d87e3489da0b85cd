"""The answer, in plain sentences with intervals."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from agents.support.errors import counted
from environments.mechanisms.base import Kind
from environments.plans.replay.rows import AS_LOGGED
from experiments.reporting import wording
from experiments.reporting.answer.contest import Contest, Contests, are_numbers, grouped
from experiments.reporting.answer.doubts import doubt_about
from experiments.reporting.wording import Row, cell, key_name, listed, mean_of, place, plus_minus

Outcomes = dict[tuple[str, ...], list[Row]]
"""For each set of leaders' names, a row from each market that they lead."""

_MOST_LISTED = 4
_VERBS = {"revenue": "earned", "welfare": "reached a welfare of", "cost": "cost"}
_WON = {"revenue": "earned most", "welfare": "gave the most welfare", "cost": "cost least"}


class Finding(NamedTuple):
    topic: str
    claim: str
    evidence: str


def verdict(contests: Contests) -> list[Finding]:
    doubts = [doubt for own in grouped(contests.rows, "mechanism") if (doubt := doubt_about(own))]
    if len(doubts) > _MOST_LISTED:
        doubts[_MOST_LISTED:] = [f"The bids in {len(doubts) - _MOST_LISTED} more are in doubt too."]
    bids = [Finding("Bids", doubts[0], _joined(*doubts[1:]))] if doubts else []
    return [*_standings(contests), *bids]


def _standings(contests: Contests) -> list[Finding]:
    contest = contests.featured
    at = _at(contest.rows[0], contests.keys)
    if not contest.mechanisms:
        if any(map(wording.is_unsettled, contest.rows)):
            return [Finding("Revenue", "No mechanism can be ranked.", at + _benchmarks(contest))]
        if contest.set_aside():
            return [Finding("Revenue", "This log cannot tell how these mechanisms would do.", "")]
        return [Finding("Benchmarks", "Only benchmarks ran.", at + _benchmarks(contest))]
    ranked = contest.ranked("revenue")
    tuned = [row for row in ranked if contest.tuned(row)]
    settings = [_best_setting(contests, row, at) for row in tuned[:_MOST_LISTED]]
    lift = list(_lift(contest, at)) if "revenue_lift" in ranked[0] else []
    if any(row["mechanism"] == AS_LOGGED for row in ranked):
        is_today = contest.baseline and contest.baseline["mechanism"] == AS_LOGGED
        return settings if is_today else [*lift, *settings]
    revenue, welfare = (_leader(contests, measure, at) for measure in (contest.money, "welfare"))
    if contest.money == "cost":
        return [revenue, *lift, *settings]
    # With one mechanism, its best setting is the question that was asked.
    if len(ranked) == len(settings) == 1:
        return [*settings, *lift, welfare]
    return [revenue, welfare, *lift, *settings]


def _benchmarks(contest: Contest) -> str:
    return " ".join(
        f"{wording.label(row)} {_VERBS[contest.money]} {mean_of(row, contest.money)} per auction, "
        f"with a welfare of {mean_of(row, 'welfare')}."
        for row in map(contest.judged, contest.benchmarks())
    )


def _leader(contests: Contests, measure: str, at: str) -> Finding:
    contest, topic = contests.featured, measure.capitalize()
    ranked, leaders = contest.ranked(measure), contest.leaders(measure)
    best, names = contest.judged(ranked[0]), [contest.name(row) for row in leaders]
    amount = f"{_VERBS[measure]} {mean_of(best, measure)} per auction"
    share, outcomes = _share(contest, best, measure), _outcomes(contests, measure)
    if len(ranked) == 1:
        sweep = _over_the_sweep(contests, outcomes) if len(outcomes) > 1 else ""
        if at and not sweep:
            sweep = _elsewhere(contests, measure)
        if setting := contest.setting(best):
            claim = f"{at}{wording.flagged(best)} {_WON[measure]} at {setting}."
            return Finding(topic, claim, _joined(f"There it {amount}.", share, sweep))
        return Finding(topic, f"{at}{names[0]} {amount}.", _joined(share, sweep))

    rival = (leaders[1:] or ranked[1:])[0]
    gap = contest.gap(best, rival, measure)
    more = "less" if measure == "cost" else "more"
    lead = f"{plus_minus(gap.estimate, gap.margin)} {more} than {contest.name(rival)}"
    if len(leaders) == 1:
        claim, subject = f"{names[0]} {_WON[measure]}", "it"
    else:
        on = "this log" if "auctions" in best else "these trials"
        claim = f"{listed(names)} lead on {measure}, and cannot be told apart on {on}"
        subject = "the first"
        lead = "the same as the second" if gap.estimate <= 1e-9 * best[measure] else lead
    if at and len(outcomes) == 1 and not any(map(contest.tuned, leaders)):
        evidence = _joined(f"{at}{subject} {amount}, {lead}.", share)
        return Finding(topic, f"{claim}, throughout the sweep.", evidence)
    evidence = f"{subject.capitalize()} {amount}, {lead}."
    sweep = _over_the_sweep(contests, outcomes) if at else ""
    return Finding(topic, f"{at}{claim}.", _joined(evidence, share, sweep))


def _at(row: Row, keys: Sequence[str]) -> str:
    """Brackets keep several keys apart from a list of names that follows."""
    if not keys:
        return ""
    return f"At {place(row, keys)}, " if len(keys) == 1 else f"At ({place(row, keys)}), "


def _elsewhere(contests: Contests, measure: str) -> str:
    """A lone mechanism in the other markets, or if they are many, in the first."""
    others = [each for each in contests.all if each is not contests.featured and each.mechanisms]
    rows = [each.judged(each.ranked(measure)[0]) for each in (others[:1] if others[2:] else others)]
    said = (f"At {place(row, contests.keys)} it was {mean_of(row, measure)}." for row in rows)
    return _joined(*said)


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _share(contest: Contest, row: Row, measure: str) -> str:
    yardstick = contest.yardstick(row, measure)
    if yardstick is None or math.isnan(row[f"{measure}_ratio"]):
        return ""
    whose = wording.possessive(yardstick)
    return f"That is {wording.share_of(row, measure)} of the benchmark, {whose} {measure}."


def _outcomes(contests: Contests, measure: str) -> Outcomes:
    outcomes: Outcomes = {}
    for contest in contests.all:
        if leaders := contest.leaders(measure):
            names = tuple(sorted(row["mechanism"] for row in leaders))
            outcomes.setdefault(names, []).append(leaders[0])
    return outcomes


def _over_the_sweep(contests: Contests, outcomes: Outcomes) -> str:
    clauses = [
        f"{listed(names)} {'leads' if len(names) == 1 else 'are level'} at "
        + _among(rows, [contest.rows[0] for contest in contests.all], contests.keys)
        for names, rows in itertools.islice(outcomes.items(), _MOST_LISTED)
    ]
    if len(outcomes) > _MOST_LISTED:
        clauses.append("others lead elsewhere")
    return f"Over the sweep, {'; '.join(clauses)}."


def _among(chosen: Sequence[Row], tried: Sequence[Row], keys: Sequence[str]) -> str:
    """Some of the sweep's points. A range is given only if it holds no other."""
    if len(keys) == 1:
        return f"{key_name(keys[0], tried[0])} = {_values(chosen, tried, keys[0])}"
    if len(chosen) <= 2:
        return " and ".join(f"({place(row, keys)})" for row in chosen)
    return f"{len(chosen)} of {len(tried)} combinations"


def _values(chosen: Sequence[Row], tried: Sequence[Row], key: str) -> str:
    wanted = dict.fromkeys(row[key] for row in chosen)
    if not are_numbers(row[key] for row in tried):
        return listed(list(map(cell, wanted)))
    runs = itertools.groupby(sorted({row[key] for row in tried}), wanted.__contains__)
    spans = [list(map(cell, run)) for inside, run in runs if inside]
    parts = [
        part for span in spans for part in ([f"{span[0]} to {span[-1]}"] if span[2:] else span)
    ]
    if len(parts) > _MOST_LISTED + 1:
        return f"{len(wanted)} of the values from {spans[0][0]} to {spans[-1][-1]}"
    return listed(parts, most=len(parts))


def _lift(contest: Contest, at: str) -> Iterator[Finding]:
    base = contest.baseline
    if base is None:
        return
    rivals = [row for row in contest.ranked("revenue") if row["mechanism"] != base["mechanism"]]
    if not rivals:
        return
    best = contest.judged(rivals[0])
    money, verb = contest.money, _VERBS[contest.money]
    lift = best[f"{money}_lift"]
    if not math.isfinite(lift):
        there = f"{at}there" if at else "There"
        yield Finding("Lift", f"{there} is no lift: the baseline earned nothing.", "")
        return
    label = wording.label(base) if base["kind"] == Kind.BENCHMARK else contest.name(base)
    name, over = contest.name(best), f"the baseline, {label}"
    evidence = f"The lift in {money} is {wording.lift_of(best, money)}"
    if contest.gap(best, base, "revenue").is_clear:
        direction = "more" if lift > 0 else "less"
        claim = f"{name} {verb} {wording.percent(abs(lift))} {direction} than {over}."
    elif abs(lift) < 1e-9:
        claim = f"{name} {verb} the same as {over}."
    else:
        claim = f"{name} cannot be told apart from {over}."
        evidence += ", which may be noise"
    if money == "revenue" and (welfare := wording.lift_of(best, "welfare")):
        evidence += f", and in welfare {welfare}"
    picked = ""
    if wording.interval(best, "revenue_lift") != wording.interval(rivals[0], "revenue_lift"):
        picked = (
            f"That allows for picking the best of {contest.tried}." if contest.tried > 2 else ""
        )
    yield Finding("Lift", at + claim, _joined(f"{evidence}.", picked))


def _best_setting(contests: Contests, best: Row, at: str) -> Finding:
    contest = contests.featured
    keys, best = contest.tuned(best), contest.judged(best)
    tried = [
        max(alike, key=lambda row: row["revenue"]) for alike in grouped(contest.own(best), *keys)
    ]
    good = contest.as_good(best, tried, "revenue")
    claim = f"{at}{wording.flagged(best)} {_WON[contest.money]} at {contest.setting(best)}."
    said = [f"There it {_VERBS[contest.money]} {mean_of(best, contest.money)} per auction."]
    if "auctions" in best:
        said += ["It was picked on these very auctions, so expect less of it in future."]
    if len(contest.ranked("revenue")) == 1:
        said += [_share(contest, best, contest.money)]
    if len(good) == 1:
        said += [f"Of the {len(tried)} settings tried, no other is as good within the noise."]
    elif len(keys) == 1 or len(good) == 2:
        said += [f"As good within the noise: {_among(good, tried, keys)}."]
    else:
        spans = [f"{key_name(key, best)} = {_values(good, tried, key)}" for key in keys]
        count = f"{len(good)} of {counted(len(tried), 'combination')}"
        said += [f"As good within the noise: {count}, among {'; '.join(spans)}."]
    for key in keys:
        values = [row[key] for row in tried]
        if are_numbers(values) and best[key] in {min(values), max(values)} - {0}:
            said += [f"That {key_name(key, best)} ends the sweep, so a better one may lie beyond."]
    others = [
        row
        for market in contests.all
        for row in market.ranked("revenue")
        if row["mechanism"] == best["mechanism"] and market is not contest
    ]
    if others:
        shown = [f"{place(row, keys)} at {place(row, contests.keys)}" for row in others]
        said += [f"Elsewhere the best was {listed(shown, '; ')}."]
    names = listed([key_name(key, best).rpartition(".")[2] for key in keys])
    return Finding(f"Best {names}", claim, _joined(*said))
