"""From a platform's roster and zip to its grades and feedback, with no work by hand between."""

import io
import json

import nbformat
import pandas as pd
import pytest

from estiba.marking import downloads
from tests.marking.platforms import PEOPLE, Canvas, Moodle, User, written, zipped
from tests.marking.toy import as_bytes

EMAILS = [f"{login}@example.edu" for _, _, login, _ in PEOPLE]
CODES = [code for *_, code in PEOPLE]
CLASSROOM = [
    ["Last Name", "First Name", "Email Address", "Yard"],
    ["Date", "", "", "1-mar"],
    ["Points", "", "", "100"],
    *([last, first, f"{login}@example.edu", ""] for first, last, login, _ in PEOPLE),
]
PLAIN = [
    ["Logística, grupo 2"],
    ["Código", "Nombres", "Apellidos", "Correo"],
    *([code, first, last, f"{login}@example.edu"] for first, last, login, code in PEOPLE),
]
ROSTERS = {
    **{
        f"{export}, {language}": (getattr(Moodle(language == "es"), export)(), identifiers)
        for language in ("en", "es")
        for export, identifiers in (
            ("participants", EMAILS),
            ("worksheet", EMAILS),
            ("gradebook", [CODES[0], EMAILS[1], *CODES[2:]]),
        )
    },
    "canvas": (Canvas().gradebook(), CODES),
    "canvas, with its options": (Canvas(european=True, split_names=True).gradebook(), CODES),
    "classroom": (written(CLASSROOM), EMAILS),
    "plain": (written(PLAIN, "cp1252", ";"), CODES),
}


def students(course):
    return json.loads((course.folder / "students.json").read_bytes())


def upload(course, name):
    return (course.folder / "upload" / name).read_bytes()


def take_the_class(course, platform, download, *options):
    """Two get final totals of 97.5 and 40. The third's advice waits. The last is absent."""
    first, second, third, _ = students(course)
    works = [course.solved(first), course.solved(second, function="1"), course.solved(third)]
    for user, work in zip(platform.users, works, strict=False):
        user.submitted = ("my_work 2.ipynb", as_bytes(work))
    course.put("download.zip", download())
    course.mark("download.zip")
    assert not list(course.folder.glob("upload/*.csv"))
    course.enter(first, "advice", mark=17.5, comment="Show the $ saved.")
    course.enter(second, "advice", mark=10)
    for user in platform.users[1:]:
        user.grade = 1
        user.comment = "From before"
    return course.mark("download.zip", *options)


@pytest.mark.parametrize("kind", ROSTERS)
def test_a_roster_loads_as_it_was_exported(course, kind):
    content, identifiers = ROSTERS[kind]
    course.hand_out(content)
    course.mark()
    assert list(course.grades()) == identifiers
    assert list(course.grades("name").values())[:3] == [
        "Ana María Peña",
        "Julián O'Ríos",
        "'=Camila Ortiz_Luna",
    ]


def test_a_later_roster_of_another_kind_finds_the_same_students(course):
    course.hand_out(Moodle().gradebook())
    before = students(course)
    course.hand_out(Moodle(spanish=True).worksheet())
    after = students(course)
    assert [known["data"] for known in after.values()] == [k["data"] for k in before.values()]
    assert [known["keys"]["moodle"] for known in after.values()] == ["731", "732", "733", "734"]


def test_a_namesake_with_another_identifier_is_another_student(course):
    course.hand_out("student,name\n1,Ana Pérez")
    course.hand_out("student,name\n2,Ana Pérez")
    assert list(students(course)) == ["1", "2"]


def test_identifiers_in_text_cells_come_back_as_they_were(course):
    book = io.BytesIO()
    pd.DataFrame({"student": ["20231234", "007"]}).to_excel(book, index=False)
    course.run("hand-out", course.put("roster.xlsx", book.getvalue()))
    course.mark()
    assert list(course.grades()) == ["20231234", "007"]


@pytest.mark.parametrize(
    ("roster", "words"),
    [
        ("student\nana\nAna", "row 2: 'ana' is on more than one row"),
        ("student\nana\n../beto", "can't be part of a file's name"),
        ("student,name\nana,Ana\n,Beto", "row 3: Beto has no identifier"),
        ("name,age\nAna,20", "no column that identifies a student"),
        ("student\n", "lists no students"),
    ],
)
def test_a_bad_roster_is_a_clear_error(course, roster, words):
    assert words in course.hand_out(roster, status=1)
    assert not course.class_folder.exists()


@pytest.mark.parametrize(("spanish", "ending"), [(False, "/"), (True, "_/"), (False, "_")])
def test_a_round_trip_with_moodles_worksheet(course, spanish, ending):
    moodle = Moodle(spanish, maximum=5)
    course.hand_out(moodle.worksheet())
    moodle.upload_feedback(upload(course, "moodle-handouts.zip"))
    for user in moodle.users:
        assert f"for student {user.email}" in user.feedback[1].decode()
        user.feedback = None
    take_the_class(course, moodle, lambda: moodle.download(ending))
    course.mark("download.zip", "--roster", course.put("fresh.csv", moodle.worksheet()))
    moodle.upload_worksheet(upload(course, "moodle-worksheet.csv"), allow_updating=spanish)
    moodle.upload_feedback(upload(course, "moodle-feedback.zip"))
    assert [user.grade for user in moodle.users] == [4.88, 2, 1, 1]
    assert moodle.users[1].comment == "From before"
    assert [user.feedback and user.feedback[0] for user in moodle.users] == [
        *["feedback.html"] * 2,
        *[None] * 2,
    ]
    assert b"97.5 of 100" in moodle.users[0].feedback[1]


@pytest.mark.parametrize("export", ["participants", "gradebook"])
@pytest.mark.parametrize("spanish", [False, True])
def test_a_round_trip_with_moodles_gradebook(course, export, spanish):
    moodle = Moodle(spanish)
    course.hand_out(getattr(moodle, export)())
    take_the_class(course, moodle, moodle.download)
    moodle.import_grades(upload(course, "moodle-gradebook.csv"))
    moodle.upload_feedback(upload(course, "moodle-feedback.zip"))
    assert [user.grade for user in moodle.users] == [97.5, 40, 1, 1]
    assert [bool(user.feedback) for user in moodle.users] == [True, True, False, False]
    course.mark("download.zip", "--out-of=10")
    course.mark("download.zip")
    moodle.import_grades(upload(course, "moodle-gradebook.csv"))
    assert [user.grade for user in moodle.users] == [9.75, 4, 1, 1]


def test_anonymous_work_in_moodle_is_known_by_its_data(course):
    moodle = Moodle(anonymous=True)
    course.hand_out(moodle.participants())
    worksheet = course.put("worksheet.csv", moodle.worksheet())
    take_the_class(course, moodle, moodle.download, "--roster", worksheet)
    moodle.upload_worksheet(upload(course, "moodle-worksheet.csv"), allow_updating=True)
    assert [user.grade for user in moodle.users] == [97.5, 40, 1, 1]


def test_the_worksheet_tells_namesakes_apart_even_afterwards(course):
    moodle = Moodle()
    course.hand_out(moodle.participants())
    moodle.users[0].submitted = ("a.ipynb", as_bytes(course.solved(EMAILS[0])))
    moodle.users[3].submitted = ("a.ipynb", as_bytes(course.solved(EMAILS[0], function="1")))
    course.put("download.zip", moodle.download())
    assert "Say which hand-in counts" in course.mark("download.zip")
    course.mark("download.zip", "--roster", course.put("worksheet.csv", moodle.worksheet()))
    assert list(course.grades().values()) == ["80", "", "", "30"]


def test_the_worksheet_of_another_assignment_gives_no_grade_file(course):
    moodle = Moodle()
    course.hand_out(moodle.worksheet())
    del moodle.users[3]
    moodle.users.append(User("Zoe", "Zea", "zzea", "9", 734))
    for user, number in zip(moodle.users, (732, 733, 731, 734), strict=True):
        user.number = number
    assert "another assignment's" in take_the_class(course, moodle, moodle.download)
    assert "Zoe Zea" in course.mark(
        "nothing", "--roster", course.put("new.csv", moodle.worksheet())
    )
    moodle.upload_worksheet(upload(course, "moodle-worksheet.csv"))
    assert [user.grade for user in moodle.users] == [97.5, 40, 1, 1]


def test_a_groups_number_is_not_taken_for_a_students(course):
    course.hand_out(Moodle().worksheet())
    course.put("in/Team A_732_assignsubmission_file/a.ipynb", course.solved(EMAILS[0]))
    assert "no student's submission" in course.mark("in")
    assert not any(course.grades().values())


@pytest.mark.parametrize("options", [{}, {"european": True, "split_names": True}])
def test_a_round_trip_with_canvas(course, options):
    canvas = Canvas("Homework 2: the yard", **options)
    course.hand_out(canvas.gradebook())
    said = take_the_class(course, canvas, canvas.download)
    assert "out of 50, in the column Homework 2: the yard (77)" in said
    canvas.import_grades(upload(course, "canvas-gradebook.csv"))
    canvas.upload_feedback(upload(course, "canvas-feedback.zip"))
    assert [user.grade for user in canvas.users] == [48.75, 20, 1, 1]
    assert [bool(user.feedback) for user in canvas.users] == [True, True, False, False]
    feedback = nbformat.reads(canvas.users[0].feedback[1].decode(), as_version=4)
    nbformat.validate(feedback)
    assert {cell.cell_type for cell in feedback.cells} == {"markdown"}
    assert "97.5 of 100" in feedback.cells[0].source
    assert "Show the &#36; saved." in feedback.cells[3].source


def test_another_assignments_column_in_canvas_is_never_guessed(course):
    canvas = Canvas("Homework 2")
    course.hand_out(canvas.gradebook())
    assert "give --column" in take_the_class(course, canvas, canvas.download)
    canvas.import_grades(upload(course, "canvas-gradebook.csv"))
    assert canvas.new_assignments == {"yard": {"apena": 97.5, "jrios": 40}}
    assert "was not written" in course.mark("download.zip", "--column=Homework 3")
    assert not (course.folder / "upload/canvas-gradebook.csv").exists()
    course.mark("download.zip", "--column=homework 2")
    canvas.import_grades(upload(course, "canvas-gradebook.csv"))
    assert [user.grade for user in canvas.users] == [48.75, 20, 1, 1]


def test_a_total_with_an_open_question_is_held_back(course):
    canvas = Canvas()
    course.hand_out(canvas.gradebook())
    take_the_class(course, canvas, canvas.download)
    canvas.users[0].submitted = ("new.ipynb", as_bytes(course.solved(CODES[0], "Other advice.")))
    course.mark(course.put("download.zip", canvas.download()))
    canvas.import_grades(upload(course, "canvas-gradebook.csv"))
    assert [user.grade for user in canvas.users] == [None, 20, 1, 1]


def test_the_roster_of_another_class_is_refused(yard):
    roster = yard.put("other.csv", Canvas().gradebook())
    assert "No one on that roster" in yard.mark("nothing", "--roster", roster, status=1)


@pytest.mark.parametrize("name", ["../ana.ipynb", "/ana.ipynb", "a\\..\\..\\b", "C:/ana.ipynb"])
def test_a_zip_whose_paths_lead_outside_it_is_refused_whole(yard, name):
    yard.put("in.zip", zipped({"ana.ipynb": as_bytes(yard.solved("ana")), name: b""}))
    assert "leads outside it" in yard.mark("in.zip", status=1)
    assert not (yard.folder / "received").exists()


@pytest.mark.parametrize(
    ("limit", "value"), [("MOST_BYTES", 1500), ("MOST_BYTES_EACH", 999), ("MOST_FILES", 1)]
)
def test_a_zip_that_is_too_large_unpacked_is_refused(yard, monkeypatch, limit, value):
    monkeypatch.setattr(downloads, limit, value)
    yard.put("in.zip", zipped({"ana.ipynb": b"0" * 1000, "beto.ipynb": b"0" * 1000}))
    assert "the limit is" in yard.mark("in.zip", status=1)
    assert not (yard.folder / "received").exists()


def test_a_damaged_zip_is_a_clear_error(yard):
    whole = zipped({"ana.ipynb": as_bytes(yard.solved("ana"))})
    for content in (whole[:-30], whole.replace(b"Accept", b"Reject")):
        assert "download it again" in yard.mark(yard.put("in.zip", content), status=1)
