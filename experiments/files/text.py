"""From a path to bytes, and from bytes to text."""

import codecs
import gzip
import io
import zlib
from pathlib import Path

from agents.support.errors import InputError
from experiments.files.limits import require_at_most

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's contents, unpacked if it is gzipped."""
    try:
        if not path.is_file():
            raise InputError("this is not a file." if path.exists() else "there is no such file.")
        require_at_most(path.stat().st_size, limit, "bytes")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}.") from None
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"it is a damaged gzip file: {error}.") from None
        if len(data) > limit:
            raise InputError(f"the limit is {limit:,} bytes, and unpacked this has more.")
    return data


def decode(data: bytes, notices: list[str], encoding: str | None = None) -> str:
    """Text with Unix line endings. A byte-order mark wins, then UTF-8, then Windows-1252."""
    chosen = encoding or _marked_encoding(data) or "utf-8"
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f"there is no encoding called {encoding!r}.") from None
    except UnicodeError:
        if chosen != "utf-8" or encoding:
            raise InputError(
                f"it is not valid {chosen}. Set `encoding`, or save as UTF-8."
            ) from None
        # Byte by byte, so that one stray byte does not spoil the rest of a UTF-8 file.
        text = data.decode("utf-8", errors="surrogateescape").translate(_WINDOWS_1252)
        notices.append("it was read as Windows-1252. If names look wrong, set `encoding`.")
    if "\0" in text.rstrip("\0"):
        raise InputError("it is not a text file.")
    return text.replace("\ufeff", "").rstrip("\0\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    return None
