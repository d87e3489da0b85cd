"""Sort and select in each row of a batch, by the pair (number, tie-breaker)."""

import numpy as np

from agents.support.compiled import Floats, Ints, kernel, routine, step
from auctions.batch.ties import beats

NO_NEGATIVE_INDICES = True

_WIDEST_FOR_NUMPY = 256
"""Up to here NumPy uses a sorting network. Its quicksort for wider rows loses to radix sort."""
_RADIX_SKIPS, _RADIX_BITS = 31, 11


def ascending(numbers: Floats, ties: Floats) -> Ints:
    """Each row's indices from the lowest pair to the highest."""
    return _order(numbers, ties, reverse=False)


def descending(numbers: Floats, ties: Floats) -> Ints:
    """Each row's indices from the highest pair to the lowest."""
    return _order(numbers, ties, reverse=True)


def _order(numbers: Floats, ties: Floats, reverse: bool) -> Ints:
    """Sorting numbers is several times faster than sorting indices.

    So each index rides in the last bits of its number, and only numbers that agree in all the
    other bits are compared in full.
    """
    wide = numbers.shape[1] > _WIDEST_FOR_NUMPY
    index_mask = (1 << (_RADIX_SKIPS if wide else numbers.shape[1].bit_length())) - 1
    keys = np.empty(numbers.shape, np.int64)
    _with_indices(numbers.view(np.int64), index_mask, keys)
    if wide:
        _radix_sort(keys)
    else:
        keys.sort(axis=1)
    _to_indices(keys, index_mask, numbers, ties, reverse)
    return keys


def kth_largest(numbers: Floats, ties: Floats, k: int) -> Ints:
    """The index of each row's k-th largest pair, or -1 if the rows are shorter than that."""
    trials, count = numbers.shape
    if k > count:
        return np.full(trials, -1, dtype=np.int64)
    cut = np.partition(numbers, count - k, axis=1)[:, count - k].copy()
    found = np.empty(trials, np.int64)
    _find_kth(numbers, ties, cut, k, np.empty(count, np.int64), found)
    return found


@routine
def sort_by(items: Ints, numbers: Floats, ties: Floats) -> None:
    """Shell-sort `items` in place by the pairs that they index."""
    gap = 1
    while 9 * gap < len(items):
        gap = 3 * gap + 1
    while gap:
        for index in range(gap, len(items)):
            item, place = items[index], index
            while place >= gap:
                other = items[place - gap]
                if not beats(numbers[other], ties[other], numbers[item], ties[item]):
                    break
                items[place] = other
                place -= gap
            items[place] = item
        gap //= 3


@routine
def _with_indices(bits: Ints, index_mask: int, keys: Ints) -> None:
    """Integers in the order of the floats whose `bits` these are, with both zeros equal."""
    for trial in range(len(bits)):
        for index in range(bits.shape[1]):
            size = bits[trial, index] & 0x7FFF_FFFF_FFFF_FFFF
            keys[trial, index] = ((-size if bits[trial, index] < 0 else size) & ~index_mask) | index


@kernel
def _radix_sort(keys: Ints) -> None:
    """Sort each row by all but its lowest `_RADIX_SKIPS` bits."""
    digits, spare = 1 << _RADIX_BITS, np.empty(keys.shape[1], np.int64)
    start = np.empty(digits + 1, np.int64)
    for row in keys:
        for shift in range(_RADIX_SKIPS, 64, _RADIX_BITS):
            sign = digits // 2 if shift + _RADIX_BITS == 64 else 0
            start[:] = 0
            for index in range(len(row)):
                spare[index] = row[index]
                start[((row[index] >> shift) & (digits - 1) ^ sign) + 1] += 1
            for each in range(digits):
                start[each + 1] += start[each]
            for key in spare:
                digit = (key >> shift) & (digits - 1) ^ sign
                row[start[digit]] = key
                start[digit] += 1


@routine
def _to_indices(keys: Ints, index_mask: int, numbers: Floats, ties: Floats, reverse: bool) -> None:
    count = keys.shape[1]
    for trial in range(len(keys)):
        row, close = keys[trial], False
        for place in range(count - 1):
            close |= (row[place] ^ row[place + 1]) & ~index_mask == 0
        if close:
            _settle_close_keys(row, index_mask, numbers[trial], ties[trial])
        for place in range(count):
            row[place] &= index_mask
        for place in range(count // 2 if reverse else 0):
            row[place], row[count - 1 - place] = row[count - 1 - place], row[place]


@step
def _settle_close_keys(keys: Ints, index_mask: int, numbers: Floats, ties: Floats) -> None:
    start, leading = 0, keys[0] & ~index_mask
    for place in range(len(keys)):
        keys[place] &= index_mask
        following = keys[place + 1] & ~index_mask if place + 1 < len(keys) else ~leading
        if following != leading:
            # Those at minus infinity can never win, so their order does not matter.
            if place > start and numbers[keys[start]] > -np.inf:
                sort_by(keys[start : place + 1], numbers, ties)
            start, leading = place + 1, following


@routine
def _find_kth(numbers: Floats, ties: Floats, cut: Floats, k: int, equal: Ints, found: Ints) -> None:
    for trial in range(len(numbers)):
        larger = tied = 0
        for index in range(numbers.shape[1]):
            larger += numbers[trial, index] > cut[trial]
            if numbers[trial, index] == cut[trial]:
                equal[tied] = index
                tied += 1
        sort_by(equal[:tied], numbers[trial], ties[trial])
        found[trial] = equal[tied - (k - larger)]
