"""`run.json`: what goes into it beside the table, and how it is read back."""

import importlib.metadata
import json
import platform
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from agents.support.errors import InputError, located
from experiments.files import folders
from experiments.files.version import VERSION
from experiments.results.bidding import stored_bids
from experiments.results.describing import portraits, statements
from experiments.results.findings import FORMAT, Record
from experiments.results.frames import frame_from_json, frame_to_json
from experiments.results.repeating import stored_markets
from experiments.results.replaying import stored_replays
from experiments.results.tracing import example_auction
from experiments.results.upgrade import upgraded
from experiments.running.tally import Tally
from experiments.study.fingerprint import fingerprint, signature
from experiments.study.study import Study

_LIBRARIES = ("numpy", "scipy", "numba", "simpy", "networkx")


def details_of(study: Study) -> Record:
    versions = {"prophet-auctions": VERSION, "python": platform.python_version()}
    engines = {m.engine for point in study.points for m in point.mechanisms}
    return {
        "study_file": Path(study.file).name,
        "study": study.resolved,
        "seed": study.keys[0].seed,
        "engines": sorted(engines) or ["batch"],
        "versions": versions | {name: importlib.metadata.version(name) for name in _LIBRARIES},
        "inputs": study.inputs.hashes,
        "ledger": _ledgers(study),
        "fingerprint": fingerprint(study),
        "signature": signature(study),
        "distributions": portraits(study),
        "bids": stored_bids(study),
        "example": frame_to_json(example_auction(study)),
    }


def _ledgers(study: Study) -> list[Record]:
    """A sweep may read one file several times, and to the same effect."""
    records = [{"file": name} | ledger.as_record() for name, ledger in study.inputs.ledgers]
    return list({json.dumps(record): record for record in records}.values())


def extras_of(study: Study, tallies: Sequence[Tally]) -> Record:
    baselines = [None if p.baseline is None else p.rows[p.baseline].name for p in study.points]
    return {
        "values": statements(study),
        "baseline": baselines[0],
        "replay": stored_replays(tallies),
        "market": stored_markets(tallies),
    }


def read_record(folder: Path) -> tuple[Record, pd.DataFrame]:
    """The record stored in a folder, and its table."""
    path = folder / folders.RECORD
    with located(str(path)):
        if not path.is_file():
            raise InputError(
                "the run is unfinished; finish it with --resume."
                if (folder / folders.CHECKPOINT).exists()
                else "there is no such file. Give the folder that a run wrote."
            )
        try:
            record = json.loads(path.read_bytes())
            if record["format"] != FORMAT:
                raise InputError(
                    f"it has format {record['format']!r}, and this version reads {FORMAT}. "
                    "Upgrade prophet-auctions."
                )
            needed = {"title", "swept", "notices", "study", "versions", "distributions", "example"}
            if missing := needed - set(record):
                raise KeyError(min(missing))
            return record, upgraded(frame_from_json(record["table"]))
        except InputError:
            raise
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise InputError(f"it is damaged ({type(error).__name__}: {error}).") from None
