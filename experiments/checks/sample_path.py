"""The paper's greedy sample path, on which its proofs run.

Two numbers for each bidder are sorted into one decreasing path. A configuration says, for each
index, whether its number is the value (heads) or the sample (tails). The larger of a bidder's two
is its Y-value.
"""

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache

from agents.support.errors import InputError
from agents.support.parameters import whole_number
from auctions.constraints.base import Constraint
from auctions.constraints.matching import Matching
from auctions.constraints.partition import TruncatedPartition
from auctions.constraints.transversal import Transversal

Configuration = Sequence[bool]


class SamplePath:
    """The paper's greedy sample path: every value and sample, in decreasing order.

    `numbers[j]` belongs to `bidder[j]`, and `is_y[j]` says if it is that bidder's larger one.

    Parameters
    ----------
    constraint : Constraint
    values, samples : sequence of float
        A number for each bidder, all distinct.
    """

    def __init__(
        self, constraint: Constraint, values: Sequence[float], samples: Sequence[float]
    ) -> None:
        count = constraint.bidders
        if len(values) != count or len(samples) != count or len({*values, *samples}) < 2 * count:
            raise InputError(
                f"a sample path needs {count} values and {count} samples, all distinct."
            )
        self.constraint = constraint
        path = sorted(
            [*zip(values, range(count), strict=True), *zip(samples, range(count), strict=True)],
            reverse=True,
        )
        self.numbers = [number for number, _ in path]
        self.bidder = [bidder for _, bidder in path]
        self.is_y = [number == max(values[b], samples[b]) for number, b in path]

    def configurations(self) -> Iterator[Configuration]:
        """All 2^n, equally likely. True is heads."""
        for y_heads in itertools.product((True, False), repeat=self.constraint.bidders):
            yield [y_heads[b] == is_y for b, is_y in zip(self.bidder, self.is_y, strict=True)]

    def free(self, configuration: Configuration, *, heads: bool) -> list[bool]:
        """Whether greedy, taking only one side's numbers, could add each index on reaching it.

        Parameters
        ----------
        configuration : sequence of bool
            One of `configurations()`.
        heads : bool
            Whether greedy takes the values (heads) or the samples.
        """
        if isinstance(self.constraint, Transversal):
            return [slot is not None for slot in self.candidate_slots(configuration, heads=heads)]
        taken: list[int] = []
        free = []
        for bidder, side in zip(self.bidder, configuration, strict=True):
            free.append(bidder not in taken and self.constraint.is_feasible([*taken, bidder]))
            if free[-1] and side == heads:
                taken.append(bidder)
        return free

    def candidate_slots(self, configuration: Configuration, *, heads: bool) -> list[int | None]:
        """On a transversal matroid, the slot that each index would take.

        Parameters
        ----------
        configuration : sequence of bool
            One of `configurations()`.
        heads : bool
            Whether greedy takes the values (heads) or the samples.
        """
        assert isinstance(self.constraint, Transversal)
        holders: dict[int, int] = {}
        candidates = []
        for bidder, side in zip(self.bidder, configuration, strict=True):
            slots = () if bidder in holders.values() else self.constraint.neighbors(bidder)
            candidates.append(next((slot for slot in slots if slot not in holders), None))
            if candidates[-1] is not None and side == heads:
                holders[candidates[-1]] = bidder
        return candidates

    def supporting(self, configuration: Configuration) -> list[bool]:
        """Whether each index's supporting event occurs: the paper has one for each constraint."""
        if isinstance(self.constraint, Matching):
            holds = self._supported_in_matching
        elif isinstance(self.constraint, Transversal):
            holds = self._supported_at_slot
        elif isinstance(self.constraint, TruncatedPartition):
            holds = self._supported_in_both_layers
        else:
            raise InputError(
                "supporting events are for matching, transversal and truncated partition."
            )
        free = self.free(configuration, heads=False)
        indices = [index for index in range(len(free)) if free[index]]
        return [
            self.is_y[j] and free[j] and configuration[j]
            and holds(j, [index for index in indices if index > j], configuration)
            for j in range(len(free))
        ]  # fmt: skip

    def _supported_in_matching(self, j: int, later: list[int], heads: Configuration) -> bool:
        """The next free index at each end of the edge is tails."""
        assert isinstance(self.constraint, Matching)
        ends = [set(self.constraint.ends[bidder].tolist()) for bidder in self.bidder]
        touching = [index for index in later if ends[index] & ends[j]]
        deciding = touching[:1] if ends[touching[0]] == ends[j] else touching[:2]
        return not any(heads[index] for index in deciding)

    def _supported_at_slot(self, j: int, later: list[int], heads: Configuration) -> bool:
        """The next Y-value with the same candidate slot is tails."""
        slots = self.candidate_slots(heads, heads=False)
        rivals = [index for index in later if self.is_y[index] and slots[index] == slots[j]]
        return not (rivals and heads[rivals[0]])

    def _supported_in_both_layers(self, j: int, later: list[int], heads: Configuration) -> bool:
        """Neither its group's capacity nor the total fills first with free Y-values on heads."""
        assert isinstance(self.constraint, TruncatedPartition)
        home = [self.constraint.home[bidder] for bidder in self.bidder]
        for layer in (home[j], 0):
            inside = [i for i in later if self.is_y[i] and layer in (0, home[i])]
            capacity = int(self.constraint.capacity[layer])
            if sum(heads[index] for index in inside[: 2 * capacity - 1]) >= capacity:
                return False
        return True


def two_bin_game(red: int, blue: int) -> Fraction:
    """The chance that both bins fill with tails first, when an adversary aims each fair coin.

    A coin goes to the blue bin alone, or to the red bin and so to both.

    Parameters
    ----------
    red, blue : int
        A bin is full when either side of the coins in it reaches this number, from 1 to 40.

    Examples
    --------
    >>> from experiments import two_bin_game
    >>> two_bin_game(2, 5)
    Fraction(1, 4)
    """
    red, blue = whole_number(red, "red", 1, 40), whole_number(blue, "blue", 1, 40)

    @cache
    def chance(red_heads: int, red_tails: int, blue_heads: int, blue_tails: int) -> Fraction:
        if red_heads == red or blue_heads == blue:
            return Fraction(0)
        red_open, blue_open = int(red_tails < red), int(blue_tails < blue)
        aims = [1] * red_open + [0] * blue_open
        return min(
            (
                (
                    chance(red_heads + aim, red_tails, blue_heads + blue_open, blue_tails)
                    + chance(red_heads, red_tails + aim, blue_heads, blue_tails + blue_open)
                )
                / 2
                for aim in aims
            ),
            default=Fraction(1),
        )

    return chance(0, 0, 0, 0)
