"""The files that a study names: where they are, what they held, and what was noticed in them."""

import hashlib
import os
import types
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from agents.support.errors import InputError, located, match_name
from experiments.files.bids.logs import LogKeys
from experiments.files.limits import MOST_FILE_BYTES, MOST_STUDY_BYTES
from experiments.files.plugins import load_module
from experiments.files.sources import Source, find_sources, resolve
from experiments.files.tables.ledger import Ledger
from experiments.files.tables.reading import Files
from experiments.files.tables.typed import is_frame
from experiments.files.text import decode, read_bytes
from experiments.study.plain import identity

T = TypeVar("T")
K = TypeVar("K")


def file_name(file: object) -> str:
    """What messages and the record call `file`."""
    if isinstance(file, list | tuple):
        return ", ".join(map(file_name, file[:3])) + (", …" if file[3:] else "")
    return "The table" if is_frame(file) else str(file)


class Inputs:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.hashes: dict[str, str] = {}
        self.notices: list[str] = []
        self.ledgers: list[tuple[str, Ledger]] = []
        self._modules: dict[str, types.ModuleType] = {}
        self._built: dict[str, Any] = {}

    def once(self, spec: object, build: Callable[[], T]) -> T:
        """Sweep points share whatever the sweep leaves unchanged."""
        key = identity(spec)
        if key not in self._built:
            self._built[key] = (build(), spec)  # holding the spec keeps its objects' ids unique
        built: T = self._built[key][0]
        return built

    def read(
        self,
        file: object,
        reader: Callable[[Files, K, list[str]], T],
        keys: K,
        limit: int | None = None,
    ) -> T:
        """What the reader makes of `file`. `limit` is the most bytes that a file may hold."""
        notices: list[str] = []
        files = self.files(file, limit)
        with located("" if is_frame(file) else file_name(file)):
            for source in (each for each in files if isinstance(each, Source)):
                with located(source.name if len(files) > 1 else ""):
                    self.hashes[source.name] = source.digest()
            result = reader(files, keys, notices)
        short = file_name(file) if isinstance(file, list | tuple) else Path(file_name(file)).name
        if is_frame(file) and isinstance(keys, LogKeys):
            short = "The log"
        self.notices += [f"{short}: {notice}" for notice in notices]
        return result

    def files(self, file: object, limit: int | None = None) -> list[Any]:
        """What `file` names: a path, a pattern, a folder, a frame, or a list of them."""
        found: list[Any] = []
        for each in file if isinstance(file, list | tuple) and file else [file]:
            if is_frame(each):
                found.append(each)
            elif isinstance(each, str | os.PathLike):
                with located(str(each)):
                    found += find_sources(str(each), self.folder, limit or MOST_FILE_BYTES)
            else:
                raise InputError(f"`file` must be a path, or a list of them, not {each!r}.")
        paths = Counter(
            resolve(s.name, self.folder).resolve() for s in found if isinstance(s, Source)
        )
        for path in (path for path, count in paths.items() if count > 1):
            raise InputError(f"`file` names {path.name} twice, so its rows would count twice.")
        return found

    def account(self, file: object, ledger: Ledger) -> None:
        """Put a file's ledger in the run's record. Skips that are added to it later count too."""
        self.ledgers.append((file_name(file), ledger))

    def code(self, reference: object) -> Any:
        """What `python = "mine.py:name"` names. From Python, it may be the object itself."""
        if not isinstance(reference, str):
            return reference
        file, _, name = reference.rpartition(":")
        if not file or not name.strip().isidentifier():
            raise InputError(f'`python` must look like "mine.py:name", not {reference!r}.')
        if file not in self._modules:
            with located(file):
                source = decode(self._bytes(file, MOST_STUDY_BYTES), [])
                self._modules[file], siblings = load_module(resolve(file, self.folder), source)
            for path in siblings:
                self._bytes(os.path.relpath(path, self.folder), MOST_FILE_BYTES)
        defined = vars(self._modules[file])
        with located(file):
            return defined[match_name(name.strip(), (n for n in defined if n[:2] != "__"), "name")]

    def _bytes(self, name: str, limit: int) -> bytes:
        data = read_bytes(resolve(name, self.folder), limit)
        self.hashes[name] = hashlib.sha256(data).hexdigest()
        return data
