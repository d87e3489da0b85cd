"""Keep finished chunks on disk, so that a broken run can be resumed."""

import contextlib
import json
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from agents.support.errors import InputError
from environments.plans.replay.plan import Replay
from environments.plans.replay.seats import needs_seats
from experiments.files.folders import CHECKPOINT, write_atomically
from experiments.files.version import VERSION
from experiments.running.tally import Tally
from experiments.study.fingerprint import fingerprint, signature, unchecked_graphs, what_changed
from experiments.study.point import SweepPoint
from experiments.study.study import Study

_FORMAT = 2
_SECONDS_BETWEEN, _MOST_SECONDS_BETWEEN = 0.5, 20.0


class Checkpoint:
    def __init__(self, folder: Path, study: Study, tallies: Sequence[Tally]) -> None:
        self._path, self._tallies = folder / CHECKPOINT, tallies
        self._study, self._inputs = study, study.inputs.hashes
        self._header = {
            "format": _FORMAT,
            "version": VERSION,
            "study": fingerprint(study),
            "signature": signature(study),
        }
        self._due = 0.0

    def restore(self) -> None:
        if not self._path.stat().st_size:  # claimed, and killed before its first chunk
            return
        try:
            stored = json.loads(self._path.read_text(encoding="utf-8"))
            self._require_same(stored)
            self._study.inputs.notices += unchecked_graphs(self._study, stored)
            # Earlier releases had no resamples, whose tallies come last.
            kept = self._tallies[: max(len(stored["points"]), len(self._study.points))]
            for tally, state in zip(kept, stored["points"], strict=True):
                if "signature" not in stored and _was_corrected(tally.point):
                    self._study.inputs.notices.append(
                        f"Version {stored['version']} started this run, and some of its rows have "
                        "been corrected since, so their trials were started again."
                    )
                else:
                    tally.restore(_from_format_1(state) if stored["format"] == 1 else state)
        except InputError:
            raise
        except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
            raise InputError(
                f"{self._path} cannot be read ({error}). Start again with --overwrite."
            ) from None

    def save_if_due(self) -> None:
        if time.monotonic() >= self._due:
            self.save()

    def save(self) -> None:
        started = time.monotonic()
        points = [tally.state() for tally in self._tallies]
        stored = self._header | {"inputs": self._inputs, "points": points}
        write_atomically(self._path, json.dumps(stored).encode())
        # A huge sweep is slow to save, and must not spend its time on that.
        pause = max(_SECONDS_BETWEEN, 20 * (time.monotonic() - started))
        self._due = time.monotonic() + min(pause, _MOST_SECONDS_BETWEEN)

    def save_or_withdraw(self) -> None:
        """After a failure: keep what is finished, or with nothing finished, give the folder up."""
        with contextlib.suppress(InputError, OSError):
            if any(tally.progress for tally in self._tallies):
                self.save()
            else:
                self.remove()

    def remove(self) -> None:
        self._path.unlink(missing_ok=True)

    def _require_same(self, stored: dict[str, Any]) -> None:
        if stored["format"] in (1, _FORMAT):
            reason = what_changed(self._study, stored)
        else:
            reason = f"it was started by version {stored['version']}"
        if reason is not None:
            raise InputError(
                f"cannot resume {self._path.parent}: {reason}. "
                "Undo that, or start again with another --out or with --overwrite."
            )


def _was_corrected(point: SweepPoint) -> bool:
    """Whether releases up to 1.1.0 played it otherwise, so that old and new trials must not mix."""
    if isinstance(plan := point.plan, Replay):
        sizes = plan.lots.log.sizes
        return bool(np.ptp(sizes[sizes > 0])) and any(map(needs_seats, point.mechanisms))
    solved = any(row.conditions.strategy.in_equilibrium for row in point.mechanisms)
    return solved and point.conditions.timing is not None


def _from_format_1(state: dict[str, Any]) -> dict[str, Any]:
    """It kept only the moments against the benchmarks."""
    early = {chunk: {"against_best": rows} for chunk, rows in state["early"].items()}
    return state | {"total": {"against_best": state["total"]}, "early": early}
