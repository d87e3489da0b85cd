"""Correlated values with given marginals, by a Gaussian copula."""

import copy
import math

import numpy as np
from scipy.special import ndtr

from agents.sources.population import Population
from agents.support.compiled import Floats
from agents.support.errors import InputError
from agents.support.parameters import is_number

_ROUNDING = 1e-9
_MOST_IN_A_MATRIX = 2000


class Copula:
    """`correlation` is that of the underlying normals: one number for every pair, or a matrix."""

    def __init__(self, marginals: Population, correlation: object) -> None:
        self.marginals, bidders = marginals, marginals.size
        self._root: Floats | None = None
        if is_number(correlation):
            self._common = extreme = _checked_number(float(correlation), bidders)
        else:
            matrix = _checked_matrix(correlation, bidders)
            self._root, extreme = _square_root(matrix), np.abs(matrix - np.eye(bidders)).max()
        self.independent = bool(extreme == 0)
        self.has_atoms = bool(marginals.has_atoms or abs(extreme) > 1 - _ROUNDING)

    @property
    def data_rows(self) -> int:
        return self.marginals.data_rows

    @property
    def exchangeable(self) -> bool:
        """Whether every pair has the one correlation."""
        return self._root is None

    def resampled(self, seed: int, number: int) -> "Copula":
        again = copy.copy(self)
        again.marginals = self.marginals.resampled(seed, number)
        return again

    def draw(self, rng: np.random.Generator, trials: int) -> Floats:
        bidders = self.marginals.size
        normals = rng.standard_normal((trials, bidders))
        if self._root is None:  # the mean and the rest are independent, so each can be scaled
            mean = normals.mean(axis=1, keepdims=True)
            stretch = math.sqrt(max(1 + (bidders - 1) * self._common, 0.0))
            normals = math.sqrt(1 - self._common) * (normals - mean) + stretch * mean
        else:  # not by BLAS, whose rounding can depend on its threads
            normals = np.einsum("ti,ij->tj", normals, self._root)
        above = ndtr(-normals)
        return np.hstack(
            [
                each.curve.value_at(np.ascontiguousarray(above[:, start:stop]))
                for each, start, stop in self.marginals.groups
            ]
        )


def _checked_number(correlation: float, bidders: int) -> float:
    least = -1 / max(bidders - 1, 1)
    if not least - _ROUNDING <= correlation <= 1:
        raise InputError(
            f"with {bidders:,} bidders, a correlation for every pair must be from {least:.4g} "
            f"to 1, not {correlation:g}."
        )
    return correlation


def _checked_matrix(given: object, bidders: int) -> Floats:
    wanted = f"give one number, or a matrix with {bidders:,} rows of {bidders:,} numbers"
    if bidders > _MOST_IN_A_MATRIX:
        raise InputError(f"a matrix can hold {_MOST_IN_A_MATRIX:,} bidders; give one number.")
    try:
        matrix = np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{wanted}.") from None
    if matrix.shape != (bidders, bidders) or not np.isfinite(matrix).all():
        raise InputError(f"{wanted}.")
    if np.abs(np.diag(matrix) - 1).max() > _ROUNDING:
        raise InputError("its diagonal must be all 1. Give correlations, not covariances.")
    row, column = np.unravel_index(np.abs(matrix - matrix.T).argmax(), matrix.shape)
    if abs(matrix[row, column] - matrix[column, row]) > _ROUNDING:
        raise InputError(f"it must be symmetric, but [{row}][{column}] is not [{column}][{row}].")
    np.fill_diagonal(matrix, 1.0)
    return matrix


def _square_root(matrix: Floats) -> Floats:
    """The symmetric root, which unlike a basis of eigenvectors is unique."""
    variances, axes = np.linalg.eigh(matrix)
    if variances[0] < -_ROUNDING * len(matrix):
        raise InputError(
            f"no values can have these correlations: the matrix has the eigenvalue "
            f"{variances[0]:.3g}, and none may be negative."
        )
    root: Floats = (axes * np.sqrt(np.where(variances > 1e-12, variances, 0.0))) @ axes.T
    return root
