"""Write files whole or not at all, and never over earlier results unless asked."""

import os
import uuid
from pathlib import Path

from agents.errors import InputError

TABLE = "results.csv"
RECORD = "run.json"
REPORT = "report.html"
CHECKPOINT = "checkpoint.json"


def write_atomically(path: Path, data: bytes) -> None:
    temporary = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot write {path}: {error.strerror}. What was saved before is intact; "
            "fix the cause and run again, with --resume if a run was under way."
        ) from error


def require_unused(folder: Path, *, overwrite: bool, names: tuple[str, ...] = ()) -> None:
    """Check, before any work, that results can go into `folder`."""
    existing = next(each for each in (folder, *folder.absolute().parents) if each.exists())
    if not existing.is_dir():
        raise InputError(f"{existing} is a file, so {folder} cannot be a folder of results.")
    if not os.access(existing, os.W_OK):
        raise InputError(f"cannot write to {existing}. Choose another folder with --out.")
    if overwrite:
        return
    if (folder / CHECKPOINT).exists():
        raise InputError(
            f"{folder} holds an unfinished run. Finish it with --resume, "
            "discard it with --overwrite, or choose another --out."
        )
    if any((folder / name).exists() for name in names or (TABLE, RECORD, REPORT)):
        raise InputError(
            f"{folder} already holds results. Choose another --out, or add --overwrite."
        )


def numbered(path: Path) -> list[Path]:
    """`path`, path-2, path-3 and so on, up to the first that does not exist."""
    found = [path]
    while found[-1].exists():
        found.append(path.with_name(f"{path.stem}-{len(found) + 1}{path.suffix}"))
    return found
