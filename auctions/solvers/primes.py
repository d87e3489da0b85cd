"""Primes below 2**64, and arithmetic modulo an odd one without dividing (Montgomery, 1985)."""

import hashlib
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.support.compiled import step
from agents.support.compiler.words import high_word

Residues = NDArray[np.uint64]

LARGE_BITS = 63
LARGE_PRIMES = 2e17
"""There are more primes than this between 2**63 and 2**64."""


def is_prime(number: int) -> bool:
    """Miller-Rabin, which these twelve bases make exact from 2 to 2**64."""
    bases = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
    if any(number % base == 0 for base in bases):
        return number in bases
    twos = ((number - 1) & (1 - number)).bit_length() - 1
    for base in bases:
        powers = [pow(base, (number - 1) >> shift, number) for shift in range(1, twos + 1)]
        if powers[-1] != 1 and number - 1 not in powers:
            return False
    return True


def primes_above(number: int) -> Iterator[int]:
    return filter(is_prime, itertools.count(number + 1))


def random_large_prime(seed: bytes) -> int:
    """Each prime between 2**63 and 2**64 is as likely as any other, and `seed` decides."""
    while True:
        seed = hashlib.blake2b(seed).digest()
        if is_prime(number := int.from_bytes(seed[:8]) | 1 << LARGE_BITS | 1):
            return number


class Field(NamedTuple):
    """A residue x stands for x / 2**64. `reciprocal` is that of `prime`, modulo 2**64."""

    prime: np.uint64
    reciprocal: np.uint64
    one: np.uint64


def field_of(prime: int) -> Field:
    return Field(*map(np.uint64, (prime, pow(prime, -1, 2**64), 2**64 % prime)))


@step
def minus(field: Field, one: np.uint64, other: np.uint64) -> np.uint64:
    return one - other + (field.prime if one < other else np.uint64(0))


@step
def times(field: Field, one: np.uint64, other: np.uint64) -> np.uint64:
    multiple = one * other * field.reciprocal
    return minus(field, high_word(one, other), high_word(multiple, field.prime))


@step
def inverse(field: Field, residue: np.uint64) -> np.uint64:
    """By Fermat's little theorem."""
    power, exponent = field.one, field.prime - np.uint64(2)
    while exponent:
        if exponent & np.uint64(1):
            power = times(field, power, residue)
        residue, exponent = times(field, residue, residue), exponent >> np.uint64(1)
    return power
