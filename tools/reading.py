"""What the slides and the site share: a notebook as it reads without a kernel, and offline."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from typing import Any

import nbformat

from tools.chromium import QUIET, find_chromium

ROOT = Path(__file__).resolve().parents[1]
_DEAD_PANEL = re.compile("<i>Run the notebook to use this panel.</i><br>(Run this cell[^<]*)?")


def read(path: Path) -> nbformat.NotebookNode:
    """The notebook, without the outputs that speak only to someone who runs it."""
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if not _unanswered(output)]
            for data in (output.get("data", {}) for output in cell.outputs):
                if "text/html" in data:
                    data["text/html"] = _DEAD_PANEL.sub("", data["text/html"])
    return notebook


def _unanswered(output: Any) -> bool:
    return output.get("data", {}).get("text/plain", "").startswith("○ Not answered")


def is_collapsed(cell: Any) -> bool:
    """Whether JupyterLab hides this cell's code."""
    return cell.metadata.get("jupyter", {}).get("source_hidden", False)


def carried(package: str, name: str) -> Path:
    """A script or a style sheet that an installed package carries."""
    try:
        return Path(str(distribution(package).locate_file(name)))
    except PackageNotFoundError:
        raise SystemExit(f'This needs {package}: pip install ".[publish]"') from None


def mathjax() -> Path:
    """MathJax in one file, which draws in SVG and so needs no fonts."""
    return carried("django-static-mathjax", "mathjax/static/mathjax/es5/tex-svg-full.js")


@contextmanager
def offline_page(width: int = 1280, height: int = 720) -> Iterator[Any]:
    """A Playwright page in Chromium that can open only files."""
    from playwright.sync_api import sync_playwright

    if not (program := find_chromium()):
        raise SystemExit("The check needs Chromium: install it, or set CHROMIUM to the program.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=list(QUIET))
        page = browser.new_page(viewport={"width": width, "height": height}, offline=True)
        page.set_default_timeout(300_000)
        yield page
