"""A progress bar on a terminal, which also says when the wait is for the compiler."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from agents.support.compiler.choice import WHY_PLAIN
from agents.support.compiler.events import on_compiling
from experiments.running.tally import Tally

WATCHER: ContextVar[Callable[[], None]] = ContextVar("watcher", default=lambda: None)
"""Called at each step of a run that shows no bar. It may raise, to stop the run."""


class _CompilerNotice:
    _told = False
    """Once is enough for a process."""

    def __init__(self, console: Console) -> None:
        self._console = console

    def tell(self) -> None:
        if _CompilerNotice._told:
            return
        _CompilerNotice._told = True
        later = "Later runs skip this."
        if WHY_PLAIN is not None:
            later = f"Every run does, because {WHY_PLAIN}."
        self._console.print(f"Compiling what this study needs. {later}", style="dim", markup=False)


def compiler_notice(console: Console) -> contextlib.AbstractContextManager[object]:
    return on_compiling(_CompilerNotice(console).tell)


@contextlib.contextmanager
def progress_bar(tallies: Sequence[Tally], shown: bool | None) -> Iterator[Callable[[], None]]:
    """Yields a function that redraws the bar. By default it shows only on a terminal."""
    console = Console(stderr=True)
    if not (console.is_terminal if shown is None else shown):
        yield WATCHER.get()
        return
    with _bar("Simulating", console) as bar, compiler_notice(console):
        task = bar.add_task("", total=sum(map(_all_trials, tallies)))
        yield lambda: bar.update(
            task,
            completed=sum(_all_trials(t) if t.done else t.progress for t in tallies),
        )


@contextlib.contextmanager
def solving_bar(games: int, shown: bool | None) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the games done. The bar shows once that is first called."""
    console = Console(stderr=True)
    if not (console.is_terminal if shown is None else shown):
        yield lambda done: WATCHER.get()()
        return
    with _bar("Finding how bidders bid", console) as bar, compiler_notice(console):
        task = bar.add_task("", total=games, visible=False)
        yield lambda done: bar.update(task, completed=done, visible=True)


def _bar(work: str, console: Console) -> Progress:
    columns = (TextColumn(work), BarColumn(), TaskProgressColumn(), TimeRemainingColumn())
    return Progress(*columns, console=console, transient=True)


def _all_trials(tally: Tally) -> int:
    return tally.point.plan.observations * tally.point.plan.passes
