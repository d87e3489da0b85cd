"""Load the user's Python. Only a `python` key ever leads here."""

import contextlib
import linecache
import sys
import types
from collections.abc import Iterator
from pathlib import Path

from agents.support.errors import UserCodeError, blame


def load_module(path: Path, source: str) -> tuple[types.ModuleType, list[Path]]:
    """Run a file as a module, and list the files beside it that it imported.

    None of them stays importable. So they are pickled by value and reach workers that cannot see
    the files, and a later run sees the user's edits.
    """
    module = types.ModuleType(f"prophet_auctions_plugin_{path.stem}")
    module.__file__ = str(path)
    linecache.checkcache(str(path))
    try:
        code = compile(source, str(path), "exec", dont_inherit=True)
    except SyntaxError as error:
        raise UserCodeError(f"line {error.lineno}: SyntaxError: {error.msg}") from error
    with _importing_beside(path, module) as siblings:
        try:
            exec(code, vars(module))
        except (Exception, SystemExit) as error:
            raise blame(error, path.name) from error
    return module, siblings


@contextlib.contextmanager
def _importing_beside(path: Path, module: types.ModuleType) -> Iterator[list[Path]]:
    folder, before = path.resolve().parent, set(sys.modules)
    siblings: list[Path] = []
    sys.modules[module.__name__] = module  # dataclasses look their module up
    sys.path.insert(0, str(folder))
    try:
        yield siblings
    finally:
        sys.path.remove(str(folder))
        del sys.modules[module.__name__]
        for name in sorted(set(sys.modules) - before):
            file = Path(getattr(sys.modules[name], "__file__", None) or "")
            top = folder / name.partition(".")[0]
            if file == top.with_suffix(".py") or top in file.parents:
                siblings.append(file)
                del sys.modules[name]
