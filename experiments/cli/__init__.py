"""The `auctions` command. Commands import what they need when they run, so --help is quick."""

import io
import sys

import typer

from experiments.cli import checking, exploring, fitting, running, serving

app = typer.Typer(
    help="Compare auction mechanisms on samples, distributions or your own log.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _command in (
    exploring.new,
    serving.explore,
    running.run,
    running.report,
    exploring.trace,
    exploring.describe,
    fitting.fit,
    checking.audit,
    checking.certify,
    checking.stress,
    checking.paper,
):
    app.command()(_command)
app.command("list")(exploring.list_offerings)


def _show_version(asked: bool) -> None:
    if asked:
        from experiments.files.version import VERSION

        typer.echo(f"prophet-auctions {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy code page lacks ± and α
    app(prog_name="auctions")
