"""A market between two rounds, as named arrays. Workers and checkpoints hold these."""

import base64
import io
import zipfile

import numpy as np

from agents.bidding.learner import State


def under(prefix: str, part: State) -> State:
    return {f"{prefix}.{name}": array for name, array in part.items()}


def part_of(state: State, prefix: str) -> State:
    start = f"{prefix}."
    return {
        name.removeprefix(start): each for name, each in state.items() if name.startswith(start)
    }


def as_text(state: State) -> str:
    """NumPy's own format, which keeps every bit and carries a checksum."""
    buffer = io.BytesIO()
    np.savez(buffer, **state)  # type: ignore[arg-type, unused-ignore]
    return base64.b64encode(buffer.getvalue()).decode()


def from_text(text: str) -> State:
    try:
        with np.load(io.BytesIO(base64.b64decode(text)), allow_pickle=False) as arrays:
            return dict(arrays)
    except (zipfile.BadZipFile, EOFError) as error:
        raise ValueError(f"a market's state is damaged: {error}") from None
