"""The exercises of notebook 11, and the made-up exports that it reads."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from estiba import DataError
from estiba.exercise import Wrong, exercise
from estiba.exports import Imported, Importer

TOWNS = ["Bogotá", "Cali", "Medellín", "Cartagena"]
SHARES = [0.42, 0.18, 0.22, 0.18]
SITES = ["Bogotá", "Pereira", "Barranquilla"]
UNSEEN = (11, 12, 13)  # the seeds of the exports that an answer is tried on


def _moments(rng: np.random.Generator, count: int, days: int) -> pd.DatetimeIndex:
    minutes = np.sort(rng.integers(0, days * 24 * 60, count))
    return pd.Timestamp("2026-01-01") + pd.to_timedelta(minutes, "min")


def write_sales(path: str | Path) -> None:
    """Two months of the roaster's invoice lines, as its billing system would save them."""
    rng, count = np.random.default_rng(0), 2000
    sort = rng.choice(["007", "Molido", "return", "Vasos"], count, p=[0.39, 0.49, 0.07, 0.05])
    lines = pd.DataFrame(
        {
            "Invoice": np.arange(count) + 70_001,
            "Billed on": _moments(rng, count, 59).strftime("%d/%m/%Y %H:%M"),
            "Ship-to": rng.choice(TOWNS, count, p=SHARES),
            "Item": np.where(sort == "return", "Molido", sort),
            "Boxes": rng.integers(20, 560, count) * np.where(sort == "return", -1, 1),
        }
    )
    Path(path).parent.mkdir(exist_ok=True)
    lines.to_csv(path, sep=";", index=False, encoding="cp1252")


def shipments(seed: int = 0) -> pd.DataFrame:
    """The export of exercise 1."""
    rng, count = np.random.default_rng(seed), 200
    ordered_on, ordered = _moments(rng, count, 80).normalize(), rng.integers(5, 60, count) * 10
    returned = np.arange(count) % 13 == 3
    return pd.DataFrame(
        {
            "Type": np.where(np.arange(count) % 7 == 1, "Transfer", "Sale"),
            "Ordered on": ordered_on,
            "Sent on": ordered_on + pd.to_timedelta(rng.integers(1, 12, count), "D"),
            "Bill-to": rng.choice(TOWNS[:2], count),
            "Ship-to": rng.choice(TOWNS, count, p=SHARES),
            "Code": rng.choice(["007", "Molido"], count),
            "Ordered": ordered,
            "Sent": np.where(returned, -2, ordered - 10 * rng.integers(0, 3, count)),
        }
    )


def gate_log(seed: int = 0) -> pd.DataFrame:
    """The export of exercise 2."""
    rng, count = np.random.default_rng(seed), 60
    moments, comes = _moments(rng, count, 3), np.arange(count) % 2 == 0
    return pd.DataFrame(
        {
            "Day": moments.strftime("%Y-%m-%d"),
            "Hour": moments.strftime("%H:%M"),
            "Gate": np.where(comes, "North", "South"),
            "Item": np.repeat(rng.choice(["007", "Molido"], count // 2), 2),
            "Change": np.repeat(rng.integers(1, 9, count // 2), 2) * np.where(comes, 1, -1),
        }
    )


def deliveries(seed: int = 0) -> pd.DataFrame:
    """The lines of exercise 3: which site sent how much to which customer."""
    rng, lines = np.random.default_rng(seed), []
    for town in TOWNS:
        most, often, once = rng.permutation(SITES).tolist()
        for site, count, size in ((most, 4, 100), (often, 9, 10), (once, 1, 200)):
            lines += [(town, site, int(size + rng.integers(size // 2))) for _ in range(count)]
    frame = pd.DataFrame(lines, columns=["customer", "site", "quantity"])
    return frame.sample(frac=1, random_state=seed).reset_index(drop=True)


def _imported(answer: Importer, export: pd.DataFrame, *tables: str) -> Imported:
    if not isinstance(answer, Importer):
        raise Wrong("Hand in the Importer itself. It is tried on exports that you have not seen.")
    try:
        found = answer.read(export)
    except DataError as error:
        raise Wrong(f"Your importer stops on an export of this kind. {error}") from None
    if missing := [table for table in tables if table not in found]:
        raise Wrong(f"Your importer does not fill the table {missing[0]}.")
    return found


def _sums(lines: pd.DataFrame, columns: list[str]) -> Counter[tuple[object, ...]]:
    sums: Counter[tuple[object, ...]] = Counter()
    for *names, quantity in lines[columns].itertuples(index=False):
        sums[tuple(names)] += quantity
    return +sums


def _compare(
    found: Imported, table: str, right: pd.DataFrame, wanted: pd.Series, why: dict[str, str]
) -> None:
    """Raise unless the table sums the wanted lines. ``why`` explains a wrong column or line."""
    if _sums(found[table], list(right)) == _sums(right[wanted], list(right)):
        return
    lines = found.lines(table)
    used = lines[lines["fate"] == "used"]
    for column in right:
        mine, theirs = used[column], right[column][used.index]
        if column == "quantity":
            mine, theirs = mine.abs(), theirs.abs()
        if mine.tolist() != theirs.tolist():
            raise Wrong(why[column])
    if extra := [row for row in used.index if not wanted[row]]:
        raise Wrong(why["returns" if (used["quantity"][extra] < 0).all() else "lines"])
    raise Wrong(f"Some lines that belong in {table} are missing from it. Look at the report.")


@exercise(
    "Map an export",
    hints=[
        "Start with the four columns of demand, and read the export. Its error says what is next.",
        'Inside the table\'s dict, "where": {header: value} takes only some lines.',
        'Lines that no table takes are called "others" in leave_out.',
    ],
)
def map_an_export(answer: Importer) -> str:
    why = {
        "period": "The periods are not the months in which the goods left the warehouse.",
        "customer": "Freight is paid to where the goods go. Is that the town that you took?",
        "product": "The products are not those of the lines.",
        "quantity": "The quantities are not those that travelled. Some orders were sent short.",
        "returns": "You subtract the returns. Those goods still travelled out, so they count.",
        "lines": "Your demand includes lines that are not sales to a customer.",
    }
    for seed in UNSEEN:
        export = shipments(seed)
        right = pd.DataFrame(
            {
                "period": export["Sent on"].dt.to_period("M").dt.start_time,
                "customer": export["Ship-to"],
                "product": export["Code"],
                "quantity": export["Sent"],
            }
        )
        wanted = (export["Type"] == "Sale") & (export["Sent"] > 0)
        _compare(_imported(answer, export, "demand"), "demand", right, wanted, why)
    return "It gives the right demand on three other exports. Save it, and it serves every month."


@exercise(
    "Ins and outs by shift",
    hints=[
        'The sign tells ins from outs: "where": {"Change": ">0"}.',
        "A list of headers, in place of one header, joins a day and an hour.",
        "period says how long a shift is, and day_starts says when the first one begins.",
    ],
)
def ins_and_outs(answer: Importer) -> str:
    why = {
        "period": "The periods are not the shifts. A truck at 05:30 belongs to the shift that "
        "began at 22:00 the day before.",
        "door": "The doors are not the gates of the lines.",
        "product": "The products are not those of the lines.",
        "quantity": "The quantities are not the pallets of the lines: a line may move several.",
        "lines": "Ins and outs are mixed up. A positive change is an arrival.",
    }
    why["returns"] = why["lines"]
    six = pd.Timedelta(hours=6)
    for seed in UNSEEN:
        log = gate_log(seed)
        found = _imported(answer, log, "arrivals", "departures")
        shift = (pd.to_datetime(log["Day"] + " " + log["Hour"]) - six).dt.floor("8h") + six
        right = pd.DataFrame({"period": shift, "door": log["Gate"], "product": log["Item"]})
        right["quantity"] = log["Change"].abs()
        _compare(found, "arrivals", right, log["Change"] > 0, why)
        _compare(found, "departures", right, log["Change"] < 0, why)
    return "Both tables are right on three other logs, night shifts included."


@exercise(
    "Find today's plan",
    hints=[
        'lines.groupby(["customer", "site"], as_index=False)["quantity"].sum() gives the totals.',
        "Sort the totals, and keep one row for each customer with drop_duplicates.",
    ],
)
def todays_plan(answer: Callable[[pd.DataFrame], pd.DataFrame]) -> str:
    if not callable(answer):
        raise Wrong("Hand in the function itself. It is tried on lines that you have not seen.")
    for seed in UNSEEN:
        lines = deliveries(seed)
        plan = answer(lines.copy())
        if plan is ... or plan is None:
            raise Wrong("Your function returns nothing yet.")
        plan = pd.DataFrame(plan.reset_index() if hasattr(plan, "reset_index") else plan)
        if not {"customer", "site"} <= set(plan):
            raise Wrong("Return a table with the columns customer and site.")
        if sorted(plan["customer"]) != sorted(TOWNS):
            raise Wrong(f"The plan needs one row for each of the {len(TOWNS)} customers.")
        sent = lines.groupby(["customer", "site"])["quantity"].sum()
        for customer, site in zip(plan["customer"], plan["site"], strict=True):
            if (got := sent.get((customer, site), 0)) < sent[customer].max():
                raise Wrong(
                    f"On other lines you give {customer} to {site}, which sent it {got:,} in all. "
                    f"Another site sent it {sent[customer].max():,}."
                )
    return "It finds the main site on three other sets of lines. Its table can go to `against`."
