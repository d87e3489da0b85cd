"""All the bidders' values drawn together: whole rows of a table, or from a joint sampler."""

import contextlib
from functools import partial

import numpy as np
from scipy import stats

from agents.distributions.base import Distribution
from agents.distributions.points import Points
from agents.distributions.resampling import redrawn, resampling_stream
from agents.distributions.sampler import Sampler
from agents.sources.population import Population
from agents.support.compiled import Floats
from agents.support.errors import InputError, UserCodeError, call_user, counted, name_of

_PILOT_NUMBERS, _FEWEST_PILOT_ROWS, _MOST_PILOT_ROWS = 1 << 23, 1 << 10, 1 << 18


class Rows:
    """The rows of a table, each as likely as any other."""

    independent, has_atoms = False, True

    def __init__(self, table: object, bidders: int) -> None:
        names = [str(name) for name in getattr(table, "columns", ())]
        kinds = getattr(table, "dtypes", [getattr(table, "dtype", None)])
        for index, kind in enumerate(kinds):
            if getattr(kind, "kind", "") in ("M", "m"):
                column = names[index] if names else index
                raise InputError(
                    f"the column {column!r} holds dates or times, not values. Drop it."
                )
        try:
            if hasattr(table, "to_numpy"):
                table = table.to_numpy(dtype=np.float64, na_value=np.nan)
            rows = np.ma.filled(np.ma.asarray(table, dtype=np.float64), np.nan)
        except (TypeError, ValueError) as error:
            raise InputError(f"every column must hold numbers: {error}.") from None
        _require_columns(rows.shape[1], bidders)
        if (missing := np.argwhere(np.isnan(rows))).size:
            raise InputError(
                f"row {missing[0, 0]}, column {missing[0, 1]} (from 0) is missing, and rows are "
                "drawn whole. Drop the row, or write 0 for a bidder who did not come."
            )
        self.marginals = Population(
            (Points(column, name=f"column {names[index] if names else index}"), 1)
            for index, column in enumerate(rows.T)
        )
        self._rows = np.ascontiguousarray(np.maximum(rows, 0.0))

    @property
    def data_rows(self) -> int:
        return len(self._rows)

    def resampled(self, seed: int, number: int) -> "Rows":
        rows = self._rows[np.argsort(self._rows.max(axis=1), kind="stable")]
        if number:  # in order, so that the same random numbers draw like rows
            counts = redrawn(np.ones(len(rows)), resampling_stream(rows, seed, number))
            rows = np.repeat(rows, counts.astype(np.int64), axis=0)
        return Rows(rows, rows.shape[1])

    def draw(self, rng: np.random.Generator, trials: int) -> Floats:
        return self._rows[rng.integers(len(self._rows), size=trials)]


class JointSampler:
    """Draws come from the sampler itself, and the marginals are estimated from a pilot sample."""

    independent, has_atoms, data_rows = False, True, 0

    def __init__(self, sampler: Sampler, name: str, bidders: int) -> None:
        self._sampler, self._name, self._bidders = sampler, name, bidders
        first, again = (self._sample(np.random.default_rng(1), 100) for _ in range(2))
        if not np.array_equal(first, again):
            raise UserCodeError(
                f"{name} gives different draws from the same seed; "
                "it must draw only from the `rng` that it is given."
            )
        rows = min(max(_PILOT_NUMBERS // bidders, _FEWEST_PILOT_ROWS), _MOST_PILOT_ROWS)
        pilot = self._sample(np.random.default_rng(0), rows)
        self.marginals = Population(
            (_Estimate(column, name=f"{name}, column {index}"), 1)
            for index, column in enumerate(pilot.T)
        )

    def draw(self, rng: np.random.Generator, trials: int) -> Floats:
        return np.ascontiguousarray(np.maximum(self._sample(rng, trials), 0.0))

    def resampled(self, seed: int, number: int) -> "JointSampler":
        return self

    def _sample(self, rng: np.random.Generator, trials: int) -> Floats:
        returned = call_user(self._sampler, rng, trials)
        try:
            values = np.atleast_2d(np.asarray(returned, dtype=np.float64))
        except (TypeError, ValueError):
            raise UserCodeError(f"{self._name} must return numbers.") from None
        if values.ndim != 2 or len(values) != trials:
            raise UserCodeError(
                f"{self._name} returned shape {values.shape} for size {trials}; "
                f"it must return shape ({trials}, {self._bidders})."
            )
        _require_columns(values.shape[1], self._bidders)
        if not np.isfinite(values).all():
            raise UserCodeError(f"{self._name} returned NaN or infinity; draws must be finite.")
        return values


class _Estimate(Points):
    estimated = True


def as_joint(given: object, bidders: int) -> Rows | JointSampler | None:
    """None if `given` is not a joint distribution, though it may be one bidder's."""
    given = getattr(given, "__self__", given) if name_of(given) in ("rvs", "resample") else given
    if getattr(given, "ndim", 0) == 2:
        return Rows(given, bidders)
    if isinstance(given, stats.gaussian_kde):
        return (
            JointSampler(partial(_resample, given), "gaussian_kde", bidders)
            if given.d > 1
            else None
        )
    if type(given).__module__.endswith("stats._multivariate") and hasattr(given, "rvs"):
        name = type(given).__name__.removesuffix("_frozen")
        if name.endswith("_gen"):
            raise InputError(f"{name.removesuffix('_gen')} needs its parameters: call it first.")
        return JointSampler(partial(_rvs, given), name, bidders)
    if callable(given) and not isinstance(given, type | Distribution) and _returns_rows(given):
        return JointSampler(given, f"sampler {name_of(given)}", bidders)
    return None


def _returns_rows(sampler: Sampler) -> bool:
    if type(sampler).__module__.startswith("scipy."):
        return False
    with contextlib.suppress(Exception):  # then it fails again as one bidder's, with a message
        return np.ndim(sampler(np.random.default_rng(0), 7)) == 2  # type: ignore[arg-type]
    return False


def _rvs(frozen: stats.rv_continuous, rng: np.random.Generator, size: int) -> object:
    return np.reshape(frozen.rvs(size=size, random_state=rng), (size, -1))


def _resample(kde: stats.gaussian_kde, rng: np.random.Generator, size: int) -> object:
    return kde.resample(size, rng).T


def _require_columns(columns: int, bidders: int) -> None:
    if columns != bidders:
        raise InputError(
            f"it has {counted(columns, 'column')}, and a column is a bidder, but the constraint "
            f"has {counted(bidders, 'bidder')}. For identical bidders, give a flat array or Series."
        )
