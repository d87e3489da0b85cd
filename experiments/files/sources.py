"""The files that a study names, and their bytes. Archives are unpacked as a stream, in memory."""

import bz2
import glob
import gzip
import hashlib
import io
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from agents.support.errors import InputError
from experiments.files.limits import MOST_FILE_BYTES, MOST_UNPACKING, require_at_most

_Opener = Callable[[], Any]
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
_DOCUMENT_PART = re.compile(r"(?i)xl[/\\]|content\.xml$|word/|.*\.(npy|iwa)$")
_NO_TABLE = re.compile(r"(?i)[._]|~\$|(readme|licen[cs]e)(\.\w+)?$|.*\.(md|pdf|crc)$")


class Source(NamedTuple):
    """A file, or its bytes. `limit` is the most that it may hold once unpacked."""

    content: Path | bytes
    name: str = ""
    limit: int = MOST_FILE_BYTES

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with ExitStack() as opened:
            try:
                if isinstance(self.content, Path) and not self.content.is_file():
                    exists = self.content.exists()
                    raise InputError("this is not a file." if exists else "there is no such file.")
                require_at_most(self._stored_size(), self.limit, "bytes")
                packed = _decompressing(lambda: opened.enter_context(self._stored()))
                yield _decompressing(_only_member(packed, self._most_unpacked()))()
            except _DAMAGE as error:
                if reason := getattr(error, "strerror", None):
                    raise InputError(f"it cannot be read: {reason}.") from None
                raise InputError(f"it is a damaged archive: {error}.") from None

    def start(self, size: int) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def read(self) -> bytes:
        return b"".join(self._blocks())

    def digest(self) -> str:
        """The SHA-256 of what it holds once unpacked."""
        digest = hashlib.sha256()
        for block in self._blocks():
            digest.update(block)
        return digest.hexdigest()

    def _blocks(self) -> Iterator[bytes]:
        with self.open() as stream:
            size, most = 0, self._most_unpacked()
            while block := stream.read(1 << 20):
                size += len(block)
                _require_unpacks_within(size, most)
                yield block

    def _stored(self) -> IO[bytes]:
        content = self.content
        return content.open("rb") if isinstance(content, Path) else io.BytesIO(content)

    def _stored_size(self) -> int:
        return self.content.stat().st_size if isinstance(self.content, Path) else len(self.content)

    def _most_unpacked(self) -> int:
        """Without the ratio, a small file could keep us unpacking up to a log's vast limit."""
        return min(self.limit, max(MOST_FILE_BYTES, MOST_UNPACKING * self._stored_size()))


def find_sources(name: str, folder: Path, limit: int) -> list[Source]:
    """A file, the files in a folder, or those that match a pattern. part-2 precedes part-10."""
    path = resolve(name, folder)
    if os.path.isdir(path):  # noqa: PTH112, since Path's raises on a name that is too long
        found = [each for each in path.rglob("*") if _may_be_table(each.relative_to(path).parts)]
        names = [str(PurePosixPath(name, *each.relative_to(path).parts)) for each in found]
    elif re.search(r"[*?[]", name) and not os.path.lexists(path):
        pattern = str(resolve(name, Path()))
        names = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
    else:
        return [Source(path, name, limit)]
    names = [each.replace("\\", "/") for each in names if resolve(each, folder).is_file()]
    if not names:
        raise InputError("the folder has no tables." if path.is_dir() else "no file matches it.")
    names.sort(key=lambda each: (re.sub(r"\d+", lambda run: run[0].zfill(30), each), each))
    return [Source(resolve(each, folder), each, limit) for each in names]


def resolve(name: str, folder: Path) -> Path:
    path = name.replace("\\", "/")
    return Path.home() / path[2:] if path.startswith("~/") else folder / path


def _may_be_table(parts: tuple[str, ...]) -> bool:
    """Hidden files, notes, and markers such as Spark's _SUCCESS are none."""
    return not any(map(_NO_TABLE.match, parts))


def _require_unpacks_within(size: int, most: int) -> None:
    if size > most:
        raise InputError(f"the limit is {most:,} bytes, and unpacked this has more.")


def _decompressing(opener: _Opener) -> _Opener:
    start = opener().read(10)
    if start.startswith(b"\x1f\x8b"):
        return lambda: gzip.GzipFile(fileobj=opener())
    if re.match(rb"BZh\d1AY", start):
        return lambda: bz2.BZ2File(opener())
    if start.startswith(b"\xfd7zXZ"):
        return lambda: lzma.LZMAFile(opener())
    if re.match(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", start):
        import pyarrow

        return lambda: pyarrow.CompressedInputStream(opener(), "zstd")
    return opener


def _only_member(opener: _Opener, most: int) -> _Opener:
    """The one table in a zip or tar archive. A workbook is a zip archive too, and stays whole."""
    start = opener().read(263)
    if start[257:] in (b"ustar\0", b"ustar "):
        names, size = [], 0
        for member in tarfile.open(fileobj=opener(), mode="r|"):  # noqa: SIM115
            _require_unpacks_within(size := size + member.size, most)
            if member.isfile():
                names.append(member.name)
        name = _only_table(names)
        return lambda: _tar_member(opener(), name)
    if not start.startswith(b"PK\x03\x04"):
        return opener
    stream = opener()
    try:
        archive = zipfile.ZipFile(stream if stream.seekable() else io.BytesIO(stream.read(most)))
    except (ValueError, NotImplementedError) as error:
        raise zipfile.BadZipFile(error) from None
    if any(map(_DOCUMENT_PART.match, archive.namelist())):
        return opener
    part = archive.getinfo(_only_table([n for n in archive.namelist() if not n.endswith("/")]))
    _require_unpacks_within(part.file_size, most)
    try:
        archive.open(part).close()
    except RuntimeError:
        raise InputError("the archive has a password or an unusual method. Unpack it.") from None
    except ValueError as error:
        raise zipfile.BadZipFile(error) from None
    return lambda: archive.open(part)


def _tar_member(stream: IO[bytes], name: str) -> IO[bytes] | None:
    archive = tarfile.open(fileobj=stream, mode="r|")  # noqa: SIM115
    return archive.extractfile(next(member for member in archive if member.name == name))


def _only_table(names: list[str]) -> str:
    tables = [name for name in names if _may_be_table(PurePosixPath(name).parts)] or names
    if len(tables) != 1:
        raise InputError(
            f"the archive holds {len(tables):,} files: {', '.join(tables[:20])}. Unpack it, and "
            "give `file` as one of them, or as the folder."
        )
    return tables[0]
