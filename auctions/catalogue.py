"""Every rule in `posted` and `sealed` that has an entry, by name."""

from agents.support.errors import InputError, match_name
from agents.support.registry import by_name, classes_in
from auctions import posted, sealed
from auctions.constraints.base import Constraint
from auctions.rules.rule import Entry, Rule


def entry_of(rule: type[Rule]) -> Entry:
    assert rule.entry is not None
    return rule.entry


_LISTED = [
    rule for folder in (posted, sealed) for rule in classes_in(folder.__name__, Rule) if rule.entry
]
RULES = by_name(_LISTED, lambda rule: [entry_of(rule).name])
_CALLED = by_name(_LISTED, lambda rule: [entry_of(rule).name, *entry_of(rule).aliases])
_DEFAULTS = by_name(_LISTED, lambda rule: entry_of(rule).default_for)
KEYS = sorted({key for rule in _LISTED for key in rule.study_keys()})
"""The study keys that some rule takes."""


def fitting(constraint: Constraint) -> list[str]:
    return [name for name, rule in RULES.items() if entry_of(rule).scope.holds(constraint)]


def takers(key: str) -> list[str]:
    return [name for name, rule in RULES.items() if key in rule.study_keys()]


def rule_called(name: object) -> type[Rule] | None:
    """The rule of that name, or None for "auto", which depends on the constraint."""
    return _CALLED.get(match_name(name, ["auto", *_CALLED], "policy"))


def rule_for(name: object, constraint: Constraint) -> type[Rule]:
    rule = rule_called(name) or _DEFAULTS.get(constraint.kind, RULES["partition"])
    entry = entry_of(rule)
    if not entry.scope.holds(constraint):
        raise InputError(
            f"{entry.name} does not fit this {constraint.kind} constraint; it is for: "
            f"{entry.scope.wording}. These fit: {', '.join(fitting(constraint))}."
        )
    return rule
