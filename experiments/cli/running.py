"""The commands that make and remake a folder of results."""

import atexit
import contextlib
import gc
import importlib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.common import (
    Out,
    Overwrite,
    Seed,
    StudyFile,
    Trials,
    WorkerCount,
    command,
    run_folder,
    show_path,
)


@contextlib.contextmanager
def _imported_at_once() -> Iterator[None]:
    """Keep the garbage collector off the libraries, where it spent a fifth of a short run."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        importlib.import_module("experiments.api.run")
        gc.freeze()
    finally:
        if collecting:
            gc.enable()
    atexit.register(gc.freeze)
    try:
        yield
    finally:
        gc.unfreeze()


def run(
    study: StudyFile,
    out: Out = None,
    trials: Trials = None,
    seed: Seed = None,
    precision: Annotated[
        float | None, typer.Option(metavar="P", help="Stop once every ratio is known to ±P.")
    ] = None,
    workers: WorkerCount = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Finish a run that broke off.")] = False,
    overwrite: Overwrite = False,
) -> None:
    """Run a study, and write its table, plots and report."""
    with (
        _imported_at_once(),
        command("Finished chunks are kept: add --resume to carry on.") as console,
    ):
        from experiments.api import run as runner
        from experiments.files import folders
        from experiments.reporting.terminal import print_results
        from experiments.study.load import load_study

        loaded = load_study(study, {"trials": trials, "seed": seed, "precision": precision})
        with run_folder(out, study.stem, resume=resume, overwrite=overwrite) as out:
            results = runner.run(
                loaded,
                out=out,
                overwrite=overwrite,
                resume=resume,
                workers=workers,
                scheduler=scheduler,
            )
        print_results(console, results)
        console.print()
        show_path(console, "Table and plots (PNG, SVG):", out)
        show_path(console, "Report:", out / folders.REPORT)


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that a run wrote.")],
) -> None:
    """Rebuild the plots and report from stored results."""
    with _imported_at_once(), command() as console:
        from experiments.api.results import load
        from experiments.reporting.report import write_report
        from experiments.reporting.terminal import print_results

        folder = folder.parent if folder.is_file() else folder
        results = load(folder)
        path = write_report(results, folder)
        print_results(console, results)
        console.print()
        show_path(console, "Report:", path)
