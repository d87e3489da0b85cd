"""What a reader must know before trusting a run's table."""

import math
from collections.abc import Iterator, Sequence

from agents.distributions.base import Distribution
from agents.distributions.rarity import rare_values_notice
from agents.sources.base import Source, mean_turnout
from auctions.rules.proofs import Standing
from environments.plans.repeated.plan import Repeated
from environments.plans.simulation import Simulation
from experiments.results.bidding import bidding_notices
from experiments.results.bounds import shown_guarantee
from experiments.results.repeating import market_notices
from experiments.running import moments
from experiments.running.tally import Tally
from experiments.study.keys import DrawKeys
from experiments.study.study import Study


def notices_of(study: Study, tallies: Sequence[Tally]) -> list[str]:
    notices = [*study.notices, *_rare_values(tallies), *market_notices(tallies)]
    notices += [notice for tally in tallies for notice in _of_point(tally)]
    if study.keys[0].draw != DrawKeys():
        notices.append("[draw] is for trace, audit and certify, so this run ignored it.")
    return list(dict.fromkeys(notices))


def _rare_values(tallies: Sequence[Tally]) -> Iterator[str]:
    """For each distribution, at the sweep point that drew it least often."""
    fewest: dict[Distribution, tuple[float, int]] = {}
    for tally in tallies:
        plan = tally.point.plan
        rounds = plan.calendar.measured if isinstance(plan, Repeated) else 1
        for population in plan.populations if isinstance(plan, Simulation | Repeated) else ():
            for distribution, bidders in population.bidders_by_distribution.items():
                drawn = (bidders * mean_turnout(plan.source), tally.trials * rounds)
                fewest[distribution] = min(fewest.get(distribution, drawn), drawn, key=math.prod)
    for distribution, drawn in fewest.items():
        if drawn[0] and (notice := rare_values_notice(distribution, *drawn)):
            yield notice


def _of_point(tally: Tally) -> Iterator[str]:
    point = tally.point
    for name, measure in moments.MEASURES.items():
        row = point.yardstick(name)
        if row is not None and moments.mean_and_error(tally.total[row], measure)[0] == 0:
            where = "any trial of some sweep points" if point.swept else "any trial"
            yield (
                f"{point.rows[row].name} had no {name} in {where}, so no ratio is given against it."
            )
    yield from bidding_notices(point.mechanisms)
    if point.precision and not tally.precise_enough:
        yield "The run reached `trials` before every interval was within `precision`."
    for row, mechanism in enumerate(point.mechanisms):
        if (guarantee := shown_guarantee(tally, row)).standing is Standing.WITHDRAWN:
            yield f"{point.name_of(mechanism)}: {guarantee.note}"
        if mechanism.knows.pooled and _all_unlike(point.source):
            yield f"{mechanism.name}: no two distributions are the same, so `pool` does nothing."


def _all_unlike(source: Source | None) -> bool:
    return (
        source is not None and len(source.belief.bidders_by_distribution) == source.belief.size > 1
    )
