from copy import deepcopy

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

pytest.importorskip("mdit_py_plugins")

from tools.reading import ROOT
from tools.slides import CLASSES, faults, slides_of, write_deck


def saved(notebook, folder):
    nbformat.write(notebook, folder / "class.ipynb")
    return folder / "class.ipynb"


def test_slides_follow_the_cells_types_and_leave_out_what_needs_a_kernel(lesson, tmp_path):
    title, model, panel = slides_of(saved(lesson, tmp_path))
    assert title.parts == ["<h1>Racks</h1>"]
    assert "&lt;b&gt; $1 $2" in model.parts[-1]
    assert model.notes == ["<p>Ask them first.</p>"]
    assert (model.section, panel.section) == ("", "1. The model")
    assert "Depth: 4" in panel.parts[0]
    assert panel.parts[1].startswith('<img alt="A rack"')
    shown = "".join(title.parts + model.parts + panel.parts)
    for words in ("Not answered", "Run the notebook", "explore", "pulp"):
        assert words not in shown


@pytest.mark.browser
@pytest.mark.slow
def test_a_deck_works_offline_and_its_faults_are_found(lesson, page, tmp_path):
    notebook = deepcopy(lesson)
    bad = ["word " * 900, r"$\nosuch{x}$", "![A map](gone.png)", "A long line"]
    notebook.cells += [*map(new_markdown_cell, bad), new_code_cell("x" * 300)]
    found = faults(page, write_deck(saved(notebook, tmp_path), tmp_path / "out"))
    assert [(fault.split()[2], fault.split(": ")[-1]) for fault in found] == [
        ("4", "it overflows"),
        ("5", "a formula has an error"),
        ("6", "a picture is missing"),
        ("7", "it overflows"),
    ]
    page.keyboard.press("ArrowRight")
    page.wait_for_selector(".present mjx-container svg")
    assert page.locator(".present mjx-container").count() == 1
    assert "Ask them first" not in page.inner_text(".present")


@pytest.mark.browser
@pytest.mark.slow
@pytest.mark.parametrize("number", CLASSES)
def test_every_slide_of_a_class_fits(number, page, tmp_path):
    (notebook,) = (ROOT / "notebooks").glob(f"{number:02}_*.ipynb")
    cells = nbformat.read(notebook, as_version=4).cells
    assert all(cell.metadata.get("slideshow", {}).get("slide_type") for cell in cells)
    assert faults(page, write_deck(notebook, tmp_path)) == []
