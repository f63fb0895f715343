"""The controls of a panel: sliders, lists and a player."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Integral
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as w
import traitlets

from estiba.errors import DataError

_LABEL = {"description_width": "165px"}


def slider(label: str, low: float, high: float, step: float, value: float) -> w.Widget:
    """A slider that reports when you let go.

    Args:
        label: The words beside it, with the unit.
        low: Its least value.
        high: Its greatest value.
        step: The distance between its positions.
        value: Where it starts.

    Returns:
        A control for ``explore``. It gives whole numbers if all four numbers are whole.
    """
    if not low <= value <= high or step <= 0:
        raise DataError(f"Slider {label!r} needs low <= value <= high, and a positive step.")
    whole = all(isinstance(number, Integral) for number in (low, high, step, value))
    low, high, step, value = map(int if whole else float, (low, high, step, value))
    decimals = max(-int(Decimal(f"{n:.6g}").as_tuple().exponent) for n in (low, step, value, 1))
    return (w.IntSlider if whole else w.FloatSlider)(
        value=value,
        min=low,
        max=high,
        step=step,
        description=label,
        continuous_update=False,
        readout_format=f",.{decimals}f",
        style=_LABEL,
        layout={"width": "430px"},
    )


def choice(label: str, options: Iterable[Any] | Mapping[str, Any], value: Any = None) -> w.Widget:
    """A drop-down list.

    Args:
        label: The words beside it.
        options: The values to choose from, or a dict from the words to show to their values.
        value: The value that it starts at, if not the first.

    Returns:
        A control for ``explore``.
    """
    pairs = options.items() if isinstance(options, Mapping) else options
    menu = w.Dropdown(
        options=list(pairs), description=label, style=_LABEL, layout={"width": "430px"}
    )
    if value is not None:
        menu.value = value
    return menu


def player(label: str, last: int, *, first: int = 0, value: int | None = None) -> w.Widget:
    """A slider over numbered steps, with buttons to step and to play.

    Args:
        label: The words beside it.
        last: The number of the last step.
        first: The number of the first step.
        value: The step that it starts at, if not the first.

    Returns:
        A control for ``explore``.
    """
    steps = slider(label, first, last, 1, first if value is None else value)
    play = _Buttons(value=steps.value, first=steps.min, last=steps.max)
    box = w.HBox([steps, play])
    box.source = steps  # the widget whose value a panel reads
    w.jslink((play, "value"), (steps, "value"))
    return box


class _Buttons(anywidget.AnyWidget):
    _esm = Path(__file__).with_name("player.js").read_text(encoding="utf-8")
    value = traitlets.Int().tag(sync=True)
    first = traitlets.Int().tag(sync=True)
    last = traitlets.Int().tag(sync=True)
