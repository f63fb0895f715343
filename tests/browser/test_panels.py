"""The player, and what is left of a panel in an exported page."""

import nbformat
import pytest
from nbconvert import HTMLExporter

from tests.browser.lab import PANEL

pytestmark = pytest.mark.browser

CELLS = [
    """from estiba import theme
from estiba.widgets import explore, player
theme.figure("Alone &lt;/script&gt;").add_bar(y=[1, 2])""",
    'explore(lambda n: theme.figure(f"Step {n}").add_bar(y=[n, 4]), n=player("Step", 6))',
]
# Count the frames in which the panel shows no bar, or a faded one.
COUNT_FLASHES = """view => {
    window.flashes = 0;
    const look = () => {
        window.flashes += !view.querySelector('.point path') || getComputedStyle(view).opacity < 1;
        requestAnimationFrame(() => setTimeout(look));
    };
    look();
}"""


def test_play_never_flashes_and_an_export_keeps_every_figure(lab):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)))
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, lab.root / "notebooks" / "play.ipynb")
    with lab.open("play.ipynb") as opened:
        opened.run_all()
        opened.run_all()  # the cell that carries plotly.js must bring it again
        (panel,) = opened.panels()

        def press(button, shown):
            panel.get_by_role("button", name=button).click()
            panel.locator(".js-plotly-plot").get_by_text(shown).wait_for()

        press("Next", "Step 1")
        press("Back", "Step 0")
        panel.get_by_label("Speed").select_option(label="Fast")
        panel.locator(".estiba-view").evaluate(COUNT_FLASHES)
        panel.get_by_role("button", name="Play").click()
        panel.locator(".js-plotly-plot").get_by_text("Step 6").wait_for()
        assert opened.page.evaluate("window.flashes") == 0

        saved = nbformat.from_dict(opened.page.evaluate(f"{PANEL}.model.toJSON()"))
        html, _ = HTMLExporter().from_notebook_node(saved)
        (lab.root / "play.html").write_text(html, encoding="utf-8")
        page = opened.page.context.new_page()
        page.route("file://**/*", lambda route: route.continue_())  # and nothing else
        page.goto((lab.root / "play.html").as_uri())
        for title in ("Alone </script>", "Step 0"):
            page.locator(".js-plotly-plot").get_by_text(title).wait_for()
