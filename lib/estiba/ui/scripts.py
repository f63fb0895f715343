"""The scripts that a panel runs in the browser."""

from pathlib import Path

import anywidget
import ipywidgets as w
import traitlets

# Each script is a function `start(el, models)`, which may return a function that cleans up.
_MODULE = """{source}
export default {{
  async render({{ model, el }}) {{
    const models = {{}};
    for (const [name, reference] of Object.entries(model.get("models")))
      models[name] = await model.widget_manager.get_model(reference.replace("IPY_MODEL_", ""));
    return start(el, models);
  }},
}};"""


def module(name: str) -> str:
    """The source of a ``Script``, from a file in this folder."""
    return _MODULE.format(source=Path(__file__).with_name(name).read_text(encoding="utf-8"))


class Script(anywidget.AnyWidget):
    """A script that works on ordinary widgets, and has no changing state of its own.

    On a busy laptop anywidget may give up waiting for a widget to start, and from then on it drops
    the kernel's messages to it. Ordinary widgets get theirs, so they hold all that changes.

    Args:
        models: The widgets that the script is given, by name. They need not be displayed.
    """

    models = traitlets.Dict().tag(sync=True, **w.widget_serialization)

    def __init__(self, **models: w.Widget) -> None:
        super().__init__(models=models)
