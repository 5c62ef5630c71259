import subprocess
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from gridmaint.files.reader import read_table

TEXTS = ["7", None, "2.5"]
NUMBERS = {
    **{kind: pa.array(TEXTS, kind) for kind in ("string_view", "large_string", "binary", "binary_view")},
    "dictionary": pa.array(TEXTS).dictionary_encode(),
    "decimal": pa.array([Decimal("7.0"), None, Decimal("2.5")]),
    "float16": pa.array(np.array([7, np.nan, 2.5], dtype=np.float16)),
    **{unit: pa.array([25200, None, 9000], "duration[s]").cast(f"duration[{unit}]") for unit in ("s", "ns")},
}
HOURS = pd.date_range("2025-02-17 23:00", periods=3, freq="h")


@pytest.mark.parametrize("kind", NUMBERS)
def test_a_column_gives_its_numbers_whatever_its_type(tmp_path, kind):
    try:
        pq.write_table(pa.table({"hours": NUMBERS[kind]}), tmp_path / "table.parquet")
    except pa.ArrowNotImplementedError:
        assert kind.endswith("_view")
        pytest.skip("this release of pyarrow cannot write the file")
    table = read_table(tmp_path / "table.parquet", []).take([2, 1, 0])
    np.testing.assert_array_equal(table.numbers(0, {"time": 1}), [2.5, np.nan, 7])
    assert table.texts(0) == ["2.5", "", "7"]


@pytest.mark.parametrize("index", [HOURS.to_period(), pd.interval_range(HOURS[0], periods=3, freq="h")])
def test_an_index_of_periods_gives_their_starts(tmp_path, index):
    pd.DataFrame({"total": [1, 2, 3]}, index).to_parquet(tmp_path / "table.parquet")
    assert read_table(tmp_path / "table.parquet", []).texts(1) == list(map(str, HOURS))


def test_periods_are_read_where_pandas_has_not_been_imported(tmp_path):
    pd.DataFrame({"time": HOURS.to_period()}).to_parquet(tmp_path / "table.parquet")
    code = "import sys, gridmaint.files.reader as r; print(r.read_table(sys.argv[1], []).texts(0)[1])"
    said = subprocess.check_output([sys.executable, "-c", code, tmp_path / "table.parquet"], text=True)
    assert said.strip() == "2025-02-18 00:00:00"
