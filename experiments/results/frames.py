"""Tables as JSON, and back."""

import math
from typing import Any

import pandas as pd


def frame_to_json(frame: pd.DataFrame) -> dict[str, object]:
    """Column by column, with every bit of every number. Missing is null and infinite is "inf"."""

    def cell(value: object) -> object:
        return None if pd.isna(value) else "inf" if value == math.inf else value

    kinds = {"f": "float", "i": "int", "b": "flag"}
    return {
        str(name): {
            "type": kinds.get(column.dtype.kind, "text"),
            "cells": [*map(cell, column.tolist())],
        }
        for name, column in frame.items()
    }


def frame_from_json(columns: dict[str, Any]) -> pd.DataFrame:
    types: dict[str, Any] = {"float": "float64", "int": "int64", "flag": "boolean", "text": None}
    return pd.DataFrame(
        {
            name: pd.Series(each["cells"], dtype=types[each["type"]])
            for name, each in columns.items()
        }
    )
