"""The answer for a log that says how it was sold: what to do next, and what the log cannot tell."""

import math
from collections.abc import Iterator

from environments.plans.replay.lots import own_policy
from environments.plans.replay.rows import AS_LOGGED
from experiments.reporting import wording
from experiments.reporting.answer.contest import Contest, Contests
from experiments.reporting.answer.verdict import Finding
from experiments.reporting.wording import Row, mean_of, percent, short
from experiments.results.findings import Record

_MOST_SEGMENTS = 6
_TELLING_MARGIN = 0.25
"""A check that lets a larger miss pass vouches for nothing."""
_FORMATS = {
    "first-price": "by first price",
    "second-price": "by second price",
    "ascending": "in ascending auctions",
}


def advice(contests: Contests, replay: Record) -> list[Finding]:
    contest = contests.featured
    today = next(row for row in contest.rows if row["mechanism"] == AS_LOGGED)
    log = wording.log_at(replay, today["point"])
    verb = "cost" if log["lowest_wins"] else "earned"
    amount = mean_of(contest.judged(today), contest.money)
    said = Finding(
        "Today", f"As logged, {_FORMATS[log['sold_by']]}, an auction {verb} {amount}.", ""
    )
    action = _what_to_do(contest, today, replay)
    if contests.keys:
        action = action._replace(claim=f"At {wording.place(today, contests.keys)}: {action.claim}")
    return [action, said, *_limits(log)]


def _what_to_do(contest: Contest, today: Row, replay: Record) -> Finding:
    rivals = [row for row in contest.ranked("revenue") if row["mechanism"] != AS_LOGGED]
    if not rivals:
        ran = any(row["mechanism"] != AS_LOGGED and row["policy"] for row in contest.rows)
        if ran or not wording.log_at(replay, today["point"])["shows_values"]:
            why = "This log cannot tell what another mechanism or reserve would do."
        else:
            why = 'No change was tried. Add a mechanism with reserve = "learned".'
        return Finding("Advice", "Keep things as they are.", why)
    gains = [
        row
        for row in rivals
        if (gap := contest.gap(row, today, "revenue")).is_clear and gap.estimate > 0
    ]
    if not gains:
        best = rivals[0]
        return Finding(
            "Advice",
            "Keep things as they are.",
            f"Nothing that was tried is clearly better. The best, {contest.name(best)}, "
            f"{_effect(contest, best, today)}.",
        )
    best = _advised(contest, gains, today, replay)
    effect = f"{contest.name(best)} {_effect(contest, best, today)}"
    if _upcoming(best, replay):
        evidence = f"Learning only from earlier auctions, {effect}."
    elif contest.tuned(best):
        evidence = f"On this log, {effect}. It was picked on these very auctions, so expect less."
    else:
        evidence = f"On this log, {effect}."
    return Finding("Advice", _action(contest, best, today, replay), evidence)


def _advised(contest: Contest, gains: list[Row], today: Row, replay: Record) -> Row:
    # What was learned from earlier auctions was not chosen for its luck on these.
    gains = [row for row in gains if _upcoming(row, replay) and not contest.tuned(row)] or gains
    # A change of format has to be clearly better than keeping it.
    own = own_policy(wording.log_at(replay, today["point"])["sold_by"])
    for row in gains:
        if row["policy"] == own and not contest.gap(gains[0], row, "revenue").is_clear:
            return row
    return gains[0]


def _effect(contest: Contest, row: Row, today: Row) -> str:
    judged = contest.judged(row, today)
    return f"changed {contest.money} by {wording.lift_of(judged, contest.money)}"


def _upcoming(row: Row, replay: Record) -> dict[str, float]:
    """Its next reserve or price, by segment if there are any."""
    if not math.isnan(row.get("next", math.nan)):
        return {"": row["next"]}
    points = replay["points"]
    segments = points[row["point"]].get("segments", []) if row["point"] < len(points) else []
    own = (each for each in segments if each["mechanism"] == row["mechanism"])
    return {each["segment"]: each["next"] for each in own if each["next"] is not None}


def _action(contest: Contest, row: Row, today: Row, replay: Record) -> str:
    log, amounts = wording.log_at(replay, today["point"]), _upcoming(row, replay)
    is_learned, what = bool(amounts), "ceiling" if log["lowest_wins"] else "reserve"
    if row["kind"] == "posted":
        what = "price"
    elif not amounts and isinstance(row["reserve"], float):
        amounts = {"": row["reserve"]}
    if not amounts:
        return f"Switch to {contest.name(row)}."
    stays = row["policy"] == own_policy(log["sold_by"])
    action = "Set" if stays else f"Switch to {row['policy']}, and set"
    said = {name: _amount(each, log, is_learned) for name, each in amounts.items()}
    if "" in said:
        action += f" a {what} of {said['']}"
    else:
        listed = [f"{amount} for {name}" for name, amount in said.items()]
        action += f" a {what} for each segment: {wording.listed(listed, most=_MOST_SEGMENTS)}"
    if is_learned and log["floor_varies"]:
        action += ", or the lot's own where that is stricter"
    return f"{action}."


def _amount(amount: float, log: Record, is_learned: bool) -> str:
    unsold = log["last_unsold"] if is_learned else None
    number = short(amount if unsold is None else unsold - amount)
    scaled = f"{number} times the lot's {log['scale']}" if "scale" in log else number
    return scaled if unsold is None else f"{scaled} less than the lot would cost unawarded"


def _limits(log: Record) -> Iterator[Finding]:
    if check := log["check"]:
        yield _check(log, check)
    elif not log["fits"]:
        yield Finding(
            "Model",
            "The model does not fit this log.",
            f"The lots differ: {log['common_share']:.0%} of the variance of the losing bids' "
            "logarithms is common to an auction, so one lot's losers say little of another's "
            "winner. No lift is claimed. Give `scale`, `covariates` or a finer `segment`.",
        )
    if log["has_floor"]:
        bids = "Offers above the ceiling" if log["lowest_wins"] else "Bids below the reserve"
        looser = "higher ceiling" if log["lowest_wins"] else "lower reserve"
        yield Finding(
            "Limit",
            f"Only an experiment can tell whether a {looser} is better.",
            f"{bids} in force were never seen.",
        )


def _check(log: Record, check: Record) -> Finding:
    miss = f"{percent(check['miss'], '+')}, where chance explains {percent(check['margin'])}"
    if check["by_lot"]:
        miss = f"{miss}, if all lots count alike"
    said = f"Second price on the recovered values should match the log, and misses by {miss}"
    lots = ""
    if log["common_share"]:
        lots = (
            f" It allows for what bidders knew of each lot: {log['common_share']:.0%} of the "
            "variance of the bids' logarithms."
        )
    if check["fits"] and check["margin"] > _TELLING_MARGIN:
        return Finding("Model", "This log is too noisy to check the model.", f"{said}.{lots}")
    if check["fits"]:
        return Finding("Model", "The model passes its check.", f"{said}.{lots}")
    return Finding(
        "Model",
        "The model does not fit this log.",
        f"{said}. So no lift between formats is claimed, and a reserve's effect is only a rough "
        f"guide.{lots}",
    )
