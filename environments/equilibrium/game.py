"""A mechanism as a game: its kinds of bidders, and how many trials of it are affordable."""

import math
from typing import NamedTuple

import numpy as np

from agents.bidding.tabulated import BidTable, Tabulated
from environments.equilibrium.kinds import Kind, kinds_of
from environments.equilibrium.payoffs import Types, values_inform
from environments.mechanisms.base import Mechanism
from environments.mechanisms.posted import PostedMechanism

MOST_KINDS, LARGEST = 64, 4096
"""Every kind needs trials of its own, and a trial costs about as much as it has bidders. So the
size of a game is its kinds times its bidders."""
_IN_PYTHON = 64
"""Trials that run in Python count as this many times larger."""
_FULL_SIZE, _MOST_TRIALS = 96, 256


class Game(NamedTuple):
    mechanism: Mechanism
    kinds: list[Kind]

    @classmethod
    def of(cls, mechanism: Mechanism, largest: int = LARGEST) -> "Game | None":
        """None if it is too large."""
        most = min(MOST_KINDS, largest // size_of_a_trial(mechanism))
        kinds = kinds_of(mechanism, most) if most else None
        return None if kinds is None else cls(mechanism, kinds)

    @property
    def seed(self) -> int:
        return self.mechanism.rule.setting.seed

    @property
    def trials(self) -> int:
        """For each kind and round, a power of two. A clock would make results differ by machine."""
        size = len(self.kinds) * size_of_a_trial(self.mechanism)
        wanted = _MOST_TRIALS * min(1, _FULL_SIZE / size) / len(self.kinds) ** 0.25
        if values_inform(self.mechanism):
            wanted *= 2
        if self.mechanism.conditions.timing or self.kinds[0].turnout < 1:
            wanted *= 2  # who is heard is left to chance, and not spread evenly
        return 1 << round(math.log2(max(wanted, 16)))

    @property
    def regret_trials(self) -> int:
        return max(32 * self.trials, 4096 if values_inform(self.mechanism) else 1024)

    def types(self, kind: Kind, count: int) -> Types:
        constraint = self.mechanism.constraint
        return Types.of(kind, count, constraint.bidders / max(constraint.most_winners, 1))

    def profile(self, tables: list[BidTable]) -> Tabulated:
        kind_of = np.empty(self.mechanism.constraint.bidders, np.int64)
        for index, kind in enumerate(self.kinds):
            kind_of[kind.members] = index
        return Tabulated(kind_of, [kind.distribution for kind in self.kinds], tables)


def size_of_a_trial(mechanism: Mechanism) -> int:
    bidders = mechanism.constraint.bidders
    # A queue makes each trial of a posted price several times dearer.
    queues = isinstance(mechanism, PostedMechanism) and mechanism.conditions.timing is not None
    return bidders * _IN_PYTHON if mechanism.settles_in_python or queues else bidders
