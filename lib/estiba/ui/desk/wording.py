"""The library's messages as the desk shows them: with its own controls for Python's arguments."""

import re
from html import escape

from estiba.errors import DataError, Infeasible
from estiba.markup import as_text
from estiba.tables.read import limits
from estiba.tables.read.sheet import POINTER
from estiba.ui.desk.work import Attempt
from estiba.ui.theme import ORANGE, RED

# The control that stands for each argument.
LABELS = {
    "decimal": "Numbers",
    "dayfirst": "Dates",
    "encoding": "Encoding",
    "sheet": "Sheet",
    "period": "Sum by",
    "clock": "Times are",
    "day_starts": "Day starts",
    "start": "From",
    "end": "Before",
    "leave_out": "Leave out",
    "subtract_returns": "Subtract returns",
    "weighted_by": "average by",
    "method": "Method",
    "time_limit": "Time limit (s)",
}
DATE_FORMAT = "Date format"
HINTS: dict[str, dict[str, object]] = {
    "decimal": {"1,234.5": ".", "1.234,5": ","},
    "dayfirst": {"day first": True, "month first": False},
    "encoding": {name: name for name in ("cp1252", "mac_roman", "cp850")},
}

_LEADS = {
    DataError: "Something must be mended first.",
    Infeasible: "No plan can exist.",
    TimeoutError: "Time ran out before any plan was found.",
    OSError: "The files could not be opened.",
    KeyboardInterrupt: "Stopped.",
}
_AS_EXPORT = "upload it as an export"
_PHRASES = {
    re.escape(POINTER): "The template shows what is expected. If a file holds a line for each "
    f"order or movement, {_AS_EXPORT}.",
    re.escape(limits.ADVICE): "Leave out the rows and columns that the case does not use.",
    r"use estiba\.exports\.Importer": _AS_EXPORT,
    r"Give its header.*": "Choose it above.",
    r"could each be (\w+)\. Say which": r"could each be \1. Choose one above",
    r"must have one sheet, or one called \w+": "has several sheets: choose one under “Sheet”",
    r"Give the dates' format as clock=, or leave period= out": f"Type the “{DATE_FORMAT}”, or "
    "choose no “Sum by”",
    r"import (it with its format, as in|them with) clock=": f"{_AS_EXPORT} with clock=",
    r"give leave_out=": "tick leave_out=",
    r"give start= and end=": "fill in “From” and “Before”",
    r"name a column as weighted_by": "choose a column under “average by”",
    r"Read the file with (?=\w+=)": "Choose ",
    r"\b(?:read it with|give|try) (?=\w+=)": "choose ",
    r"The argument (?=\w+=)": "",
    r"(?<![\w'])time_limit\b(?!=)": "time limit",
    r"^(start|end|day_starts|clock) (?=is|must)": r"\1= ",
}
# A reader's own text stands in single quotation marks, and is passed over.
_ARGUMENT = re.compile(
    r"""(?<!\w)'[^'\n]*'|\b(?P<name>[a-z_]+)=(?P<value>"[^"]*"|'[^']*'|\[[^]]*]|\w+(?:\.\d+)?)?"""
)


def reworded(words: str) -> str:
    """A message with each argument put as the control or the setting that does the same.

    >>> reworded("To leave such lines out, give leave_out=['returns'].")
    'To leave such lines out, tick “Leave out: returns”.'
    """
    for phrase, plain in _PHRASES.items():
        words = re.sub(phrase, plain, words)
    return _ARGUMENT.sub(_control, words)


def _control(found: re.Match[str]) -> str:
    name = found["name"]
    if name is None:
        return found[0]
    value = re.sub(r"""['"\[\]]""", "", found["value"] or "")
    label = DATE_FORMAT if name == "clock" and "%" in value else LABELS.get(name, name)
    value = {str(v): shown for shown, v in HINTS.get(name, {}).items()}.get(value, value)
    return f"“{label}: {value}”" if value and name != "subtract_returns" else f"“{label}”"


def note(words: str, colour: str) -> str:
    """Some words beside a coloured rule."""
    return (
        f'<div role="status" style="border-left:3px solid {colour};margin:6px 0;padding:2px 10px;'
        f'line-height:1.5;white-space:pre-line">{escape(words)}</div>'
    )


def refusal(error: BaseException | None, lead: str = "") -> str:
    """An error in red, under a sentence that says what kind it is. None gives nothing."""
    if error is None:
        return ""
    leads = (words for kind, words in _LEADS.items() if isinstance(error, kind))
    lead = lead or next(leads, f"{type(error).__name__}:")
    return note(f"{lead}\n{reworded(str(error))}".strip(), RED)


def notices(attempt: Attempt) -> str:
    """An attempt's notices, in orange."""
    return "".join(note(reworded(words), ORANGE) for words in attempt.notices)


def page(*parts: str) -> str:
    """HTML in the notebook's own style, or nothing if the parts are empty."""
    whole = "".join(parts)
    return whole and as_text(f'<div class="jp-RenderedHTMLCommon">{whole}</div>')
