import pickle

import numpy as np
import pandas as pd
import pytest

from estiba import DataNotice, tables
from estiba.tables import problem as module
from tests.tables.shop import SITES, shop
from tests.tables.spreadsheets import refusal


def test_nothing_that_a_caller_does_changes_a_problem():
    rents = np.array([1250.5, 8.0])
    given = pd.DataFrame({"site": ["Bogotá", "Cali"], "rent": rents}, copy=False)
    problem = shop(sites=given)
    rents[0] = 0
    taken = problem.sites
    taken.loc[0, "site"], taken["rent"] = "Pasto", 0
    with pytest.raises(AttributeError, match="replace"):
        problem.levels = 3
    assert problem == shop()


def test_replace_validates_and_leaves_the_original():
    problem = shop()
    assert (problem.replace(levels=9.0).levels, problem.levels) == (9, 6)
    assert problem.replace(levels=9) != problem
    assert problem.replace(sites=problem.sites.assign(rent=1)) != problem
    assert "'Cali' is not in" in refusal(problem.replace, sites=problem.sites.head(1))


def test_replacing_a_setting_does_not_revisit_the_tables(monkeypatch):
    problem = shop()
    for name in ("understand", "relate"):
        monkeypatch.setattr(module, name, None)
    assert problem.replace(aisle=2).aisle == 2


@pytest.mark.filterwarnings("error")
def test_a_cases_own_notice_is_given_once():
    with pytest.warns(DataNotice, match="very high"):
        problem = shop().replace(levels=30)
    assert problem.replace(aisle=2).replace(aisle=3).levels == 30


def test_pickles_and_hashes():
    assert len({shop(), pickle.loads(pickle.dumps(shop())), shop(levels=2)}) == 2


def test_an_index_that_holds_names_is_a_column():
    assert shop(sites=shop().sites.set_index("site")) == shop()
    matrix = pd.DataFrame({"P1": [1, 2]}, index=["Bogotá", "Cali"])
    assert shop(rates=matrix).rates.values.tolist() == [["Bogotá", "P1", 1], ["Cali", "P1", 2]]


def test_filled_adds_defaults_and_blanks():
    sites = tables.filled(shop(), "sites")
    assert sites[["kind", "open"]].values.tolist() == [["dry", True]] * 2
    assert sites.doors.isna().all()


def test_clean_gives_declared_types():
    given = pd.DataFrame({"Arriendo": ["2,5"], "site": [7.0], "open": [0]}, index=[9])
    assert tables.clean(given, SITES).to_dict("index") == {
        0: {"site": 7, "rent": 2.5, "open": False}
    }


def test_the_display_keeps_names_as_text():
    page = shop(products={"product": ["P1", "P2", "<b>x</b>"], "<i>y</i>": "z"})._repr_html_()
    assert "&lt;b&gt;x" in page
    assert "<b>x" not in page
    assert "<i>" not in page
