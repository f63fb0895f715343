"""What the instructor is told: the table of grades, the list of hand-ins, and what has changed."""

from collections.abc import Mapping

from estiba.marking.classroom import Classroom, save
from estiba.marking.ledger import HandIn, Reported
from estiba.marking.results import Result
from estiba.marking.sheets import as_csv, figure
from estiba.marking.versions import Versions

_KINDS = {
    "work": "a handout with answers",
    "blank": "a blank handout",
    "foreign": "some other notebook",
    "other": "not a notebook",
}


def write(room: Classroom, results: list[Result], versions: Mapping[str | None, Versions]) -> None:
    """Write grades.csv and hand-ins.csv."""
    header = ["student", "name", *room.assignment.points, "total", "out_of", "note"]
    save(room.folder / "grades.csv", as_csv([header, *map(_grades, results)]))
    rows = {}
    for student, own in versions.items():
        for hand_in in own.sent:
            counts = "yes" if student and hand_in == own.counted else ""
            copy = room.kept(hand_in).relative_to(room.folder).as_posix()
            about = [_KINDS[hand_in.kind], hand_in.data_of or "", hand_in.source, copy]
            rows[hand_in.number] = [str(hand_in.number), student or "", counts, *about]
    header = ["hand_in", "student", "counts", "kind", "data_of", "source", "copy"]
    save(room.folder / "hand-ins.csv", as_csv([header, *(rows[n] for n in sorted(rows))]))


def _grades(result: Result) -> list[str]:
    notes = result.attention
    if result.total is not None:
        lacking = [part.name for part in result.parts if part.mark is None]
        notes += [f"The total lacks {name}, which is not marked yet." for name in lacking]
    out_of = result.out_of if result.is_marked else None
    marks = [*(part.mark for part in result.parts), result.total, out_of]
    return [result.student, result.name, *map(figure, marks), " ".join(notes)]


def record_changes(room: Classroom, results: list[Result]) -> list[str]:
    """Enter the marks in the ledger. Return a line for each student whose marks have changed."""
    lines = []
    events = []
    for result in results:
        new = Reported(
            student=result.student,
            marks={part.name: part.mark for part in result.parts} | {"total": result.total},
            by_hand=[part.name for part in result.parts if part.by_hand is not None],
            hand_in=result.hand_in.number if result.hand_in else None,
            version=room.assignment.version,
        )
        nothing = Reported(new.student, dict.fromkeys(new.marks), [], None, new.version)
        old = room.ledger.reported.get(result.student, nothing)
        if new != old:
            events.append(new)
        changed = [name for name in new.marks if _shown(old, name) != _shown(new, name)]
        if changed and old is nothing:
            marks = ", ".join(f"{name} {_shown(new, name)}" for name in changed)
            source = result.hand_in.source if result.hand_in else "by hand"
            lines.append(f"New marks for {result.student}: {marks} ({source}).")
        elif changed:
            moves = ", ".join(f"{n} from {_shown(old, n)} to {_shown(new, n)}" for n in changed)
            reasons = _reasons(old, new, set(changed) - {"total"}, result.hand_in)
            lines.append(f"Changed for {result.student}: {moves}. Why: {'; '.join(reasons)}.")
    room.ledger.add(*events)
    return lines


def _shown(reported: Reported, name: str) -> str:
    return figure(reported.marks.get(name)) or "none"


def _reasons(old: Reported, new: Reported, parts: set[str], hand_in: HandIn | None) -> list[str]:
    by_hand = parts & {*old.by_hand, *new.by_hand}
    reasons = ["a mark by hand"] if by_hand or old.by_hand != new.by_hand else []
    if reasons and parts == by_hand:
        return reasons
    if old.hand_in != new.hand_in:
        now = f"hand-in {hand_in.number} ({hand_in.source})" if hand_in else "no hand-in"
        reasons.append(f"{now} counts" + f" in place of {old.hand_in}" * bool(old.hand_in))
    elif not old.version:
        reasons.append("this release of Estiba marked it again")
    elif old.version != new.version:
        reasons.append("the assignment changed")
    else:
        reasons.append("the notebook was run again" if hand_in else "a hand-in came")
    return reasons


def summary(
    room: Classroom, results: list[Result], versions: Mapping[str | None, Versions]
) -> list[str]:
    """The notebooks that are nobody's, and how far the marking is."""
    chosen = {choice.number for choice in room.ledger.choices}
    lines = [
        f"Not marked, as no student's submission: {hand_in.source}. "
        f"Give --choose {hand_in.number}=STUDENT, or --ignore {hand_in.number}."
        for hand_in in versions[None].sent
        if hand_in.kind in ("work", "blank") and hand_in.number not in chosen
    ]
    marked = [result for result in results if result.is_marked]
    final = sum(result.is_final for result in results)
    lines.append(
        f"Marked {len(marked)} of {len(results)} students, and {final} of the totals are final. "
        f"See grades.csv and feedback/ in {room.folder}."
    )
    parts = [part for result in marked for part in result.parts]
    if waiting := sum(part.mark is None or bool(part.question) for part in parts):
        lines.append(f"Marks to enter or check in by-hand.xlsx: {waiting}. Then mark again.")
    return lines
