"""The controls of a panel: sliders, lists and a player."""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Integral

import ipywidgets as w

from estiba.errors import DataError
from estiba.ui.scripts import Script, module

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
    return (_WholeSlider if whole else _FloatSlider)(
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


def choice(
    label: str, options: Iterable[object] | Mapping[str, object], value: object = None
) -> w.Widget:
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
    box = w.HBox([steps, _Buttons(steps=steps)])
    box.source = steps  # the widget whose value a panel reads
    return box


class _Buttons(Script):
    _esm = module("player.js")


class _OnSteps(w.ValueWidget):
    """Moves a number that is typed beside a slider to the slider's nearest step."""

    def set_state(self, sync_data: Mapping[str, float]) -> None:
        if "value" not in sync_data:
            super().set_state(sync_data)
            return
        typed = sync_data["value"]
        on_step = self.min + round((typed - self.min) / self.step) * self.step
        nearest = min(on_step, self.max, key=lambda position: abs(position - typed))
        if math.isclose(nearest, typed, abs_tol=1e-9 * self.step):
            super().set_state(sync_data)
        else:
            super().set_state({**sync_data, "value": nearest})
            self.send_state("value")


class _WholeSlider(_OnSteps, w.IntSlider):
    pass


class _FloatSlider(_OnSteps, w.FloatSlider):
    pass
