"""The studies that ship with the package."""

from pathlib import Path

STUDIES = Path(__file__).parents[1] / "studies"


def examples() -> dict[str, Path]:
    """By name, such as "demo" and "paper/graphic"."""
    paths = sorted(STUDIES.glob("*.toml")) + sorted(STUDIES.glob("*/*.toml"))
    return {path.relative_to(STUDIES).with_suffix("").as_posix(): path for path in paths}
