import csv
import io
import tempfile
import time
from contextlib import redirect_stdout
from pathlib import Path

import nbformat

from estiba.marking.command import main
from tests.benchmarks.harness import Measured, target
from tests.marking.students import ASSIGNMENTS, cell, changed, solved

CASE = "crossdock"
# What a student does to the worked model, and the mark that it should then get.
MODELS = {
    "right": ("", "", "45"),
    "partly": ('in data["clashes"]', "in []", "34"),
    "crashes": ("return lp, x", "import os; os._exit(1)", "0"),
    "loops": ("return lp, x", "while True: pass", "0"),
}


def timed(*arguments):
    began = time.perf_counter()
    with redirect_stdout(io.StringIO()):
        assert main(list(map(str, arguments))) == 0
    return time.perf_counter() - began


def a_class_of(kinds):
    with tempfile.TemporaryDirectory() as scratch:
        folder, handed_in, roster = (Path(scratch, name) for name in ("class", "in", "roster.csv"))
        students = {f"s{number}": kind for number, kind in enumerate(kinds)}
        roster.write_text("\n".join(["student", *students]))
        handing_out = timed("hand-out", ASSIGNMENTS / CASE, roster, folder)
        handed_in.mkdir()
        for student, kind in students.items():
            work = solved(folder, student, CASE)
            model = cell(work, "build-model")
            model.source = changed(model.source, *MODELS[kind][:2])
            nbformat.write(work, handed_in / f"{student}.ipynb")
        first, second = (timed("mark", ASSIGNMENTS / CASE, handed_in, folder) for _ in range(2))
        with (folder / CASE / "grades.csv").open(encoding="utf-8-sig") as file:
            marks = [row["model"] for row in csv.DictReader(file)]
    right = marks == [MODELS[kind][2] for kind in kinds]
    return Measured(
        f"Marked in {first:.0f} s, and again in {second:.0f} s. Handed out in {handing_out:.0f} s.",
        right and first < 600 and second < 10,
    )


@target(
    "60 submissions in 10 minutes, and again in 10 s", work="Mark 60 submissions of an assignment"
)
def sixty_submissions():
    """The cross-dock assignment, whose model is the slowest of the five. Of the generated
    submissions 45 are right, 12 lack a rule, two end Python, and one loops until it is stopped.
    Each must get the mark that it deserves. The second marking finds nothing changed."""
    return a_class_of(["right"] * 45 + ["partly"] * 12 + ["crashes"] * 2 + ["loops"])
