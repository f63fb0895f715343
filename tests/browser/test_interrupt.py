import nbformat
import pytest

pytestmark = pytest.mark.browser

CELL = """
from estiba import crossdock
crossdock.solve(crossdock.generate(6, 14, 10), method="tight", time_limit=550, gap=0)
"""


def test_a_long_solve_shows_a_bar_and_the_stop_button_keeps_its_plan(lab):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, lab.root / "notebooks" / "long.ipynb")
    with lab.open("long.ipynb") as opened:
        opened.page.evaluate(
            "() => { window.jupyterapp.commands.execute('notebook:run-all-cells') }"
        )
        bar = opened.page.locator(".jp-OutputArea .widget-hbox", has_text="gap")
        bar.wait_for()
        opened.command("notebook:interrupt-kernel")
        opened.wait()
        said = opened.outputs()[-1]["data"]["text/plain"]
        bar.wait_for(state="hidden")
    assert said.startswith("feasible: objective")
    assert float(said.partition(" s (method")[0].rpartition(" ")[2]) < 550
