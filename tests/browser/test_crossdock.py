"""Notebook 2 in a real browser: the tree grows a node at a time, and a small M misleads."""

import pytest

pytestmark = pytest.mark.browser


def test_the_tree_and_the_big_m(lab):
    with lab.open("02_crossdock_further.ipynb") as notebook:
        notebook.run_all()
        tree, big_m, *_ = notebook.panels()
        notebook.drag(tree.locator(".widget-slider"), 0)
        tree.locator(".gtitle", has_text="Node 1: branched. Best plan so far: none").wait_for()
        tree.get_by_role("button", name="Next").click()
        tree.locator(".gtitle", has_text="Node 2:").wait_for()
        notebook.drag(big_m.locator(".widget-slider"), 0)
        big_m.locator(".gtitle", has_text="an answer of 36").wait_for()
        assert "an answer of 27" in notebook.state(big_m)[1]
