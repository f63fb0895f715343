"""Every notebook, as a reader meets it: Run All, then each control to both ends."""

import pytest

from tests.shared import NOTEBOOKS
from tools.notebooks import complaints

pytestmark = pytest.mark.browser


@pytest.mark.parametrize("name", sorted(path.name for path in NOTEBOOKS.glob("*.ipynb")))
def test_a_notebook_runs_offline_and_its_panels_answer(lab, name):
    with lab.open(name) as notebook:
        notebook.run_all()
        assert complaints(notebook.outputs()) == []
        for number, panel in enumerate(notebook.panels(), 1):
            if not panel.get_by_role("button", name="Solve").count():  # the desk is a long form
                panel.scroll_into_view_if_needed()
                notebook.state(panel)
                assert panel.bounding_box()["height"] <= notebook.room(), f"panel {number}"
            if not panel.locator(".estiba-message").count():
                continue  # uploads and clicks have tests of their own
            first = notebook.state(panel)
            assert first[0], f"panel {number} starts with no figure: {first[1]}"
            seen = {first[0]}
            for setting, figure, words in notebook.extremes(panel):
                assert figure or words.endswith((".", "?")), f"panel {number}, {setting}"
                assert "Your function failed" not in words, f"panel {number}, {setting}: {words}"
                seen.add(figure)
            assert len(seen - {None}) > 1, f"panel {number} never changes its figure"
        assert notebook.page.locator("mjx-merror, .jp-RenderedText .ansi-red-fg").count() == 0
        assert notebook.refused == []
