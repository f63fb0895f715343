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
    with lab.open(lab.write("play.ipynb", CELLS)) as opened:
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


# Hold the page for 2.5 s whenever a widget's script is loaded, as a busy laptop may.
STALL = """() => {
    window.Blob = class extends Blob {
        constructor(parts, options) {
            super(parts, options);
            const until = performance.now() + 2500;
            while (`${parts?.[0]}`.includes("function start(") && performance.now() < until);
        }
    };
}"""


def test_a_panel_made_on_a_stalled_page_still_plays_and_stops_fading(lab):
    with lab.open(lab.write("stalled.ipynb", CELLS)) as opened:
        opened.page.evaluate(STALL)
        opened.run_all()
        (panel,) = opened.panels()
        panel.get_by_label("Speed").select_option(label="Fast")
        panel.get_by_role("button", name="Play").click()
        panel.locator(".js-plotly-plot").get_by_text("Step 6").wait_for()
        assert "Step 6" in opened.state(panel)[0]  # which waits until nothing is behind


def test_a_typed_number_is_rounded_and_a_panel_outlives_a_reload_and_its_kernel(lab):
    cells = [
        CELLS[0].replace("player", "slider"),
        'explore(lambda n: theme.figure(f"Added {n}"), n=slider("Floor", 0, 500, 10, 100))',
    ]
    with lab.open(lab.write("lost.ipynb", cells)) as opened:
        page = opened.page
        opened.run_all()
        (panel,) = opened.panels()
        readout = panel.locator(".widget-readout")
        for typed, nearest in (("104", "100"), ("207", "210")):
            readout.fill(typed)
            readout.press("Enter")
            opened.wait()
            assert f"Added {nearest}" in opened.state(panel)[0]
            assert readout.inner_text() == nearest

        opened.command("docmanager:save")
        opened.reload()
        (panel,) = opened.panels()
        assert "Added 210" in opened.state(panel)[0]
        assert not page.get_by_text("This is a still picture.").is_visible()

        page.evaluate(f"{PANEL}.sessionContext.restartKernel()")
        opened.reload()
        page.get_by_text("This is a still picture.").wait_for()
        page.locator(".estiba-orphan .js-plotly-plot").get_by_text("Added 100").wait_for()
        assert not page.get_by_text("model not found").is_visible()
