"""Drive a real JupyterLab in Chromium, on loopback, with every other address blocked."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import nbformat
from playwright.sync_api import sync_playwright

from tests.shared import ROOT
from tools.chromium import QUIET, find_chromium

PATIENCE = 300  # seconds; a guard against a hang, and no speed target
PANEL = "window.jupyterapp.shell.currentWidget"
KERNEL = f"{PANEL}?.sessionContext?.session?.kernel"


@contextmanager
def jupyterlab(scratch, project=ROOT):
    """Serve a copy of a project's course from ``scratch``, on its library. Yield a ``Lab``."""
    scratch = Path(scratch)
    root = scratch / "course"
    unwanted = shutil.ignore_patterns("output", ".*")
    shutil.copytree(project / "notebooks", root / "notebooks", ignore=unwanted)
    shutil.copytree(project / "data", root / "data")
    settings = scratch / "settings" / "@jupyterlab" / "apputils-extension"
    settings.mkdir(parents=True)
    (settings / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')
    options = [
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options]
    environment = os.environ | {"PYTHONPATH": str(project / "lib")}
    with serving(command, "IdentityProvider", root, scratch, environment) as (browser, url, token):
        yield Lab(browser, url, token, root)


@contextmanager
def serving(command, owner_of_token, root, scratch, environment):
    """Run a Jupyter server on the folder ``root``. Yield a browser, the address and the token."""
    token = f"t{secrets.token_hex(8)}"
    env = environment | {
        "JUPYTER_RUNTIME_DIR": str(scratch / "runtime"),
        "JUPYTER_CONFIG_DIR": str(scratch / "config"),
        "JUPYTERLAB_SETTINGS_DIR": str(scratch / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(scratch / "workspaces"),
    }
    command = [
        *(*command, "--no-browser", "--allow-root", "--ip=127.0.0.1"),
        f"--port={20000 + secrets.randbelow(10000)}",
        f"--{owner_of_token}.token={token}",
    ]
    with (scratch / "server.log").open("w") as log:
        server = subprocess.Popen(command, cwd=root, env=env, stdout=log, stderr=log)
    try:
        url = _address(server, scratch)
        with sync_playwright() as playwright:
            flags = [*QUIET, "--enable-unsafe-swiftshader"]  # 3D figures without a graphics card
            browser = playwright.chromium.launch(executable_path=find_chromium(), args=flags)
            yield browser, url, token
            browser.close()
    finally:
        server.terminate()
        server.wait()


def _address(server, scratch):
    deadline = time.monotonic() + PATIENCE
    while server.poll() is None and time.monotonic() < deadline:
        if "is running at" in (scratch / "server.log").read_text():
            for file in (scratch / "runtime").glob("??server-*.json"):
                return json.loads(file.read_text())["url"]
        time.sleep(0.2)
    raise RuntimeError("The server didn't start:\n" + (scratch / "server.log").read_text())


class Lab:
    def __init__(self, browser, url, token, root):
        self.browser, self.url, self.token, self.root = browser, url, token, root

    def write(self, name, cells):
        """Make a notebook of these code cells, and return its name."""
        notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, self.root / "notebooks" / name)
        return name

    @contextmanager
    def open(self, name, height=768):
        """Open ``notebooks/<name>`` with a fresh kernel, and yield a ``Notebook``."""
        context = self.browser.new_context(viewport={"width": 1366, "height": height})
        context.set_default_timeout(PATIENCE * 1000)
        notebook = Notebook(context.new_page())
        context.route(lambda url: urlsplit(url).hostname != "127.0.0.1", notebook.refuse)
        workspace = secrets.token_hex(4)
        notebook.page.goto(
            f"{self.url}lab/workspaces/{workspace}/tree/notebooks/{name}?token={self.token}"
        )
        notebook.connect()
        try:
            yield notebook
        finally:
            notebook.page.evaluate(f"{PANEL}.sessionContext.shutdown()")
            context.close()


class Notebook:
    def __init__(self, page):
        self.page = page
        self.refused = []  # addresses outside this machine that the page asked for

    def refuse(self, route):
        self.refused.append(route.request.url)
        route.abort()

    def connect(self):
        self.page.wait_for_function(
            f"window.jupyterapp && {KERNEL}?.connectionStatus === 'connected'", polling=200
        )
        self.wait()

    def reload(self):
        self.page.reload()
        self.connect()

    def command(self, name):
        self.page.evaluate("async name => { await window.jupyterapp.commands.execute(name) }", name)

    def wait(self, pause=100):
        """Return once the kernel has answered everything sent so far."""
        self.page.wait_for_timeout(pause)
        self.page.evaluate(
            f"async () => {{ await {KERNEL}.requestExecute({{code: '', silent: true}}).done }}"
        )
        self.page.wait_for_timeout(pause)

    def run_all(self):
        self.command("notebook:clear-all-cell-outputs")
        self.command("notebook:run-all-cells")
        self.wait()

    def outputs(self):
        """Every output of every cell, as the notebook file would hold it."""
        cells = self.page.evaluate(f"{PANEL}.model.toJSON().cells")
        return [output for cell in cells for output in cell.get("outputs", [])]

    def room(self):
        """The height in pixels of the part of the window that shows the notebook."""
        return self.page.evaluate(f"{PANEL}.content.node.clientHeight")

    def panels(self):
        """Every panel, once all are on the page."""
        made = sum("application/vnd.estiba.still+json" in o.get("data", {}) for o in self.outputs())
        panels = self.page.locator(".jp-OutputArea-output > .estiba-panel")
        if made:
            panels.nth(made - 1).wait_for(state="attached")
        return panels.all()

    def state(self, panel):
        """What a settled panel shows: its figure's JSON (or None), and its words."""
        handle = self.page.wait_for_function(_SETTLED, arg=panel.element_handle(), polling=50)
        return tuple(handle.json_value())

    def extremes(self, panel):
        """Take each control to both ends and back, yielding (label, figure, words) at each end."""
        for control in panel.locator(".widget-slider:visible").all():
            label = control.locator(".widget-label").inner_text()
            readout = control.locator(".widget-readout")
            before = readout.inner_text()
            for end in (0, 1):
                self.drag(control, end)
                yield f"{label} = {readout.inner_text()}", *self.state(panel)
            readout.fill(before.replace(",", "").replace("−", "-"))
            readout.press("Enter")
            self.wait()
        for control in panel.locator(".widget-dropdown:visible").all():
            label = control.locator(".widget-label").inner_text()
            menu = control.locator("select")
            options = menu.locator("option").all_inner_texts()
            before = menu.evaluate("menu => menu.selectedIndex")
            for index in (0, len(options) - 1):
                menu.select_option(index=index)
                self.wait()
                yield f"{label} = {options[index]}", *self.state(panel)
            menu.select_option(index=before)
            self.wait()

    def drag(self, slider, share, wait=True):
        """Drag a slider's handle to ``share`` of its length, and let go."""
        slider.evaluate("node => node.scrollIntoView({block: 'center'})")
        slider.locator(".noUi-handle").first.hover()
        track = slider.locator(".noUi-base").bounding_box()
        self.page.mouse.down()
        past = {0: -20, 1: 20}.get(share, 0)
        self.page.mouse.move(track["x"] + share * track["width"] + past, track["y"], steps=2)
        self.page.mouse.up()
        if wait:
            self.wait()


_SETTLED = """panel => {
    if (panel.querySelector('.estiba-stale, .estiba-behind, .estiba-drawing')) return false;
    const views = [...panel.querySelectorAll('.estiba-view')];
    if (views.some(view => !view.querySelector(':scope > * > div, .jp-OutputArea'))) return false;
    const plots = [...panel.querySelectorAll('.js-plotly-plot')];
    if (panel.querySelector('.jp-RenderedPlotly') && !plots.length) return false;  // at cd1e348
    if (plots.some(plot => !plot._fullLayout)) return false;
    const drawn = plots.map(p => [p.data, p.layout.title, p.layout.shapes, p.layout.annotations]);
    const words = [...panel.querySelectorAll('.widget-html')].map(node => node.innerText);
    return [plots.length ? JSON.stringify(drawn) : null, words.join(' ').trim()];
}"""
