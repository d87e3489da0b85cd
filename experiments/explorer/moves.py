"""What moving one control does to a draft."""

import re
from dataclasses import replace
from typing import Any

from agents.support.errors import InputError, fold
from auctions import catalogue
from environments.plans.replay.lots import own_policy
from experiments.explorer import starting
from experiments.explorer.controls import Span, rounded
from experiments.explorer.draft import Draft
from experiments.explorer.dropped import Dropped, guessed_reserve
from experiments.explorer.form import A_NUMBER, A_SHARE, AS_LOG, controls_of, form_of
from experiments.files.tables.glimpse import as_key
from experiments.study.keys import MechanismKeys
from experiments.study.mechanisms import keys_taken
from experiments.study.paths import value_at, with_value

_USUAL_SHARE = 0.8


def moved(draft: Draft, name: str, typed: str) -> Draft:
    """`name` must be that of a control which this draft shows."""
    if (control := controls_of(form_of(draft)).get(name)) is None:
        raise InputError(f"this study has no control called {name[:60]!r}.")
    value: Any = control.read(typed)
    if control.kind == "choice" and typed == control.value:
        return draft
    if name.startswith("@"):
        return _after_action(draft, name[1:], value)
    if name == "market.rounds" and (value is None or "market" not in draft.table):
        return _with_market(draft, value)
    if name == "log.lowest_wins":
        return _with_lowest_winning(draft, value)
    if control.kind != "choice":
        return _with(draft, name, value)
    table, _, key = name.rpartition(".")
    if name == "constraint.kind":
        return _with_constraint(draft, value)
    if key == "generator":
        return _with_table(draft, table, starting.graph_of(value))
    if key == "distribution":
        count = value_at(draft.table, f"{table}.count")
        return _with_table(
            draft, table, with_value(starting.distribution_of(value), "count", count)
        )
    if key == "policy":
        return _with_policy(draft, table, value)
    is_column = draft.dropped is not None and value in draft.dropped.columns
    return _with(draft, name, as_key(value) if is_column else value)


def with_file(draft: Draft, dropped: Dropped, *, as_log: bool) -> Draft:
    before = draft.before or draft
    baseline, along = None, ""
    if as_log and dropped.as_log:
        table = dropped.as_log
    else:
        simulated = before if "log" not in before.table else None
        table = dict(simulated.table if simulated else starting.DEFAULT_STUDY)
        table = with_value(table, "sweep", None) | {"title": dropped.name}
        table["values"] = {"file": dropped.name, "column": dropped.bid}
        if simulated:
            baseline, along = simulated.baseline, simulated.along
    swept = {} if "log" in table else before.swept
    return Draft(table, table, before.folder, along, baseline, swept, dropped, before)


def _after_action(draft: Draft, action: str, value: Any) -> Draft:
    if action == "along":
        return replace(draft, along=value)
    if action == "baseline":
        place = re.fullmatch(r"@(\d+)", value or "")
        named = _with(draft, "baseline", None if place else value)
        return replace(named, baseline=int(place[1]) if place else None)
    if action == "add":
        return _with_another_mechanism(draft)
    if action.startswith("remove."):
        return _without_mechanism(draft, int(action.removeprefix("remove.")))
    if action.endswith(".reserve"):
        return _with_reserve(draft, action, value)
    if action.endswith(".bidding"):
        return _with(draft, action, {"shading": _USUAL_SHARE} if value == A_SHARE else value)
    assert draft.dropped is not None
    assert draft.before is not None
    if action == "use":
        return with_file(draft, draft.dropped, as_log=value == AS_LOG)
    return draft.before


def _with(draft: Draft, path: str, value: object) -> Draft:
    return replace(draft, table=with_value(draft.table, path, value))


def _with_table(draft: Draft, path: str, table: object) -> Draft:
    """Its numbers mean something new, so their sliders start afresh."""
    spans = {key: span for key, span in draft.spans.items() if not key.startswith(path)}
    kept = {k: v for k, v in draft.swept.items() if not k.startswith(path) or "bidders" in k}
    return replace(_with(draft, path, table), spans=spans, swept=kept)


def _with_constraint(draft: Draft, kind: str) -> Draft:
    keys = starting.constraint_of(kind, draft.table.get("constraint", {}))
    if "log" in draft.table:
        keys = with_value(keys, "bidders", None)
    return _with_table(draft, "constraint", keys)


def _with_lowest_winning(draft: Draft, lowest_wins: bool) -> Draft:
    """A guessed reserve would now bound the bids from the wrong side, so it is guessed again."""
    was, dropped = bool(value_at(draft.table, "log.lowest_wins")), draft.dropped
    draft = _with(draft, "log.lowest_wins", lowest_wins)
    if dropped is None or was == lowest_wins:
        return draft
    if value_at(draft.table, "log.reserve") != guessed_reserve(dropped, lowest_wins=was):
        return draft
    return _with(draft, "log.reserve", guessed_reserve(dropped, lowest_wins=lowest_wins))


def _with_market(draft: Draft, rounds: int | None) -> Draft:
    """In a market a trial is a whole run of rounds, so the earlier number would not suit."""
    draft = _with_table(replace(draft, along=""), "trials", None)
    return _with(draft, "market", None if rounds is None else {"rounds": rounds})


def _with_policy(draft: Draft, path: str, policy: str) -> Draft:
    entry = value_at(draft.table, path)
    for key in ("name", "python", "params"):
        entry = with_value(entry, key, None)
    draft = _with(draft, path, _pruned(with_value(entry, "policy", policy)))
    rule = catalogue.rule_called(policy)
    for key, parameter in (rule.study_keys() if rule else {}).items():
        if parameter.default is parameter.empty and value_at(draft.table, f"{path}.{key}") is None:
            first = starting.first_value(parameter, _middling_amount(draft))
            draft = replace(_with(draft, f"{path}.{key}", first), along=f"{path}.{key}")
    return draft


def _with_reserve(draft: Draft, path: str, reserve: str) -> Draft:
    if reserve == A_NUMBER:
        draft = replace(_with(draft, path, _middling_amount(draft)), along=path)
    else:
        draft = _with(draft, path, reserve)
    entry = path.removesuffix(".reserve")
    return _with(draft, entry, _pruned(with_value(value_at(draft.table, entry), "name", None)))


def _pruned(entry: dict[str, Any]) -> dict[str, Any]:
    """Without the keys of its earlier policy and reserve."""
    chosen = {key: value_at(entry, key) for key in ("policy", "python", "reserve")}
    taken = set(map(fold, keys_taken(MechanismKeys.read(chosen))))
    if chosen["reserve"] is not None and not isinstance(chosen["reserve"], str):
        taken.add("eager")
    return {key: value for key, value in entry.items() if fold(key) in taken}


def _middling_amount(draft: Draft) -> float:
    span = Span.up_to(draft.high_bid, whole=False)
    return rounded(round(draft.usual_bid / span.step) * span.step)


def _with_another_mechanism(draft: Draft) -> Draft:
    path = f"mechanisms.{len(draft.table['mechanisms'])}"
    policy = own_policy(value_at(draft.table, "log.sold_by"))
    return _with_reserve(_with(draft, path, {"policy": policy}), f"{path}.reserve", A_NUMBER)


def _without_mechanism(draft: Draft, index: int) -> Draft:
    def renumbered(place: int | None) -> int | None:
        if place is None or place == index:
            return None
        return place - 1 if place > index else place

    along = draft.along
    if found := re.match(r"mechanisms\.(\d+)(.*)", along):
        place = renumbered(int(found[1]))
        along = "" if place is None else f"mechanisms.{place}{found[2]}"
    listed = with_value(draft.table["mechanisms"], str(index), None)
    draft = _with_table(draft, "mechanisms", listed)
    baseline = renumbered(draft.baseline)
    return replace(draft, along=along, baseline=baseline, rules=(), usual_reserves=())
