"""What decides a study's numbers, by which a run knows its own checkpoint or folder."""

import hashlib
import importlib.metadata
import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from agents.distributions.base import Distribution
from agents.support.errors import fold
from auctions.constraints.base import Constraint
from experiments.files.schema import Model
from experiments.files.version import VERSION
from experiments.study.keys import ArrivalKeys, StudyKeys
from experiments.study.plain import plain
from experiments.study.study import Study

_DECIDE_NOTHING = ("format", "title", "draw")
_TOLERANCE = 1e-6
"""Processors differ in a curve's last digit, and a fit's search can lose half of the digits."""


def fingerprint(study: Study) -> str:
    """One digest of it all, which holds only on processors that round alike."""
    return _digest_with_curves(_deciding_keys(study), study)


def signature(study: Study) -> dict[str, Any]:
    """The parts of the fingerprint and the graphs, in a form that holds on any processor."""
    distributions = _distributions(study)
    if study.keys[0].log is None:
        exact, sketches = [], [each.sketch for each in distributions]
    else:
        exact, sketches = [each.fingerprint for each in distributions], []
    return {
        "keys": _digest([_deciding_keys(study), study.inputs.hashes, exact]),
        "values": sketches,
        "graphs": [_digest(each.spec(range(each.bidders))) for each, _ in _graphs(study)],
        "versions": {
            "prophet-auctions": VERSION,
            "networkx": importlib.metadata.version("networkx"),
        },
    }


def what_changed(study: Study, stored: Mapping[str, Any]) -> str | None:
    """Why a checkpoint or a `run.json` is not of this study, or None if it is."""
    if "signature" in stored:
        then, now = stored["signature"], signature(study)
        if then["keys"] == now["keys"] and _alike(then["values"], now["values"]):
            return _changed_graph(study, then, now)
    elif _is_of_early_release(study, stored):
        return None
    for name, digest in stored["inputs"].items():
        if study.inputs.hashes.get(name) != digest:
            return f"{name} has changed since it started"
    if "signature" in stored:
        return "the study has changed since it started"
    return (
        "the study has changed since it started, or it was started by a release up to 1.1.0 "
        "on another kind of processor"
    )


def unchecked_graphs(study: Study, stored: Mapping[str, Any]) -> list[str]:
    """Notices on the graphs that a checkpoint of release 1.0.0 or 1.1.0 cannot vouch for."""
    if "signature" in stored:
        return []
    return [
        f"version {stored['version']} started this run, and did not record {name}. "
        "If an upgrade has changed that graph since, the trials are of two graphs: run it again."
        for _, name in _graphs(study)
    ]


def _is_of_early_release(study: Study, stored: Mapping[str, Any]) -> bool:
    """Releases 1.0.0 and 1.1.0 stored no signature, and 1.0.0 hashed the whole resolved study."""
    digest = stored.get("fingerprint", stored["study"])
    if digest in (fingerprint(study), _digest_with_curves(study.resolved, study)):
        return True
    # `run.json` holds the study itself, which says all unless it describes Python objects.
    return (
        stored["study"] == study.resolved
        and stored["inputs"] == study.inputs.hashes
        and '"<' not in json.dumps(study.resolved)
    )


def _alike(then: list[list[float]], now: list[list[float]]) -> bool:
    return len(then) == len(now) and all(
        len(one) == len(other) and np.allclose(one, other, rtol=_TOLERANCE, atol=0)
        for one, other in zip(then, now, strict=True)
        if one != other
    )


def _changed_graph(study: Study, then: Mapping[str, Any], now: Mapping[str, Any]) -> str | None:
    for (_, name), old, new in zip(_graphs(study), then["graphs"], now["graphs"], strict=True):
        if old != new:
            return (
                f"{name} has changed since it started. It was made with {_versions(then)}, "
                f"and is now made with {_versions(now)}"
            )
    return None


def _versions(signed: Mapping[str, Any]) -> str:
    return " and ".join(f"{name} {version}" for name, version in signed["versions"].items())


def _graphs(study: Study) -> Iterator[tuple[Constraint, str]]:
    """Each constraint whose edges the study does not list, and what to call it."""
    seen = set()
    for keys, point in zip(study.keys, study.points, strict=True):
        if not isinstance(keys.constraint, Mapping) or id(point.constraint) in seen:
            continue
        seen.add(id(point.constraint))
        given = {fold(str(key)): value for key, value in keys.constraint.items()}
        if isinstance(given.get("graph"), Mapping):
            settings = ", ".join(f"{key} = {each!r}" for key, each in plain(given["graph"]).items())
            yield point.constraint, f"the graph {{{settings}}}"
        elif "file" in given and point.constraint.kind != "linear":
            yield point.constraint, f"the graph read from {given['file']}"


def _deciding_keys(study: Study) -> dict[str, object]:
    """A key at its default is left out, so that a release may add keys without changing it."""
    keys = _without_defaults(study.resolved, StudyKeys)
    keys["arrivals"] = _without_defaults(study.resolved["arrivals"], ArrivalKeys)
    keys["mechanisms"] = [
        {key: value for key, value in entry.items() if key != "name"}
        for entry in study.resolved["mechanisms"]
    ]
    keys["baseline"] = [point.baseline for point in study.points if point.baseline is not None]
    return {k: v for k, v in keys.items() if k not in _DECIDE_NOTHING and v != []}


def _without_defaults(keys: Mapping[str, object], model: type[Model]) -> dict[str, object]:
    return {key: value for key, value in keys.items() if value != model.model_fields[key].default}


def _distributions(study: Study) -> list[Distribution]:
    populations = dict.fromkeys(study.populations)
    return [group.distribution for population in populations for group in population.groups]


def _digest_with_curves(keys: Mapping[str, object], study: Study) -> str:
    groups = [group for population in study.populations for group in population.groups]
    return _digest([keys, study.inputs.hashes, [each.distribution.fingerprint for each in groups]])


def _digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()
