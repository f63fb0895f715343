"""Estiba installed the ways that readers install it, away from the checkout."""

import json
import os
import re
import subprocess
import sys
import time
import tomllib
import urllib.request
import venv
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tests.shared import CASES, NOTEBOOKS, ROOT

pytestmark = pytest.mark.install

SOLVE = f"""
import importlib, sys
for name in {CASES}:
    case = importlib.import_module("estiba." + name)
    assert case.__file__.startswith(sys.prefix), case.__file__
    problem = case.example()
    print(name, case.check(problem, case.solve(problem, gap=0.01)).ok)
"""


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_fresh_environment_solves_every_case_and_opens_the_course(source, tmp_path):
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT, cwd=tmp_path)
        (package,) = tmp_path.glob("*.whl")
    elif (ROOT / ".git").exists():
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("This copy is not a git checkout.")
    venv.create(tmp_path / "env")
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    pip = (sys.executable, "-m", "pip", "--python", scripts / "python")
    run(*pip, "install", "--no-compile", package, cwd=tmp_path)

    solved = run(scripts / "python", "-c", SOLVE, cwd=tmp_path)
    assert solved.splitlines() == [f"{name} True" for name in CASES]

    runtime = tmp_path / "runtime"
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--IdentityProvider.token=test"]
    lab = subprocess.Popen(
        [scripts / "estiba-course", "my course", *options],
        cwd=tmp_path,
        env=os.environ | {"JUPYTER_RUNTIME_DIR": str(runtime)},
    )
    try:
        deadline = time.monotonic() + 600
        while not list(runtime.glob("jpserver-file-to-run-*")):
            assert lab.poll() is None and time.monotonic() < deadline
            time.sleep(0.2)
        (opens,) = runtime.glob("jpserver-file-to-run-*")
        url = json.loads(next(runtime.glob("jpserver-*.json")).read_text())["url"]
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"{url}api/contents/notebooks?token=test") as answer:
            served = {entry["name"] for entry in json.load(answer)["content"]}
        assert "00_start_here.ipynb" in opens.read_text()
    finally:
        lab.terminate()
        lab.wait()
    assert served >= {"exercises", "solutions", *(path.name for path in NOTEBOOKS.glob("*.ipynb"))}
    assert (tmp_path / "my course" / "docs" / "formats.md").exists()
    assert (tmp_path / "my course" / "data" / "crossdock" / "arrivals.csv").exists()


def test_repo2docker_builds_from_the_binder_folder(monkeypatch):
    from repo2docker.app import Repo2Docker

    monkeypatch.chdir(ROOT)
    app = Repo2Docker()
    pack = next(pack for make in app.buildpacks if (pack := make(app.base_image)).detect())
    pack.platform = app.platform
    dockerfile = pack.render()
    assert (type(pack).__name__, pack.python_version) == ("CondaBuildPack", "3.12")
    assert "binder/environment.yml" in dockerfile
    assert "binder/postBuild" in dockerfile
    assert "binder/start" in dockerfile


def test_post_build_leaves_nothing_to_compile():
    env = os.environ | {"PATH": os.pathsep.join([str(Path(sys.executable).parent), os.defpath])}
    subprocess.run(["bash", ROOT / "binder" / "postBuild"], cwd=ROOT, env=env, check=True)
    work = (
        "from estiba import crossdock, drivein\n"
        "crossdock.solve(crossdock.generate(2, 4, 2), 'rolling')\n"
        "for method in ('search', 'greedy'): drivein.solve(drivein.generate('fifo'), method)"
    )
    done = subprocess.run(
        ["bash", ROOT / "binder" / "start", "python", "-c", work],
        env=env | {"NUMBA_DEBUG_CACHE": "1"},
        capture_output=True,
        text=True,
        check=True,
    )
    assert "data loaded from" in done.stdout
    assert "data saved to" not in done.stdout


def test_the_constraints_pin_every_dependency_within_its_declared_range():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pins = dict(line.split()[0].split("==") for line in lines if "==" in line.split()[0])
    for wanted in map(Requirement, project["dependencies"]):
        assert pins[wanted.name] in wanted.specifier, "Run `make constraints`."
    for file in (ROOT / "environment.yml", ROOT / "binder" / "environment.yml"):
        (named,) = re.findall(r"- -c (\S+)", file.read_text(encoding="utf-8"))
        assert (file.parent / named).samefile(ROOT / "constraints.txt")


def test_binder_gets_a_notebook_that_suits_its_jupyterlab():
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pins = dict(line.split()[0].split("==") for line in lines if "==" in line.split()[0])
    assert "      - notebook\n" in (ROOT / "binder" / "environment.yml").read_text(encoding="utf-8")
    # Notebook 7.n is built on JupyterLab 4.n, and asks for no other.
    assert pins["notebook"].split(".")[1] == pins["jupyterlab"].split(".")[1]
