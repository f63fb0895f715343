"""Whatever is in a file, reading gives a problem or a DataError, and never another exception."""

import datetime as dt
import tempfile
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estiba import DataError
from tests.tables.shop import Shop, shop

pytestmark = pytest.mark.filterwarnings("error", "ignore::estiba.errors.DataNotice")
TEXTS = [
    *("", " ", "site", "rent", "product", "period", "rate", "setting", "value", "format", "Cali"),
    *("Bogotá", "P1", "Total", "1", "1.250", "2,5", "-1", "1e999", "-", "'", '"', "lunes", "٣"),
    *("²", "03/04/2021", "2021-01-01 10:00Z", "0000-00-00", "99/99/99", "arrives", "levels"),
]
OBJECTS = [
    *(None, np.nan, pd.NA, pd.NaT, True, 7, 2.5, 10**30, -np.inf, Decimal("1.5"), b"x", (1, 2)),
    *([1], dt.date(2021, 4, 3), dt.time(8), dt.timedelta(1), pd.Timestamp("2021", tz="UTC")),
]
NAMES = ["sites", "products", "demand", "rates", "visits"]
FULL = shop(
    sites=shop().sites.assign(kind="dry", doors=1, open=True, own="x"),
    rates={"site": ["Cali", "Bogotá"], "P1": 1},
    visits={"arrives": [1, 2], "note": "x"},
)


@pytest.mark.slow
@given(
    st.sampled_from([*NAMES, "settings"]),
    st.booleans(),
    st.lists(st.lists(st.sampled_from(TEXTS), max_size=5), max_size=4),
)
def test_any_text_file(name, append, rows):
    with tempfile.TemporaryDirectory() as folder:
        FULL.write(folder)
        with Path(folder, f"{name}.csv").open("a" if append else "w", encoding="utf-8") as file:
            file.writelines(",".join(row) + "\n" for row in rows)
        with suppress(DataError):
            problem = Shop.read(folder)
            problem.write(Path(folder, "again"))
            assert Shop.read(Path(folder, "again")) == problem


@pytest.mark.slow
@given(st.sampled_from(NAMES), st.data())
def test_any_cells_in_a_dataframe(name, data):
    frame = getattr(FULL, name).astype(object)
    for _ in range(data.draw(st.integers(1, 3))):
        row, column = (data.draw(st.integers(0, size - 1)) for size in frame.shape)
        frame.iat[row, column] = data.draw(st.sampled_from(TEXTS + OBJECTS))
    try:
        problem = FULL.replace(**{name: frame})
    except DataError as error:
        assert "row" in str(error)
    else:
        assert problem.replace(**{name: getattr(problem, name)}) == problem
