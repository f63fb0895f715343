"""An analyst's trip in a real browser: template down, files up, solve, plan down."""

import openpyxl
import pandas as pd
import pytest

from estiba import network
from estiba.exports import Importer
from tests.ui.test_desk import terminal, todays_moves

pytestmark = pytest.mark.browser
NAME = "<b>x</b> $1 $2"


def download(page, panel, name, folder):
    with page.expect_download() as caught:
        panel.get_by_role("link", name=f"Download {name}").click()
    caught.value.save_as(folder / caught.value.suggested_filename)
    return folder / name


def upload(page, panel, paths, button="Upload your files"):
    with page.expect_file_chooser() as caught:
        panel.get_by_role("button", name=button).click()
    caught.value.set_files(paths)


def test_from_template_to_plan(lab, tmp_path):
    with lab.open("11_your_own_data.ipynb") as notebook:
        notebook.run_all()
        page, (panel,) = notebook.page, notebook.panels()
        solve = panel.get_by_role("button", name="Solve")
        panel.get_by_label("Case").select_option(label="network")
        template = download(page, panel, "network-template.xlsx", tmp_path)
        assert network.read(template) == network.example()

        book = openpyxl.load_workbook(template)
        book["sites"]["B2"] = NAME
        book.save(template)
        upload(page, panel, template)
        panel.get_by_text(f"'{NAME}' is not a number").wait_for()
        assert solve.is_disabled()

        book["sites"]["B2"] = 1  # mended, and sent again under the same name
        book.save(template)
        upload(page, panel, template)
        panel.get_by_text("understood from network-template.xlsx").wait_for()
        solve.click()
        plan = download(page, panel, "network-plan.xlsx", tmp_path)
        summary = pd.read_excel(plan, "summary", index_col=0, engine="calamine")["value"]
        assert summary["status"] == "optimal"
        expected = network.solve(network.read(template)).objective
        assert summary["objective"] == pytest.approx(expected)
        assert expected < network.solve(network.example()).objective
        panel.locator(".js-plotly-plot").wait_for()

        network.example().write(tmp_path / "tables")
        with (tmp_path / "tables" / "sites.csv").open("a") as file:  # past Jupyter's 10 MB message
            file.writelines([" " * 100_000 + "\n"] * 110)
        upload(page, panel, sorted((tmp_path / "tables").iterdir()))
        panel.get_by_text("set aside for a later upload").wait_for()
        notebook.wait()
        assert panel.get_by_role("link", name="network-plan.xlsx").count() == 0
        assert notebook.refused == []


def test_the_desk_keeps_an_analysts_work_through_every_mistake(lab, tmp_path):
    problem = network.generate(plants=1, sites=2, customers=2, products=1, periods=1)
    problem.write(tables := tmp_path / "tables")
    customer, product = problem.demand.loc[0, ["customer", "product"]]
    lines = pd.DataFrame(
        {"Billed": "2026-03-02", NAME: customer, "SKU": product, "Qty": [5, 7, -1]}
    )
    lines.to_csv(sales := tmp_path / "sales.csv", index=False)
    with lab.open("11_your_own_data.ipynb") as notebook:
        notebook.run_all()
        page, (panel,) = notebook.page, notebook.panels()
        solve = panel.get_by_role("button", name="Solve")
        link = panel.get_by_role("link", name="network-plan.xlsx")

        def see(words):
            panel.get_by_text(words).first.wait_for()
            notebook.wait()

        def press(words, source):
            row = panel.locator(".estiba-source", has_text=source).last
            row.get_by_role("button", name=words).click()
            notebook.wait()

        # The files come before the case is picked. Then a bad one, and then the same one mended.
        upload(page, panel, sorted(tables.iterdir()))
        see("Something must be mended")
        panel.get_by_label("Case").select_option(label="network")
        see("This is what was understood from customers.csv, demand.csv")
        solve.click()
        link.wait_for()
        (sites := tmp_path / "sites.csv").write_text("site,rent\nx,y\n")
        upload(page, panel, sites)
        see("Until then, Solve takes")
        assert (link.count(), solve.is_enabled()) == (1, True)
        problem.sites[["site"]].assign(rent="10.125").to_csv(sites, index=False)
        upload(page, panel, sites)
        see("Choose “Numbers: 1,234.5”")
        panel.get_by_label("Numbers").select_option(label="1,234.5")
        see("This is what was understood from customers.csv, demand.csv")

        # An export with unknown headers, an empty one, and the good one again.
        panel.get_by_text("If your system exports lines").click()
        upload(page, panel, sales, "Upload an export")
        see("which column is period")
        choices = {"period": "Billed", "customer": NAME, "quantity": "Qty", "Sum by": "month"}
        for label, option in choices.items():
            panel.get_by_label(label, exact=True).select_option(label=option)
        see("-1 is negative")
        panel.get_by_label("returns", exact=True).check()
        see("2 lines make 1 row")
        (empty := tmp_path / "empty.csv").write_text("")
        upload(page, panel, empty, "Upload an export")
        see("empty.csv is empty")
        upload(page, panel, sales, "Upload an export")
        see("2 lines make 1 row")
        mapping = download(page, panel, "network-mapping.json", tmp_path)
        assert Importer.load(network, mapping).read(sales)["demand"].quantity.tolist() == [12]

        # A mapping's decimal comma is the export's alone.
        mapping.write_text(mapping.read_text().replace('"decimal": "."', '"decimal": ","'))
        upload(page, panel, mapping, "Upload a saved mapping")
        panel.locator("select", has_text="1.234,5").first.wait_for()
        notebook.wait()
        assert panel.get_by_label("Numbers").first.input_value() == "1.234,5"
        assert "10.125" in panel.locator("details", has_text="rent").first.text_content()

        # A whole new workbook wins, and the export can be removed.
        problem.write(book := tmp_path / "book.xlsx")
        panel.get_by_placeholder("or type a path").fill(str(book))
        page.keyboard.press("Enter")
        see(f"understood from {book}.")
        press("Remove", "sales.csv")
        assert panel.locator(".estiba-source", has_text="sales.csv").count() == 0

        # A typed path is read again.
        problem.scaled(rent=3).write(book)
        solve.click()
        plan = download(page, panel, "network-plan.xlsx", tmp_path)
        summary = pd.read_excel(plan, "summary", index_col=0, engine="calamine")["value"]
        assert summary["objective"] == pytest.approx(network.solve(network.read(book)).objective)

        # Another case starts afresh, and today's plan is read day first.
        panel.get_by_label("Case").select_option(label="crossdock")
        see("Nothing is uploaded yet")
        terminal().write(tmp_path / "terminal.xlsx")
        upload(page, panel, tmp_path / "terminal.xlsx")
        see("understood from terminal.xlsx")
        panel.get_by_label("Dates").select_option(label="day first")
        upload(page, panel, todays_moves(tmp_path), "Upload today's plan")
        see("to be compared once you solve")
        solve.click()
        see("Against today's 16, this plan saves 6")
        panel.get_by_label("Case").select_option(label="network")
        link.wait_for()
