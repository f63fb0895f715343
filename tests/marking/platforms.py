"""Stand-ins for Moodle and Canvas, which export, and import by each platform's own rules.

They follow the source code of Moodle 4.2 and of Canvas, and use nothing of Estiba's.
"""

import csv
import io
import re
import zipfile
from dataclasses import dataclass

PEOPLE = [
    ("Ana María", "Peña", "apena", "0071"),
    ("Julián", "O'Ríos", "jrios", "20231235"),
    ("=Camila", "Ortiz_Luna", "cortiz", "20231236"),
    ("Ana María", "Peña", "apena2", "20231237"),
]
SPANISH = {
    "First name": "Nombre",
    "Last name": "Apellido(s)",
    "ID number": "Número de ID",
    "Email address": "Dirección de correo",
    "Groups": "Grupos",
    "Institution": "Institución",
    "Department": "Departamento",
    "Identifier": "Identificador",
    "Full name": "Nombre completo",
    "Status": "Estado",
    "Grade": "Calificación",
    "Maximum grade": "Calificación máxima",
    "Grade can be changed": "La calificación puede ser cambiada",
    "Last modified (submission)": "Última modificación (entrega)",
    "Last modified (grade)": "Última modificación (calificación)",
    "Feedback comments": "Comentarios de retroalimentación",
    "Participant ": "Participante",
}


def written(rows, encoding="utf-8", delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue().encode(encoding)


def parsed(content):
    rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))
    assert len(set(map(len, rows))) == 1
    return rows


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@dataclass
class User:
    first: str
    last: str
    login: str
    code: str
    number: int
    grade: float | None = None
    comment: str = ""
    submitted: tuple | None = None
    feedback: tuple | None = None

    @property
    def email(self):
        return f"{self.login}@example.edu"


class Moodle:
    DATE = "Monday, 7 December 2026, 10:15 AM"

    def __init__(self, spanish=False, maximum=100, anonymous=False):
        self.users = [User(*person, 731 + n) for n, person in enumerate(PEOPLE)]
        self.spanish = spanish
        self.maximum = maximum
        self.anonymous = anonymous

    def say(self, *words):
        return [SPANISH.get(text, text) if self.spanish else text for text in words]

    def participants(self):
        header = self.say("First name", "Last name", "Email address", "Groups")
        return written([header, *([u.first, u.last, u.email, ""] for u in self.users)], "utf-8-sig")

    def gradebook(self):
        header = self.say("First name", "Last name", "ID number", "Institution", "Department")
        header += self.say("Email address", "Assignment: Yard (Real)", "Last downloaded")
        rows = [[u.first, u.last, u.code, "", "", u.email, "-", "1797000000"] for u in self.users]
        rows[1][2] = ""  # an ID number may be blank
        return written([header, *rows])

    def worksheet(self):
        identity = [] if self.anonymous else ["Full name", "Email address"]
        header = ["Identifier", *identity, "Status", "Grade", "Maximum grade"]
        header += ["Grade can be changed", "Last modified (submission)", "Last modified (grade)"]
        rows = [self.say(*header, "Feedback comments")]
        maximum = f"{self.maximum:.2f}".replace(".", "," if self.spanish else ".")
        for user in self.users:
            who = [] if self.anonymous else [f"{user.first} {user.last}", user.email]
            date = "-" if user.grade is None else self.DATE
            rest = ["Submitted", "", maximum, "Yes", "-", date, user.comment]
            rows.append([f"{self.say('Participant ')[0]}{user.number}", *who, *rest])
        return written(rows, "utf-8-sig")

    def download(self, ending="/"):
        files = {}
        for user in self.users:
            if user.submitted:
                name = f"{user.first} {user.last}".replace("_", " ").replace("'", "")
                name = self.say("Participant ")[0].strip() if self.anonymous else name
                path = f"{name}_{user.number}_assignsubmission_file{ending}{user.submitted[0]}"
                files[path] = user.submitted[1]
        return zipped(files)

    def upload_worksheet(self, content, allow_updating=False):
        header, *rows = parsed(content)
        places = [header.index(n) for n in self.say("Identifier", "Grade", "Last modified (grade)")]
        users = {f"{self.say('Participant ')[0]}{user.number}": user for user in self.users}
        for row in rows:
            identifier, grade, modified = (row[place] for place in places)
            user = users[identifier]
            is_newer = user.grade is not None and (self.spanish or modified != self.DATE)
            if is_newer and not allow_updating:
                continue
            if self.say("Feedback comments")[0] in header:
                user.comment = row[header.index(self.say("Feedback comments")[0])]
            digits = re.match(r"-?\d+(\.\d+)?", grade.replace(",", ".") if self.spanish else grade)
            value = float(digits[0]) if digits else 0
            if grade and 0 <= value <= self.maximum:
                user.grade = value

    def import_grades(self, content):
        header, *rows = parsed(content)
        field = {self.say("Email address")[0]: "email", self.say("ID number")[0]: "code"}[header[0]]
        users = {getattr(user, field): user for user in self.users}
        grades = {row[0]: None if row[1] in ("", "-") else float(row[1]) for row in rows}
        assert grades.keys() <= users.keys()
        assert all(grade is None or grade <= 100 for grade in grades.values())
        for who, grade in grades.items():
            users[who].grade = grade

    def upload_feedback(self, content):
        for path, data in unzipped(content).items():
            parts = path.split("_", 4)
            for user in self.users:
                if parts[1:4] == [str(user.number), "assignsubmission", "file"]:
                    user.feedback = (parts[4], data)


class Canvas:
    def __init__(self, title="Yard", points=50, european=False, split_names=False):
        self.users = [User(*person, 4101 + n) for n, person in enumerate(PEOPLE)]
        self.title = f"{title} (77)"
        self.points = points
        self.european = european
        self.split_names = split_names
        self.new_assignments = {}

    def gradebook(self):
        def name(last, first):
            return [last, first] if self.split_names else [f"{last}, {first}"]

        def extra(label):
            return [label, *[""] * (4 + self.split_names)]

        header = ["LastName", "FirstName"] if self.split_names else ["Student"]
        header += ["ID", "SIS User ID", "SIS Login ID", "Section", "Quiz (55)", self.title]
        points = f"{self.points:.2f}".replace(".", "," if self.european else ".")
        rows = [[*header, "Current Score"], [*extra(""), "Manual Posting", "", ""]]
        rows.append([*extra("    Points Possible"), "10", points, "(read only)"])
        for user in self.users:
            who = [*name(user.last, user.first), user.number, user.code, user.login]
            rows.append([*who, "Log 1", "7", "", "70"])
        rows.append([*name("Student", "Test"), 4999, "", "9f" * 20, "Log 1", "", "", ""])
        return written(rows, *(("utf-8-sig", ";") if self.european else ()))

    def download(self):
        files = {}
        for user in self.users:
            if user.submitted:
                name = re.sub(r"[\W_]", "", user.last + user.first).lower()
                late = "LATE_" * (user.number % 2)
                path = f"{name}_{late}{user.number}_{user.number + 5000}_{user.submitted[0]}"
                files[path] = user.submitted[1]
        return zipped(files)

    def import_grades(self, content):
        header, *rows = parsed(content)
        assert header[:5] == ["Student", "ID", "SIS User ID", "SIS Login ID", "Section"]
        assert "Quiz (55)" not in header
        for row in rows:
            if "Points Possible" in row[0]:
                continue
            user = next(user for user in self.users if str(user.number) == row[1])
            assert row[2:4] == [user.code, user.login]
            for title, cell in zip(header[5:], row[5:], strict=True):
                grade = float(cell.replace(",", ".")) if cell else None
                if title in (self.title, self.title.removesuffix(" (77)")):
                    user.grade = grade
                else:
                    self.new_assignments.setdefault(title, {})[user.login] = grade

    def upload_feedback(self, content):
        for path, data in unzipped(content).items():
            numbers = [int(part) for part in path.split("_") if part.isdigit()][:2]
            for user in self.users:
                if user.submitted and numbers == [user.number, user.number + 5000]:
                    user.feedback = (user.submitted[0], data)
