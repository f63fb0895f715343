from copy import deepcopy

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

pytest.importorskip("mdit_py_plugins")

from tools.slides import CLASSES, faults, write_deck
from tools.staging import slides_of

LONG = "One " + "word " * 40 + "ends. **It matters. Very much.** It is filler. Is it so?"


def saved(notebook, folder):
    nbformat.write(notebook, folder / "class.ipynb")
    return folder / "class.ipynb"


def shown(slide):
    return "".join(part.html for part in slide.parts)


def test_slides_follow_the_cells_types_and_leave_out_what_needs_a_kernel(lesson, tmp_path):
    title, model, panel = slides_of(saved(lesson, tmp_path))
    assert shown(title) == "<h1>Racks</h1>"
    assert "&lt;b&gt; $1 $2" in model.parts[-1].html
    assert model.notes == ["<p>Ask them first.</p>"]
    assert (model.section, panel.section) == ("", "1. The model")
    assert "Depth: 4" in panel.parts[0].html
    assert panel.parts[1].html.startswith('<img alt="A rack"')
    for words in ("Not answered", "Run the notebook", "explore", "pulp"):
        assert words not in shown(title) + shown(model) + shown(panel)


def test_an_answer_waits_for_a_key(tmp_path):
    remark = new_markdown_cell("So it is.", metadata={"slideshow": {"slide_type": "-"}})
    printed = [new_output("stream", text="3"), new_output("stream", name="stderr", text="4")]
    cells = [
        new_markdown_cell("Is it free?\n\nNo. Count them."),
        new_code_cell("count()", outputs=printed),
        remark,
    ]
    (slide,) = slides_of(saved(new_notebook(cells=cells), tmp_path))
    assert [part.step for part in slide.parts] == [0, 1, 1, 2, 2, 3]


def test_a_long_paragraph_goes_to_the_notes_unless_it_sets_an_exercise(lesson, tmp_path):
    picture = new_code_cell("plots.rack()", outputs=lesson.cells[-1].outputs[1:])
    cells = [*map(new_markdown_cell, [LONG, f"### Exercise 1\n\n{LONG}", LONG]), picture]
    alone, exercise, pictured = slides_of(saved(new_notebook(cells=cells), tmp_path))
    assert shown(alone).endswith("ends. <strong>It matters. Very much.</strong> Is it so?</p>")
    assert "filler" in shown(exercise)
    assert pictured.parts[0].html == "<p>Is it so?</p>"
    assert "plots" not in shown(pictured)
    assert "filler" in alone.notes[0] and alone.notes == pictured.notes


@pytest.mark.browser
@pytest.mark.slow
def test_a_deck_works_offline_and_its_faults_are_found(lesson, page, tmp_path):
    notebook = deepcopy(lesson)
    bad = ["word " * 900, r"$\nosuch{x}$", "![A map](gone.png)", "A long line"]
    notebook.cells += [*map(new_markdown_cell, bad), new_code_cell("x" * 300)]
    notebook.cells += [new_markdown_cell("Long code"), new_code_cell("x = 1\n" * 60)]
    found = faults(page, write_deck(saved(notebook, tmp_path), tmp_path / "out", still=True))
    assert [fault.split(": ")[-1] for fault in found] == [
        "it overflows",
        "a formula has an error",
        "a picture is missing",
        "it overflows",
    ]
    assert "".join(page.locator(".code").all_text_contents()).count("x = 1") == 60
    page.keyboard.press("ArrowRight")
    page.wait_for_selector(".present mjx-container svg")
    assert page.locator(".present mjx-container").count() == 1
    assert "Ask them first" not in page.inner_text(".present")
    assert not page.locator(".present .printed").is_visible()
    page.keyboard.press("ArrowRight")
    page.locator(".present .printed").wait_for()


@pytest.mark.browser
@pytest.mark.slow
@pytest.mark.parametrize("notebook", CLASSES, ids=lambda path: path.stem)
def test_every_slide_of_a_class_fits(notebook, page, tmp_path):
    assert faults(page, write_deck(notebook, tmp_path / "slides", still=True)) == []
