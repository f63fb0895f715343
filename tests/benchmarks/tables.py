"""Reading at size, and refusing past the limits."""

import subprocess
import sys
import tempfile
import time
import zipfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter
import xlwt

from estiba import DataError, drivein
from estiba.exports import Importer
from estiba.tables.read import limits
from tests.benchmarks.harness import Measured, target
from tests.benchmarks.releases import FIRST, checked_out, in_turn
from tests.shared import SHARED
from tests.tables.shop import Shop, shop

MILLION = 1_000_000

TIMED = """
import re, sys, time
from pathlib import Path
import estiba
sys.path.insert(0, str(Path(estiba.__file__).parents[2]))  # each release has its own shop
from tests.tables.shop import Shop
began = time.process_time()
Shop.read({path!r})
seconds = time.process_time() - began
print([seconds, int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024])
"""
FAR_ODS = (
    '<table:table-row table:number-rows-repeated="526000"><table:table-cell/></table:table-row>'
    '<table:table-row><table:table-cell table:number-columns-repeated="18"/>'
    '<table:table-cell office:value-type="string"><text:p><text:s/></text:p></table:table-cell>'
    "</table:table-row></table:table>"
)


def demand(rows):
    """A shop with 100 sites and 1,000 products, and a different quantity in nearly every row."""
    row = np.arange(rows)
    sites = np.array([f"Bodega {n} Ñ" for n in range(100)], dtype=object)
    products = np.array([f"P{n:04}" for n in range(1000)], dtype=object)
    quantity = np.random.default_rng(0).uniform(1, 100_000, rows).round(2)
    return shop(
        sites={"site": sites, "rent": 1},
        products={"product": products},
        demand={
            "period": row // 100_000,
            "site": sites[row // 1000 % 100],
            "product": products[row % 1000],
            "quantity": quantity,
        },
    )


def write(path, rows):
    demand(rows).write(path)
    if path.endswith("spanish"):
        frame = pd.read_csv(file := Path(path, "demand.csv"))
        swap = str.maketrans(",.", ".,")
        frame["quantity"] = [f"$ {amount:,.2f}".translate(swap) for amount in frame.quantity]
        frame.to_csv(file, sep=";", index=False, encoding="cp1252", lineterminator="\r\n")


def seconds_to_read(name, rows):
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, name))
        code = f"from tests.benchmarks.tables import write; write({path!r}, {rows})"
        subprocess.run([sys.executable, "-c", code], check=True)
        start = time.perf_counter()
        assert len(Shop.read(path).demand) == rows
        return time.perf_counter() - start


@target(
    "The mill's 411,830 lines become tables in 5 s",
    work="Import a paper mill's log of 411,830 ins and outs",
    memory_mb=1024,
)
def mill_log():
    """The gzipped log of SLAPStack's WEPAStacks case becomes the drive-in tables ``pallets`` and
    ``orders``, with the report. pandas reads the same file, splits it and counts the orders."""
    path = SHARED / "real" / "mill" / "movements.csv.gz"
    importer = Importer(
        drivein,
        pallets={"pallet": "#", "arrives": "time", "lot": "batch", "where": {"type": "delivery"}},
        orders={"quantity": 1, "where": {"type": "retrieval"}},
    )
    start = time.perf_counter()
    found = importer.read(path)
    lines = found.report.query("fate == 'used'")["lines"].sum()
    middle = time.perf_counter()
    kinds = dict(list(pd.read_csv(path).groupby("type")))
    orders = kinds["retrieval"].groupby(["time", "product"], sort=False).size()
    ours, theirs = middle - start, time.perf_counter() - middle
    assert found["orders"].quantity.tolist() == orders.tolist()
    assert found["pallets"].arrives.tolist() == kinds["delivery"].time.tolist()
    peer, ratio = f"pandas, with no checks: {theirs:.2f} s", f"{ours / theirs:.0f} times its time"
    return Measured(f"{ours:.1f} s", ours <= 5 and lines == 411_830, peer, ratio)


@target(
    "A million rows of CSV read in 10 s and 1 GB, growing linearly",
    work="Read and validate a million rows of CSV",
    memory_mb=1024,
)
def million_csv():
    """Four columns, read and validated, at 250,000 and at 1,000,000 rows. Linear means that four
    times the rows take at most six times as long."""
    small, large = (seconds_to_read("plain", rows) for rows in (MILLION // 4, MILLION))
    words = f"{large:.1f} s, {large / small:.1f} times a quarter"
    return Measured(words, large <= min(10, 6 * small))


@target(
    f"As quickly as {FIRST}, and in as little memory",
    work="Read a million rows of CSV, beside the first release",
)
def million_beside_release():
    """The same file. CPU time and peak memory, the best of three fresh processes."""
    with tempfile.TemporaryDirectory() as folder, checked_out(FIRST) as old:
        write(folder, MILLION)
        now, then = in_turn(TIMED.format(path=folder), old, 3)
    return Measured(
        ours=f"{now[0]:.1f} s, {now[1]:.0f} MB",
        met=now[0] <= then[0] and now[1] <= then[1],
        peer=f"{FIRST}: {then[0]:.1f} s, {then[1]:.0f} MB",
        ratio=f"Time {now[0] / then[0]:.2f}, memory {now[1] / then[1]:.2f}",
    )


@target(
    "A million rows as Spanish Excel saves them read in 10 s and 1 GB",
    work="Read a million rows as Spanish Excel saves them",
    memory_mb=1024,
)
def million_spanish():
    """The same rows in Windows-1252 with semicolons, and amounts such as $ 12.345,67."""
    seconds = seconds_to_read("spanish", MILLION)
    return Measured(f"{seconds:.1f} s", seconds <= 10)


@target(
    "A million rows of xlsx read in 10 s and 1 GB",
    work="Read a million rows of xlsx",
    memory_mb=1024,
)
def million_xlsx():
    """The same rows in a workbook."""
    seconds = seconds_to_read("shop.xlsx", MILLION)
    return Measured(f"{seconds:.1f} s", seconds <= 10)


@contextmanager
def _resaved(path, member):
    """Rewrite a workbook, and yield the old text of one member and the file for its new text."""
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name in parts.keys() - {member}:
            new.writestr(name, parts[name])
        with new.open(member, "w") as file:
            yield parts[member], file


@target(
    "A file past a limit refused within 2 s, before memory is spent",
    work="Refuse a file that is past a limit",
    memory_mb=250,
)
def refusals():
    """The slowest of four: a file too large, a CSV file too long, a workbook too large once
    unpacked, and a sheet with one stray cell in its far corner."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, name) for name in ("large", "long", "packed.xlsx", "corner.xlsx")]
        for path in paths:
            shop().write(path)
        with (paths[0] / "demand.csv").open("ab") as file:
            file.truncate(limits.FILE_BYTES + 1)
        with (paths[1] / "demand.csv").open("ab") as file:
            file.writelines(b"T1,Cali,P1,1\n" * 1000 for _ in range(limits.ROWS // 1000))
        with _resaved(paths[2], "xl/worksheets/sheet1.xml") as (text, file):
            file.write(text)
            for _ in range(limits.UNPACKED_BYTES // MILLION):
                file.write(b" " * MILLION)
        with _resaved(paths[3], "xl/worksheets/sheet1.xml") as (text, file):
            corner = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
            file.write(text.replace(b"</sheetData>", corner))
        slowest, refused = 0.0, 0
        for path in paths:
            start = time.perf_counter()
            try:
                Shop.read(path)
            except DataError as error:
                refused += "the limit is" in str(error)
            slowest = max(slowest, time.perf_counter() - start)
    words = f"{refused} of 4 refused, the slowest in {slowest:.2f} s"
    return Measured(words, refused == 4 and slowest <= 2)


def far_files(folder):
    """Small files of each kind with a stray space just inside the limit on cells."""
    paths = {suffix: Path(folder, f"far.{suffix}") for suffix in ("xlsx", "ods", "xls", "csv")}
    with xlsxwriter.Workbook(paths["xlsx"]) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["product", "P1"])
        sheet.write("S1048576", " ")
    pd.DataFrame({"product": ["P1"]}).to_excel(paths["ods"], index=False, engine="odf")
    with _resaved(paths["ods"], "content.xml") as (text, file):
        file.write(text.replace(b"</table:table>", FAR_ODS.encode()))
    paths["csv"].write_text("product\nP1" + "\n" * 1_048_000 + "," * 18 + " \n")
    book = xlwt.Workbook()
    sheet = book.add_sheet("products")
    for row, column, text in ((0, 0, "product"), (1, 0, "P1"), (65_535, 151, " ")):
        sheet.write(row, column, text)
    book.save(paths["xls"])
    return paths


@target("No file within the limits takes over 1 GB for its empty cells", work="Read empty cells")
def empty_cells():
    """A table of one row, with a stray space just inside the limit on cells. The peak memory of a
    fresh process, for each kind of file."""
    code = (
        "from estiba.tables import read_table; from tests.tables.shop import PRODUCTS;"
        "from tests.benchmarks.harness import _peak_mb;"
        "assert len(read_table({!r}, PRODUCTS)) == 1; print(_peak_mb())"
    )
    with tempfile.TemporaryDirectory() as folder:
        peaks = {
            kind: float(subprocess.check_output([sys.executable, "-c", code.format(str(path))]))
            for kind, path in far_files(folder).items()
        }
    words = ", ".join(f"{kind} {peak:,.0f} MB" for kind, peak in peaks.items())
    return Measured(words, max(peaks.values()) <= 1024)
