"""A notebook alone in an empty folder, on Colab's versions, in its Notebook 6 and ipywidgets 7."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from estiba import course
from tests.shared import ROOT
from tools.chromium import find_chromium

PACKAGES = ROOT / "tests" / "fixtures" / "colab-packages.txt"
FURTHER_CELLS = [
    "from estiba import network\nfrom estiba.network import plots\n"
    "plots.plan(network.solve(network.read('data/network')))",
    "from estiba.desk import desk\ndesk(network)",
]


def versions(listing):
    pairs = (line.split("==") for line in listing.splitlines() if "==" in line)
    return {canonicalize_name(name): version for name, version in pairs}


def run(*command):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def colabs_python():
    """Python 3.13 if this machine has it. The same versions install on 3.11 and 3.12."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    found = sorted(pyenv.glob("versions/3.13*/bin/python"))
    return found[-1] if found else shutil.which("python3.13") or sys.executable


def test_no_floor_but_highspys_is_above_colabs_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    colab = versions(PACKAGES.read_text(encoding="utf-8"))
    wanted = [it for it in map(Requirement, project["dependencies"]) if it.name in colab]
    assert [it.name for it in wanted if colab[it.name] not in it.specifier] == ["highspy"]


@pytest.mark.install
@pytest.mark.browser
@pytest.mark.skipif(not (find_chromium() or os.environ.get("CI")), reason="It needs Chromium.")
def test_it_installs_without_changing_colabs_packages_and_its_sliders_move(tmp_path):
    from tests.browser.lab import PATIENCE, serving

    uv = (sys.executable, "-m", "uv", "--quiet", "--no-python-downloads")
    python = tmp_path / "env" / "bin" / "python"
    run(*uv, "venv", "--python", colabs_python(), tmp_path / "env")
    run(*uv, "pip", "install", "--python", python, "--requirements", PACKAGES, "pip")
    run(*uv, "build", "--wheel", "--out-dir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    course.copy_course(tmp_path / "course", colab=str(wheel))
    (alone := tmp_path / "alone").mkdir()
    shutil.copy(tmp_path / "course" / course.FIRST, alone)

    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment["PATH"] = os.pathsep.join([str(python.parent), environment["PATH"]])
    command = [python, "-m", "notebook"]
    with serving(command, "NotebookApp", alone, tmp_path, environment) as (browser, url, token):
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(PATIENCE * 1000)
        page.route(lambda url: urlsplit(url).hostname != "127.0.0.1", lambda route: route.abort())
        page.goto(f"{url}notebooks/{course.FIRST.name}?token={token}")
        page.wait_for_function("window.Jupyter?.notebook?.kernel?.info_reply?.status")
        assert page.locator(".text_cell_render img").first.evaluate("image => image.naturalWidth")
        for code in FURTHER_CELLS:
            page.evaluate("code => Jupyter.notebook.insert_cell_at_bottom().set_text(code)", code)
        page.evaluate("Jupyter.notebook.clear_all_output(); Jupyter.notebook.execute_all_cells()")
        page.wait_for_function("!document.querySelector('.cell.running')")
        assert page.locator(".output_error, .output_stderr").all_inner_texts() == []

        page.locator(".estiba-figure .main-svg").first.wait_for()
        page.locator(".estiba-panel").nth(1).wait_for()
        panel, desk = page.locator(".estiba-panel").all()
        title = panel.locator(".js-plotly-plot .gtitle")
        before = title.text_content()
        panel.locator(".ui-slider-handle").press("Home")
        title.filter(has_not_text=before).wait_for()
        page.wait_for_function("!document.querySelector('.estiba-behind, .estiba-stale')")
        assert not page.get_by_text("This is a still picture.").first.is_visible()
        desk.get_by_role("button", name="Solve").click()
        desk.locator(".js-plotly-plot .gtitle").wait_for()
        page.screenshot(path=tmp_path / "page.png")

    installed = versions(run(python, "-m", "pip", "freeze"))
    colab = versions(PACKAGES.read_text(encoding="utf-8"))
    assert [name for name in colab if installed[name] != colab[name]] == ["highspy"]
