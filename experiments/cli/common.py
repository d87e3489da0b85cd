"""What the commands share: their arguments, and how they start and fail."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from rich.console import Console

    from experiments.study.study import Study

BAD_INPUT, FOUND_A_VIOLATION, INTERRUPTED = 2, 1, 130

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="A study file.")]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Where to write. Default: a new folder in results."),
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace what is already there.")]
Trials = Annotated[float | None, typer.Option(metavar="N", help="The number of trials.")]
Seed = Annotated[int | None, typer.Option(metavar="S", help="The seed.")]
WorkerCount = Annotated[int | None, typer.Option(metavar="W", help="Default: all cores.")]


@contextlib.contextmanager
def command(on_interrupt: str = "") -> Iterator["Console"]:
    """Yields the console. Bad input ends in a message and status 2, never in a traceback."""
    from agents.support.errors import InputError
    from experiments.reporting.terminal import make_console
    from experiments.reporting.wording import printable
    from experiments.running.progress import compiler_notice

    try:
        with compiler_notice(make_console(stderr=True)):
            yield make_console()
    except InputError as error:
        typer.echo(f"Error: {printable(error)}", err=True)
        raise typer.Exit(BAD_INPUT) from None
    except OSError as error:
        if error.filename is None:
            raise
        typer.echo(f"Error: {printable(error.filename)}: {error.strerror}.", err=True)
        raise typer.Exit(BAD_INPUT) from None
    except KeyboardInterrupt:
        typer.echo(f"Interrupted. {on_interrupt}".strip(), err=True)
        raise typer.Exit(INTERRUPTED) from None


def _default_folder(name: str) -> Path:
    return Path("results") / name.replace(".", "-")


@contextlib.contextmanager
def run_folder(out: Path | None, name: str, *, resume: bool, overwrite: bool) -> Iterator[Path]:
    """By default a new folder, which goes again if it stays empty. To resume, the latest."""
    from experiments.files import folders

    usual = _default_folder(name)
    if out is not None or overwrite:
        yield out or usual
    elif resume:
        taken = folders.numbered(usual)[:-1]
        unfinished = [each for each in taken if (each / folders.CHECKPOINT).exists()]
        yield (unfinished or taken or [usual])[-1]
    else:
        folder = folders.new_folder(usual)
        try:
            yield folder
        finally:
            with contextlib.suppress(OSError):
                folder.rmdir()
                folder.parent.rmdir()


def output_folder(out: Path | None, name: str, overwrite: bool, files: tuple[str, ...]) -> Path:
    from experiments.files.folders import numbered, require_unused

    folder = out or numbered(_default_folder(name))[0 if overwrite else -1]
    require_unused(folder, overwrite=overwrite, names=files)
    return folder


def show_path(console: "Console", label: str, path: Path) -> None:
    """On one line however long, so that it can be copied."""
    from experiments.reporting.wording import printable

    console.print(printable(f"{label} {path}"), soft_wrap=True)


def first_point_notice(study: "Study") -> list[str]:
    from experiments.study.labels import place

    swept = study.points[0].swept
    return [f"This is the first sweep point: {place(swept, list(swept))}."] if swept else []
