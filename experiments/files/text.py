"""From bytes to text."""

import codecs
import io
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from agents.support.errors import InputError
from experiments.files.sources import Source

BLOCK = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}
_AS_WINDOWS = "it was read as Windows-1252. If names look wrong, set `encoding`."


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's contents, unpacked if it is an archive."""
    return Source(path, limit=limit).read()


def decode(data: bytes, notices: list[str], encoding: str | None = None) -> str:
    """Text with Unix line endings. A byte-order mark wins, then UTF-8, then Windows-1252."""
    return "".join(text_blocks(io.BytesIO(data), notices, encoding))


def text_blocks(stream: IO[bytes], notices: list[str], encoding: str | None) -> Iterator[str]:
    """The same text, in blocks of whole lines."""
    data = stream.read(max(BLOCK, 400))
    chosen = encoding or _marked_encoding(data)
    try:
        b"a".decode(chosen or "utf-8", "ignore")
    except (LookupError, ValueError):
        raise InputError(f"there is no encoding called {encoding!r}.") from None
    # Byte by byte, so that one stray byte does not spoil the rest of a UTF-8 file.
    errors = "strict" if chosen else "surrogateescape"
    decoder = io.IncrementalNewlineDecoder(
        codecs.getincrementaldecoder(chosen or "utf-8")(errors), translate=True
    )
    rest = ""
    while data:
        ahead = stream.read(BLOCK)
        try:
            text = decoder.decode(data, final=not ahead)
        except UnicodeError:
            raise InputError(
                f"it is not valid {chosen}. Set `encoding`, or save as UTF-8."
            ) from None
        text = rest + _mended(text, notices)
        if "\0" in text.rstrip("\0") or text.endswith("\0" * (1 << 16)):
            raise InputError("it is not a text file.")
        end = text.rfind("\n") + 1
        text, rest = (text[:end], text[end:]) if ahead else (text.rstrip("\0\x1a"), "")
        if text:
            yield text
        data = ahead


def _mended(text: str, notices: list[str]) -> str:
    if text.isascii():
        return text
    try:
        text.encode()
    except UnicodeError:
        text = text.translate(_WINDOWS_1252)
        if _AS_WINDOWS not in notices:
            notices.append(_AS_WINDOWS)
    return text.replace("\ufeff", "")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    return None
