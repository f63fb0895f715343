"""Submissions, made from a handout as students would make them."""

import nbformat

from estiba.marking.assignment import Assignment, cell_name, is_answer
from tests.shared import ROOT

ASSIGNMENTS = ROOT / "assignments"
# 250 words, as the handouts ask.
ADVICE = "Accept the **first** offer, because it saves more than it costs. " * 22 + "It is safe."


def cell(notebook, name):
    return next(cell for cell in notebook.cells if cell_name(cell) == name)


def handout(class_folder, student, case):
    return nbformat.read(class_folder / case / "handouts" / f"{case}-{student}.ipynb", as_version=4)


def solved(class_folder, student, case):
    """The student's handout, with the worked answers typed in."""
    notebook, source = handout(class_folder, student, case), Assignment(ASSIGNMENTS / case).notebook
    for answer in filter(is_answer, notebook.cells):
        answer.source = cell(source, cell_name(answer)).source
    cell(notebook, "advice").source = ADVICE
    return notebook


def changed(text, old, new):
    assert old in text
    return text.replace(old, new)
