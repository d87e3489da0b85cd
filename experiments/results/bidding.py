"""How a run's bidders bid: notices, and each kind's bid against its value."""

from collections.abc import Iterator, Sequence

import numpy as np

from agents.bidding.tabulated import Tabulated, ties_at
from agents.sources.drawn import Drawn
from agents.support.compiled import Ints
from environments.equilibrium.kinds import known_reserves
from environments.mechanisms.analysis import MOST_REGRET, Play
from environments.mechanisms.base import Mechanism
from experiments.results.findings import Record
from experiments.results.rounding import stored_numbers
from experiments.study.study import Study

_MOST_GAMES, _MOST_KINDS = 60, 10
_QUANTILES = np.linspace(0.005, 0.995, 100)


def bidding_notices(mechanisms: Sequence[Mechanism]) -> Iterator[str]:
    for mechanism in mechanisms:
        strategy, (play, regret, *_) = mechanism.conditions.strategy, mechanism.assessment
        if strategy.factors is not None and strategy.factors.max() > 1:
            yield "`shading` is above 1, so bidders bid and may pay more than their values."
        if mechanism.rule.truthful and not (strategy.truthful or strategy.learners):
            key = "`shading`" if strategy.respond is None else "your strategy"
            yield (
                f"{mechanism.name} is truthful: its bidders do best to bid their values, but here "
                f'they follow {key}. For a fair comparison, put bidding = "truthful" in its entry '
                "of [[mechanisms]]."
            )
        if regret > MOST_REGRET:
            advice = "" if play is Play.UNSETTLED else ' Try bidding = "equilibrium".'
            yield (
                f"{mechanism.name}: the bids are not close to an equilibrium. A bidder could gain "
                f"{regret:.1%} of the revenue by deviating.{advice}"
            )


def stored_bids(study: Study) -> list[Record]:
    """The first few equilibria, each with the rows that play it, as [sweep point, mechanism]."""
    games: dict[object, Record] = {}
    for number, point in enumerate(study.points):
        for row in point.mechanisms:
            if row.conditions.strategy.in_equilibrium and row.assessment.play is not Play.RECOVERED:
                if row.analyst not in games and len(games) < _MOST_GAMES:
                    games[row.analyst] = {"rows": [], **_curves(row)}
                if row.analyst in games:
                    games[row.analyst]["rows"].append([number, row.name])
    return list(games.values())


def _curves(mechanism: Mechanism) -> Record:
    source, equilibrium = mechanism.source, mechanism.equilibrium
    assert source is not None
    assert equilibrium is not None
    kind_of, curves = _kinds(mechanism), []
    distributions = source.truth.by_bidder
    if isinstance(equilibrium, Tabulated) and not isinstance(source, Drawn):  # of a whole log
        distributions = [equilibrium.distributions[kind] for kind in kind_of]
    for first in np.sort(np.unique(kind_of, return_index=True)[1])[:_MOST_KINDS].tolist():
        values = distributions[first].curve.value_at(1 - _QUANTILES)
        ties = ties_at(distributions[first], values, _QUANTILES)
        bids = equilibrium.bids(np.full(len(values), first), values, ties)
        members = np.flatnonzero(kind_of == kind_of[first])
        curve = {"values": stored_numbers(values, 5), "bids": stored_numbers(bids, 5)}
        curves.append({"bidders": _named(members), **curve})
    return {"bidders": len(kind_of), "kinds": len(set(kind_of.tolist())), "curves": curves}


def _kinds(mechanism: Mechanism) -> Ints:
    if isinstance(mechanism.equilibrium, Tabulated):
        return mechanism.equilibrium.kind_of
    source = mechanism.source
    assert source is not None
    traits = [source.truth.kinds, known_reserves(mechanism)]
    if source.turnout is not None:
        traits.append(source.turnout)
    kinds: Ints = np.unique(np.column_stack(traits), axis=0, return_inverse=True)[1]
    return kinds.ravel()


def _named(members: Ints) -> str:
    if len(members) == 1:
        return f"bidder {members[0]}"
    if len(members) > 2 and members[-1] - members[0] == len(members) - 1:
        return f"bidders {members[0]} to {members[-1]}"
    more = f" and {len(members) - 3} more" if len(members) > 3 else ""
    return f"bidders {', '.join(map(str, members[:3]))}{more}"
