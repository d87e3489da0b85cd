"""A look at a file needs no key, and does not read to its end."""

import io

import numpy as np
import pandas as pd
import pytest

from experiments.files.tables.glimpse import glimpse
from experiments.files.tables.keys import TableKeys


def test_every_column_comes_as_text_and_as_amounts_if_it_can():
    data = b"Sales of 2024\n\nlot;bid;who\nA;1,5;x\n# late\nB;NA;y\nlot;bid;who\nC;2;\n"
    seen = glimpse(data, TableKeys())
    assert seen.texts == {"lot": ["A", "B", "C"], "bid": ["1,5", "", "2"], "who": ["x", "y", ""]}
    assert list(seen.texts) == ["lot", "bid", "who"]
    assert list(seen.amounts) == ["bid"]
    assert seen.amounts["bid"] == pytest.approx([1.5, np.nan, 2], nan_ok=True)
    assert seen.rows.tolist() == [4, 6, 8]
    assert list(glimpse(b"A,5\nB,6\n", TableKeys()).amounts) == ["2"]


@pytest.mark.parametrize("save", [pd.DataFrame.to_csv, pd.DataFrame.to_parquet])
def test_only_the_start_is_read(save):
    buffer = io.BytesIO()
    save(pd.DataFrame({"lot": np.arange(300_000) // 3, "bid": 1.5}), buffer, index=False)
    data = buffer.getvalue() + (b'"never closed' if save is pd.DataFrame.to_csv else b"")
    assert glimpse(data, TableKeys()).amounts["lot"].tolist() == [n // 3 for n in range(20_000)]
