"""The commands that check guarantees."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.common import (
    FOUND_A_VIOLATION,
    Out,
    Overwrite,
    Seed,
    StudyFile,
    Trials,
    WorkerCount,
    command,
    first_point_notice,
    output_folder,
    show_path,
)

OutFile = Annotated[
    Path | None,
    typer.Option(
        metavar="PATH", help="A folder or .toml file for what is found. Default: results."
    ),
]


def audit(study: StudyFile, trials: Trials = None, seed: Seed = None, out: OutFile = None) -> None:
    """Look for a profitable lie or an unfair sale."""
    with command() as console:
        from experiments.checks import audit as auditing
        from experiments.reporting.stories import print_audit, violation_in_words
        from experiments.study.writing import as_toml

        table = auditing.audit(study, trials=trials, seed=seed)
        print_audit(console, table)
        failed = table[table["study"].notna()].drop_duplicates("mechanism").to_dict("records")
        for row in failed:
            comment = violation_in_words(row)
            typer.echo(f"\n{as_toml(row['study'], comment)}")
            path = _save(row["study"], comment, out, f"{study.stem}-counterexample")
            show_path(console, "Replay it: auctions trace", path)
    raise typer.Exit(FOUND_A_VIOLATION if failed else 0)


def certify(study: StudyFile) -> None:
    """Give the exact ratio on the pairs in [draw]."""
    with command() as console:
        from experiments.checks import certify as certifying
        from experiments.reporting.stories import print_certificates
        from experiments.reporting.terminal import print_notices
        from experiments.study.load import load_study

        loaded = load_study(study)
        print_certificates(console, certifying.certify(loaded))
        draw = loaded.points[0].draw
        notices = []
        if draw.values is None or draw.samples is None:
            notices.append("[draw] does not give both lists, so numbers were drawn from [values].")
        print_notices(console, notices + first_point_notice(loaded))


def stress(
    study: StudyFile,
    evaluations: Annotated[
        int | None, typer.Option(metavar="N", help="How many instances to try.")
    ] = None,
    seed: Seed = None,
    out: OutFile = None,
) -> None:
    """Search for the instance with the worst exact ratio."""
    with command() as console:
        from experiments.checks import stress as stressing
        from experiments.reporting.stories import print_stress
        from experiments.reporting.terminal import print_notices
        from experiments.study.load import load_study

        loaded = load_study(study, {"seed": seed})
        table = stressing.stress(loaded, evaluations=evaluations)
        print_stress(console, table)
        print_notices(console, first_point_notice(loaded))
        for row in table[table["skipped"] == ""].to_dict("records"):
            comment = f"The worst instance found: its exact ratio is {row['ratio']:.6g}."
            path = _save(row["study"], comment, out, f"{study.stem}-worst")
            show_path(console, f"Confirm {row['policy']}: auctions certify", path)


def paper(
    out: Out = None,
    trials: Trials = None,
    seed: Seed = None,
    workers: WorkerCount = None,
    overwrite: Overwrite = False,
) -> None:
    """Measure the paper's tables."""
    with command() as console:
        from experiments.checks import paper as measuring
        from experiments.files.folders import images, write_atomically
        from experiments.reporting.paper_tables import paper_figure, print_paper
        from experiments.reporting.spreadsheet import to_csv
        from experiments.reporting.style import save_figure
        from experiments.reporting.terminal import say

        folder = output_folder(out, "paper", overwrite, ("paper.csv", *images("paper")))
        table = measuring.paper(trials=trials, seed=seed, workers=workers)
        print_paper(console, table)
        write_atomically(folder / "paper.csv", to_csv(table))
        save_figure(paper_figure(table), folder / "paper")
        violated = int(table["violated"].sum())
        verdict = f"{violated} rows, marked !, lie" if violated else "No ratio lies"
        say(console, f"{verdict} clearly beyond a proved bound.", "red" if violated else "green")
        show_path(console, "CSV and figure:", folder)
    raise typer.Exit(FOUND_A_VIOLATION if violated else 0)


def _save(study: dict[str, object], comment: str, out: Path | None, name: str) -> Path:
    """Save an instance under a name that is not taken."""
    from experiments.files.folders import numbered, write_atomically
    from experiments.study.writing import as_toml

    wanted = out if out and out.suffix == ".toml" else (out or Path("results")) / f"{name}.toml"
    path = numbered(wanted)[-1]
    write_atomically(path, as_toml(study, comment, path.parent).encode())
    return path
