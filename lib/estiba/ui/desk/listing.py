"""The list of sources on the screen: what each gives, and its buttons."""

from collections.abc import Callable
from html import escape

import ipywidgets as w

from estiba.markup import as_text
from estiba.ui.desk.wording import reworded
from estiba.ui.desk.work import Role, Source, State, Work
from estiba.ui.theme import BLUE, GREY, ORANGE

REMOVE = "Remove"
USE = "Use it"
READ_AGAIN = "Read again"
AS_EXPORT = "Read as an export"

_COLOURS = {State.USED: BLUE, State.WAITING: ORANGE, State.ASIDE: GREY}


class SourceList(w.VBox):
    """A row for each source. ``pressed`` is called with a button's words and its source."""

    def __init__(self, pressed: Callable[[str, Source], None]) -> None:
        super().__init__()
        self._pressed = pressed
        self.children: tuple[w.Widget, ...] = ()

    def show(self, work: Work, *roles: Role) -> None:
        """List the sources that have these roles."""
        old = self.children
        self.children = tuple(self._row(source, work) for source in work.having(*roles))
        for row in old:
            for widget in (*row.children, row):
                widget.close()

    def _row(self, source: Source, work: Work) -> w.Widget:
        words = w.HTML(
            as_text(
                f'<div style="border-left:3px solid {_COLOURS[source.state]};padding:3px 10px;'
                f'line-height:1.5"><b>{escape(source.name)}</b> · '
                f"{escape(_standing(source, work))}</div>"
            ),
            layout={"flex": "0 1 620px"},
        )
        actions = [REMOVE]
        if source.state is State.ASIDE:
            actions.append(USE)
        elif source.typed:
            actions.append(READ_AGAIN)
        if source.role is Role.TABLES and source.state is State.WAITING and len(source.holds) < 2:
            actions.append(AS_EXPORT)
        buttons = [w.Button(description=action, layout={"width": "auto"}) for action in actions]
        for button in buttons:
            button.layout.flex = "none"
            button.on_click(lambda button: self._pressed(button.description, source))
        return w.HBox([words, *buttons]).add_class("estiba-source")


def _standing(source: Source, work: Work) -> str:
    """What a source does for the problem, or why it does nothing."""
    if source.role is Role.TODAY:
        if not work.solved:
            return "today's plan, to be compared once you solve"
        return "today's plan" + ", not used" * (source.state is not State.USED)
    if source.fault:
        return f"not used. {reworded(source.fault)}"
    holds = ", ".join(source.holds) or "no table"
    if source.state is State.ASIDE:
        return f"set aside for a later upload. It gave {holds}"
    if source.state is State.WAITING:
        return f"not used yet. It holds {holds}"
    if source.role is Role.EXPORT:
        return f"its lines give {holds}"
    good = work.good
    imported = good.export.holds if good.export else []
    gives = [name for name in source.holds if good.givers.get(name) is source]
    whole = [name for name in gives if name not in imported]
    parts = [f"gives {', '.join(whole)}"] * bool(whole)
    if shared := [name for name in gives if name in imported]:
        parts.append(f"the export fills {', '.join(shared)}")
    if lost := [name for name in source.holds if name not in gives]:
        parts.append(f"a later file gives {', '.join(lost)}")
    return "; ".join(parts)
