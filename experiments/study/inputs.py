"""The files that a study names: where they are, what they held, and what was noticed in them."""

import hashlib
import os
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from agents.support.errors import InputError, located, match_name
from experiments.files.limits import MOST_FILE_BYTES, MOST_STUDY_BYTES
from experiments.files.plugins import load_module
from experiments.files.text import decode, read_bytes
from experiments.study.plain import identity

T = TypeVar("T")
K = TypeVar("K")


class Inputs:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.hashes: dict[str, str] = {}
        self.notices: list[str] = []
        self._modules: dict[str, types.ModuleType] = {}
        self._built: dict[str, Any] = {}

    def once(self, spec: object, build: Callable[[], T]) -> T:
        """Sweep points share whatever the sweep leaves unchanged."""
        key = identity(spec)
        if key not in self._built:
            self._built[key] = (build(), spec)  # holding the spec keeps its objects' ids unique
        built: T = self._built[key][0]
        return built

    def read(self, name: object, reader: Callable[[bytes, K, list[str]], T], keys: K) -> T:
        if not isinstance(name, str | os.PathLike):
            raise InputError(f"`file` must be a path, not {name!r}.")
        notices: list[str] = []
        with located(str(name)):
            result = reader(self._bytes(str(name), MOST_FILE_BYTES), keys, notices)
        self.notices += [f"{Path(name).name}: {notice}" for notice in notices]
        return result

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
                self._modules[file], siblings = load_module(self._path(file), source)
            for path in siblings:
                self._bytes(os.path.relpath(path, self.folder), MOST_FILE_BYTES)
        defined = vars(self._modules[file])
        with located(file):
            return defined[match_name(name.strip(), (n for n in defined if n[:2] != "__"), "name")]

    def _path(self, name: str) -> Path:
        path = name.replace("\\", "/")
        return Path.home() / path[2:] if path.startswith("~/") else self.folder / path

    def _bytes(self, name: str, limit: int) -> bytes:
        data = read_bytes(self._path(name), limit)
        self.hashes[name] = hashlib.sha256(data).hexdigest()
        return data
