"""The five cases are alike, and the docs match the code."""

import ast
import importlib
import inspect
import re
import subprocess
import sys

import pytest

from tests.shared import CASES, ROOT
from tools import api

LIB = ROOT / "lib" / "estiba"


@pytest.mark.parametrize("name", CASES)
def test_a_case_has_the_common_interface(name):
    case = importlib.import_module(f"estiba.{name}")
    common = {"Problem", "Result", "example", "read", "solve", "check", "build", "generate"}
    assert common | {"published", "RULES"} <= set(case.__all__)
    defaults = {key: p.default for key, p in inspect.signature(case.solve).parameters.items()}
    assert defaults.items() >= {"time_limit": 60, "gap": 1e-4, "seed": 0}.items()
    assert list(defaults)[:2] == ["problem", "method"]


def test_no_module_imports_another_case():
    for path in LIB.rglob("*.py"):
        imported = {
            part
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("estiba")
            for part in node.module.split(".")[1:2] or [alias.name for alias in node.names]
        }
        assert imported & set(CASES) <= {path.relative_to(LIB).parts[0]}, path


def test_importing_the_cases_loads_nothing_heavy():
    code = f"import sys; from estiba import {', '.join(CASES)}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"plotly", "ipywidgets", "numba", "pymoo", "moocore"} & set(loaded)


def test_each_public_function_explains_its_arguments():
    unexplained = [
        f"{name}: {argument}"
        for name, function in api.functions()
        for argument in inspect.signature(function).parameters
        if argument != "self" and not re.search(rf"\b{argument}\b", inspect.getdoc(function))
    ]
    assert unexplained == []


def test_the_api_page_is_current():
    assert api.PAGE.read_text(encoding="utf-8") == api.page(), "Run `make docs`."


def test_links_in_the_docs_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md"), *ROOT.glob("data/*/*.md")]:
        links = re.findall(r"\]\(([^)#\s]+)[^)\s]*\)", page.read_text(encoding="utf-8"))
        links = [link for link in links if not link.startswith("https://")]  # credits and licences
        assert [link for link in links if not (page.parent / link).exists()] == [], page
