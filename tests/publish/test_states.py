"""Panels that move in the book and the decks."""

import base64
import gzip
import json

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

pytest.importorskip("myst_nb")

from estiba.widgets import choice, player, slider
from tools import notebooks, site, slides
from tools.states import control_of, states_of, thinned

PANELS = [
    """from estiba import network
from estiba.network import plots
from estiba.widgets import choice, explore, slider
def draw(levels, sites):
    result = network.solve(network.example().replace(levels=levels, max_sites=sites))
    return plots.costs(result), f"<b>{levels} levels</b>: {result.cost:,.0f}"
explore(draw, levels=slider("Levels", 2, 6, 2, 6), sites=choice("Sites", {"Two": 2, "One": 1}))""",
    """from estiba import Infeasible, theme
from estiba.widgets import player
def step(n):
    if n == 3:
        raise Infeasible("Too many.")
    return theme.figure(f"Step {n}").add_bar(y=[n])
explore(step, n=player("Step", 3))""",
]


def offered(control):
    return [control.words[position] for position in control.kept]


def test_a_large_grid_keeps_the_start_the_ends_and_round_numbers():
    live = [slider("Rent", 0.25, 16, 0.25, 1), choice("Rule", "abc", "b"), player("Move", 3)]
    controls = list(map(control_of, live))
    assert thinned(controls, 1000) == controls
    rent, rule, move = thinned(controls, 72)
    assert offered(rent) == ["0.25", "1.00", "5.00", "10.00", "15.00", "16.00"]
    assert (offered(rule), offered(move)) == (["a", "b", "c"], ["0", "1", "2", "3"])
    assert [offered(control) for control in thinned(controls, 1)] == [["1.00"], ["b"], ["0"]]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """A project with one notebook, whose outputs are stored with blank pictures."""
    root = tmp_path_factory.mktemp("panels")
    (root / "README.md").write_text("# Panels")
    (root / "notebooks").mkdir()
    cells = [cell for code in PANELS for cell in (new_markdown_cell("# It"), new_code_cell(code))]
    nbformat.write(new_notebook(cells=cells), root / "notebooks" / "a.ipynb")
    notebooks.build(root / "notebooks" / "a.ipynb", lambda _: ("", {}, "A title"))
    return root


@pytest.mark.notebook
def test_stored_states_are_those_of_the_live_panel(project):
    stored = states_of(project / "notebooks" / "a.ipynb", project / "build" / "states")[1]
    *before, last = PANELS[0].splitlines()
    names = {}
    exec("\n".join([*before, f"panel = {last}"]), names)
    live = names["panel"]
    assert [control["words"] for control in stored["controls"]] == [["2", "4", "6"], ["Two", "One"]]
    for key, levels, sites in (("0,1", 2, 1), ("1,0", 4, 2)):
        live.controls["levels"].value = levels
        live.controls["sites"].value = sites
        figure, caption = json.loads(gzip.decompress(base64.b64decode(stored["states"][key])))
        assert figure == live.view._shown
        assert caption.replace("<", "&lt;").replace(">", "&gt;") in live.message.value


@pytest.mark.notebook
@pytest.mark.browser
@pytest.mark.parametrize("form", ["book", "deck"])
def test_controls_move_and_players_play_offline(project, page, form):
    if form == "book":
        assert site.build(project, project / "site") == []
        page.goto((project / "site" / "notebooks" / "a.html").as_uri())
    else:
        deck = slides.write_deck(project / "notebooks" / "a.ipynb", project / "build" / "slides")
        assert slides.faults(page, deck) == []
    first, second = page.locator(".estiba-states").all()
    first.scroll_into_view_if_needed()
    first.get_by_text("<b>6 levels</b>").wait_for()
    first.get_by_role("slider").press("Home")
    first.get_by_text("<b>2 levels</b>").wait_for()
    first.locator(".js-plotly-plot .point").first.wait_for()

    if form == "deck":
        page.evaluate("Reveal.next()")
    second.get_by_role("button", name="Play").click()
    second.get_by_text("No plan exists at these settings. Too many.").wait_for()
    assert not second.locator(".js-plotly-plot").is_visible()
    second.get_by_role("button", name="Back").click()
    second.locator(".js-plotly-plot").get_by_text("Step 2").wait_for()
