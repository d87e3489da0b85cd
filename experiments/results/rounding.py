"""Numbers for `run.json`, which has no NaN and needs no more digits than a plot can show."""

import math
from collections.abc import Iterable


def stored_numbers(numbers: Iterable[float], digits: int = 6) -> list[float | None]:
    return [float(f"{each:.{digits}g}") if math.isfinite(each) else None for each in numbers]
