"""What a reader must know about how a run's bidders bid."""

from collections.abc import Iterator, Sequence

from environments.mechanisms.base import Mechanism

_MOST_REGRET = 0.005


def bidding_notices(mechanisms: Sequence[Mechanism]) -> Iterator[str]:
    for mechanism in mechanisms:
        strategy = mechanism.conditions.strategy
        if strategy.factors is not None and strategy.factors.max() > 1:
            yield "`shading` is above 1, so bidders bid and may pay more than their values."
        if mechanism.rule.truthful and not strategy.truthful:
            key = "`shading`" if strategy.respond is None else "your strategy"
            yield (
                f"{mechanism.name} is truthful: its bidders do best to bid their values, but here "
                f'they follow {key}. For a fair comparison, put bidding = "truthful" in its entry '
                "of [[mechanisms]]."
            )
        if mechanism.regret > _MOST_REGRET:
            yield (
                f"{mechanism.name}: the bids are not close to an equilibrium. A bidder could gain "
                f"{mechanism.regret:.1%} of the revenue by deviating."
            )
