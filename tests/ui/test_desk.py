"""The desk, driven without a browser."""

import base64
import io
import re

import pandas as pd
import pytest

from estiba import DataError, crossdock, docks, drivein, network, slotting
from estiba.desk import desk
from estiba.exports import Importer
from estiba.ui.desk.wording import reworded
from tests.tables.spreadsheets import refusal

COLUMNS = {"period": "Billed", "customer": "Ship-to", "quantity": "Qty"}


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


def sheet(link, name):
    return pd.read_excel(offered(link), name, engine="calamine")


def listed(panel):
    rows = (*panel.sources.children, *panel.todays.children)
    return [(re.sub("<[^>]*>", "", row.children[0].value), row) for row in rows]


def press(panel, words, name):
    row = [row for text, row in listed(panel) if text.startswith(name)][-1]
    next(button for button in row.children[1:] if button.description == words).click()


def standing(panel, name):
    return [text for text, _ in listed(panel) if text.startswith(name)][-1]


def map_sales(panel):
    for name, header in COLUMNS.items():
        panel.form.forms[0].columns[name].value = header
    panel.form.options["period"].value = "month"
    panel.form.leave_out["returns"].value = True


@pytest.fixture
def problem():
    return network.generate(plants=1, sites=2, customers=2, products=1, periods=1)


@pytest.fixture
def folder(problem, tmp_path):
    problem.write(tmp_path / "tables")
    return tmp_path / "tables"


@pytest.fixture
def book(problem, tmp_path):
    problem.write(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


@pytest.fixture
def sales(problem, tmp_path):
    customer, product = problem.demand.loc[0, ["customer", "product"]]
    days = {"01": 5, "15": 7, "31": -1}
    lines = (f"2026-03-{day},{customer},{product},{n}\n" for day, n in days.items())
    (tmp_path / "sales.csv").write_text("Billed,Ship-to,SKU,Qty\n" + "".join(lines))
    return tmp_path / "sales.csv"


@pytest.fixture
def panel():
    return desk(network, slotting)


def test_upload_solve_download(panel, problem, folder):
    send(panel, folder)
    assert panel.problem == problem
    assert standing(panel, "demand.csv") == "demand.csv · gives demand"
    assert "By customer, the largest of 2" in panel.understood.value
    panel.button.click()
    assignment = sheet(panel.plan, "assignment")
    assert network.check(problem, assignment).objective == pytest.approx(panel.result.objective)
    assert panel.view._shown


@pytest.mark.parametrize("control", ["case", "method", "seconds"])
def test_a_plan_never_outlives_its_inputs(panel, folder, control):
    panel.path.value = str(folder)
    panel.button.click()
    assert panel.plan.value
    setattr(getattr(panel, control), *(("value", 20) if control == "seconds" else ("index", 1)))
    assert (panel.result, panel.plan.value, panel.view._shown) == (None, "", None)


@pytest.mark.parametrize(
    ("name", "content"),
    [("book.xlsx", "PK"), ("sites.csv", "site,rent\nx,y"), ("a&b.csv", "x"), ("demand.csv", "")],
)
def test_a_bad_upload_changes_nothing(panel, problem, book, tmp_path, name, content):
    send(panel, book)
    panel.button.click()
    before = (panel.result, panel.plan.value)
    (tmp_path / name).write_text(content)
    send(panel, tmp_path / name)
    assert (panel.problem, panel.result, panel.plan.value) == (problem, *before)
    assert not panel.button.disabled
    assert "not used" in standing(panel, name.replace("&", "&amp;"))
    press(panel, "Remove", name.replace("&", "&amp;"))
    assert (len(listed(panel)), panel.result) == (1, before[0])
    assert "mended" not in panel.understood.value


def test_files_come_one_at_a_time_and_one_is_mended(panel, problem, folder):
    good = (folder / "sites.csv").read_bytes()
    (folder / "sites.csv").write_text("site,rent\nx,y")
    send(panel, folder / "demand.csv")
    send(panel, folder)
    assert panel.button.disabled
    (folder / "sites.csv").write_bytes(good)
    send(panel, folder / "sites.csv")
    assert panel.problem == problem
    assert len(listed(panel)) == len(list(folder.iterdir()))
    press(panel, "Remove", "sites.csv")
    assert panel.problem is None
    assert "the table sites is missing" in panel.understood.value


def test_a_later_table_wins_until_it_is_removed_even_beside_a_bad_file(panel, problem, book):
    send(panel, book)
    book.with_name("supply.csv").write_text("nonsense\n1")
    send(panel, book.with_name("supply.csv"))
    problem.sites[["site"]].assign(rent=1).to_csv(book.with_name("sites.csv"), index=False)
    send(panel, book.with_name("sites.csv"))
    assert set(panel.problem.sites.rent) == {1}
    assert "a later file gives sites" in standing(panel, "book.xlsx")
    press(panel, "Remove", "sites.csv")
    assert panel.problem == problem


def test_a_whole_new_workbook_leaves_nothing_of_the_old(panel, problem, book, folder, sales):
    send(panel, folder)
    send(panel, sales, button="export")
    map_sales(panel)
    assert panel.problem.demand.quantity.tolist() == [12]
    (other := problem.replace(customers=None)).write(book)
    send(panel, book)
    assert panel.problem == other
    assert "set aside" in standing(panel, "sales.csv")
    press(panel, "Use it", "sales.csv")
    assert panel.problem.demand.quantity.tolist() == [12]
    press(panel, "Remove", "sales.csv")
    assert (panel.problem, panel.imported, panel.form.forms) == (other, None, [])


def test_each_case_keeps_its_own_work_and_takes_misplaced_files(panel, problem, book, sales):
    panel.case.index = 1
    send(panel, book)
    panel.case.index = 0
    assert panel.problem == problem
    send(panel, sales, button="export")
    map_sales(panel)
    panel.button.click()
    result = panel.result
    panel.case.index = 1
    assert (panel.problem, listed(panel), panel.button.disabled) == (slotting.example(), [], False)
    panel.case.index = 0
    assert panel.result is result
    assert panel.plan.value
    assert panel.form.leave_out["returns"].value


def test_a_typed_path_is_read_again_before_solving(panel, problem, folder):
    panel.path.value = str(folder)
    panel.button.click()
    problem.scaled(rent=3).write(folder)
    panel.button.click()
    assert panel.result.problem == problem.scaled(rent=3)
    result = panel.result
    (folder / "sites.csv").write_text("site,rent\nx,y")
    panel.button.click()
    assert "Nothing was solved" in panel.outcome.value
    assert "is not a number" in panel.understood.value
    assert panel.result is result


def test_an_ambiguous_file_opens_the_choice_that_settles_it(panel, problem, folder):
    problem.sites[["site"]].assign(rent="1.250").to_csv(folder / "sites.csv", index=False)
    send(panel, folder)
    assert panel.button.disabled
    assert panel.doubts.selected_index == 0
    assert "Choose “Numbers: 1,234.5” or “Numbers: 1.234,5”" in panel.understood.value
    panel.hints["decimal"].value = ","
    assert set(panel.problem.sites.rent) == {1250}
    assert not panel.button.disabled


def test_a_cause_is_shown(panel, problem, folder):
    problem.replace(sites=problem.sites.assign(max_area=1)).write(folder)
    send(panel, folder)
    panel.button.click()
    assert "No plan can exist" in panel.outcome.value
    assert not panel.plan.value
    assert not panel.button.disabled


def test_an_upload_that_is_cut_short_or_too_large_is_refused(panel, folder):
    send(panel, folder, lose=1)
    assert "did not arrive whole" in panel.understood.value
    panel.upload.limit = 20
    send(panel, folder)
    assert "the limit is 20" in panel.understood.value
    assert listed(panel) == []


def test_todays_plan_starts_from_its_template_and_needs_no_second_solve(panel, problem, book):
    send(panel, book)
    panel.button.click()
    today = sheet(panel.today_template, "assignment").assign(site=problem.sites.site.tolist())
    today[:1].to_csv(path := book.with_name("today.csv"), index=False)
    send(panel, path, button="today")
    assert "leaves work undone" in panel.compared.value
    assert (panel.result.today, bool(panel.plan.value)) == (None, True)
    today.to_csv(path, index=False)
    send(panel, path, button="today")
    assert panel.result.today.objective == pytest.approx(network.check(problem, today).objective)
    assert ("this plan saves" in panel.outcome.value, panel.compared.value) == (True, "")
    press(panel, "Remove", "today.csv")
    assert panel.result.today is None


@pytest.mark.slow
@pytest.mark.parametrize("case", [crossdock, network, drivein, slotting, docks])
def test_the_template_for_todays_plan_is_one_that_the_case_reads(case, tmp_path):
    (path := tmp_path / "today.xlsx").write_bytes(offered(desk(case).today_template).read())
    try:
        said = repr(case.check(case.example(), path))
    except DataError as error:
        said = str(error)
    assert not re.search("column .* is missing|has no table (?!timetable)", said)


def terminal():
    trucks = {"door": "d", "product": "tea", "quantity": 1}
    return crossdock.Problem(
        locations={"location": ["near", "far"], "kind": "storage", "capacity": 9},
        products={"product": ["tea"], "move_cost": 1, "holding_cost": 0},
        distances={"door": "d", "location": ["near", "far"], "metres": [5, 8]},
        arrivals=trucks | {"period": ["2026-03-02"]},
        departures=trucks | {"period": ["2026-03-03"]},
    )


def todays_moves(folder):
    days = {folder / "putaway.csv": "02/03/2026", folder / "picks.csv": "03/03/2026"}
    for path, day in days.items():
        path.write_text(f"period,door,location,product,quantity\n{day},d,far,tea,1")
    return list(days)


@pytest.mark.slow
def test_day_first_applies_to_todays_plan_and_the_best_rule_is_compared(tmp_path):
    (today := tmp_path / "today").mkdir()
    todays_moves(today)
    terminal().write(tmp_path / "terminal.xlsx")
    panel = desk(crossdock)
    send(panel, tmp_path / "terminal.xlsx")
    panel.hints["dayfirst"].value = True
    send(panel, today, button="today")
    panel.button.click()
    assert panel.result.saving == 6
    assert "best_fit, does as well as this plan" in panel.outcome.value


@pytest.mark.slow
def test_a_plan_is_chosen_from_the_front():
    panel = desk(slotting)
    panel.button.click()
    last = len(panel.result.front) - 1
    assert (len(panel.row.options), panel.row.value) == (last + 1, panel.result.knee())
    panel.row.value = last
    scored = slotting.check(panel.problem, sheet(panel.plan, "plan"))
    assert scored.objective == pytest.approx(panel.result.front.cost[last])


@pytest.mark.slow
def test_an_export_is_mapped_with_drop_downs_and_the_mapping_serves_again(panel, folder, sales):
    (folder / "demand.csv").unlink()
    send(panel, sales, button="export")
    form = panel.form.forms[0]
    assert (form.table.value, form.columns["product"].value) == ("demand", "SKU")
    assert "which column is period" in panel.account.value
    map_sales(panel)
    assert sheet(panel.started, "demand").iloc[0, 3] == 12
    assert panel.button.disabled

    send(panel, folder)
    assert panel.problem.demand.quantity.tolist() == [12]
    text = sales.read_text()
    for empty in ("", "Billed,Ship-to,SKU,Qty\n"):
        sales.write_text(empty)
        send(panel, sales, button="export")
        assert "Something must be mended" in panel.account.value
        assert panel.problem.demand.quantity.tolist() == [12]
    sales.write_text(text.replace(",7", ",8"))
    send(panel, sales, button="export")
    assert panel.problem.demand.quantity.tolist() == [13]

    (mapping := sales.with_name("mapping.json")).write_bytes(offered(panel.mapping).read())
    later = desk(network)
    for button, place in {"saved": mapping, "upload": folder, "export": sales}.items():
        send(later, place, button=button)
    assert later.problem == panel.problem
    send(later, sales, button="saved")
    assert "is not a saved mapping" in later.understood.value
    assert later.form.leave_out["returns"].value


def test_an_export_with_unknown_headers_is_asked_about(panel, problem, book):
    send(panel, book)
    book.with_name("x.csv").write_text("A,B\n1,2\n")
    send(panel, book.with_name("x.csv"), button="export")
    assert "which column is period, for demand? Choose it above." in panel.account.value
    assert panel.problem == problem


def test_a_mappings_decimal_comma_is_shown_and_is_the_exports_alone(panel, problem, folder, sales):
    Importer(network, demand=COLUMNS, leave_out="returns", decimal=",").save(
        folder.parent / "m.json"
    )
    problem.sites[["site"]].assign(rent="10.125").to_csv(folder / "sites.csv", index=False)
    panel.hints["decimal"].value = "."
    send(panel, folder)
    send(panel, sales, button="export")
    send(panel, folder.parent / "m.json", button="saved")
    assert panel.form.options["decimal"].value == ","
    assert (set(panel.problem.sites.rent), len(panel.problem.demand)) == ({10.125}, 2)


def test_a_log_joins_date_and_time_and_fills_two_tables(tmp_path):
    ways = ["in", "in", *(f"code {n}" for n in range(60)), "out"]
    log = {"Day": "2026-03-02", "At": [f"0{n % 10}:30" for n in range(63)], "type": ways}
    with pd.ExcelWriter(path := tmp_path / "log.xlsx") as book:
        pd.DataFrame({"run": [1]}).to_excel(book, sheet_name="About", index=False)
        pd.DataFrame(log | {"product": "tea"}).to_excel(book, sheet_name="Log", index=False)
    panel = desk(drivein)
    send(panel, path, button="export")
    panel.form.options["sheet"].value = "Log"
    panel.form.leave_out["others"].value = True
    choices = [
        ("pallets", "in", "arrives", "pallet", "#"),
        ("orders", "out", "time", "quantity", 1),
    ]
    for form, (table, way, time, name, source) in zip(panel.form.forms, choices, strict=True):
        form.table.value = table
        form.filter.where.value = "type"
        assert len(form.filter.values.options) == 62
        form.filter.values.value = [way]
        form.columns[name].value = source
        form.columns[time].value = "Day"
        form.joined[time].value = "At"
    assert panel.imported["pallets"].arrives.dt.hour.tolist() == [0, 1]
    assert panel.imported["orders"].time.tolist() == [pd.Timestamp("2026-03-02 02:30")]


def test_picked_quantities_are_not_taken_for_stock(tmp_path):
    problem = slotting.generate(2, 2, 2, products=2)
    problem.write(tmp_path / "store.xlsx")
    picks = pd.DataFrame({"SKU": problem.products["product"][0], "Quantity": [1, 2, 3]})
    picks.to_csv(tmp_path / "picks.csv", index=False)
    panel = desk(slotting)
    send(panel, tmp_path / "store.xlsx")
    send(panel, tmp_path / "picks.csv", button="export")
    assert panel.problem.products.trips.tolist() == [3, 0]
    assert panel.problem.products.quantity.equals(problem.products.quantity)


def test_lines_uploaded_as_tables_can_be_read_as_an_export(panel, sales):
    send(panel, sales)
    assert panel.button.disabled
    press(panel, "Read as an export", "sales.csv")
    assert panel.exports.selected_index == 0
    map_sales(panel)
    assert panel.imported["demand"].quantity.tolist() == [12]


@pytest.mark.parametrize(
    ("cells", "options", "words"),
    [
        ({"Billed": "03/04/2026"}, {}, "Choose “Dates: day first” or “Dates: month first”"),
        ({"Qty": -1}, {}, "tick “Leave out: returns”. “Subtract returns” takes"),
        ({"Billed": 20260301}, {"period": "day"}, "“Date format: %Y%m%d”"),
        ({"Billed": "T1"}, {"period": "day"}, "Type the “Date format”"),
        ({"Billed": "2026 week 3"}, {"period": "day"}, "“Date format: %d/%m/%Y %H:%M”"),
        ({"Qty": "period=3"}, {}, "'period=3' is not a number"),
    ],
)
def test_messages_speak_of_the_desks_controls(cells, options, words):
    lines = {"Billed": "2026-03-02", "Ship-to": ["Cali"], "SKU": "tea", "Qty": 1} | cells
    said = reworded(refusal(Importer(network, demand=COLUMNS, **options).read, lines))
    assert words in said
    assert "=" not in said.replace("'period=3'", "")
