"""The upload panel, driven without a browser."""

import base64
import io
import re

import pandas as pd
import pytest

from estiba import drivein, network, slotting
from estiba.desk import desk


def send(panel, place, lose=0, button="upload"):
    """Play the browser's part."""
    paths = sorted(place.iterdir()) if place.is_dir() else [place]
    receive = getattr(panel, button)._handle_custom_msg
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
    assert panel.view._shown


@pytest.mark.parametrize("control", ["case", "method", "seconds"])
def test_a_plan_never_outlives_its_inputs(panel, tmp_path, control):
    panel.path.value = str(tmp_path)
    panel.button.click()
    assert panel.plan.value
    setattr(getattr(panel, control), *(("value", 20) if control == "seconds" else ("index", 1)))
    assert (panel.result, panel.plan.value, panel.view._shown) == (None, "", None)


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


def test_todays_plan_gives_the_saving(panel, problem, tmp_path):
    send(panel, tmp_path)
    today = pd.DataFrame({"customer": problem.demand.customer, "site": problem.sites.site.tolist()})
    today.to_csv(tmp_path / "today.csv", index=False)
    send(panel, tmp_path / "today.csv", button="today")
    panel.button.click()
    assert panel.result.today.objective == pytest.approx(network.check(problem, today).objective)
    assert "this plan saves" in panel.outcome.value


@pytest.mark.slow
def test_an_export_is_mapped_with_drop_downs_and_the_mapping_serves_again(
    panel, problem, tmp_path, tmp_path_factory
):
    customer, product = problem.demand.loc[0, ["customer", "product"]]
    export = tmp_path_factory.mktemp("export") / "sales.csv"
    lines = (f"2026-03-0{day},{customer},{product},{n}\n" for day, n in enumerate([5, 7, -1], 1))
    export.write_text("Billed,Ship-to,SKU,Qty\n" + "".join(lines))
    send(panel, export, button="export")
    form = panel.form.forms[0]
    assert (form.table.value, form.columns["product"].value) == ("demand", "SKU")
    assert "which column is period" in panel.account.value
    for name, header in {"period": "Billed", "customer": "Ship-to", "quantity": "Qty"}.items():
        form.columns[name].value = header
    panel.form.options["period"].value = "month"
    assert "is negative" in panel.account.value
    panel.form.leave_out["returns"].value = True
    assert pd.read_excel(offered(panel.started), "demand", engine="calamine").iloc[0, 3] == 12
    assert panel.button.disabled

    send(panel, tmp_path)
    assert panel.problem.demand.quantity.tolist() == [12]
    assert not panel.button.disabled
    export.write_text(export.read_text().replace(",7", ",8"))
    send(panel, export, button="export")
    assert panel.problem.demand.quantity.tolist() == [13]

    (mapping := export.with_name("mapping.json")).write_bytes(offered(panel.mapping).read())
    later = desk(network)
    for button, place in {"upload": tmp_path, "export": export, "saved": mapping}.items():
        send(later, place, button=button)
    assert later.problem == panel.problem
    assert later.form.leave_out["returns"].value


def test_a_log_of_ins_and_outs_fills_two_tables(tmp_path):
    (log := tmp_path / "log.csv").write_text("time,type,product\n1,in,tea\n2,in,tea\n3,out,tea\n")
    panel = desk(drivein)
    send(panel, log, button="export")
    choices = [
        ("pallets", "in", {"pallet": "#", "arrives": "time"}),
        ("orders", "out", {"quantity": 1}),
    ]
    for form, (table, way, columns) in zip(panel.form.forms, choices, strict=True):
        form.table.value = table
        form.where.value = "type"
        form.values.value = [way]
        for name, source in columns.items():
            form.columns[name].value = source
    assert panel.imported["pallets"].arrives.tolist() == [1, 2]
    assert panel.imported["orders"].to_numpy().tolist() == [[3, "tea", 1]]


def test_lines_uploaded_as_tables_open_the_importer(panel, tmp_path):
    (tmp_path / "sales.csv").write_text("Billed,SKU,Qty\n2026-03-01,tea,5\n")
    send(panel, tmp_path / "sales.csv")
    assert panel.exports.selected_index == 0
