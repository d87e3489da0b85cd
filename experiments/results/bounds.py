"""The bounds that a run shows: those of the theory, less any that the run itself contradicts."""

from auctions.rules.guarantees import Guarantee
from auctions.rules.proofs import Caveat, Standing
from environments.plans.replay.plan import Replay
from experiments.results.logged import on_a_log
from experiments.running import moments
from experiments.running.tally import Tally


def shown_guarantee(tally: Tally, row: int) -> Guarantee:
    """Both bounds rest on one argument, so both go if either's interval lies beyond it."""
    if isinstance(plan := tally.point.plan, Replay):
        return on_a_log(plan, tally.point.rows[row])
    guarantee = tally.point.rows[row].guarantee
    for measure in moments.MEASURES:
        bound, ratio = getattr(guarantee, measure), tally.ratio(row, measure)
        if bound and ratio.low > bound * (1 + 1e-9):
            text = (
                f"Its {measure} bound of {bound:.4g} is withdrawn, since this run measured a ratio "
                f"of {ratio.low:.4g} to {ratio.high:.4g}. Chance does that to a tight bound once "
                "in forty runs, and more often with few trials. If more trials agree, it is false."
            )
            return Guarantee(caveats=(Caveat(Standing.WITHDRAWN, text),))
    return guarantee
