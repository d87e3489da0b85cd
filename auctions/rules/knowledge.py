"""What a seller must know to run a rule."""

from typing import NamedTuple

from agents.support.errors import counted


class Knowledge(NamedTuple):
    """`samples` are of each bidder. `wording` is for a catalogue, where their number is open."""

    samples: int = 0
    distributions: bool = False
    order: bool = False
    hindsight: bool = False
    shares_a_sample: bool = False
    pooled: bool = False
    wording: str = ""

    def together_with(self, other: "Knowledge") -> "Knowledge":
        return Knowledge(
            max(self.samples + other.samples, int(other.shares_a_sample)),
            self.distributions or other.distributions,
            self.order or other.order,
            self.hindsight or other.hindsight,
            pooled=self.pooled or other.pooled,
        )

    def __str__(self) -> str:
        if self.wording or self.hindsight:
            return self.wording or "the future"
        if self.distributions:
            return "the distributions and the order" if self.order else "the distributions"
        if not self.samples:
            return "nothing"
        samples = counted(self.samples, "sample")
        return f"{samples}, pooled" if self.pooled else samples


NOTHING, ONE_SAMPLE = Knowledge(), Knowledge(samples=1)
DISTRIBUTIONS = Knowledge(distributions=True)
