"""Run a study."""

import os
from functools import partial
from pathlib import Path

from agents.support.errors import InputError, located
from experiments.api.results import Results, load
from experiments.files import folders
from experiments.results.costs import is_procurement, with_costs
from experiments.results.intervals import too_few_trials, with_honest_intervals
from experiments.results.logged import with_log_columns
from experiments.results.noise import stored_noise
from experiments.results.notices import notices_of
from experiments.results.pairing import Pairing
from experiments.results.record import details_of, extras_of
from experiments.results.table import make_table
from experiments.running.checkpoint import Checkpoint
from experiments.running.market_tally import tally_for
from experiments.running.runner import fill
from experiments.running.tally import Tally
from experiments.study.fingerprint import what_changed
from experiments.study.load import load_study
from experiments.study.reading import StudySource
from experiments.study.study import Study


def run(
    study: StudySource | Study = None,
    *,
    workers: int | None = None,
    scheduler: object = None,
    client: object = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    resume: bool = False,
    progress: bool | None = None,
    **keys: object,
) -> Results:
    """Simulate a study, or replay a log, and compare its mechanisms on the same draws.

    Parameters
    ----------
    study : path or dict, optional
        A study file, or a dict of the same shape.
    workers : int, optional
        By default, all cores. The table does not depend on it.
    scheduler, client : optional
        A Dask scheduler's address, a client or a cluster, on which to run instead.
    out : path, optional
        A folder for the table, plots and report. Without it nothing is written.
    overwrite : bool
        Whether earlier results in `out` may be replaced.
    resume : bool
        Finish a run that broke off in `out`.
    progress : bool, optional
        Whether to show a progress bar; by default, only on a terminal.
    **keys
        Keys of the study, such as `constraint`, `values`, `mechanisms`, `sweep`, `trials` and
        `seed`. They override those of `study`.

    Returns
    -------
    Results

    Examples
    --------
    >>> from experiments import run
    >>> table = run(
    ...     constraint={"kind": "single-item", "bidders": 2},
    ...     values="uniform",
    ...     mechanisms=[{"policy": "second-price", "reserve": 0.5}],
    ... ).table
    >>> table.set_index("mechanism").revenue.round(2).to_dict()
    {'second-price + reserve 0.5': 0.42, 'vcg': 0.33, 'myerson': 0.42}
    """
    loaded = load_study(study, keys)
    with located(loaded.file):
        if any(point.source is None for point in loaded.points):
            raise InputError("a run needs [values] or a [log]. Add one, or use trace.")
    if resume and (out is None or overwrite):
        raise InputError("resume needs the folder of the broken run as `out`, and no overwrite.")

    tallies = [tally_for(point) for point in loaded.points]
    resampled = [Tally(point.resampled()) for point in loaded.points if point.resampling]
    folder = None if out is None else Path(out)
    checkpoint = None if folder is None else Checkpoint(folder, loaded, tallies + resampled)
    if folder is not None and checkpoint is not None:
        if resume and (folder / folders.CHECKPOINT).exists():
            checkpoint.restore()
        elif resume:
            return _already_finished(folder, loaded)
        else:
            folders.claim(folder, overwrite=overwrite)
            checkpoint.save()

    try:
        fill(loaded, tallies + resampled, workers, client or scheduler, checkpoint, progress)
    except BaseException:
        if checkpoint is not None:
            checkpoint.save_or_withdraw()
        raise
    results = _results(loaded, tallies, resampled)
    if folder is not None and checkpoint is not None:
        results.save(folder, overwrite=True)
        checkpoint.remove()
    return results


def _results(study: Study, tallies: list[Tally], resampled: list[Tally]) -> Results:
    table, noise = make_table(tallies), stored_noise(tallies, resampled)
    if is_procurement(tallies):
        table = with_costs(table, tallies)
    pairing = Pairing(table, noise)
    notices = notices_of(study, tallies) + too_few_trials(table, tallies, pairing)
    table, swept = with_honest_intervals(table, tallies, pairing), list(study.points[0].swept)
    if "auctions" in table:
        table = with_log_columns(table, tallies)
    extras = extras_of(study, tallies) | {"pairing": noise}
    return Results(study.title, table, swept, notices, partial(details_of, study), extras)


def _already_finished(folder: Path, study: Study) -> Results:
    if not (folder / folders.RECORD).exists():
        raise InputError(f"there is no run to resume in {folder}. Run it without --resume.")
    results = load(folder)
    if reason := what_changed(study, results.record):
        raise InputError(f"cannot resume {folder}: {reason}.")
    return results
