"""Build the notebooks and docs into one searchable book, and check every link in it.

    python -m tools.site [--no-solutions] [--still]

The book is in build/site. It shows the stored outputs, with panels whose controls move, and works
offline: open its index.html.
"""

import argparse
import io
import re
import shutil
import sys
import tempfile
import unicodedata
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
from bs4 import BeautifulSoup
from myst_parser.mdit_to_docutils.base import default_slugify
from plotly.offline import get_plotlyjs
from sphinx.application import Sphinx
from sphinx.search.en import SearchEnglish
from sphinx.util.docutils import docutils_namespace, patch_docutils

from estiba.course import SOLUTIONS, without_solutions
from tools.reading import ROOT, is_collapsed, mathjax, read, too_large
from tools.states import states_of

CHAPTERS = {
    "The course": ["notebooks/*.ipynb"],
    "Appendices": ["notebooks/appendix/*.ipynb"],
    "Worked solutions": ["notebooks/solutions/*.ipynb"],
    "The cases": ["docs/cases/*.md"],
    "Manual": ["docs/*.md"],
    "Data": ["data/**/*.md"],
}
SETTINGS = {
    "project": "Estiba",
    "root_doc": "README",
    "extensions": ["myst_nb"],
    "nb_execution_mode": "off",
    "nb_merge_streams": True,
    "nb_code_prompt_show": "Show the code",
    "nb_code_prompt_hide": "Hide the code",
    "myst_enable_extensions": ["amsmath", "dollarmath", "html_image", "strikethrough"],
    "myst_dmath_double_inline": True,
    "myst_dmath_allow_space": False,
    "myst_heading_anchors": 4,
    "suppress_warnings": ["myst.header", "misc.highlighting_failure"],
    "html_theme": "sphinx_book_theme",
    "html_title": "Estiba",
    "html_context": {"default_mode": "light"},  # the stored pictures are on white
    "html_theme_options": {
        "use_download_button": False,
        "footer_content_items": [],
        "navbar_persistent": [],
    },
    "html_copy_source": False,
    "html_static_path": ["_static"],
    "html_css_files": ["book.css", "states.css"],
    "html_js_files": ["states.js"],
    "mathjax_path": "mathjax.js",
}
_STYLE = """
.cell_output img { height: auto !important }
.bd-article table.dataframe { width: auto }
.bd-article .cell_output :is(th, td) { padding: .25em .6em }
.bd-article :is(h2, td, p, li) code { overflow-wrap: anywhere; white-space: normal }
.bd-article :is(h2, td) code span.pre { white-space: normal }
.estiba-states { font-size: .9rem }
.bd-article div.math { overflow-x: auto; overflow-y: hidden }
"""
_LINK = re.compile(r"\[([^\[\]]*)\]\(([^)\s#:]*)(#[^)\s]*)?\)")


class _WithoutAccents(SearchEnglish):
    """Indexes each word both as it is written and with no accents, so "Bogota" finds Bogotá."""

    def split(self, input: str) -> list[str]:
        words = super().split(input)
        apart = (unicodedata.normalize("NFD", word) for word in words if not word.isascii())
        return words + [word.encode("ascii", "ignore").decode() for word in apart]


def _relinked(text: str, page: Path, root: Path, source: Path) -> str:
    """Markdown whose links work in the book. The files that it links to are copied there."""

    def mend(link: re.Match[str]) -> str:
        words, name, anchor = link.groups()
        target = (root / page).parent.joinpath(unquote(name or page.name)).resolve()
        if target.is_dir():
            has_page = (target / "README.md").exists()
            return f"[{words}]({name.rstrip('/')}/README.md)" if has_page else words
        if target.suffix in (".md", ".ipynb"):
            if anchor and target.suffix == ".ipynb":  # Jupyter's anchors keep capitals and stops
                return f"[{words}]({name}#{default_slugify(unquote(anchor[1:]))})"
        elif target.is_file() and target.is_relative_to(root):
            (copy := source / target.relative_to(root)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(target, copy)
        return link[0]

    return _LINK.sub(mend, text)


def _stage(page: Path, root: Path, source: Path, solutions: bool, still: bool) -> None:
    """Copy a page to where Sphinx reads it."""
    content, copy = (root / page).read_bytes(), source / page
    copy.parent.mkdir(parents=True, exist_ok=True)
    copy.write_bytes(content if solutions else without_solutions(page, content))
    if page.suffix == ".md":
        text = _relinked(copy.read_text(encoding="utf-8"), page, root, source)
        copy.write_text(text, encoding="utf-8")
        return
    states = {} if still else states_of(root / page, root / "build" / "states")
    notebook = read(copy, states)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _relinked(cell.source, page, root, source)
        elif is_collapsed(cell):
            cell.metadata["tags"] = ["hide-input"]
        shown = [output.get("data", {}) for output in cell.get("outputs", [])]
        if titles := [data.get("text/plain", "") for data in shown if "image/png" in data]:
            cell.metadata["mystnb"] = {"image": {"alt": " ".join(titles)}}
    nbformat.write(notebook, copy)


def build(root: Path, site: Path, solutions: bool = True, still: bool = False) -> list[str]:
    """Build the book, and return its faults.

    Args:
        root: The project.
        site: The folder to write. What is there is replaced.
        solutions: Whether to include the worked solutions.
        still: Show panels as pictures, so that no notebook need be run.
    """
    with tempfile.TemporaryDirectory() as scratch:
        source, contents, root = Path(scratch, "source").resolve(), "", root.resolve()
        for caption, patterns in CHAPTERS.items():
            pages = sorted(p.relative_to(root) for pattern in patterns for p in root.glob(pattern))
            pages = [page for page in pages if solutions or not page.is_relative_to(SOLUTIONS)]
            for page in pages:
                _stage(page, root, source, solutions, still)
            if names := "\n".join(page.with_suffix("").as_posix() for page in pages):
                contents += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{names}\n```\n"
        _stage(Path("README.md"), root, source, solutions, still)
        with (source / "README.md").open("a", encoding="utf-8") as front:
            front.write(contents)
        (static := source / "_static").mkdir()
        shutil.copyfile(mathjax(), static / "mathjax.js")
        for name in ("states.js", "states.css"):
            shutil.copyfile(Path(__file__).with_name(name), static / name)
        (static / "plotly.min.js").write_text(get_plotlyjs(), encoding="utf-8")
        (static / "book.css").write_text(_STYLE, encoding="utf-8")
        (source / "conf.py").write_text(f"globals().update({SETTINGS!r})", encoding="utf-8")

        warnings, html = io.StringIO(), Path(scratch, "html")
        with patch_docutils(source), docutils_namespace():
            folders = (source, source, html, Path(scratch, "trees"))
            sphinx = Sphinx(*folders, "html", status=None, warning=warnings)
            sphinx.add_search_language(_WithoutAccents)
            sphinx.build()
        shutil.copyfile(html / "README.html", html / "index.html")
        shutil.rmtree(site, ignore_errors=True)
        shutil.copytree(html, site)
    plain = re.sub(r"\x1b\[[\d;]*m", "", warnings.getvalue()).replace(f"{source}/", "")
    return plain.splitlines() + broken_links(site) + too_large(site.rglob("*.html"))


def broken_links(site: Path) -> list[str]:
    """Links to a missing file or anchor, and anything that a page would fetch from the web."""
    anchors, links = {}, []
    for path in site.resolve().rglob("*.html"):
        if "_static" not in path.relative_to(site.resolve()).parts:
            tags = BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser").find_all()
            anchors[path] = {"", *(tag.get("id") for tag in tags)}
            links += [(path, tag.name, tag.get("href") or tag.get("src")) for tag in tags]
    found = []
    for path, tag, link in dict.fromkeys(row for row in links if row[2]):
        url = urlsplit(str(link))
        target = (path.parent / unquote(url.path or path.name)).resolve()
        if url.scheme or url.netloc:
            works = tag == "a" or url.scheme == "data"
        else:
            anchor = unquote(url.fragment)
            works = target.is_file() and anchor in anchors.get(target, {anchor})
        if not works:
            found.append(f"{path.relative_to(site.resolve())}: {link} is not in the book")
    return found


def main() -> int:
    """Run the command."""
    parser = argparse.ArgumentParser(prog="python -m tools.site", description="Build the book.")
    parser.add_argument("--no-solutions", action="store_true", help="leave the solutions out")
    parser.add_argument("--still", action="store_true", help="show panels as pictures: quick")
    arguments = parser.parse_args()
    site = ROOT / "build" / "site"
    found = build(ROOT, site, solutions=not arguments.no_solutions, still=arguments.still)
    print(site / "index.html", *found or ["Every link works."], sep="\n")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main())
