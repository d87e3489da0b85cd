"""The keys that go beside `file`."""

from typing import Literal

from experiments.files.schema import Model, Whole


class FileKeys(Model):
    """The keys that settle how a file is read. Each is worked out when it is left out."""

    format: str | None = None
    sheet: str | Whole | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    header: bool | None = None
    comments: bool | None = None
    skip_rows: tuple[Whole, ...] = ()
