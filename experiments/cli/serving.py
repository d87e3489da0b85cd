"""The command that opens the explorer."""

import contextlib
from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.common import command


def explore(
    study: Annotated[
        Path | None, typer.Argument(metavar="[STUDY]", help="Default: the paper's mechanism.")
    ] = None,
    port: Annotated[int, typer.Option(metavar="P", min=0, max=65535, help="0 for any.")] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Open a local page that answers as you drag."""
    with command():
        import threading
        import webbrowser

        from experiments.explorer.server import Explorer

        explorer = Explorer(study, port)
        typer.echo(f"The explorer is at {explorer.address}\nPress Ctrl+C to stop it.")
        if not no_browser:
            # A browser in the terminal would not return until it had been answered.
            threading.Thread(target=webbrowser.open, args=[explorer.address], daemon=True).start()
        with contextlib.suppress(KeyboardInterrupt):
            explorer.serve()
