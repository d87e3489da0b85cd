"""Other mechanisms, and the user's own, beside the default study."""

from collections.abc import Iterator

from auctions import vectorized
from benchmarks.measure import GRAPH, ONE_ITEM, best_seconds, study
from benchmarks.rows import Row, beside, within


def own_policies() -> Iterator[Row]:
    """Both have the rule of `max-sample`."""
    twenty = ONE_ITEM | {"bidders": 20}
    plain = {"python": lambda constraint, samples, rng: max(samples)}
    marked = {"python": vectorized(lambda constraint, samples, rng: samples.max(axis=1))}
    built_in, function, at_once = best_seconds(
        study(twenty, 1_000_000),
        study(twenty, 20_000, mechanisms=[plain]),
        study(twenty, 1_000_000, mechanisms=[marked]),
    )
    for name, ours, target in (
        ("Function", function / 2e4, 100),
        ("Vectorised", at_once / 1e6, 1.5),
    ):
        work = f"{name} policy, one item, 20 bidders"
        yield within(work, "the built-in", ours, built_in / 1e6, target)


def mechanisms() -> Iterator[Row]:
    cases = {
        "`second-price` with a reserve": {"policy": "second-price", "reserve": 0.5},
        "`first-price`": {"policy": "first-price"},
        "`fixed-price` that few can pay": {"policy": "fixed-price", "price": 0.95},
        "`fixed-price` that most can pay": {"policy": "fixed-price", "price": 0.05},
    }
    jobs = [study(ONE_ITEM, 200_000, mechanisms=[keys]) for keys in cases.values()]
    default, *others = best_seconds(study(ONE_ITEM, 200_000), *jobs)
    for name, ours in zip(cases, others, strict=True):
        work = f"{name}, one item, 100 bidders"
        yield within(work, "the default study", ours / 2e5, default / 2e5, 2)


def refresh() -> Iterator[Row]:
    graphic = {"kind": "graphic", "graph": GRAPH}
    keys = {"mechanisms": [{"policy": "refresh"}], "arrivals": {"order": "random"}}
    ours, default = best_seconds(study(graphic, 5_000, **keys), study(graphic, 50_000), repeats=2)
    work = "`refresh` in random order, graphic, 30 vertices, 100 edges"
    yield beside(work, "the default study", ours / 5e3, default / 5e4)
