"""The greedy basis of a matrix's columns, by Gauss-Jordan elimination.

The matrix is never changed. For each pivot row, `image` holds what the row operations so far make
of its unit vector; they leave the other unit vectors alone. So a column costs one vector operation
for each non-zero entry, and only a member of the basis costs more.
"""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Ints, routine, step
from agents.support.compiler.words import leading_zeros, trailing_zeros
from auctions.solvers.basis import NO_RIVAL, Basis
from auctions.solvers.primes import Field, Residues, field_of, inverse, minus, times

NO_NEGATIVE_INDICES = True


class Pattern(NamedTuple):
    """Column c's entries are `start[c]` to `start[c + 1]`, and `row` is where each one stands."""

    start: Ints
    row: Ints
    rows: int


def eliminate(pattern: Pattern, entries: Residues, prime: int, order: Ints, basis: Basis) -> None:
    """Fill in an empty `basis`. The `entries` are reduced modulo `prime`; for 2 they must be 1."""
    most = min(pattern.rows, order.shape[1])
    pivot_of, members = np.empty(pattern.rows, np.int64), np.empty(most, np.int64)
    if prime == 2:
        words = pattern.rows // 64 + 1
        image = np.empty((most + 2, words + most // 64 + 1), np.int64)
        _on_bits(pattern, words, order, basis, pivot_of, members, image)
    else:
        table, used = np.empty((most + 1, pattern.rows), np.uint64), np.empty_like(pivot_of)
        _on_residues(
            pattern, entries, field_of(prime), order, basis, pivot_of, members, used, table
        )


@routine
def _on_residues(
    pattern: Pattern,
    entries: Residues,
    field: Field,
    order: Ints,
    basis: Basis,
    pivot_of: Ints,
    members: Ints,
    used: Ints,
    image: Residues,
) -> None:
    """`pivot_of[row]` numbers the pivots as they are made, and `members` are their columns."""
    vector = image[len(members)]
    for trial in range(len(order)):
        rank, rival = 0, basis.rival[trial]
        for row in range(pattern.rows):
            pivot_of[row] = -1
        for column in order[trial]:
            _transform(pattern, entries, field, column, pivot_of, image, vector)
            count, pivot, last = 0, -1, -1
            for row in range(pattern.rows):
                used[count] = row
                count += vector[row] != 0  # without a branch, which would be a coin toss
            for row in used[:count]:
                if pivot_of[row] < 0:
                    pivot = row
                last = max(last, pivot_of[row])
            if pivot >= 0:
                _add_pivot(field, vector, used[:count], pivot, image[: rank + 1])
                basis.member[trial, column], members[rank], pivot_of[pivot] = True, column, rank
                rank += 1
            elif count:  # the non-zero rows name the column's circuit
                rival[column] = members[last]
                for row in used[:count]:
                    if rival[members[pivot_of[row]]] == NO_RIVAL:
                        rival[members[pivot_of[row]]] = column


@step
def _transform(
    pattern: Pattern,
    entries: Residues,
    field: Field,
    column: int,
    pivot_of: Ints,
    image: Residues,
    vector: Residues,
) -> None:
    """Put in `vector` what the row operations make of a column, negated."""
    for row in range(len(vector)):
        vector[row] = 0
    for entry in range(pattern.start[column], pattern.start[column + 1]):
        own, factor = pattern.row[entry], entries[entry]
        if pivot_of[own] < 0:
            vector[own] = minus(field, vector[own], factor)
            continue
        source = image[pivot_of[own]]
        for row in range(len(vector)):
            vector[row] = minus(field, vector[row], times(field, factor, source[row]))


@step
def _add_pivot(field: Field, vector: Residues, used: Ints, pivot: int, image: Residues) -> None:
    """Apply the row operations that make `vector` a unit vector. The last image is the new one."""
    for row in range(len(vector)):
        image[len(image) - 1, row] = field.one if row == pivot else np.uint64(0)
    scale = inverse(field, vector[pivot])
    for index in range(len(image)):
        factor = times(field, image[index, pivot], scale)
        if factor:
            for row in used:
                image[index, row] = minus(
                    field, image[index, row], times(field, factor, vector[row])
                )
            image[index, pivot] = factor


@routine
def _on_bits(
    pattern: Pattern,
    words: int,
    order: Ints,
    basis: Basis,
    pivot_of: Ints,
    members: Ints,
    image: Ints,
) -> None:
    """A vector's first `words` mark rows without a pivot, and the rest mark members, in order."""
    vector, replaced, width = image[len(members)], image[len(members) + 1], image.shape[1]
    for trial in range(len(order)):
        rank, rival = 0, basis.rival[trial]
        for row in range(pattern.rows):
            pivot_of[row] = -1
        _erase(replaced)
        for column in order[trial]:
            _erase(vector)
            for row in pattern.row[pattern.start[column] : pattern.start[column + 1]]:
                if pivot_of[row] < 0:
                    _toggle(vector, row)
                else:
                    _add(vector, image[pivot_of[row]])
            word = 0
            while word < words and not vector[word]:
                word += 1
            if word < words:
                pivot = 64 * word + trailing_zeros(vector[word])
                _toggle(vector, 64 * words + rank)
                _erase(image[rank])
                _toggle(image[rank], pivot)
                for index in range(rank + 1):
                    if image[index, word] >> (pivot & 63) & 1:
                        _add(image[index], vector)
                basis.member[trial, column], members[rank], pivot_of[pivot] = True, column, rank
                rank += 1
                continue
            for word in range(words, width):
                first, fresh = 64 * (word - words), vector[word] & ~replaced[word]
                if vector[word]:
                    rival[column] = members[first + 63 - leading_zeros(vector[word])]
                replaced[word] |= fresh
                while fresh:
                    rival[members[first + trailing_zeros(fresh)]] = column
                    fresh &= fresh - 1


@step
def _erase(bits: Ints) -> None:
    for word in range(len(bits)):
        bits[word] = 0


@step
def _toggle(bits: Ints, place: int) -> None:
    bits[place >> 6] ^= 1 << (place & 63)


@step
def _add(bits: Ints, others: Ints) -> None:
    for word in range(len(bits)):
        bits[word] ^= others[word]
