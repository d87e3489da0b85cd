"""Minimise a sum of terms, each a table over a few variables, by bucket elimination.

Removing a variable replaces the terms that hold it, its bucket, by one table of their least sum
over its values. That is exact, and quick while the variables are linked almost as a tree. `plan`
finds out before any table is filled, so a sum that is too tangled costs little.
"""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats, Ints, routine, step

NO_NEGATIVE_INDICES = True

_MOST_BITS = 23
_NONE = -1


class Terms(NamedTuple):
    """Term t's variables are `variable[start[t]:start[t + 1]]`, and its table is at `offset[t]`.

    `latest` and `earlier` chain each variable's entries in `variable`, and `term` owns an entry.
    A term is in the `bucket` of the variable that removes it, and came from removing `source`.
    """

    choices: Ints
    value: Ints
    latest: Ints
    variable: Ints
    term: Ints
    earlier: Ints
    start: Ints
    offset: Ints
    bucket: Ints
    source: Ints
    table: Floats


def empty_terms(variables: int, terms: int, entries: int, cells: int) -> Terms:
    """Room for given `terms` with so many `entries`, and for tables of so many `cells` in all."""
    return Terms._make(
        [
            *np.zeros((3, variables), np.int64),
            *np.zeros((3, entries + (_MOST_BITS + 1) * (variables + 1)), np.int64),
            *np.zeros((4, terms + variables + 2), np.int64),
            np.empty(min(cells, 1 << _MOST_BITS)),
        ]
    )


@step
def advance(terms: Terms, term: int) -> None:
    """Give a term's variables the values of its table's next cell. After the last, all are 0."""
    for entry in range(terms.start[term + 1] - 1, terms.start[term] - 1, -1):
        each = terms.variable[entry]
        terms.value[each] += 1
        if terms.value[each] < terms.choices[each]:
            return
        terms.value[each] = 0


@step
def forget(terms: Terms) -> None:
    """Start a new sum, in which each variable has only the value 0 until `choices` is raised."""
    for each in range(len(terms.choices)):
        terms.choices[each], terms.value[each], terms.latest[each] = 1, 0, _NONE


@routine
def add_term(terms: Terms, term: int, variables: Ints) -> bool:
    """Make room for the next term's table, or say that there is none."""
    first, cells = terms.start[term], 1
    for place in range(len(variables)):
        each, entry = variables[place], first + place
        cells = min(cells * terms.choices[each], len(terms.table) + 1)
        terms.variable[entry], terms.term[entry] = each, term
        terms.earlier[entry], terms.latest[each] = terms.latest[each], entry
    terms.start[term + 1], terms.bucket[term] = first + len(variables), _NONE
    terms.offset[term + 1] = terms.offset[term] + cells
    return bool(terms.offset[term + 1] <= len(terms.table))


@routine
def plan(terms: Terms, count: int) -> int:
    """Add a term for each variable, smallest first. Return the new count, or -1 if out of room."""
    left, limit = 0, 1
    for each in range(len(terms.choices)):
        left += terms.choices[each] > 1
    while left:
        before = left
        for each in range(len(terms.choices)):
            if terms.choices[each] == 1 or terms.value[each]:
                continue
            stop, cells = _neighbors(terms, each, terms.start[count], limit)
            if cells > limit:
                continue
            entry = terms.latest[each]
            while entry != _NONE:
                if terms.bucket[terms.term[entry]] == _NONE:
                    terms.bucket[terms.term[entry]] = each
                entry = terms.earlier[entry]
            if not add_term(terms, count, terms.variable[terms.start[count] : stop]):
                return -1
            terms.source[count], terms.value[each] = each, 1  # a value marks it as removed
            count, left = count + 1, left - 1
        if left == before and limit == len(terms.table):
            return -1
        limit = min(2 * limit, len(terms.table)) if left == before else max(limit // 2, 1)
    for each in range(len(terms.value)):
        terms.value[each] = 0
    return count


@step
def _neighbors(terms: Terms, removed: int, first: int, limit: int) -> tuple[int, int]:
    """List who shares a term with `removed`, until past `limit` cells. Return the end and size."""
    stop, cells, entry = first, 1, terms.latest[removed]
    while entry != _NONE:
        term = terms.term[entry]
        if terms.bucket[term] == _NONE:
            for each in terms.variable[terms.start[term] : terms.start[term + 1]]:
                new = each != removed and cells <= limit
                for listed in range(first, stop):
                    new &= terms.variable[listed] != each
                if new:
                    terms.variable[stop] = each
                    stop, cells = stop + 1, cells * terms.choices[each]
        entry = terms.earlier[entry]
    return stop, cells


@routine
def minimise(terms: Terms, given: int, count: int) -> None:
    """With the `given` tables filled, and the rest planned, leave the best choices in `value`."""
    for term in range(given, count):
        for cell in range(terms.offset[term], terms.offset[term + 1]):
            terms.table[cell] = _choose(terms, terms.source[term])
            advance(terms, term)
    for term in range(count - 1, given - 1, -1):
        _choose(terms, terms.source[term])


@routine
def _choose(terms: Terms, variable: int) -> float:
    """Give a variable the value at which its bucket's sum is least, and return that sum."""
    least, best = np.inf, 0
    for value in range(terms.choices[variable]):
        total, entry, terms.value[variable] = 0.0, terms.latest[variable], value
        while entry != _NONE:
            term, cell = terms.term[entry], 0
            if terms.bucket[term] == variable:
                for each in terms.variable[terms.start[term] : terms.start[term + 1]]:
                    cell = cell * terms.choices[each] + terms.value[each]
                total += terms.table[terms.offset[term] + cell]
            entry = terms.earlier[entry]
        if total < least:
            least, best = total, value
    terms.value[variable] = best
    return least
