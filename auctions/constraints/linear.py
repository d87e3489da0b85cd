"""Linear matroids, in exact arithmetic: bidders are columns, and winners are independent.

Everything is computed modulo a prime. For a rational matrix the prime exceeds Hadamard's bound on
every minor, so a minor vanishes modulo the prime only if it is 0.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from agents.support.compiled import Ints, kernel
from agents.support.errors import InputError
from auctions.constraints.base import whole_number
from auctions.constraints.matroid import NO_RIVAL, Basis, Matroid

MOST_ENTRIES = 4_000_000
_MERSENNE_EXPONENTS = (31, 61, 127, 521, 1279, 2203, 4423, 9689, 19937, 44497)


class Linear(Matroid):
    """Bidders are the columns of a matrix, and the winners must be linearly independent.

    Parameters
    ----------
    matrix : list of rows
        Whole numbers, decimals, or fractions such as "1/3". 0.1 means exactly one tenth.
    prime : int, optional
        Work modulo this prime. Without it, work over the rationals.

    Attributes
    ----------
    nonzero : array of bool, rows × bidders
        Where the matrix is not 0.
    sparsity : int
        The most non-zero entries in a column.
    rank : int
        The most bidders that can be served together.

    Examples
    --------
    >>> rows = [[1, 1, 0], [1, 0, 1], [0, 1, 1]]
    >>> Linear(rows).rank, Linear(rows, prime=2).rank
    (3, 2)
    """

    kind = "linear"
    summary = "Bidders are columns of a matrix, and winners must be linearly independent."

    def __init__(self, matrix: Sequence[Sequence[object]], prime: int | None = None) -> None:
        if not len(matrix) or any(len(row) != len(matrix[0]) for row in matrix):
            raise InputError("matrix must be a list of rows that are all the same length.")
        super().__init__(len(matrix[0]))
        whole_number(len(matrix) * self.bidders, "the number of entries", 1, MOST_ENTRIES)
        self._given_prime = None if prime is None else _checked_prime(prime)
        columns = [
            _whole_column([_exact(row[column], index, column) for index, row in enumerate(matrix)],
                          self._given_prime)
            for column in range(self.bidders)
        ]  # fmt: skip
        self._columns = columns
        self._prime = self._given_prime or _prime_above_minors(columns)
        self.compiled = self._prime < 2**31
        residues = np.array(columns, dtype=object).T % self._prime
        self._residues = np.array(residues, dtype=np.int64 if self.compiled else object, order="C")
        self.nonzero = np.asarray(self._residues != 0, dtype=np.bool_)
        self.sparsity = max(1, int(self.nonzero.sum(axis=0).max()))

    @property
    def width(self) -> int:
        return max(len(self._residues), self.bidders)

    def _greedy(self, order: Ints, basis: Basis) -> None:
        # Python's integers take over from 64-bit ones in the very same code.
        eliminate = _eliminate if self.compiled else getattr(_eliminate, "py_func", _eliminate)
        eliminate(self._residues, self._prime, order, basis)

    def spec(self, kept: Sequence[int]) -> dict[str, object]:
        rows = zip(*(self._columns[bidder] for bidder in kept), strict=True)
        matrix = [[entry if abs(entry) < 2**63 else str(entry) for entry in row] for row in rows]
        return {"matrix": matrix, **({"prime": self._given_prime} if self._given_prime else {})}


def _exact(entry: object, row: int, column: int) -> Fraction:
    """Decimals mean what was typed: 0.1 is one tenth."""
    text = str(entry)
    try:
        if len(text.lower().partition("e")[2]) <= 4:
            return Fraction(text)
    except (ValueError, ZeroDivisionError):
        pass
    raise InputError(f'matrix[{row}][{column}] is {entry!r}; give a number or a fraction "1/3".')


def _whole_column(column: list[Fraction], prime: int | None) -> list[int]:
    scale = math.lcm(*(entry.denominator for entry in column))
    whole = [int(entry * scale) for entry in column]
    if prime is not None:
        if scale % prime == 0:
            raise InputError(f"a fraction's denominator is 0 modulo {prime}; use whole numbers.")
        return whole
    common = math.gcd(*whole) or 1
    return [entry // common for entry in whole]


def _prime_above_minors(columns: list[list[int]]) -> int:
    lengths = [math.log2(max(1, sum(entry**2 for entry in column))) / 2 for column in columns]
    bits = sum(sorted(lengths, reverse=True)[: len(columns[0])])
    for exponent in _MERSENNE_EXPONENTS:
        if bits < exponent - 0.01:
            return int(2**exponent - 1)
    raise InputError("the matrix's minors are too large for exact arithmetic; give a `prime`.")


def _checked_prime(prime: int) -> int:
    whole_number(prime, "prime", 2, 2**64)
    number = int(prime)
    twos = ((number - 1) & (1 - number)).bit_length() - 1
    # Miller-Rabin, which these twelve bases make exact below 2**64.
    for base in (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37):
        powers = [pow(base, (number - 1) >> shift, number) for shift in range(1, twos + 1)]
        if number == base:
            break
        if not (powers and (powers[-1] == 1 or number - 1 in powers)):
            raise InputError(f"prime must be a prime number, and {number} is not.")
    return number


@kernel
def _eliminate(matrix: Ints, prime: int, order: Ints, basis: Basis) -> None:
    """Gauss-Jordan elimination. A dependent column's non-zero rows then name its circuit."""
    rows, columns = matrix.shape
    pivot_place = np.empty(rows, np.int64)
    for trial in range(len(order)):
        work = matrix.copy()
        pivot_place[:] = -1
        for place in range(columns):
            column = order[trial, place]
            pivot = 0
            while pivot < rows and (pivot_place[pivot] >= 0 or work[pivot, column] == 0):
                pivot += 1
            last = -1
            for row in range(rows):
                factor = work[row, column]
                if factor == 0 or row == pivot:
                    continue
                if pivot == rows:
                    last = max(last, pivot_place[row])
                    if basis.rival[trial, order[trial, pivot_place[row]]] == NO_RIVAL:
                        basis.rival[trial, order[trial, pivot_place[row]]] = column
                    continue
                for later in order[trial, place + 1 :]:
                    scaled = work[row, later] * work[pivot, column]
                    work[row, later] = (scaled - factor * work[pivot, later]) % prime
            if pivot < rows:
                basis.member[trial, column], pivot_place[pivot] = True, place
            elif last >= 0:
                basis.rival[trial, column] = order[trial, last]
