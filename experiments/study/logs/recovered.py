"""`[values]` with the keys of a log: the values behind its bids, to draw from or to fit."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from agents.distributions.resampling import redrawn, resampling_stream
from agents.inference.observations import Observations
from agents.support.errors import InputError, counted, fold
from auctions.batch.draws import stream
from environments.plans.replay.goods import Goods
from environments.plans.replay.lots import Lots
from experiments.study.inputs import Inputs
from experiments.study.logs.keys import LotKeys
from experiments.study.logs.lots import build_lots
from experiments.study.observed import Method, Observed

LOG_KEYS = (
    "sold_by",
    "lowest_wins",
    "unsold",
    "scale",
    "covariates",
    "within",
    "segment",
    "rivals_known",
    "bid",
)


class RecoveredKeys(LotKeys):
    fit: Method | None = None


def names_a_log(table: Mapping[str, object]) -> bool:
    keys = {fold(str(key)).replace("-", "_") for key in table}
    return "file" in keys and not keys.isdisjoint(LOG_KEYS)


def observed_in_log(table: Mapping[str, object], inputs: Inputs) -> Observed:
    """`column` may stand for `bid`."""
    keys = RecoveredKeys.read(
        {"bid" if fold(str(k)) == "column" else k: v for k, v in table.items()}
    )
    lots = build_lots(keys, Goods(), inputs)
    if not lots.shows_values:
        raise InputError(f"the log has {lots.too_few}")
    if lots.all_awarded:
        raise InputError(
            "a supplier's value is `unsold` less its cost, so give `unsold` or `reserve`."
        )
    name = counted(len(lots.log.bids), "bid")
    if lots.reading.estimated:
        name = f"values recovered from {name}"
    if lots.scale is not None:
        name += f", as multiples of the {lots.about['scale']}"
    if lots.lowest_wins:
        inputs.notices.append(
            f"{name}: each is `unsold` less a supplier's cost, and revenue is the saving."
        )
    if lots.reading.common_share or lots.segment_names:
        inputs.notices.append(
            f"{name}: the lots differ, but [values] draws each bidder on its own from all of them. "
            "Replay them as a [log] to keep each lot's bidders together."
        )
    return Observed(name, _values(lots, 0, 0), keys.fit, partial(_values, lots))


def _values(lots: Lots, seed: int, number: int) -> Observations:
    """Those of one resample of the auctions. Number 0 is the log itself."""
    counts, reading = np.ones(len(lots.log.sizes)), lots.reading
    if number:
        counts = redrawn(counts, resampling_stream(lots.log.bids, seed, number))
        reading = reading.resampled(counts.astype(np.int64))
    sizes, values = lots.log.sizes, reading.every_value(stream(0, "recovered values")).values
    values = lots.values_for_rules(values)
    floors = np.minimum(np.repeat(lots.floors, sizes), values) if lots.floors.any() else None
    return Observations.of(
        values, np.repeat(counts, sizes), np.zeros(len(values), np.bool_), None, floors
    )
