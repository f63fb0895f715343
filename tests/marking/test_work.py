"""Whose a file is, and what of it is marked. Work that runs under Run All earns its marks."""

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from estiba.marking.cells import read_cells
from tests.marking.students import ADVICE, cell


def marked(yard, notebook, name="in/ana.ipynb"):
    yard.put(name, notebook)
    yard.mark("in")
    return yard.table("grades.csv")[0]


def insert(notebook, after, new):
    notebook.cells.insert(notebook.cells.index(cell(notebook, after)) + 1, new)


def in_a_picture(work):
    cell(work, "picture").source = "best = total(data)"
    cell(work, "answers").source = "answers = {'twice': 2 * best}"


def pasted(work):
    new = {"code": new_code_cell, "markdown": new_markdown_cell}
    work.cells = [new[old.cell_type](old.source) for old in work.cells]


def pasted_into_one_cell(work):
    code = [cell(work, name).source for name in ("tools", "data", "function", "answers")]
    work.cells = [new_code_cell("\n".join(code)), new_markdown_cell(ADVICE)]


def below_the_stub(work):
    insert(work, "function", new_code_cell(cell(work, "function").source))
    cell(work, "function").source = "def total(data): ..."


def stub_deleted(work):
    insert(work, "title", new_code_cell(cell(work, "function").source))
    work.cells.remove(cell(work, "function"))


def after_the_tests(work):
    work.cells.append(new_code_cell(cell(work, "answers").source))
    cell(work, "answers").source = "answers = {}"


def in_the_data_cell(work):
    cell(work, "data").source += "\nfactor = 2"
    cell(work, "answers").source = "answers = {'twice': factor * total(data)}"


def in_the_tools(work):
    cell(work, "tools").source += "\nimport math"
    cell(work, "answers").source = "answers = {'twice': 2 * math.fsum(data['loads'])}"


def without_metadata(work):
    for bare in work.cells:
        bare.metadata = {}


def without_tests_or_tools(work):
    for name in ("model", "numbers", "tools"):
        work.cells.remove(cell(work, name))


@pytest.mark.parametrize(
    "change",
    [
        in_a_picture,
        pasted,
        pasted_into_one_cell,
        below_the_stub,
        stub_deleted,
        after_the_tests,
        in_the_data_cell,
        in_the_tools,
        without_metadata,
        without_tests_or_tools,
    ],
)
def test_work_earns_its_marks_wherever_it_is(yard, change):
    work = yard.solved("ana")
    change(work)
    row = marked(yard, work)
    assert (row["total"], row["note"]) == ("80", "The total lacks advice, which is not marked yet.")
    assert ADVICE in yard.by_hand()["ana", "advice"]["answer"]


@pytest.mark.parametrize("after", ["title", "answers", "part-2", "numbers"])
@pytest.mark.parametrize(
    "new",
    [new_markdown_cell(ADVICE), new_code_cell(f"# {ADVICE}"), new_code_cell(f"a = '{ADVICE}'")],
)
def test_advice_in_a_new_cell_reaches_the_instructor(yard, after, new):
    work = yard.solved("ana", advice=None)
    insert(work, after, new)
    assert marked(yard, work)["advice"] == ""
    assert ADVICE in yard.by_hand()["ana", "advice"]["answer"]


def test_advice_typed_under_the_question_reaches_the_instructor(yard):
    work = yard.solved("ana", advice=None)
    cell(work, "part-2").source += f"\n\n{ADVICE}"
    marked(yard, work)
    assert yard.by_hand()["ana", "advice"]["answer"] == ADVICE


def test_missing_advice_is_a_final_zero_unless_another_file_came_with_it(yard):
    for student in ("ana", "beto"):
        yard.put(f"in/{student}/work.ipynb", yard.solved(student, advice=None))
    yard.put("in/beto/advice.docx", b"PK")
    assert "1 of the totals are final" in yard.mark("in")
    assert yard.grades("advice") == {"ana": "0", "beto": "0", "carla": ""}
    assert "may be in in/beto/advice.docx" in yard.by_hand()["beto", "advice"]["question"]


def test_edited_tests_and_data_are_put_back(yard):
    work = yard.solved("ana", function="1")
    cell(work, "model").source = "60"
    cell(work, "data").source = "data = {'loads': [1]}"
    row = marked(yard, work)
    assert row["total"] == "30"
    assert "data was not as it was handed out" in row["note"]
    assert "test cell was changed" in row["note"]


@pytest.mark.parametrize(
    ("name", "source", "ran"),
    [
        ("answers", "import a_package_that_only_the_student_has", None),
        ("answers", "answers = eval(open('only on the laptop.txt').read())", None),
        ("answers", "answers = {'twice': from_a_deleted_cell}", 4),
        ("answers", "Answers = {'twice': double(total(data))}", None),
    ],
)
def test_where_we_cannot_tell_there_is_no_total_until_the_instructor_says(yard, name, source, ran):
    work = yard.solved("ana")
    cell(work, name).source = source
    cell(work, name).execution_count = ran
    row = marked(yard, work)
    assert (row["model"], row["total"]) == ("60", "")
    assert "Check numbers in by-hand.xlsx" in row["note"]
    yard.enter("ana", "numbers", mark=0)
    yard.mark()
    assert yard.grades()["ana"] == "60"


def test_a_students_own_error_costs_its_points_with_no_question(yard):
    work = yard.solved("ana")
    cell(work, "answers").source = "answers = {'twice': 1 / 0}"
    assert marked(yard, work)["total"] == "60"
    assert "ZeroDivisionError" in yard.page("ana")


def test_an_unknown_notebook_gets_no_zero_and_runs_when_it_is_chosen(yard):
    work = new_notebook(cells=[cell(yard.solved("ana"), "function")])
    row = marked(yard, work)
    assert row["total"] == ""
    assert "give --choose 1" in row["note"]
    yard.mark("in", "--choose=1")
    assert yard.grades("model")["ana"] == "60"


def test_advice_is_formatted_and_nothing_in_it_can_act(yard):
    advice = (
        "=1+1 **Buy**\n\n- one\n\n| a |\n|---|\n| 1 |\n\n<script>alert(1)</script> <img src=x> "
        "[here](javascript:alert(1)) ![chart](https://example.com/a.png) <https://example.com>"
    )
    marked(yard, yard.solved("ana", advice))
    page = yard.page("ana")
    assert all(tag in page for tag in ("<strong>Buy</strong>", "<li>one</li>", "<td>1</td>"))
    assert not any(tag in page for tag in ("<script", "<img", "<a "))
    assert yard.by_hand()["ana", "advice"]["answer"] == advice


def test_advice_longer_than_a_cell_of_excel_can_be_marked(yard):
    marked(yard, yard.solved("ana", ADVICE * 30 + "The end."))
    yard.enter("ana", "advice", mark=5)
    yard.mark()
    assert yard.grades()["ana"] == "85"
    assert "The end." in yard.page("ana")


@pytest.mark.parametrize(
    "content", [b"", b"%PDF\xff", b"[1]", b"{}", b'{"cells": [7]}', b'{"cells": [{"source": 1}]}']
)
def test_other_files_are_not_notebooks(content):
    assert read_cells(content) is None


def test_a_platform_outranks_a_folder_a_files_name_and_the_data(yard):
    senders = {
        "yard-ana.ipynb": "ana",
        "BETO/yard-ana.ipynb": "beto",
        "Copy of yard-carla (2).ipynb": "carla",
        "Díaz, Carla.ipynb": "carla",
        "Carla Díaz_771_assignsubmission_file/beto.ipynb": "carla",
        "ríosbeto_LATE_4102_9002_ana.ipynb": "beto",
        "5512-7 - Beto Ríos - 3 May/yard-ana.ipynb": "beto",
        "upload (3).ipynb": "ana",
        "Zoe Zea_779_assignsubmission_file/ana.ipynb": "",
    }
    for number, name in enumerate([*senders, "ana/.ipynb_checkpoints/a.ipynb"]):
        yard.put(f"in/{name}", yard.solved("ana", f"Version {number}"))
    yard.mark("in")
    assert {row["source"][3:]: row["student"] for row in yard.table("hand-ins.csv")} == senders
