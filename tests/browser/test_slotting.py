"""A click on the front draws that plan's rack."""

import json

import pytest

from estiba import slotting
from tests.browser.lab import PATIENCE

pytestmark = pytest.mark.browser

CELL = """from estiba import slotting
from estiba.slotting import plots
plots.browse(slotting.solve(slotting.example("small")), {view!r})"""

# Where a point of a 3D scene is on the page, from the scene's own camera.
IN_SCENE = """(plot, row) => {
    const scene = plot._fullLayout.scene._scene, points = plot._fullData[0];
    const {model, view, projection} = scene.glplot.cameraParams;
    const times = (m, v) => v.map((_, i) => v.reduce((sum, x, j) => sum + m[4 * j + i] * x, 0));
    const point = [...['x', 'y', 'z'].map((a, i) => points[a][row] * scene.dataScale[i]), 1];
    const [x, y, , w] = times(projection, times(view, times(model, point)));
    const box = scene.glplot.canvas.getBoundingClientRect();
    return [box.x + box.width * (1 + x / w) / 2, box.y + box.height * (1 - y / w) / 2];
}"""


def click_in_pairs(page, plot, row, chart):
    points = plot.locator(".cartesianlayer .subplot").nth(chart).locator(".trace").first
    box = points.locator(".point").nth(row).bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
    plot.locator(".hovertext", has_text=f"row {row}").wait_for()  # plotly clicks what it hovers
    page.mouse.down()
    page.mouse.up()


def click_in_scene(page, plot, row, _):
    label = plot.locator(".hovertext", has_text=f"row {row}")
    for _ in range(PATIENCE):  # a scene that is still being drawn ignores the mouse
        page.mouse.move(0, 0)
        page.mouse.move(*plot.evaluate(IN_SCENE, row), steps=3)
        page.wait_for_timeout(1000)
        if label.count():
            break
    page.mouse.down()  # a scene notices the button only when it next draws, so keep it down


@pytest.mark.parametrize(("view", "click"), [("pairs", click_in_pairs), ("3d", click_in_scene)])
def test_a_click_on_a_point_shows_its_rack(lab, view, click):
    name = lab.write(f"click_{view}.ipynb", [CELL.format(view=view)])
    result = slotting.solve(slotting.example("small"))

    with lab.open(name) as notebook:
        notebook.run_all()
        (panel,) = notebook.panels()
        plots = panel.locator(".js-plotly-plot")
        panel.locator(".gtitle", has_text="rack cells").wait_for()
        plots.nth(1).wait_for()
        assert f"This is row {result.knee()}." in notebook.state(panel)[1]

        assert panel.bounding_box()["height"] <= notebook.room()

        for chart, row in enumerate([0, 7, 5]):
            click(notebook.page, plots.first, row, chart)
            plots.last.locator(".gtitle", has_text=f"Row {row} of the front").wait_for()
            notebook.page.mouse.up()
            notebook.wait()
            drawn, words = notebook.state(panel)
            (front, *_), (rack, title, *_) = json.loads(drawn)
            cost, time, area = result.front.loc[row]
            assert f"This is row {row}." in words
            assert f"cost {cost:g}, time {time:g} min, area {area:g}" in title["text"]
            hovers = {
                text for trace in rack for line in trace.get("hovertext", []) for text in line
            }
            assert {
                f"{slot}<br>{product}" for slot, product in result.plan(row).to_numpy()
            } <= hovers
            if view == "pairs":
                assert front[1]["y"] == pytest.approx([cost])
        if view == "pairs":  # the ring and the rack still agree
            notebook.command("docmanager:save")
            notebook.reload()
            assert notebook.state(notebook.panels()[0]) == (drawn, words)
        assert notebook.refused == []
