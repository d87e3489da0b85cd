"""A progress bar on a terminal, which also says when the wait is for the compiler."""

import contextlib
from collections.abc import Callable, Iterator, Sequence

from numba.core import event
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from experiments.running.tally import Tally


class _CompilerNotice(event.Listener):  # type: ignore[misc]
    _told = False
    """Once is enough for a process."""

    def __init__(self, console: Console) -> None:
        self._console = console

    def on_start(self, _: event.Event) -> None:
        if not self._told:
            _CompilerNotice._told = True
            self._console.print(
                "Compiling what this study needs. Later runs skip this.", style="dim"
            )

    def on_end(self, _: event.Event) -> None:
        pass


@contextlib.contextmanager
def compiler_notice(console: Console) -> Iterator[None]:
    with event.install_listener("numba:compile", _CompilerNotice(console)):
        yield


@contextlib.contextmanager
def progress_bar(tallies: Sequence[Tally], shown: bool | None) -> Iterator[Callable[[], None]]:
    """Yields a function that redraws the bar. By default it shows only on a terminal."""
    console = Console(stderr=True)
    if not (console.is_terminal if shown is None else shown):
        yield lambda: None
        return
    columns = (TextColumn("Simulating"), BarColumn(), TaskProgressColumn(), TimeRemainingColumn())
    with Progress(*columns, console=console, transient=True) as bar, compiler_notice(console):
        task = bar.add_task("", total=sum(tally.point.plan.observations for tally in tallies))
        yield lambda: bar.update(
            task,
            completed=sum(t.point.plan.observations if t.done else t.observations for t in tallies),
        )
