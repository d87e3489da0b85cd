"""Linear matroids: bidders are columns, and winners are independent.

Everything is computed modulo primes below 2**64. A rational matrix has the same matroid modulo
any prime above all its minors, which Hadamard's inequality bounds. Past that, several primes
together are exact. Where that would be slow, one is drawn at random, with a tiny chance of error.
"""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from agents.support.compiled import Ints
from agents.support.errors import InputError
from agents.support.parameters import whole_number
from auctions.constraints.matroid import Matroid
from auctions.solvers.basis import NO_RIVAL, Basis, empty_basis
from auctions.solvers.elimination import Pattern, eliminate
from auctions.solvers.primes import (
    LARGE_BITS,
    LARGE_PRIMES,
    is_prime,
    primes_above,
    random_large_prime,
)

MOST_ENTRIES = 4_000_000
_MOST_EXACT_WORK = 3_000_000
"""Several primes are used only if elimination with them all takes this few multiplications."""
_MOST_PRIMES = 1500

Column = dict[int, int]
"""The entries that are not 0, by row."""


class Linear(Matroid):
    """Bidders are the columns of a matrix, and the winners must be linearly independent.

    The arithmetic is exact, except on a large rational matrix with large minors. That is reduced
    modulo a random prime, and `notices` gives the chance of an error.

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
        self._rows = len(matrix)
        whole_number(self._rows * self.bidders, "the number of entries", 1, MOST_ENTRIES)
        self._given_prime = None if prime is None else _checked_prime(prime)
        self._columns = [
            _whole_column(cells, index, self._given_prime)
            for index, cells in enumerate(zip(*matrix, strict=True))
        ]
        columns = self._columns
        primes = [self._given_prime] if self._given_prime else self._primes()
        if self._given_prime:
            columns = [{r: e for r, e in each.items() if e % primes[0]} for each in columns]
        counts = [len(column) for column in columns]
        rows = np.array([row for column in columns for row in column], np.int64)
        self._pattern = Pattern(np.cumsum([0, *counts], dtype=np.int64), rows, self._rows)
        entries = [entry for column in columns for entry in column.values()]
        self._residues = {p: np.array([entry % p for entry in entries], np.uint64) for p in primes}
        self.nonzero = np.zeros((self._rows, self.bidders), np.bool_)
        self.nonzero[rows, np.repeat(np.arange(self.bidders), counts)] = True
        self.sparsity = max(1, *counts)

    def _primes(self) -> list[int]:
        """The primes that stand in for the rationals."""
        squares = [sum(entry**2 for entry in column.values()) for column in self._columns]
        largest = sorted(squares, reverse=True)[: self._rows]
        bits = math.ceil(sum(math.log2(max(1, square)) for square in largest) / 2 + 0.01)
        if bits <= LARGE_BITS:
            return [next(primes_above(2**bits))]
        # Those that divide the basis's minor are lost, and the rest must exceed any other minor.
        needed = math.ceil(2 * bits / LARGE_BITS)
        work = needed * len(largest) * self._rows * self.bidders
        if needed <= _MOST_PRIMES and work <= _MOST_EXACT_WORK:
            return list(itertools.islice(primes_above(2**LARGE_BITS), needed))
        # An answer rests on one minor for the basis and one for each bidder's rival, and a minor
        # has few prime factors this large. The matrix is the seed, so it always means one thing.
        chance = (self.bidders + 1) * (bits // LARGE_BITS) / LARGE_PRIMES
        cells = (f"{row} {entry:x}" for column in self._columns for row, entry in column.items())
        prime = random_large_prime(" ".join(cells).encode())
        self.notices = (
            "Exact arithmetic would be slow on this matrix, so its ranks are computed modulo the "
            f"random prime {prime}. The chance that this changes any one set of winners or its "
            f"payments is below 1e{math.floor(math.log10(chance)) + 1}.",
        )
        return [prime]

    @property
    def width(self) -> int:
        return max(self._rows, self.bidders)

    def _greedy(self, order: Ints, basis: Basis) -> None:
        (prime, entries), *others = self._residues.items()
        eliminate(self._pattern, entries, prime, order, basis)
        for prime, entries in others:
            other = empty_basis(order)
            eliminate(self._pattern, entries, prime, order, other)
            _reconcile(order, basis, other)

    def spec(self, kept: Sequence[int]) -> dict[str, object]:
        rows = ([self._columns[each].get(row, 0) for each in kept] for row in range(self._rows))
        matrix = [[entry if abs(entry) < 2**63 else str(entry) for entry in row] for row in rows]
        return {"matrix": matrix, **({"prime": self._given_prime} if self._given_prime else {})}


def _reconcile(order: Ints, basis: Basis, other: Basis) -> None:
    """Correct `basis` by that of another prime. A prime can hide a minor, but never invent one.

    So the basis that first takes a bidder more is the truer, and so is the fuller circuit.
    """
    unlike = (basis.member != other.member) | (basis.rival != other.rival)
    for trial in np.flatnonzero(unlike.any(axis=1)):
        member, rival, bidders = basis.member[trial], basis.rival[trial], order[trial]
        ours, theirs = member[bidders].tolist(), other.member[trial, bidders].tolist()
        if theirs > ours:
            member[:], rival[:] = other.member[trial], other.rival[trial]
        elif theirs == ours:
            place, offered = np.argsort(bidders), other.rival[trial]
            better = np.where(member, place[offered] < place[rival], place[offered] > place[rival])
            np.copyto(rival, offered, where=(offered != NO_RIVAL) & (better | (rival == NO_RIVAL)))


@lru_cache(maxsize=1024)
def _number(text: str) -> Fraction | int:
    """Decimals mean what was typed: 0.1 is one tenth."""
    if len(text.lower().partition("e")[2]) > 4:
        raise ValueError(text)
    number = Fraction(text)
    return number.numerator if number.denominator == 1 else number


def _whole_column(cells: Sequence[object], index: int, prime: int | None) -> Column:
    """A column scaled to whole numbers, which changes no dependence."""
    exact = {}
    for row, cell in enumerate(cells):
        try:
            if number := cell if type(cell) is int else _number(str(cell)):
                exact[row] = number
        except (ValueError, ZeroDivisionError):
            raise InputError(
                f'matrix[{row}][{index}] is {cell!r}; give a number or a fraction "1/3".'
            ) from None
    scale = math.lcm(*(entry.denominator for entry in exact.values()))
    if prime is not None and scale % prime == 0:
        raise InputError(f"a fraction's denominator is 0 modulo {prime}; use whole numbers.")
    whole = {row: entry.numerator * (scale // entry.denominator) for row, entry in exact.items()}
    common = math.gcd(*whole.values()) if prime is None else 1
    return {row: entry // common for row, entry in whole.items()}


def _checked_prime(prime: int) -> int:
    whole_number(prime, "prime", 2, 2**64)
    if not is_prime(int(prime)):
        raise InputError(f"prime must be a prime number, and {int(prime)} is not.")
    return int(prime)
