"""Results on a terminal, legible at 80 columns. Everything is printed as text, never as markup."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.segment import Segments
from rich.table import Table
from rich.text import Text

from agents.support.errors import counted
from experiments.reporting import wording
from experiments.reporting.wording import number, printable, short, with_interval
from experiments.results.findings import Findings
from experiments.study import labels

_MOST_ROWS, _MOST_VALUES = 150, 20
_HEADING = "\ue000"  # not printable, so no user's text can be taken for it


def make_console(**options: Any) -> Console:
    return Console(markup=False, highlight=False, emoji=False, **options)


def say(console: Console, text: object, style: str | None = None) -> None:
    console.print(Text(printable(text), style or ""))


def new_table(headers: Sequence[str], left: int = 1) -> Table:
    """The first `left` columns hold text, which wraps. The rest hold numbers, which never do."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 1), pad_edge=False)
    for index, header in enumerate(headers):
        numeric = index >= left
        table.add_column(
            header, justify="right" if numeric else "left", no_wrap=numeric, overflow="fold"
        )
    return table


def add_row(table: Table, cells: Iterable[object], style: str | None = None) -> None:
    table.add_row(*(Text(printable(cell)) for cell in cells), style=style)


def add_heading(table: Table, headings: list[str], text: str) -> None:
    """A line across the whole table, which `print_table` puts in place."""
    table.add_row(_HEADING)
    headings.append(text)


def print_table(console: Console, table: Table, headings: Sequence[str]) -> None:
    remaining = iter(headings)
    for line in console.render_lines(table, pad=False, new_lines=True):
        if "".join(segment.text for segment in line).strip() == _HEADING:
            say(console, next(remaining), "bold")
        else:
            console.print(Segments(line))


def print_results(console: Console, results: Findings) -> None:
    frame = results.table
    say(console, results.title, "bold")
    low, high = frame["trials"].min(), frame["trials"].max()
    trials = f"{low:,} to " * bool(low < high) + counted(high, "trial")
    orders = ", ".join(order for order in frame["order"].unique() if order)
    say(console, trials + (f", {orders} order" if orders else ""), "dim")
    headers = [
        "mechanism",
        "welfare",
        "revenue",
        "welfare\nratio",
        "bound",
        "revenue\nratio",
        "bound",
    ]
    table, queues = new_table(headers), new_table(["mechanism", "unserved", "mean wait"])
    current, headings = "", list[str]()
    for row in frame.head(_MOST_ROWS).to_dict("records"):
        if (place := labels.place(row, results.swept)) != current:
            current = place
            add_heading(table, headings, place)
            add_heading(queues, [], place)
        name = " " * bool(place) + row["mechanism"] + " (not truthful)" * (row["truthful"] is False)
        cells = [name, number(row["welfare"]), number(row["revenue"])]
        for measure in ("welfare", "revenue"):
            cells += [with_interval(row, f"{measure}_ratio"), short(row[f"{measure}_guarantee"])]
        add_row(table, cells)
        if number(row.get("mean_wait", float("nan"))):
            add_row(queues, [name, f"{row['unserved_share']:.1%}", number(row["mean_wait"], 4)])
    print_table(console, table, headings)
    if len(frame) > _MOST_ROWS:
        say(console, f"… and {len(frame) - _MOST_ROWS:,} more rows.")
    say(
        console,
        "Ratios: VCG welfare / welfare and Myerson revenue / revenue, ± 95% interval.",
        "dim",
    )
    if "mean_wait" in frame:
        console.print()
        print_table(console, queues, headings)
    if values := results.extras.get("values"):
        console.print()
        for each in values[:_MOST_VALUES]:
            say(console, wording.stated(each), "dim")
        if len(values) > _MOST_VALUES:
            say(console, f"… and {len(values) - _MOST_VALUES:,} more, in the report.", "dim")
    for summary in list(wording.summaries(frame))[:12]:
        console.print()
        say(console, " ".join([summary.mechanism, summary.earned, *summary.guarantees]))
    print_notices(console, results.notices + wording.cautions(frame))


def print_notices(console: Console, notices: Sequence[str]) -> None:
    if notices:
        console.print()
    for notice in notices:
        say(console, f"Note: {notice}", "yellow")


def results_as_text(results: Findings) -> str:
    buffer = io.StringIO()
    print_results(make_console(file=buffer, width=80, force_jupyter=False), results)
    return "\n".join(line.rstrip() for line in buffer.getvalue().splitlines())
