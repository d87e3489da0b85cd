"""A policy's own randomness, declared so that it can be drawn in bulk or enumerated exactly."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

import numpy as np

from agents.support.compiled import Floats

Chance = Fraction | float
Outcome = tuple[Sequence[float], Chance]


class Coins(Protocol):
    @property
    def count(self) -> int:
        """How many numbers one trial takes."""

    @property
    def log_outcomes(self) -> float:
        """The natural logarithm of the number of outcomes."""

    def read(self, uniforms: Floats) -> Floats:
        """Turn uniform numbers into outcomes."""

    def outcomes(self) -> Iterator[Outcome]: ...


@dataclass(frozen=True)
class Flips:
    """`count` coins, each 1 with probability `chance` and otherwise 0."""

    count: int
    chance: Chance

    @property
    def log_outcomes(self) -> float:
        return self.count * math.log(2)

    def read(self, uniforms: Floats) -> Floats:
        return (uniforms < float(self.chance)).astype(np.float64)

    def outcomes(self) -> Iterator[Outcome]:
        for flips in itertools.product((0, 1), repeat=self.count):
            yield flips, self.chance ** sum(flips) * (1 - self.chance) ** flips.count(0)


@dataclass(frozen=True)
class Dice:
    """`count` fair dice, with faces from 0 to `faces` - 1."""

    count: int
    faces: int

    @property
    def log_outcomes(self) -> float:
        return self.count * math.log(self.faces)

    def read(self, uniforms: Floats) -> Floats:
        faces: Floats = np.floor(uniforms * self.faces)
        return faces

    def outcomes(self) -> Iterator[Outcome]:
        for rolls in itertools.product(range(self.faces), repeat=self.count):
            yield rolls, Fraction(1, self.faces**self.count)


@dataclass(frozen=True)
class Shuffle:
    """A random order of `count` things, as a number for each: the lower comes earlier."""

    count: int

    @property
    def log_outcomes(self) -> float:
        return math.lgamma(self.count + 1)

    def read(self, uniforms: Floats) -> Floats:
        return uniforms

    def outcomes(self) -> Iterator[Outcome]:
        for places in itertools.permutations(range(self.count)):
            yield places, Fraction(1, math.factorial(self.count))
