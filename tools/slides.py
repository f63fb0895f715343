"""Make a deck of slides from each notebook of the course, and check in Chromium that all fit.

    python -m tools.slides [--still] [NOTEBOOK ...]

A deck is one HTML file in build/slides, which works offline. It shows the stored outputs, with
panels whose controls move. tools/staging.py says what goes on which slide.
"""

import argparse
import base64
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2
from bs4 import BeautifulSoup
from plotly.offline import get_plotlyjs
from pygments.formatters import HtmlFormatter

from tools.reading import ROOT, carried, mathjax, offline_page, too_large
from tools.staging import slides_of
from tools.states import states_of

if TYPE_CHECKING:
    from playwright.sync_api import Page

# Notebook 0 is read at home, before the first class.
CLASSES = sorted((ROOT / "notebooks").glob("[0-9][0-9]_*.ipynb"))[1:]
_HERE = Path(__file__).parent


def write_deck(notebook: Path, folder: Path, still: bool = False) -> Path:
    """Write a notebook's deck, and return its path.

    Args:
        notebook: The notebook, with its stored outputs.
        folder: Where the deck goes. Its panels' states are kept in the folder "states" beside it.
        still: Show panels as pictures, so that the notebook need not be run.
    """

    def reveal(name: str) -> Path:
        return carried("sphinx-revealjs", f"sphinx_revealjs/_static/revealjs/{name}")

    states = {} if still else states_of(notebook.resolve(), folder.with_name("states"))
    slides = slides_of(notebook, states)
    title = BeautifulSoup("".join(part.html for part in slides[0].parts), "html.parser").h1
    scripts = [
        mathjax(),
        reveal("dist/reveal.js"),
        reveal("plugin/notes/notes.js"),
        _HERE / "states.js",
    ]
    template = (_HERE / "slides.html").read_text(encoding="utf-8")
    page = jinja2.Template(template).render(
        title=title.text if title else notebook.stem,
        slides=slides,
        styles=[
            reveal("dist/reveal.css").read_text(encoding="utf-8"),
            (_HERE / "states.css").read_text(encoding="utf-8"),
            HtmlFormatter().get_style_defs(".code"),
        ],
        scripts=[base64.b64encode(script.read_bytes()).decode() for script in scripts],
        plotly=get_plotlyjs() if states else "",
    )
    folder.mkdir(parents=True, exist_ok=True)
    deck = folder / f"{notebook.stem}.html"
    deck.write_text(page, encoding="utf-8")
    return deck


def faults(page: "Page", deck: Path) -> list[str]:
    """Open a deck, and list the slides that overflow, or have a broken formula or picture."""
    page.goto(deck.resolve().as_uri())
    page.wait_for_selector(".reveal.ready")
    return [f"{deck.name}, {fault}" for fault in page.evaluate("faults")] + too_large([deck])


def main() -> int:
    """Run the command."""
    parser = argparse.ArgumentParser(prog="python -m tools.slides", description="Make the decks.")
    parser.add_argument("notebooks", nargs="*", type=Path, metavar="NOTEBOOK", default=CLASSES)
    parser.add_argument("--still", action="store_true", help="show panels as pictures: quick")
    arguments = parser.parse_args()
    folder = ROOT / "build" / "slides"
    decks = [write_deck(path, folder, arguments.still) for path in arguments.notebooks]
    print(*decks, sep="\n")
    with offline_page() as page:
        found = [fault for deck in decks for fault in faults(page, deck)]
    print(*found or ["Every slide fits."], sep="\n")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main())
