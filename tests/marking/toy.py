"""A tiny assignment, and a class that takes it. Its notebooks run in this process, not a kernel."""

import ast
import csv
import io
import re
from contextlib import redirect_stderr, redirect_stdout
from copy import deepcopy
from typing import ClassVar

import nbformat
import openpyxl
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from estiba.marking.assignment import NOT_RUN, cell_name, is_test
from estiba.marking.command import main
from estiba.marking.runs import STOPPED, Run
from tests.marking.students import ADVICE, cell

ROSTER = "student,name\nana,Ana Pérez\nbeto,Beto Ríos\ncarla,Carla Díaz\n"
_HIDDEN = """
def generate(rng):
    return {"KEY": [rng.randrange(10**6) for _ in range(6)]}

def fair(answers):
    return True
"""
_SOLUTION = re.compile(r"### BEGIN SOLUTION.*### END SOLUTION", re.DOTALL)
_CELLS = [
    ("title", "# The KEY of a yard\n\nWrite where you see dots.", ""),
    ("tools", "def double(number):\n    return 2 * number", "code"),
    ("data", "data = {}", "code"),
    ("part-1", "## 1. Add up the KEY", ""),
    (
        "function",
        "def total(data):\n    ### BEGIN SOLUTION\n    return sum(data['KEY'])\n"
        "    ### END SOLUTION",
        "code solution",
    ),
    ("picture", "print(total(data))", "code shown"),
    (
        "answers",
        "answers = {}\n### BEGIN SOLUTION\nanswers['twice'] = double(total(data))\n"
        "### END SOLUTION",
        "code solution",
    ),
    ("part-2", "## 2. Advise the manager about the KEY", ""),
    ("advice", "Notes for the marker.", "solution grade 20"),
    ("hand-in", "## Before you hand in", ""),
    (
        "model",
        "30 * (total({'KEY': [1]}) == 1) + 30 * (total({'KEY': [1, 2]}) == 3)",
        "code grade 60",
    ),
    ("numbers", "20 * (answers.get('twice') == 2 * sum(data['KEY']))", "code grade 20"),
]


def write_assignment(folder, key="loads"):
    cells = []
    for name, source, roles in _CELLS:
        new = new_code_cell if "code" in roles else new_markdown_cell
        about = {"grade_id": name, "grade": "grade" in roles, "solution": "solution" in roles}
        about |= {"points": int(roles.split()[-1])} if "grade" in roles else {}
        metadata = {"nbgrader": about, "tags": [NOT_RUN] * ("shown" in roles)}
        cells.append(new(source.replace("KEY", key), id=name, metadata=metadata))
    folder.mkdir(parents=True)
    nbformat.write(new_notebook(cells=cells), folder / f"{folder.name}.ipynb")
    (folder / "hidden.py").write_text(_HIDDEN.replace("KEY", key))
    return folder


class InProcess:
    """Takes the place of Grader. A cell that begins with "# 60 s" takes so long."""

    runs: ClassVar[list] = []

    def __init__(self, assignment, folder):
        self._assignment = assignment

    def release(self):
        notebook = deepcopy(self._assignment.notebook)
        for given in notebook.cells:
            given.source = _SOLUTION.sub("...  # your code here", given.source)
        cell(notebook, "advice").source = "*Write your answer.*"
        return notebook

    def run(self, student, work, right, seconds):
        self.runs.append(student)
        run = Run({}, {}, {}, right, seconds)
        names = {}
        for given in work.cells:
            if given.cell_type == "code":
                value, error = _execute(given.source, names, seconds)
                if is_test(given):
                    run.marks[cell_name(given)] = value or 0
                    run.said[cell_name(given)] = error or f"✓ {value} points."
                elif error:
                    run.errors[given.source] = error
        return run

    def entered(self):
        return []


def _execute(source, names, seconds):
    if (takes := re.match(r"# (\d+) s", source)) and int(takes[1]) > seconds:
        return None, f"{STOPPED}: This cell ran for more than {seconds} s."
    try:
        body = ast.parse(source).body
        last = body.pop().value if body and isinstance(body[-1], ast.Expr) else None
        with redirect_stdout(io.StringIO()):
            exec(compile(ast.Module(body, []), "cell", "exec"), names)
            return last and eval(compile(ast.Expression(last), "cell", "eval"), names), ""
    except Exception as error:
        return None, f"{type(error).__name__}: {error}"


class Course:
    """What an instructor and the students do, through the command and the files alone."""

    def __init__(self, top, assignment=None, class_folder=None):
        self.top = top
        self.assignment = assignment or write_assignment(top / "yard")
        self.class_folder = class_folder or top / "my class"
        self.folder = self.class_folder / self.assignment.name

    def run(self, step, source, *options, status=0):
        words = [step, self.assignment, self.top / source, self.class_folder, *options]
        with redirect_stdout(io.StringIO()) as said, redirect_stderr(said):
            assert main(list(map(str, words))) == status, said.getvalue()
        return said.getvalue()

    def hand_out(self, roster=ROSTER, *options, status=0):
        return self.run("hand-out", self.put("roster.csv", roster), *options, status=status)

    def mark(self, download="nothing", *options, status=0):
        if download == "nothing":
            (self.top / download).mkdir(exist_ok=True)
        return self.run("mark", download, *options, status=status)

    def blank(self, student):
        path = self.folder / "handouts" / f"{self.assignment.name}-{student}.ipynb"
        return nbformat.read(path, as_version=4)

    def solved(self, student, advice=ADVICE, function="sum(data['loads'])"):
        """With ``function="1"``, the work earns 30 of the 80 automatic points."""
        notebook = self.blank(student)
        cell(notebook, "function").source = f"def total(data):\n    return {function}"
        cell(notebook, "answers").source = "answers = {'twice': double(total(data))}"
        cell(notebook, "advice").source = advice or cell(notebook, "advice").source
        return notebook

    def put(self, name, content):
        path = self.top / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(as_bytes(content))
        return path

    def table(self, name):
        with (self.folder / name).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    def grades(self, column="total"):
        return {row["student"]: row[column] for row in self.table("grades.csv")}

    def page(self, student):
        return (self.folder / "feedback" / f"{student}.html").read_text(encoding="utf-8")

    def by_hand(self):
        header, *rows = openpyxl.load_workbook(self.folder / "by-hand.xlsx").active.values
        rows = [dict(zip(header, row, strict=True)) for row in rows]
        return {(row["student"], row["part"]): row for row in rows}

    def enter(self, student, which, /, **cells):
        """Type into the row of a student's part, which is added if it is not there."""
        book = openpyxl.load_workbook(path := self.folder / "by-hand.xlsx")
        sheet = book.active
        header = [top.value for top in sheet[1]]
        keys = [(row[0], row[header.index("part")]) for row in sheet.values]
        row = keys.index((student, which)) if (student, which) in keys else len(keys)
        for name, value in ({"student": student, "part": which} | cells).items():
            sheet.cell(row + 1, header.index(name) + 1).value = value
        book.save(path)


def as_bytes(content):
    if isinstance(content, nbformat.NotebookNode):
        content = nbformat.v4.writes(content)
    return content if isinstance(content, bytes) else content.encode()
