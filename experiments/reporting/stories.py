"""The terminal output of trace, describe, audit, certify and stress."""

import pandas as pd
from rich.console import Console
from rich.table import Table

from experiments.reporting.outcomes import story, value_word
from experiments.reporting.terminal import add_heading, add_row, new_table, print_table, say
from experiments.reporting.wording import Row, number, printable, short, stated
from experiments.study.labels import place
from experiments.study.point import SweepPoint

_MOST_LINES = 200


def print_trace(console: Console, trace: pd.DataFrame, point: SweepPoint) -> None:
    untruthful = {each.name for each in point.mechanisms if each.rule.truthful is False}
    for name, rows in trace.groupby("mechanism", sort=False):
        say(console, f"{name!s} (not truthful)" if name in untruthful else str(name), "bold")
        in_market = rows["time"].notna().any()
        shown = rows if in_market else rows[rows["won"]]
        lines = Table.grid(padding=(0, 1))
        for row in shown.head(_MOST_LINES).to_dict("records"):
            who = f"bidder {row['bidder']}"
            if point.constraint.has_menus:
                who = f"buyer {row['buyer']} as {who}"
            facts = f"{value_word(row)} {short(row['value'])}"
            if pd.notna(row["bid"]) and row["bid"] != row["value"]:
                facts += f", bid {short(row['bid'])}"
            if row["waited"] > 0 and row["outcome"] != "left":
                facts += f", waited {short(row['waited'])}"
            when = f"  t={short(row['time'])}" if in_market else " "
            add_row(lines, [when, f"{who} ({facts}) {story(row)}"], "green" if row["won"] else None)
        console.print(lines)
        if len(shown) > _MOST_LINES:
            say(console, f"  … and {len(shown) - _MOST_LINES:,} more.")
        welfare = (rows["value"] * rows.get("share", rows["won"])).sum()
        revenue = rows["payment"].sum()
        if "lowest_wins" in rows:
            unawarded = rows["unsold"][rows["won"]].sum()
            gains = f"Welfare {short(unawarded - welfare)}, saving {short(unawarded - revenue)}"
            say(console, f"  Paid {short(revenue)}. {gains}.")
        else:
            say(console, f"  Welfare {short(welfare)}, revenue {short(revenue)}.")
        console.print()


def print_description(console: Console, described: pd.DataFrame) -> None:
    table = new_table(["distribution", "bidders", "mean", "monopoly\nprice", "regular", "MHR"], 2)
    for row in described.to_dict("records"):
        shapes = [
            "?" if row["estimated"] else "yes" if row[key] else "no" for key in ("regular", "mhr")
        ]
        numbers = [number(row["mean"]), number(row["monopoly_price"])]
        add_row(table, [row["distribution"], row["bidders"], *numbers, *shapes])
    console.print(table)
    console.print()
    for row in described.to_dict("records"):
        say(console, stated(row), "dim")
    console.print()
    for guarantees, rows in described.groupby("guarantees", sort=False):
        if guarantees:
            say(console, f"Guarantees with {', '.join(rows['distribution'].head(5))}", "bold")
            say(console, guarantees)


def print_audit(console: Console, audited: pd.DataFrame) -> None:
    swept = list(audited.columns[: list(audited.columns).index("mechanism")])
    table, current, headings = new_table(["mechanism", "verdict"], left=2), "", list[str]()
    for row in audited.to_dict("records"):
        if place(row, swept) != current:
            add_heading(table, headings, current := place(row, swept))
        failed = row["study"] is not None
        verdict = row["verdict"] + (f", found in trial {row['trials']:,}" if failed else "")
        add_row(table, [row["mechanism"], verdict], "red" if failed else None)
    print_table(console, table, headings)


def violation_in_words(row: Row) -> str:
    name, bidder = printable(row["mechanism"]), f"bidder {row['bidder']:.0f}"
    if row["truthful"]:
        return f"{name}: {row['verdict']}, when {bidder} bids {row['bid']:.15g}."
    return (
        f"{name} is not truthful: {bidder}, with value {row['value']:.15g}, gains "
        f"{row['gain']:.4g} by bidding {row['bid']!r}. Delete `bids` to see the truthful auction."
    )


def print_certificates(console: Console, certified: pd.DataFrame) -> None:
    table = new_table(["policy", "welfare", "optimum", "ratio", "exactly", "guarantee"])
    for row in _done(certified):
        numbers = [number(row[key], 7) for key in ("welfare", "optimum", "ratio")]
        fraction = row["fraction"] if len(row["fraction"]) <= 15 else ""
        add_row(table, [_policy(row), *numbers, fraction, short(row["guarantee"])])
    console.print(table)
    order = "its worst order" if "almighty" in set(certified["order"]) else "draw.order"
    say(console, f"Exact over all coin flips, without reserves, each case under {order}.", "dim")
    _print_skipped(console, certified)


def print_stress(console: Console, found: pd.DataFrame) -> None:
    table = new_table(["policy", "worst ratio found", "guarantee", "instances tried"])
    for row in _done(found):
        add_row(
            table,
            [
                _policy(row),
                number(row["ratio"], 6),
                short(row["guarantee"]),
                f"{row['evaluations']:,.0f}",
            ],
        )
    console.print(table)
    say(console, "Each ratio is exact for its instance. A worse instance may exist.", "dim")
    _print_skipped(console, found)


def _policy(row: Row) -> str:
    """These checks drop the reserve, so a default name that mentions one would mislead."""
    name = str(row["mechanism"])
    name = name.rpartition(" + ")[0] if name.startswith(row["policy"]) and " + " in name else name
    return f"{name} (not truthful)" if row["truthful"] is False else name


def _done(checked: pd.DataFrame) -> list[Row]:
    return list(checked[checked["skipped"] == ""].to_dict("records"))


def _print_skipped(console: Console, checked: pd.DataFrame) -> None:
    for row in checked[checked["skipped"] != ""].to_dict("records"):
        say(console, f"Skipped {row['mechanism']}: {row['skipped']}", "yellow")
