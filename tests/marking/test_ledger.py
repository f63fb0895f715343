"""A term's hand-ins and marks by hand. No mark is lost, and none changes without a word."""

import random
import re
import shutil

import openpyxl
import pytest

from estiba.errors import DataError
from estiba.marking.assignment import Assignment
from estiba.marking.classroom import opened
from estiba.marking.ledger import NBGRADER, HandMark
from tests.marking.students import ADVICE, cell, changed
from tests.marking.toy import ROSTER, Course, InProcess, write_assignment

NAMES = {"ana": "Ana Pérez_731", "beto": "Beto Ríos_732", "carla": "Carla Díaz_733"}


def moodle(download, student, file="work.ipynb"):
    return f"{download}/{NAMES[student]}_assignsubmission_file/{file}"


@pytest.fixture
def marked(yard):
    """Ana has 80 of 80, and Beto has 30."""
    yard.put("first/ana.ipynb", yard.solved("ana"))
    yard.put("first/beto.ipynb", yard.solved("beto", function="1"))
    yard.mark("first")
    assert yard.grades() == {"ana": "80", "beto": "30", "carla": ""}
    return yard


def test_marking_the_first_folder_again_keeps_the_late_work(yard):
    yard.put("first/ana.ipynb", yard.blank("ana"))
    yard.put("late/ana.ipynb", yard.solved("ana"))
    yard.mark("first")
    said = yard.mark("late")
    assert "total from 0 to 80. Why: hand-in 2 (late/ana.ipynb) counts in place of 1." in said
    InProcess.runs.clear()
    assert "Changed" not in yard.mark("first")
    assert (yard.grades()["ana"], InProcess.runs) == ("80", [])


def test_an_old_file_is_not_new_under_another_name_or_when_it_was_only_saved_again(marked):
    marked.put("late/beto.ipynb", marked.solved("beto"))
    marked.mark("late")
    old = marked.solved("beto", function="1")
    cell(old, "function").execution_count = 7
    marked.put(moodle("all", "beto"), old)
    marked.mark("all")
    assert marked.grades()["beto"] == "80"


def test_other_files_are_listed_and_change_nothing(marked, tmp_path):
    other = Course(tmp_path, write_assignment(tmp_path / "quay", "ships"))
    other.hand_out()
    marked.put("late/ana.pdf", b"%PDF-1.7 \xff")
    marked.put("late/beto.ipynb", other.solved("beto"))
    before = marked.table("grades.csv")
    said = marked.mark("late")
    assert "Not a notebook: late/ana.pdf" in said
    assert "Not a handout of this assignment and class: late/beto.ipynb" in said
    assert marked.table("grades.csv") == before


def test_a_blank_does_not_replace_work_unless_it_is_chosen(marked):
    marked.put("late/ana.ipynb", marked.blank("ana"))
    assert "does not count, because it is blank. If it should, give --choose 3" in marked.mark(
        "late"
    )
    assert marked.grades()["ana"] == "80"
    assert "total from 80 to 0" in marked.mark("late", "--choose", 3)


def test_the_time_limit_stays_with_the_class(yard):
    slow = yard.solved("ana")
    cell(slow, "answers").source = "# 60 s\n" + cell(slow, "answers").source
    yard.put("first/ana.ipynb", slow)
    yard.mark("first")
    yard.enter("ana", "advice", mark=20)
    assert "0 of the totals are final" in yard.mark()
    assert "allow more --seconds" in yard.grades("note")["ana"]
    assert "numbers from 0 to 20" in yard.mark("first", "--seconds", 90)
    yard.put("late/beto.ipynb", yard.solved("beto"))
    for options in ([], ["--again"], ["--again", "--seconds=5"]):
        yard.mark("late", *options)
        assert yard.grades()["ana"] == "100"


@pytest.mark.parametrize(
    "path",
    [moodle("late", "beto", "yard-ana.ipynb"), "late/beto/yard-ana.ipynb", "late/beto.ipynb"],
)
@pytest.mark.parametrize("function", ["sum(data['loads'])", "0"])
def test_a_copy_costs_its_author_nothing_and_both_get_a_note(marked, path, function):
    marked.put(path, marked.solved("ana", function=function))
    marked.mark("late")
    assert marked.grades() == {"ana": "80", "beto": "0" if function == "0" else "80", "carla": ""}
    assert "beto handed in a notebook with this student's data" in marked.grades("note")["ana"]
    assert "holds the data of ana" in marked.grades("note")["beto"]
    assert "beto" not in marked.page("ana")


def test_a_file_that_only_its_data_ties_to_a_student_does_not_replace_their_own(marked):
    marked.put("late/final.ipynb", marked.solved("ana", function="0"))
    assert "someone else may have sent it" in marked.mark("late")
    assert marked.grades()["ana"] == "80"
    marked.mark("late", "--choose=3=Carla")
    assert marked.grades() == {"ana": "80", "beto": "30", "carla": "0"}


def test_two_versions_at_once_are_both_the_students_and_the_instructor_chooses(yard):
    yard.put("in/ana.ipynb", yard.blank("ana"))
    yard.put("in/ana (1).ipynb", yard.solved("ana"))
    assert "--choose NUMBER: 1 is in/ana (1).ipynb; 2 is in/ana.ipynb" in yard.mark("in")
    assert yard.grades()["ana"] == ""
    yard.mark("in", "--choose", 1)
    yard.mark("in")
    assert yard.grades()["ana"] == "80"
    rows = yard.table("hand-ins.csv")
    assert [(row["student"], row["counts"]) for row in rows] == [("ana", "yes"), ("ana", "")]
    assert (yard.folder / rows[1]["copy"]).read_bytes() == (yard.top / "in/ana.ipynb").read_bytes()


def test_an_ignored_hand_in_gives_way_to_the_one_before(marked):
    marked.put("late/ana.ipynb", marked.solved("ana", function="1"))
    marked.mark("late")
    assert "total from 30 to 80" in marked.mark("late", "--ignore", 3)


@pytest.mark.parametrize(
    ("choice", "words"), [("9", "no hand-in '9'"), ("x", "no hand-in"), ("1=anna", "mean 'ana'")]
)
def test_a_wrong_choice_changes_nothing(marked, choice, words):
    before = (marked.folder / "ledger.jsonl").read_bytes()
    assert words in marked.mark("first", "--ignore=2", "--choose", choice, status=1)
    assert (marked.folder / "ledger.jsonl").read_bytes() == before


@pytest.mark.parametrize(("cells", "total"), [({"checked": "yes"}, "65"), ({"mark": 60}, "80")])
def test_an_overruled_mark_is_flagged_after_a_resubmission_until_it_is_looked_at(
    marked, cells, total
):
    marked.enter("beto", "model", mark=45)
    assert "model from 30 to 45, total from 30 to 45. Why: a mark by hand." in marked.mark()
    marked.put("late/beto.ipynb", marked.solved("beto"))
    for _ in range(2):
        assert "beto: Check model in by-hand.xlsx. The work changed" in marked.mark("late")
    assert "not final" in marked.page("beto")
    marked.enter("beto", "model", comment="A comment alone settles nothing.")
    assert "The work changed" in marked.mark()
    marked.enter("beto", "model", **cells)
    for _ in range(2):
        assert "The work changed" not in marked.mark()
    assert marked.grades()["beto"] == total


@pytest.mark.parametrize(("advice", "is_flagged"), [(ADVICE, False), (ADVICE + " Or not.", True)])
def test_the_mark_for_advice_is_flagged_only_if_the_advice_changed(marked, advice, is_flagged):
    marked.enter("beto", "advice", mark=12)  # in the same run as the new work
    marked.put("late/beto.ipynb", marked.solved("beto", advice))
    assert ("Check advice" in marked.mark("late")) == is_flagged
    assert marked.grades()["beto"] == "92"
    assert marked.by_hand()["beto", "advice"]["answer"] == advice


def test_a_score_from_nbgraders_gradebook_is_flagged_and_confirmed_alike(marked, monkeypatch):
    score = HandMark(NBGRADER, "beto", "model", 45, "", None)
    monkeypatch.setattr(InProcess, "entered", lambda _: [score])
    marked.put("late/beto.ipynb", marked.solved("beto"))
    assert "The work changed" in marked.mark("late")
    marked.enter("beto", "model", checked="x")
    assert "The work changed" not in marked.mark()
    assert marked.grades()["beto"] == "65"


def test_work_on_paper_counts(marked):
    marked.enter("carla", "model", mark=50)
    marked.mark()
    assert marked.grades()["carla"] == "50"
    assert {("carla", "numbers"), ("carla", "advice")} < marked.by_hand().keys()
    marked.enter("carla", "numbers", mark="12,5")
    marked.enter("carla", "advice", mark=10, comment="Clear.")
    assert "1 of the totals are final" in marked.mark()
    assert (marked.grades()["carla"], marked.grades("note")["carla"]) == ("72.5", "")
    assert "Clear." in marked.page("carla")


def test_a_lost_workbook_comes_back_but_a_deleted_row_withdraws_its_mark(marked):
    marked.enter("beto", "model", mark=45, comment="Nearly")
    marked.mark()
    (marked.folder / "by-hand.xlsx").unlink()
    assert "Changed" not in marked.mark()
    assert marked.by_hand()["beto", "model"]["comment"] == "Nearly"
    book = openpyxl.load_workbook(marked.folder / "by-hand.xlsx")
    book.active.delete_rows(list(marked.by_hand()).index(("beto", "model")) + 2)
    book.save(marked.folder / "by-hand.xlsx")
    assert "model from 45 to 30" in marked.mark()


def test_marks_saved_during_a_run_and_the_instructors_own_columns_are_kept(marked, monkeypatch):
    book = openpyxl.load_workbook(marked.folder / "by-hand.xlsx")
    book.active["N1"] = "My notes"
    book.active["N2"] = "Ask her"
    book.save(marked.folder / "by-hand.xlsx")
    run = InProcess.run

    def meanwhile(*arguments):
        marked.enter("ana", "advice", mark=19)
        return run(*arguments)

    monkeypatch.setattr(InProcess, "run", meanwhile)
    marked.put("late/carla.ipynb", marked.solved("carla"))
    marked.mark("late")
    row = marked.by_hand()["ana", "advice"]
    assert (row["mark"], row["My notes"], marked.grades()["ana"]) == (19, "Ask her", "99")


def test_a_workbook_that_cannot_be_replaced_is_still_read(marked):
    marked.enter("ana", "advice", mark=19)
    (marked.folder / "by-hand.xlsx").chmod(0o444)
    marked.put("late/carla.ipynb", marked.solved("carla"))
    assert "could not be updated" in marked.mark("late")
    assert marked.grades() == {"ana": "99", "beto": "30", "carla": "80"}


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"mark": 21}, "row 2: 21 is more than the 20"),
        ({"mark": "good"}, "'good' is not a mark"),
        ({"mark": -1}, "'-1' is not a mark"),
        ({"part": "x"}, "the parts are"),
        ({"student": "zoe"}, "No student 'zoe'"),
        ({"student": "beto", "mark": 3}, "An earlier row"),
    ],
)
def test_a_fault_in_the_marks_by_hand_stops_before_anything_is_written(marked, cells, words):
    before = (marked.folder / "ledger.jsonl").read_bytes()
    marked.enter("beto", "advice", mark=5)
    marked.enter("ana", "advice", **cells)
    marked.put("late/carla.ipynb", marked.solved("carla"))
    assert words in marked.mark("late", status=1)
    assert (marked.folder / "ledger.jsonl").read_bytes() == before


def test_a_corrected_test_marks_everyone_again_and_says_so(marked):
    source = marked.assignment / "yard.ipynb"
    source.write_text(changed(source.read_text(), "[1, 2]}) == 3", "[1, 0]}) == 1"))
    assert "beto: model from 30 to 60, total from 30 to 60. Why: the assignment" in marked.mark()


def test_half_a_line_in_the_ledger_is_dropped_but_damage_is_refused(marked):
    path = marked.folder / "ledger.jsonl"
    whole = path.read_bytes()
    path.write_bytes(whole + b'{"event": "Cho')
    marked.mark("first", "--seconds=40")
    assert "Changed" not in marked.mark("first")
    path.write_bytes(b"?" + whole)
    assert "line 1: it is damaged" in marked.mark("first", status=1)


def test_a_lost_copy_is_no_zero_and_comes_back_with_its_download(marked):
    shutil.rmtree(marked.folder / "received")
    assert "Mark first/ana.ipynb again" in marked.mark()
    assert marked.grades()["ana"] == ""
    marked.mark("first")
    assert marked.grades()["ana"] == "80"


def test_two_runs_cannot_change_a_class_at_once(marked):
    with opened(Assignment(marked.assignment), marked.class_folder):
        assert "Another estiba-class is at work" in marked.mark("first", status=1)


def test_a_notebook_that_nbgrader_fails_on_holds_up_no_one_else(yard, monkeypatch):
    run = InProcess.run

    def failing(self, student, *arguments):
        if student == "ana":
            raise DataError("nbgrader could not process the notebook.")
        return run(self, student, *arguments)

    monkeypatch.setattr(InProcess, "run", failing)
    for student in ("ana", "beto"):
        yard.put(f"in/{student}.ipynb", yard.solved(student))
    yard.mark("in")
    assert yard.grades() == {"ana": "", "beto": "80", "carla": ""}


class Term:
    """Random events, and the marks that the guide promises after them."""

    EARNS = (("sum(data['loads'])", 60, 20), ("1", 30, 0), ("0", 0, 0))

    def __init__(self, course, seed):
        self.course = course
        self.rng = random.Random(seed)
        self.downloads = []
        self.work = {student: [] for student in NAMES}  # the file and marks of each version
        self.counts = {}
        self.by_hand = {}
        self.bonus = 0

    def expected(self):
        marks = {}
        for student in NAMES:
            model, numbers = self.counts.get(student, (None, None))
            model = model if model != 30 else model + self.bonus
            for part, mark in (("model", model), ("numbers", numbers)):
                mark = self.by_hand.get((student, part), mark)
                marks[student, part] = "none" if mark is None else str(mark)
        return marks

    def download(self, student, content, file="work.ipynb"):
        name = f"download {len(self.downloads)}"
        plain = f"{name}/{student}.{file.split('.')[1]}"
        path = self.rng.choice([moodle(name, student, file), f"{name}/{student}/{file}", plain])
        self.course.put(path, content)
        self.downloads.append(name)
        return path

    def new_work(self, student, author=None):
        function, *marks = self.rng.choice(self.EARNS)
        advice = f"Draft {len(self.downloads)}. {ADVICE}"
        notebook = self.course.solved(author or student, advice, function)
        path = self.download(student, notebook, f"yard-{author or student}.ipynb")
        self.work[student].append((path, marks))
        self.counts[student] = marks
        return self.downloads[-1:]

    def a_copy(self, student):
        return self.new_work(student, self.rng.choice([s for s in NAMES if s != student]))

    def a_blank(self, student):
        self.download(student, self.course.blank(student))
        self.counts.setdefault(student, (0, 0))
        return self.downloads[-1:]

    def another_file(self, student):
        name, content = self.rng.choice([("a.pdf", "%PDF"), ("a.ipynb", '{"cells": []}')])
        self.download(student, content, name)
        return self.downloads[-1:]

    def an_old_download(self, student):
        return [self.rng.choice(self.downloads or ["nothing"]), *self.rng.choice([[], ["--again"]])]

    def an_old_file(self, student):
        if self.work[student]:
            path, _ = self.rng.choice(self.work[student])
            self.download(student, (self.course.top / path).read_bytes())
        return self.downloads[-1:]

    def a_choice(self, student):
        if not self.work[student]:
            return []
        path, self.counts[student] = self.rng.choice(self.work[student])
        rows = self.course.table("hand-ins.csv")
        return ["nothing", "--choose", next(r["hand_in"] for r in rows if r["source"] == path)]

    def a_mark_by_hand(self, student):
        part = self.rng.choice(["model", "numbers"])
        mark = self.rng.choice([None, 5, 15])
        self.course.enter(student, part, mark=mark)
        self.by_hand[student, part] = mark
        self.by_hand = {key: mark for key, mark in self.by_hand.items() if mark is not None}
        return []

    def a_corrected_test(self, student):
        source = self.course.assignment / "yard.ipynb"
        old = f"{30 + self.bonus} * (total({{'loads': [1]}}) == 1) + {30 - self.bonus} *"
        self.bonus += 1
        new = f"{30 + self.bonus} * (total({{'loads': [1]}}) == 1) + {30 - self.bonus} *"
        source.write_text(changed(source.read_text(), old, new))
        return []

    def a_longer_roster(self, student):
        self.course.hand_out(f"{ROSTER}dora,Dora Lara\n", f"--seconds={self.rng.randint(1, 99)}")
        return []

    def step(self):
        events = [self.new_work] * 3 + [self.a_copy, self.a_blank, self.another_file]
        events += [self.an_old_download, self.an_old_file, self.a_choice, self.a_mark_by_hand] * 2
        events += [self.a_corrected_test, self.a_longer_roster]
        return self.course.mark(*self.rng.choice(events)(self.rng.choice(list(NAMES))))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_in_a_random_term_a_mark_changes_only_with_its_cause_and_is_then_listed(yard, seed):
    term = Term(yard, seed)
    yard.mark("nothing", "--seconds=30")
    for _ in range(25):
        before = term.expected()
        ledger = (yard.folder / "ledger.jsonl").read_bytes()
        said = term.step()
        after = term.expected()
        assert {(s, part): yard.grades(part)[s] or "none" for s, part in after} == after
        assert (yard.folder / "ledger.jsonl").read_bytes().startswith(ledger)
        for (student, part), mark in after.items():
            old = before[student, part]
            listed = (
                rf"(Changed for|New marks for) {student}: [^\n]*?{part} (from {old} to )?{mark}\b"
            )
            assert bool(re.search(listed, said)) == (old != mark), said
