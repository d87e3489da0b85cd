"""The commands for starting out and looking closely."""

import os
from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.common import (
    Out,
    Overwrite,
    Seed,
    StudyFile,
    command,
    first_point_notice,
    output_folder,
    show_path,
)


def new(
    example: Annotated[str, typer.Argument(help="One of those in `auctions list`.")] = "starter",
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where to write. Default: EXAMPLE.toml.")
    ] = None,
    overwrite: Overwrite = False,
    log: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A log of auctions, whose keys to guess.")
    ] = None,
) -> None:
    """Write a commented study file to start from."""
    with command() as console:
        from agents.support.errors import InputError, match_name
        from experiments.files.folders import write_atomically
        from experiments.study.bundled import examples

        if log is not None and example != "starter":
            raise InputError("give an example or --log, not both.")
        source = examples()[match_name(example, examples(), "example")]
        name = source.name if log is None else f"{log.name.partition('.')[0] or 'log'}.toml"
        target = out or Path(name)
        target = target / name if target.is_dir() else target
        if log is None:
            copies = {target: source.read_bytes()}
            for companion in sorted(set(source.parent.glob(f"{source.stem}.*")) - {source}):
                copies[target.with_name(companion.name)] = companion.read_bytes()
        else:
            from experiments.study.logs.guessing import guessed_study

            named_as = log if log.is_absolute() else Path(os.path.relpath(log, target.parent))
            copies = {target: guessed_study(log, named_as.as_posix()).encode()}
        for path in copies:
            if path.exists() and not overwrite:
                raise InputError(
                    f"{path} already exists. Choose another --out, or add --overwrite."
                )
        for path, content in copies.items():
            write_atomically(path, content)
            show_path(console, "Wrote", path)
        show_path(console, "Next: auctions run", target)


def list_offerings() -> None:
    """List the constraints, policies, orders and examples."""
    with command() as console:
        from experiments.reporting.offerings import offerings
        from experiments.reporting.terminal import add_row, new_table

        for heading, entries in offerings().items():
            table = new_table([heading, ""], left=2)
            table.columns[0].width = 20
            for name, description in entries.items():
                add_row(table, [name, description])
            console.print(table)
            console.print()


def trace(
    study: StudyFile, seed: Seed = None, out: Out = None, overwrite: Overwrite = False
) -> None:
    """Tell the story of one auction, and draw its timeline."""
    with command() as console:
        from environments.plans.repeated.plan import Repeated
        from environments.plans.replay.plan import Replay
        from experiments.files.folders import images, write_atomically
        from experiments.reporting.spreadsheet import to_csv
        from experiments.reporting.stories import print_trace
        from experiments.reporting.style import save_figure
        from experiments.reporting.terminal import print_notices, say
        from experiments.reporting.timeline import timeline_figure
        from experiments.results import tracing
        from experiments.study.load import load_study

        loaded = load_study(study, {"seed": seed})
        folder = output_folder(
            out, f"{study.stem}-trace", overwrite, ("trace.csv", *images("timeline"))
        )
        table = tracing.trace(loaded)
        point = loaded.points[0]
        if isinstance(point.plan, Repeated | Replay):
            say(console, point.name_of_trial(point.draw.trial), "bold")
        print_trace(console, table, point)
        print_notices(console, loaded.notices + first_point_notice(loaded))
        write_atomically(folder / "trace.csv", to_csv(table))
        show_path(console, "Table:", folder / "trace.csv")
        if table["time"].notna().any():
            save_figure(timeline_figure(table), folder / "timeline")
            show_path(console, "Timeline:", folder / "timeline.png")


def describe(study: StudyFile, out: Out = None, overwrite: Overwrite = False) -> None:
    """Describe and plot a study's distributions."""
    with command() as console:
        from experiments.files.folders import FIGURES, MOST_PORTRAITS, images
        from experiments.reporting.portrait import portrait_figure
        from experiments.reporting.stories import print_description
        from experiments.reporting.style import save_figure
        from experiments.reporting.terminal import print_notices
        from experiments.results import describing
        from experiments.study.load import load_study

        loaded = load_study(study)
        folder = output_folder(
            out, f"{study.stem}-describe", overwrite, images(*FIGURES[-MOST_PORTRAITS:])
        )
        print_description(console, describing.describe(loaded))
        print_notices(console, loaded.notices)
        for index, portrait in enumerate(describing.portraits(loaded), 1):
            save_figure(portrait_figure(portrait), folder / f"distribution-{index}")
        show_path(console, "Plots:", folder)
