"""An analyst's trip in a real browser: template down, files up, solve, plan down."""

import openpyxl
import pandas as pd
import pytest

from estiba import network
from estiba.exports import Importer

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
        panel.get_by_text("understood from customers.csv, demand.csv").wait_for()
        notebook.wait()
        assert panel.get_by_role("link", name="network-plan.xlsx").count() == 0
        assert notebook.refused == []


def test_from_an_export_to_a_saved_mapping(lab, tmp_path):
    problem = network.generate(plants=1, sites=2, customers=2, products=1, periods=1)
    problem.write(tmp_path / "tables.xlsx")
    customer, product = problem.demand.loc[0, ["customer", "product"]]
    lines = {"Billed": "2026-03-02", NAME: customer, "SKU": product, "Qty": [5, 7, -1]}
    pd.DataFrame(lines).to_csv(tmp_path / "sales.csv", index=False)
    with lab.open("11_your_own_data.ipynb") as notebook:
        notebook.run_all()
        page, (panel,) = notebook.page, notebook.panels()
        panel.get_by_label("Case").select_option(label="network")
        upload(page, panel, tmp_path / "tables.xlsx")
        panel.get_by_text("If your system exports lines").click()
        upload(page, panel, tmp_path / "sales.csv", "Upload an export")
        choices = {"period": "Billed", "customer": NAME, "quantity": "Qty", "Sum by": "month"}
        for label, option in choices.items():
            panel.get_by_label(label, exact=True).select_option(label=option)
        panel.get_by_text("-1 is negative").wait_for()
        panel.get_by_label("returns", exact=True).check()
        panel.get_by_text("2 lines make 1 row").wait_for()
        panel.get_by_text("understood from tables.xlsx, sales.csv").wait_for()
        mapping = download(page, panel, "network-mapping.json", tmp_path)
    found = Importer.load(network, mapping).read(tmp_path / "sales.csv")
    assert found["demand"].quantity.tolist() == [12]
