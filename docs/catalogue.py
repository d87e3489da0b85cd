"""Rewrite the generated tables of policies.md from the registries: `make catalogue`."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from auctions.catalogue import RULES, entry_of
from auctions.posted.base import Policy
from auctions.sealed.base import SealedRule
from auctions.splits import SPLITS

PAGE = Path(__file__).with_name("policies.md")


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    escaped = ([cell.replace("|", r"\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(cells)} |\n" for cells in escaped)


def _rules(kind: type) -> str:
    rows = []
    for name, rule in RULES.items():
        if issubclass(rule, kind):
            entry, keys = entry_of(rule), ", ".join(f"`{key}`" for key in rule.study_keys())
            rows.append([
                " or ".join(f"`{each}`" for each in (name, *entry.aliases)), entry.summary,
                entry.scope.wording, str(entry.knows), keys, f"`{entry.default_reserve}`",
                entry.bound, "yes" if entry.truthful else "**no**", entry.source,
            ])  # fmt: skip
    headers = ["Policy", "Rule", "Constraint", "Knows", "Keys", "Default reserve", "Ratio"]
    return _table([*headers, "Truthful", "Source"], rows)


def _tables() -> dict[str, str]:
    splits = (
        [f"`{name}`", each.summary, each.bound, each.source, ", ".join(each.default_for)]
        for name, each in SPLITS.items()
    )
    entries = (entry_of(rule) for rule in RULES.values())
    defaults = ([", ".join(e.default_for), f"`{e.name}`"] for e in entries if e.default_for)
    return {
        "posted": _rules(Policy),
        "sealed": _rules(SealedRule),
        "defaults": _table(["Constraint", "Default policy"], defaults),
        "splits": _table(["Split", "Rule", "Factor", "Source", "Default for"], splits),
    }


def current_page() -> str:
    page = PAGE.read_text(encoding="utf-8")
    for name, table in _tables().items():
        before, after = re.split(
            rf"(?s)(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", page, maxsplit=1
        )
        page = before + table + after
    return page


if __name__ == "__main__":
    PAGE.write_text(current_page(), encoding="utf-8")
