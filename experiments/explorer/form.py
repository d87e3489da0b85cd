"""The controls of a draft, read from the catalogue, the registries and the models of keys."""

import inspect
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from agents.distributions.from_scipy import parameter_names, scipy_names
from agents.distributions.names import family_called
from agents.distributions.spellings import FAMILY_OF, SPELLINGS
from agents.inference.fit import USUAL_FAMILIES
from agents.support.errors import fold
from agents.support.parameters import is_number
from auctions import catalogue
from auctions.constraints import CONSTRAINTS
from auctions.rules.reserves import RESERVES, InForce
from auctions.splits import SPLITS
from environments.market.conditions import ORDERS
from experiments.explorer.annotations import Takes, takes
from experiments.explorer.controls import OUT_OF_REACH, Control
from experiments.explorer.draft import Draft
from experiments.explorer.fields import Fields
from experiments.explorer.starting import GRAPHS
from experiments.files.schema import Model
from experiments.study.keys import BiddingKeys, MechanismKeys, StudyKeys
from experiments.study.logs.keys import ReplayKeys
from experiments.study.mechanisms import default_reserve
from experiments.study.observed import FileFitKeys
from experiments.study.paths import value_at
from experiments.study.repeated import USUAL_RUNS

A_NUMBER, A_SHARE = "a number", "a share of value"
NO_CURVES = "@none"
AS_LOG, AS_VALUES = "a log of auctions", "a sample of values"
_TITLES = {"arrivals": "Arrivals", "bidders": "How bidders behave", "market": "Repeated rounds"}
_TIME = Takes(frozenset({float}), least=0)


class Group(NamedTuple):
    id: str
    title: str
    controls: list[Control]


def form_of(draft: Draft) -> list[Group]:
    fields, table = Fields(draft), draft.table
    groups = [Group("file", "Your file", list(_file(fields)))]
    if "log" in table:
        groups.append(Group("log", "The log", [*_log(fields)]))
    groups.append(Group("constraint", "What is for sale", list(_constraint(fields))))
    for key, title in (("values", "Bidders’ values"), ("samples", "The seller’s samples")):
        if key in table:
            groups.append(Group(key, title, list(_values(fields, key))))
    for index in range(len(table["mechanisms"])):
        path = f"mechanisms.{index}"
        groups.append(Group(path, f"Mechanism {index + 1}", list(_mechanism(fields, index))))
    groups.append(Group("add", "", [Control("@add", "button", "Add a mechanism")]))
    optional_last = sorted(StudyKeys.model_fields.items(), key=lambda each: each[1].default is None)
    for key, field in optional_last:
        for model in takes(field).types:
            if key != "draw" and isinstance(model, type) and issubclass(model, Model):
                title = _TITLES.get(key, key.capitalize())
                groups.append(Group(key, title, list(_section(fields, key, model))))
    groups.append(Group("run", "The run", list(_run(fields))))
    groups = [group for group in groups if group.controls]
    for control in controls_of(groups).values():
        control.help = re.sub("`(.*?)`", r"“\1”", control.help)
    return [*groups, Group("curves", "", [_along(draft, groups)])]


def controls_of(form: list[Group]) -> dict[str, Control]:
    return {control.id: control for group in form for control in group.controls}


def _along(draft: Draft, groups: list[Group]) -> Control:
    options = {}
    for group in (group for group in groups if group.id != "run"):
        for control in group.controls:
            if control.span is not None and value_at(draft.table, control.id) is not None:
                is_plain = group.id in ("constraint", "arrivals", "bidders")
                of = "" if is_plain else f" ({group.title.lower()})"
                options[control.id] = control.label + of
    options[NO_CURVES] = (
        "the rounds as they pass" if "market" in draft.table else "nothing: show bars"
    )
    chosen = draft.along if draft.along in options else NO_CURVES
    return Control("@along", "choice", "Curves along", chosen, options=options)


def _file(fields: Fields) -> Iterator[Control]:
    if (dropped := fields.draft.dropped) is None:
        return
    use = AS_LOG if "log" in fields.draft.table else AS_VALUES
    uses = {each: each for each in (AS_LOG, AS_VALUES) if each == AS_VALUES or dropped.as_log}
    guessed = f"What {dropped.name} holds is a guess. Check the keys below."
    yield Control("@use", "choice", "Use it as", use, guessed, uses)
    yield Control("@forget", "button", "Put the file away")


def _log(fields: Fields) -> Iterator[Control]:
    dropped = fields.draft.dropped
    for control in fields.of_model("log", ReplayKeys, shown=("sold_by", "reserve", "lowest_wins")):
        key = control.id.removeprefix("log.")
        if dropped and key in dropped.reasons:
            control.help = dropped.reasons[key][0].upper() + dropped.reasons[key][1:] + "."
        yield control


def _constraint(fields: Fields) -> Iterator[Control]:
    table = fields.draft.table
    kind = fold(value_at(table, "constraint.kind") or "single-item")
    if "log" in table:
        kinds = ["single-item", "uniform"]
    else:
        kinds = [
            name
            for name, each in CONSTRAINTS.items()
            if not OUT_OF_REACH & set(inspect.signature(each).parameters)
        ]
    summary = CONSTRAINTS[kind].summary
    yield fields.choice("constraint.kind", kinds, "Constraint", summary, usual=kind)
    if value_at(table, "constraint.graph") is not None:
        yield fields.choice("constraint.graph.generator", GRAPHS, "Graph")
    for name, parameter in inspect.signature(CONSTRAINTS[kind]).parameters.items():
        path = f"constraint.{name}"
        if value_at(table, path) is not None:
            yield from fields.of_key(path, takes(parameter.annotation), optional=False)
        elif parameter.default is not parameter.empty and name != "edges":
            yield from fields.of_key(path, takes(parameter.annotation), parameter.default)
    yield from fields.other_numbers("constraint")


def _values(fields: Fields, path: str) -> Iterator[Control]:
    given = value_at(fields.draft.table, path)
    if isinstance(given, list) and isinstance(given[0], Mapping):
        for index in range(len(given)):
            for control in _values(fields, f"{path}.{index}"):
                control.label = f"Group {index + 1}: {control.label.lower()}"
                yield control
        return
    name = value_at(given, "distribution")
    common = _common_distributions()
    if not (fields.draft.dropped and path == "values"):
        chooser = fields.choice(f"{path}.distribution", common, "Distribution")
        chooser.others = {each: each for each in sorted(scipy_names()) if each not in common}
        if name is None:
            chooser.options = {"": "as in the study", **chooser.options}
        yield chooser
    if value_at(given, "file") is not None:
        yield fields.choice(f"{path}.fit", ["auto", "mhr", *USUAL_FAMILIES], unset="none")
        yield from fields.of_model(path, FileFitKeys, shown=("column",))
    yield from fields.other_numbers(path)
    if isinstance(name, str):
        own = parameter_names(family_called(name))
        if set(given) <= {*own, "distribution", "name", "count"}:
            for key, usual in (("loc", 0), ("scale", 1)):
                if key in own:
                    yield from fields.of_key(f"{path}.{key}", takes(float), usual, shown=True)


def _common_distributions() -> list[str]:
    """One name for each family that people have their own way to write."""
    spoken = {family: name for name, family in reversed(FAMILY_OF.items())}
    families = [each for each in SPELLINGS if each != "truncnorm"]
    return [spoken.get(family, family) for family in dict.fromkeys([*families, *spoken])]


def _mechanism(fields: Fields, index: int) -> Iterator[Control]:
    draft, path = fields.draft, f"mechanisms.{index}"
    keys = MechanismKeys.read(
        {key: value_at(draft.table, f"{path}.{key}") for key in ("policy", "python")}
    )
    rule = None if keys.python else catalogue.rule_called(keys.policy or "auto")
    fitting = [name for name in catalogue.RULES if name in draft.fitting]
    policy = fields.choice(f"{path}.policy", ["auto", *fitting], "Rule", usual="auto")
    policy.others = {name: name for name in catalogue.RULES if name not in policy.options}
    played = rule
    if keys.python:
        policy.value, policy.options = "", {"": "your own Python", **policy.options}
    elif rule is None and index < len(draft.rules):
        played = catalogue.RULES.get(draft.rules[index])
    entry = catalogue.entry_of(played) if played else None
    if entry is not None:
        policy.help = entry.summary if rule else f"Here that is {entry.name}. {entry.summary}"
    yield policy
    for key, parameter in (rule.study_keys() if rule else {}).items():
        taken = Takes(options=tuple(SPLITS)) if key == "split" else takes(parameter.annotation)
        optional = parameter.default is not parameter.empty
        usual = parameter.default if optional else None
        yield from fields.of_key(f"{path}.{key}", taken, usual, optional=optional, shown=True)
    usual_reserve = entry.default_reserve if entry else default_reserve(keys)
    if keys.python and index < len(draft.usual_reserves):  # only running it shows its kind
        usual_reserve = draft.usual_reserves[index]
    yield from _reserve(fields, path, usual_reserve)
    yield from _bidding(fields, f"{path}.bidding")
    yield from fields.other_numbers(path)
    yield Control(f"@remove.{index}", "button", "Remove")


def _reserve(fields: Fields, entry: str, usual: str) -> Iterator[Control]:
    path = f"{entry}.reserve"
    given = value_at(fields.draft.table, path)
    named = fold(given) if isinstance(given, str) else usual if given is None else A_NUMBER
    has_log = "log" in fields.draft.table
    usable = [name for name, each in RESERVES.items() if has_log or not issubclass(each, InForce)]
    options = {name: name for name in (A_NUMBER, *usable, named)}
    summary = RESERVES[named].summary if named in RESERVES else ""
    yield Control(f"@{path}", "choice", "Reserve", named, summary, options)
    if is_number(given):
        yield fields.number(path, takes(float), label="Reserve price")
    kind = RESERVES.get(named)
    parameters = inspect.signature(kind).parameters if kind else {}
    for key in kind.study_keys() if kind else ["eager"]:
        taken = takes(parameters[key].annotation if kind else bool)
        yield from fields.of_key(f"{entry}.{key}", taken, parameters[key].default if kind else True)


def _bidding(fields: Fields, path: str) -> Iterator[Control]:
    given = value_at(fields.draft.table, path)
    named = given if isinstance(given, str) else value_at(given, "rule")
    if named is None and given is not None:
        named = "as in the study" if value_at(given, "shading") is None else A_SHARE
    rules = takes(BiddingKeys.model_fields["rule"]).options
    options = {"": "as usual for the rule"} | {
        each: each for each in (*rules, A_SHARE, named) if each
    }
    tucked = value_at(fields.draft.given, path) is None
    yield Control(f"@{path}", "choice", "Bidding", named or "", options=options, tucked_away=tucked)


def _section(fields: Fields, key: str, model: type[Model]) -> Iterator[Control]:
    if key == "arrivals":
        usual = "given" if "log" in fields.draft.table else "almighty"
        order = fields.choice("arrivals.order", ORDERS, usual=usual)
        order.help = ORDERS.get(str(order.value), "")
        if value_at(fields.draft.table, "arrivals.python") is None:
            yield order
        for time in ("service_time", "patience"):
            yield from fields.of_key(f"arrivals.{time}", _TIME)
    if key == "bidders":
        yield from _bidding(fields, "bidders.bidding")
    for control in fields.of_model(key, model):
        if control.id == "bidders.shading" and value_at(fields.draft.table, control.id) is None:
            continue  # the choice of bidding has it
        if control.id == "arrivals.sees_reserves":
            control.options = {**control.options, "": "yes, as usual"}
        if model.model_fields[control.id.partition(".")[2]].is_required():
            control.unset = "none"  # which leaves out the whole table
            control.tucked_away = key not in fields.draft.given
        yield control
    yield from fields.other_numbers(key)


def _run(fields: Fields) -> Iterator[Control]:
    draft = fields.draft
    places = {f"@{i}": f"mechanism {i + 1}" for i in range(len(draft.table["mechanisms"]))}
    named = [each for each in ("vcg", draft.table.get("baseline")) if each]
    options = {"": "the usual"} | places | {each: each for each in named}
    value = draft.table.get("baseline", "") if draft.baseline is None else f"@{draft.baseline}"
    why = "Lifts are measured against this row."
    yield Control("@baseline", "choice", "Baseline", value, why, options)
    for key, field in StudyKeys.model_fields.items():
        if key not in ("format", "baseline", "benchmarks", "mechanisms"):
            usual = USUAL_RUNS if key == "trials" and "market" in draft.table else field.default
            yield from fields.of_key(key, takes(field), usual, shown=key == "trials")
