"""Results on a terminal, legible at 80 columns. Everything is printed as text, never as markup."""

import io
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter
from typing import IO

from rich import box
from rich.console import Console
from rich.segment import Segments
from rich.table import Table
from rich.text import Text

from experiments.reporting import wording
from experiments.reporting.answer import tables
from experiments.reporting.answer.digest import Digest
from experiments.reporting.answer.tables import Column
from experiments.reporting.wording import Row, number, printable
from experiments.results.findings import Findings

_MOST_ROWS, _MOST_LINES = 12, 4
_HEADING = "\ue000"  # not printable, so no user's text can be taken for it


def make_console(*, stderr: bool = False, file: IO[str] | None = None) -> Console:
    """One that writes to a `file` is 80 columns wide, even in a notebook."""
    width, jupyter = (None, None) if file is None else (80, False)
    return Console(
        markup=False,
        highlight=False,
        emoji=False,
        stderr=stderr,
        file=file,
        width=width,
        force_jupyter=jupyter,
    )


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
    digest = Digest(results)
    say(console, digest.title, "bold")
    say(console, digest.scope, "dim")
    for finding in digest.findings:
        console.print()
        claim, evidence = printable(finding.claim), printable(finding.evidence)
        console.print(Text.assemble((claim, "bold"), f" {evidence}".rstrip()))
    print_notices(console, digest.notices)
    _print_ranking(console, digest)
    _print_segments(console, digest.segments)
    _print_some(console, digest.other_guarantees(), None)
    _print_some(console, digest.values, "dim")


def _print_ranking(console: Console, digest: Digest) -> None:
    columns = {column.heading: column for column in tables.ranking_columns(digest.ranking)}
    columns["Welfare"] = Column(
        "Welfare", lambda row: number(row["welfare"], 4), itemgetter("welfare")
    )
    comparison = "Revenue lift" if "Revenue lift" in columns else "Of benchmark"
    figures = (
        ("Cost", "Cost lift") if digest.money == "cost" else ("Revenue", comparison, "Welfare")
    )
    if all(wording.truthfulness(row) == "yes" for row in digest.ranking):
        del columns["Truthful"]  # which leaves room for the names
    wanted = ("Rank", "Mechanism", "Must know", "Truthful", *figures)
    shown = [columns[heading] for heading in wanted if heading in columns]
    table = new_table([c.heading.lower().replace("rank", "") for c in shown], left=len(shown))
    for column, laid_out in zip(shown, table.columns, strict=True):
        if column.order is not None:
            laid_out.justify, laid_out.no_wrap = "right", True
            laid_out.header = str(laid_out.header).replace(" ", "\n")
    for row in digest.ranking:
        add_row(table, [_tight(column, row) for column in shown], None if row["rank"] else "dim")
    console.print()
    say(console, digest.ranking_title, "bold")
    console.print(table)
    footnotes = [*_market_figures(digest.ranking), *digest.footnotes()]
    if digest.swept:
        footnotes.append(
            f"The report and the table have all {len(digest.rows):,} rows of the sweep."
        )
    if footnotes:
        say(console, " ".join(footnotes), "dim")


def _market_figures(ranking: Sequence[Row]) -> Iterator[str]:
    for column in tables.MARKET_COLUMNS:
        names: dict[str, list[str]] = {}
        for row in (row for row in ranking if column.text(row)):
            names.setdefault(column.text(row), []).append(row["mechanism"])
        if names:
            figures = [f"{figure} for {wording.listed(alike)}" for figure, alike in names.items()]
            yield f"{column.heading}: {wording.listed(figures, '; ')}."


def _print_segments(console: Console, segments: Sequence[Row]) -> None:
    if not segments:
        return
    columns = tables.segment_columns(segments)
    table = new_table([column.heading.lower() for column in columns], left=2)
    for row in segments[:_MOST_ROWS]:
        add_row(table, [column.text(row) for column in columns])
    console.print()
    say(console, "By segment", "bold")
    console.print(table)
    left_out = len(segments) - _MOST_ROWS
    more = f" {left_out:,} more rows are in the report." if left_out > 0 else ""
    say(console, f"{tables.SEGMENT_NOTE}{more}", "dim")


def _tight(column: Column, row: Row) -> str:
    text = column.text(row)
    if column.heading == "Must know":
        return text.replace("the distributions", "distributions")
    if column.order is None:
        return text
    return text.replace(" ± ", "±").replace("±0.", "±.").replace("% to ", "…")


def _print_some(console: Console, lines: Sequence[str], style: str | None) -> None:
    if lines:
        console.print()
    for line in lines[:_MOST_LINES]:
        say(console, line, style)
    if len(lines) > _MOST_LINES:
        say(console, f"… and {len(lines) - _MOST_LINES:,} more, in the report.", "dim")


def print_notices(console: Console, notices: Sequence[str]) -> None:
    if notices:
        console.print()
    for notice in notices:
        say(console, f"Note: {notice}", "yellow")


def results_as_text(results: Findings) -> str:
    buffer = io.StringIO()
    print_results(make_console(file=buffer), results)
    return "\n".join(line.rstrip() for line in buffer.getvalue().splitlines())
