"""Rewrite the generated tables of policies.md from the registries: `make catalogue`."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from auctions.posted import POLICIES
from auctions.splits import SPLITS

PAGE = Path(__file__).with_name("policies.md")


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    escaped = ([cell.replace("|", r"\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(cells)} |\n" for cells in escaped)


def _tables() -> dict[str, str]:
    policies = (
        [f"`{name}`", each.summary, each.constraints, each.bound, each.samples_needed,
         "yes" if each.truthful else "**no**", each.source, ", ".join(each.default_for)]
        for name, each in POLICIES.items()
    )  # fmt: skip
    splits = (
        [f"`{name}`", each.summary, each.bound, each.source, ", ".join(each.default_for)]
        for name, each in SPLITS.items()
    )
    headers = ["Policy", "Rule", "Constraint", "α", "Samples", "Truthful", "Source", "Default for"]
    return {
        "policies": _table(headers, policies),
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
