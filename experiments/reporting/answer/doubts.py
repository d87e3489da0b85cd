"""Where a row's figures rest on bids that its bidders might not make."""

from collections.abc import Sequence
from functools import partial

from environments.mechanisms.analysis import MOST_REGRET, Play
from experiments.reporting.wording import Row, at_some, is_unsettled, percent


def doubt_about(own: Sequence[Row]) -> str:
    """A sentence on the rows of one mechanism, or nothing."""
    name = own[0]["mechanism"]
    where = partial(at_some, every=own)
    if unsettled := [row for row in own if is_unsettled(row)]:
        return f"No equilibrium was found for {name}{where(unsettled)}, so it is left unranked."
    if any(row.get("bidding") == Play.POOLED for row in own):
        return (
            f"The bids in {name} are an equilibrium for the log's pooled bids, which is not the "
            "market that was run, so its figures may be far off."
        )
    if several := [row for row in own if row.get("bidding") == Play.SEVERAL]:
        return f"{name} has several equilibria{where(several)}, and its figures are for one."
    if exploitable := [row for row in own if row.get("regret", 0) > MOST_REGRET]:
        gain = percent(max(row["regret"] for row in exploitable))
        return (
            f"The bids in {name} are no equilibrium{where(exploitable)}: a bidder could gain "
            f"up to {gain} of the revenue by deviating."
        )
    return ""
