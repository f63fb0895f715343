"""The food distribution centre of Ortiz Vásquez (2019)."""

import pandas as pd

from estiba.errors import DataError
from estiba.files import data_folder, published_table
from estiba.slotting.methods.arrays import slot_needs
from estiba.slotting.problem import Problem


def example(name: int | str = "company") -> Problem:
    """The thesis's rack of 2,500 slots, with the company's stock or that of one of its trials.

    The rack and the quantities are published. Trips, dock positions, pitches, speeds and unit
    costs are not, and are assumptions. Each product keeps its trips per slot in every trial.

    Args:
        name: "company" (Table 14), or a trial of Table 9: 1 to 8, or "0a" and "0b" for the two
            rows that it numbers 0. "small" is a made-up rack of twelve slots, to solve by hand.

    Returns:
        The problem. Its costs are in US dollars a month, and its times in minutes a month.

    Raises:
        DataError: There is no example of that name.
    """
    folder = data_folder("slotting")
    if name == "small":
        return Problem.read(folder / "small")
    company = Problem.read(folder)
    if name == "company":
        return company
    trials = published("trials").set_index("trial")
    if str(name) not in trials.index:
        known = ", ".join([*trials.index, "small"])
        raise DataError(f"There is no example {name!r}. Choose from {known}.")
    quantity = trials.loc[str(name), company.products["product"]].to_numpy(float)
    stocked = company.replace(products=company.products.assign(quantity=quantity))
    trips = slot_needs(stocked)["slots"] * slot_needs(company)["trips_per_slot"]
    return stocked.replace(products=stocked.products.assign(trips=trips))


def published(name: str) -> pd.DataFrame:
    """One of the thesis's own tables, as printed.

    Args:
        name: "trials" (each trial's stock and smallest area) or "fronts" (the two fronts that it
            prints in full).

    Returns:
        The table, with stock in kg, area in rack cells, and cost and time in the thesis's units.

    Raises:
        DataError: There is no table of that name.
    """
    return published_table("slotting", name)
