"""What holds for all five cases, whatever an analyst calls things."""

import io
import json
import re
from importlib import import_module
from itertools import count

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from estiba import Infeasible
from estiba.tables.read.aliases import meaning
from estiba.tables.read.settings import SETTINGS
from tests.shared import CASES, ROOT
from tools import formats

pytestmark = pytest.mark.filterwarnings("error")
FIXTURES = ROOT / "tests" / "fixtures" / "format-1"
LOOKALIKES = ["a b", "a_b", "a-b", "a[b]", "a(b)", "á+b", "a>b", "a/b"]
NAMINGS = {
    "markup": lambda n: f"=1+1 <b>x</b> $5 %{{y}} {n}",
    "lookalikes": lambda n: f"{LOOKALIKES[n % 8]}{n // 8}",
    "mixed": lambda n: [n, f"0{n}", n + 0.5][n % 3],
}
IMPOSSIBLE = {
    "crossdock": lambda p: p.replace(departures=p.departures.assign(quantity=1000)),
    "network": lambda p: p.replace(sites=p.sites.assign(max_area=1), min_area=1),
    "drivein": lambda p: p.replace(pallets={"pallet": range(99), "arrives": 1, "leaves": 2}),
    "slotting": lambda p: p.replace(slot_capacity=1),
    "docks": lambda p: p.replace(doors=p.doors.assign(max_suppliers=1)),
}


@pytest.fixture(params=CASES)
def name(request):
    return request.param


@pytest.fixture
def case(name):
    return import_module(f"estiba.{name}")


@pytest.fixture
def problem(case, name):
    return case.read(FIXTURES / name)


def renamed(problem, naming):
    numbers, names, changes = count(), {}, {}

    def rename(old):
        return None if pd.isna(old) else names.setdefault(old, naming(next(numbers)))

    for table in problem.schema.tables:
        frame = changes[table.name] = getattr(problem, table.name)
        for column in table.columns:
            if column.kind == "id" and column.name in frame:
                frame[column.name] = pd.Series(map(rename, frame[column.name]), dtype=object)
    return problem.replace(**changes), set(names.values())


@pytest.mark.slow
def test_samples_saved_in_format_1_still_open_and_mean_the_same(case, name, problem):
    """The fixtures stand for readers' files: never write them again."""
    assert case.read(FIXTURES / f"{name}.xlsx") == problem
    recorded = json.loads((FIXTURES / "optima.json").read_text())[name]
    result = case.solve(problem)
    assert (result.status, result.objective) == ("optimal", pytest.approx(recorded, rel=1e-4))


@pytest.mark.parametrize("target", ["folder", "book.xlsx", "template.xlsx"])
def test_the_example_reads_back_the_same(case, tmp_path, target):
    example = case.example()
    (example.write_template if "template" in target else example.write)(tmp_path / target)
    assert case.read(tmp_path / target) == example


def test_every_name_and_alias_means_one_thing(case):
    schema = case.Problem.schema
    groups = [(*schema.tables, SETTINGS), schema.settings, *(t.columns for t in schema.tables)]
    clashes = [
        (item.name, alias)
        for group in groups
        for item in group
        for alias in (item.name, *item.aliases)
        if meaning(alias, group) is not item
    ]
    assert clashes == []


def test_every_table_and_required_column_has_a_spanish_name(case):
    tables = case.Problem.schema.tables
    needed = [*tables, *(c for table in tables for c in table.columns if not c.optional)]
    assert [item.name for item in needed if not item.aliases and len(item.name) > 1] == []


@pytest.mark.slow
@pytest.mark.parametrize("naming", NAMINGS)
def test_any_names_survive_the_whole_trip(case, name, problem, naming, tmp_path):
    odd, names = renamed(problem, NAMINGS[naming])
    for target in ("folder", "book.xlsx"):
        odd.write(tmp_path / target)
        assert case.read(tmp_path / target) == odd
    result = case.solve(odd)
    assert result.objective == pytest.approx(case.solve(problem).objective, rel=1e-3)
    assert case.check(odd, result).ok

    figure = import_module(f"estiba.{name}.plots").plan(result)
    drawn = json.dumps(json.loads(figure.to_json()))
    for page in (drawn, odd._repr_html_(), result._repr_html_()):
        assert "<b>x" not in page
    assert "$5" not in drawn
    assert naming != "markup" or "&lt;b&gt;x" in drawn

    result.to_excel(buffer := io.BytesIO())
    buffer.seek(0)
    book = CalamineWorkbook.from_filelike(buffer)
    rows = [row for sheet in book.sheet_names for row in book.get_sheet_by_name(sheet).to_python()]
    assert names & {cell for row in rows for cell in row if isinstance(cell, str)}
    assert {"status", "gap", "estiba version", odd.schema.settings[0].name} <= {r[0] for r in rows}


@pytest.mark.parametrize("naming", ["lookalikes", "mixed"])
def test_names_never_collide_as_solver_variables(case, problem, naming):
    odd, _ = renamed(problem, NAMINGS[naming])
    plain, model = case.build(problem), case.build(odd)
    assert [v.name for v in model.lp.variables()] == [v.name for v in plain.lp.variables()]
    assert model.solve().objective == pytest.approx(plain.solve().objective, rel=1e-3)


def test_no_plan_comes_with_a_cause_in_numbers(case, name, problem):
    odd, _ = renamed(problem, lambda n: "".join(chr(97 + int(digit)) for digit in str(n)))
    with pytest.raises(Infeasible) as caught:
        case.solve(IMPOSSIBLE[name](odd))
    assert len(re.findall(r"\d[\d,.]*", str(caught.value))) >= 2


def test_the_format_reference_is_current():
    assert formats.PAGE.read_text(encoding="utf-8") == formats.page(), "python -m tools.formats"
