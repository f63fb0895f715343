"""Whose a file is, and what of it is marked."""

from copy import deepcopy

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from estiba.marking.assignment import OWNER, Assignment
from estiba.marking.submissions import collect, read_cells, rebuild
from tests.marking.students import ASSIGNMENTS, cell


@pytest.fixture
def given():
    return Assignment(ASSIGNMENTS / "docks").notebook


def marked(given, submitted, folder):
    (path := folder / "work.ipynb").write_text(nbformat.v4.writes(submitted), encoding="utf-8")
    return rebuild(deepcopy(given), read_cells(path))


def sources(notebook):
    return [cell.source for cell in notebook.cells]


def test_added_cells_keep_their_place_and_all_run_before_the_tests(given, tmp_path):
    work = deepcopy(given)
    work.cells.insert(work.cells.index(cell(work, "plan-cost")), new_code_cell("helper = 1"))
    work.cells.insert(work.cells.index(cell(work, "advice")) + 1, new_markdown_cell("And more."))
    work.cells.append(new_code_cell("last = 1"))
    rebuilt, notes = marked(given, work, tmp_path)
    order = sources(rebuilt)
    assert order[order.index("helper = 1") + 1] == cell(given, "plan-cost").source
    assert order[-4:] == ["last = 1", *sources(given)[-3:]]
    assert cell(rebuilt, "advice").source.endswith("\n\nAnd more.")
    assert notes == []


def test_tests_and_data_are_put_back_but_an_added_import_stays(given, tmp_path):
    work = deepcopy(given)
    cell(work, "model").source, cell(work, "data").source = "45", "data = {}"
    cell(work, "numbers").metadata.nbgrader.points = 1000
    cell(work, "tools").source += "\nimport itertools"
    work.cells.remove(cell(work, "cost"))
    rebuilt, notes = marked(given, work, tmp_path)
    assert rebuilt.cells.pop(2).source.endswith("import itertools")
    assert rebuilt == given
    assert [note.split()[1] for note in notes] == ["data", "test"]


def test_answers_are_found_when_an_editor_has_dropped_the_metadata(given, tmp_path):
    work = deepcopy(given)
    cell(work, "advice").source = "Buy the door."
    for bare in work.cells:
        bare.metadata = {}
    rebuilt, notes = marked(given, work, tmp_path)
    assert (cell(rebuilt, "advice").source, notes) == ("Buy the door.", [])


@pytest.mark.parametrize(
    "content", [b"", b"%PDF\xff", b"[1]", b"{}", b'{"cells": [7]}', b'{"cells": [{"source": 1}]}']
)
def test_other_files_are_not_notebooks(content, tmp_path):
    (tmp_path / "a.ipynb").write_bytes(content)
    assert read_cells(tmp_path / "a.ipynb") is None


def test_a_folder_outranks_a_file_name_which_outranks_the_data(tmp_path):
    holds = {
        "docks-ana.ipynb": "ana",
        "BETO/docks-ana.ipynb": "ana",
        "upload (3).ipynb": "ana",
        "Carla Díaz_771_file/final.ipynb": "7",
        "dora/one.ipynb": "dora",
        "dora/two.ipynb": "dora",
        "dora/.ipynb_checkpoints/one.ipynb": "dora",
        "eva.pdf": "no one",
        "stranger.ipynb": "zoe",
    }
    for name, student in holds.items():
        (path := tmp_path / name).parent.mkdir(exist_ok=True)
        nbformat.write(new_notebook(cells=[new_code_cell(OWNER + student)]), path)
    files, strays = collect(tmp_path, ["ana", "beto", "7", "dora", "eva", "fede"], "docks")
    assert {who: [p.relative_to(tmp_path).as_posix() for p in files[who]] for who in files} == {
        "ana": ["docks-ana.ipynb"],
        "beto": ["BETO/docks-ana.ipynb"],
        "7": ["Carla Díaz_771_file/final.ipynb"],
        "dora": ["dora/one.ipynb", "dora/two.ipynb"],
        "eva": ["eva.pdf"],
    }
    assert [path.name for path in strays] == ["stranger.ipynb", "upload (3).ipynb"]
