"""Mappings that a release saved, with the tables that it made of each. Never regenerate them."""

from importlib import import_module
from pathlib import Path

import pytest

from estiba.exports import Importer

FOLDER = Path(__file__).parents[2] / "fixtures" / "mappings-1"


@pytest.mark.filterwarnings("ignore::estiba.DataNotice")
@pytest.mark.parametrize("case", ["crossdock", "docks", "drivein", "network", "slotting"])
def test_a_released_mapping_loads_and_gives_the_same_tables(case):
    saved = FOLDER / f"{case}.json"
    (export,) = FOLDER.glob(f"{case}-export.*")
    importer = Importer.load(import_module(f"estiba.{case}"), saved)
    assert importer.to_json() == saved.read_text(encoding="utf-8")

    made = {
        f"{case}-{name}.csv": table.to_csv(index=False, lineterminator="\n")
        for name, table in importer.read(export).items()
    }
    expected = {
        path.name: path.read_text(encoding="utf-8")
        for path in FOLDER.glob(f"{case}-*.csv")
        if path != export
    }
    assert made == expected
