"""Run a study."""

import os
from functools import partial
from pathlib import Path
from typing import Any

from agents.support.errors import InputError, located
from experiments.api.results import Results, load
from experiments.files import folders
from experiments.results.record import details_of
from experiments.results.table import make_table
from experiments.running.checkpoint import Checkpoint
from experiments.running.runner import fill
from experiments.running.tally import Tally
from experiments.study.keys import DrawKeys
from experiments.study.load import Study, load_study
from experiments.study.source import StudySource


def run(
    study: StudySource | Study = None,
    *,
    workers: int | None = None,
    scheduler: Any = None,
    client: Any = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    resume: bool = False,
    progress: bool | None = None,
    **keys: Any,
) -> Results:
    """Simulate a study, given as a path, a dict or keywords. Keywords override the study's keys.

    `workers` defaults to all cores. `scheduler` is a Dask address or client, as is `client`.
    With `out`, the results are saved in that folder, and `resume` finishes a run broken off there.
    """
    loaded = load_study(study, keys)
    with located(loaded.file):
        if any(point.population is None for point in loaded.points):
            raise InputError("a run draws from [values], which is missing. Add it, or use trace.")
    if resume and (out is None or overwrite):
        raise InputError("resume needs the folder of the broken run as `out`, and no overwrite.")

    tallies = [Tally(point) for point in loaded.points]
    folder = None if out is None else Path(out)
    checkpoint = None if folder is None else Checkpoint(folder, loaded, tallies)
    if folder is not None and checkpoint is not None:
        if resume and (folder / folders.CHECKPOINT).exists():
            checkpoint.restore()
        elif resume:
            return _already_finished(folder, loaded)
        else:
            folders.claim(folder, overwrite=overwrite)
            checkpoint.save()

    try:
        fill(loaded, tallies, workers, client or scheduler, checkpoint, progress)
    except BaseException:
        if checkpoint is not None:
            checkpoint.save_or_withdraw()
        raise
    table, swept = make_table(tallies), list(loaded.points[0].swept)
    notices, details = _notices(loaded, tallies), partial(details_of, loaded)
    results = Results(loaded.title, table, swept, notices, details)
    if folder is not None and checkpoint is not None:
        results.save(folder, overwrite=True)
        checkpoint.remove()
    return results


def _already_finished(folder: Path, study: Study) -> Results:
    if not (folder / folders.RECORD).exists():
        raise InputError(f"there is no run to resume in {folder}. Run it without --resume.")
    results = load(folder)
    if results.record["fingerprint"] != study.fingerprint:
        raise InputError(f"cannot resume {folder}: the study or its input files have changed.")
    return results


def _notices(study: Study, tallies: list[Tally]) -> list[str]:
    notices = study.notices
    if study.keys[0].draw != DrawKeys():
        notices.append("[draw] is for trace, audit and certify, so this run ignored it.")
    factors = (point.conditions.strategy.factors for point in study.points)
    if any(each is not None and each.max() > 1 for each in factors):
        notices.append("`shading` is above 1, so bidders bid and may pay more than their values.")
    if any(tally.point.precision and not tally.precise_enough for tally in tallies):
        notices.append("The run reached `trials` before every interval was within `precision`.")
    return notices
