"""A digest of what decides a study's numbers, by which a run knows its own checkpoint."""

import hashlib
import json
from collections.abc import Mapping

from experiments.files.schema import Model
from experiments.study.keys import ArrivalKeys, StudyKeys
from experiments.study.study import Study

_DECIDE_NOTHING = ("format", "title", "draw")


def fingerprint(study: Study) -> str:
    """A key at its default is left out, so that a release may add keys without changing it."""
    keys = _without_defaults(study.resolved, StudyKeys)
    keys["arrivals"] = _without_defaults(study.resolved["arrivals"], ArrivalKeys)
    keys["mechanisms"] = [
        {key: value for key, value in entry.items() if key != "name"}
        for entry in study.resolved["mechanisms"]
    ]
    keys["baseline"] = [point.baseline for point in study.points if point.baseline is not None]
    return _digest({k: v for k, v in keys.items() if k not in _DECIDE_NOTHING and v != []}, study)


def is_of(study: Study, stored: object) -> bool:
    """Release 1.0.0 hashed the whole resolved study, and its folders still hold that."""
    return stored in (fingerprint(study), _digest(study.resolved, study))


def _without_defaults(keys: Mapping[str, object], model: type[Model]) -> dict[str, object]:
    return {key: value for key, value in keys.items() if value != model.model_fields[key].default}


def _digest(keys: Mapping[str, object], study: Study) -> str:
    groups = [group for population in study.populations for group in population.groups]
    curves = [group.distribution.fingerprint for group in groups]
    text = json.dumps([keys, study.inputs.hashes, curves], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()
