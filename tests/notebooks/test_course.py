"""What must hold for every notebook and every exercise."""

import importlib
import inspect
import re

import nbformat
import pytest

from estiba.exercise import Exercise
from estiba.widgets import PLOTLY, STILL
from tests.shared import NOTEBOOKS
from tools.notebooks import WIDGET, complaints, discover, execute, fingerprint, outputs_of


def named(path):
    return path.relative_to(NOTEBOOKS).as_posix()


every_notebook = pytest.mark.parametrize("path", discover(), ids=named)
COURSE = sorted(NOTEBOOKS.glob("*.ipynb"))
SET = [*COURSE, *sorted(NOTEBOOKS.glob("appendix/*.ipynb"))]
MODULES = sorted(path.stem for path in (NOTEBOOKS / "exercises").glob("[a-z]*.py"))


def exercises_in(module):
    found = vars(importlib.import_module(f"exercises.{module}"))
    return {name: item for name, item in found.items() if isinstance(item, Exercise)}


def text_of(path, kind):
    cells = nbformat.read(path, as_version=4).cells
    return [cell.source for cell in cells if cell.cell_type == kind]


def numbers_in(cell):
    """The numbers in a cell's words, tables, titles and captions, but for times in seconds."""
    said = []
    for output in cell.get("outputs", []):
        data = output.get("data", {})
        figure = data.get(PLOTLY) or data.get(STILL, {}).get("figure")
        if figure:
            said.append(figure["layout"].get("title", {}).get("text", ""))
        if STILL in data or WIDGET not in data:
            said.append(output.get("text") or data.get("text/plain", ""))
    words = re.sub(r"[\d.,]+ ?(s|ms|seconds)\b|0x\w+", "", "\n".join(said))
    return re.findall(r"\d[\d.,]*", words)


@pytest.mark.notebook
@pytest.mark.once
@pytest.mark.parametrize("path", SET, ids=named)
def test_it_runs(path):
    assert complaints(outputs_of(execute(path))) == []


@pytest.mark.notebook
@pytest.mark.parametrize("module", MODULES)
def test_the_worked_solutions_run_and_are_right(module):
    outputs = outputs_of(execute(NOTEBOOKS / "solutions" / f"{module}.ipynb"))
    assert complaints(outputs) == []
    said = "\n".join(output.get("data", {}).get("text/plain", "") for output in outputs)
    for exercise in exercises_in(module).values():
        assert f"✓ Right. {exercise.title}:" in said


@pytest.mark.notebook
@pytest.mark.long
@pytest.mark.parametrize("path", SET, ids=named)
def test_it_runs_and_any_cell_runs_again_with_the_same_numbers(path):
    notebook = execute(path, again=True)
    assert complaints(outputs_of(notebook)) == []
    cells = notebook.cells
    for first, second in zip(cells[: len(cells) // 2], reversed(cells), strict=False):
        if "timed" not in first.metadata.get("tags", []):  # a race against the clock
            assert numbers_in(second) == numbers_in(first), first.source


@every_notebook
def test_stored_outputs_are_current_and_small(path):
    notebook = nbformat.read(path, as_version=4)
    stored = notebook.metadata.get("estiba", {}).get("outputs_of")
    assert stored == fingerprint(notebook), "The code has changed: run `make notebooks`."
    assert path.stat().st_size < 1.5e6
    kinds = {kind for output in outputs_of(notebook) for kind in output.get("data", {})}
    assert not any("widget" in kind or "plotly" in kind for kind in kinds)
    assert "image/png" in kinds or path.parent.name == "solutions"


@every_notebook
def test_links_lead_somewhere(path):
    prose = "\n".join(text_of(path, "markdown"))
    links = re.findall(r"\]\(([^)#\s]+)[^)\s]*\)", prose)
    assert [link for link in links if not (path.parent / link).exists()] == []


@pytest.mark.parametrize("i", range(len(COURSE)), ids=[path.stem for path in COURSE])
def test_a_notebook_opens_and_closes_with_its_neighbours(i):
    prose = text_of(COURSE[i], "markdown")
    assert prose[0].startswith(f"# {i}. ")
    for neighbour in COURSE[max(i - 1, 0) : i] + COURSE[i + 1 : i + 2]:
        assert f"({neighbour.name})" in prose[0]
        assert f"({neighbour.name})" in prose[-1]


@pytest.mark.parametrize(
    ("module", "name"), [(module, name) for module in MODULES for name in exercises_in(module)]
)
def test_an_exercise_is_set_and_explains_a_plausible_wrong_answer(module, name):
    exercise = exercises_in(module)[name]
    assert any(f".{name}.check(" in cell for path in SET for cell in text_of(path, "code"))
    assert (NOTEBOOKS / "solutions" / f"{module}.ipynb").exists()
    assert exercise.hints

    make, phrase = importlib.import_module(f"tests.notebooks.test_exercises_{module}").WRONG[name]
    several = len(inspect.signature(exercise.judge).parameters) > 1
    verdict = exercise.check(*make()) if several else exercise.check(make())
    assert verdict.kind == "wrong"
    assert phrase in verdict.message
