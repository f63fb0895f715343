"""Plan workbooks that a release wrote are still read by `check`, at the same cost."""

import json
from importlib import import_module

import pytest

from tests.shared import CASES, ROOT

FIXTURES = ROOT / "tests" / "fixtures"


@pytest.mark.parametrize("name", CASES)
def test_a_released_plan_workbook_is_read_whole(name):
    case = import_module(f"estiba.{name}")
    problem = case.read(FIXTURES / "format-1" / f"{name}.xlsx")
    costs = json.loads((FIXTURES / "plans-1" / "costs.json").read_text(encoding="utf-8"))
    report = case.check(problem, FIXTURES / "plans-1" / f"{name}.xlsx")
    assert report.violations == []
    assert report.objective == pytest.approx(costs[name])
