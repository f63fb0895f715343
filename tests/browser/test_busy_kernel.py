import pytest
from playwright.sync_api import expect

from tests.browser.lab import PATIENCE

pytestmark = pytest.mark.browser

PANEL = """
from estiba import crossdock, theme
from estiba.widgets import explore, slider
explore(lambda n: theme.figure(f"Figure {n}"), n=slider("N", 0, 4, 1, 2))
"""
LONG = 'crossdock.solve(crossdock.generate(6, 14, 10), method="tight", time_limit=550, gap=0)'


def test_a_long_solve_shows_a_bar_fades_moved_panels_and_keeps_its_plan_when_stopped(lab):
    with lab.open(lab.write("long.ipynb", [PANEL, LONG])) as opened:
        page = opened.page
        page.evaluate("() => { window.jupyterapp.commands.execute('notebook:run-all-cells') }")
        bar = page.locator(".jp-OutputArea .widget-hbox", has_text="gap")
        bar.wait_for()

        (panel,) = opened.panels()
        figure, opacity = panel.locator(".estiba-view"), "node => getComputedStyle(node).opacity"
        assert figure.evaluate(opacity) == "1"
        opened.drag(panel.locator(".widget-slider"), 1, wait=False)
        panel.locator(".estiba-behind").wait_for(state="attached")
        expect(figure).to_have_css("opacity", "0.25", timeout=PATIENCE * 1000)

        opened.command("notebook:interrupt-kernel")
        opened.wait()
        bar.wait_for(state="hidden")
        said = opened.outputs()[-1]["data"]["text/plain"]
        assert "Figure 4" in opened.state(panel)[0]
        assert figure.evaluate(opacity) == "1"
    assert said.startswith("feasible: objective")
    assert float(said.partition(" s (method")[0].rpartition(" ")[2]) < 550
