"""The upload panel, driven without a browser."""

import base64
import io
import re

import pandas as pd
import pytest

from estiba import network, slotting
from estiba.desk import desk


def send(panel, folder, lose=0):
    """Play the browser's part."""
    paths, receive = sorted(folder.iterdir()), panel.upload._handle_custom_msg
    receive({"files": [{"name": path.name, "size": path.stat().st_size} for path in paths]}, [])
    for index, path in enumerate(paths):
        for piece in (path.read_bytes()[lose:10], path.read_bytes()[10:]):
            receive({"index": index}, [memoryview(piece)])
    receive({"done": True}, [])


def offered(link):
    return io.BytesIO(base64.b64decode(re.search(r'base64,([^"]*)', link.value)[1]))


@pytest.fixture
def problem():
    return network.generate(plants=1, sites=2, customers=2, products=1, periods=1)


@pytest.fixture
def panel(problem, tmp_path):
    problem.write(tmp_path)
    return desk(network, slotting)


def test_upload_solve_download(panel, problem, tmp_path):
    send(panel, tmp_path)
    assert panel.problem == problem
    panel.button.click()
    assignment = pd.read_excel(offered(panel.plan), "assignment", engine="calamine")
    assert network.check(problem, assignment).objective == pytest.approx(panel.result.objective)
    assert panel.view.outputs


@pytest.mark.parametrize("control", ["case", "method", "seconds"])
def test_a_plan_never_outlives_its_inputs(panel, tmp_path, control):
    panel.path.value = str(tmp_path)
    panel.button.click()
    assert panel.plan.value
    setattr(getattr(panel, control), *(("value", 20) if control == "seconds" else ("index", 1)))
    assert (panel.result, panel.plan.value, panel.view.outputs) == (None, "", ())


def test_an_ambiguous_file_opens_the_choice_that_settles_it(panel, problem, tmp_path):
    problem.sites[["site"]].assign(rent="1.250").to_csv(tmp_path / "sites.csv", index=False)
    send(panel, tmp_path)
    assert panel.button.disabled
    assert panel.doubts.selected_index == 0
    panel.hints["decimal"].value = ","
    assert set(panel.problem.sites.rent) == {1250}
    assert not panel.button.disabled


def test_notices_and_causes_are_shown_as_text(panel, problem, tmp_path):
    problem.replace(sites=problem.sites.assign(max_area=1)).write(tmp_path)
    (tmp_path / "a&b.csv").write_text("x")
    send(panel, tmp_path)
    assert "a&amp;b.csv is not a table" in panel.understood.value
    panel.button.click()
    assert "No plan can exist" in panel.outcome.value
    assert not panel.plan.value
    assert not panel.button.disabled


def test_an_upload_that_is_cut_short_or_too_large_is_refused(panel, tmp_path):
    send(panel, tmp_path, lose=1)
    assert "did not arrive whole" in panel.understood.value
    panel.upload.limit = 20
    send(panel, tmp_path)
    assert "the limit is 20" in panel.understood.value
    assert panel.problem is None
