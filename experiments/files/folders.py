"""Write files whole or not at all, and never over earlier results unless asked."""

import contextlib
import os
import uuid
from pathlib import Path

from agents.support.errors import InputError

TABLE = "results.csv"
RECORD = "run.json"
REPORT = "report.html"
CHECKPOINT = "checkpoint.json"
MOST_PORTRAITS = 6
FIGURES = (
    *("revenue", "welfare", "revenue_ratio", "welfare_ratio", "tradeoff", "timeline", "bids"),
    *("revenue_lift", "welfare_lift", "revenue_map", "welfare_map", "cumulative", "reserves"),
    *("cost", "cost_lift", "recovered"),
    *("revenue_by_round", "bids_by_round", "spend"),
    *(f"distribution-{number}" for number in range(1, MOST_PORTRAITS + 1)),
)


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


def images(*stems: str) -> tuple[str, ...]:
    return tuple(f"{stem}.{kind}" for stem in stems for kind in ("png", "svg"))


def require_unused(folder: Path, *, overwrite: bool, names: tuple[str, ...] = ()) -> None:
    """Check, before any work, that the files `names`, by default a run's, can go into `folder`."""
    existing = next(each for each in (folder, *folder.absolute().parents) if os.path.exists(each))  # noqa: PTH110
    if not existing.is_dir():
        raise InputError(f"{existing} is a file, so {folder} cannot be a folder of results.")
    if not os.access(existing, os.W_OK):
        raise InputError(f"cannot write to {existing}. Choose another folder with --out.")
    if overwrite or existing != folder:
        return
    if (folder / CHECKPOINT).exists():
        raise _unfinished(folder)
    for name in names or (TABLE, RECORD, REPORT, *images(*FIGURES)):
        if (folder / name).exists():
            raise InputError(
                f"{folder} already holds results ({name}). Change --out, or add --overwrite."
            )


def claim(folder: Path, *, overwrite: bool) -> None:
    """Take `folder` for a new run. Of two runs that start together, only one gets it."""
    require_unused(folder, overwrite=overwrite)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / CHECKPOINT).touch(exist_ok=overwrite)
    except FileExistsError:
        raise _unfinished(folder) from None
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}.") from None


def _unfinished(folder: Path) -> InputError:
    return InputError(
        f"{folder} holds an unfinished run. Finish it with --resume, "
        "discard it with --overwrite, or choose another --out."
    )


def numbered(path: Path) -> list[Path]:
    """`path`, path-2, path-3 and so on, up to the first that does not exist."""
    found = [path]
    while found[-1].exists():
        found.append(path.with_name(f"{path.stem}-{len(found) + 1}{path.suffix}"))
    return found


def new_folder(path: Path) -> Path:
    """Make the first free folder of `numbered`, even if another run is after it too."""
    while True:
        folder = numbered(path)[-1]
        try:
            folder.parent.mkdir(parents=True, exist_ok=True)
            with contextlib.suppress(FileExistsError):
                folder.mkdir()
                return folder
        except OSError as error:
            raise InputError(f"cannot make {folder}: {error.strerror}. Give --out.") from None
        if folder.is_symlink():
            raise InputError(f"{folder} is a broken link. Remove it, or give --out.")
