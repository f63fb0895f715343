"""A notebook's text, code and outputs as HTML for a slide."""

import base64
import mimetypes
from collections.abc import Mapping
from html import escape
from pathlib import Path

import nbformat
from bs4 import BeautifulSoup
from markdown_it import MarkdownIt
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

_PIXELS_PER_EM = 21  # a stored picture grows and shrinks with the slide's text


def _tex(source: str, options: Mapping[str, object] | None = None) -> str:
    shown = options is None or options["display_mode"]
    return (r"\[{}\]" if shown else r"\({}\)").format(escape(source))


def code_html(source: str) -> str:
    """Python in colour."""
    coloured = highlight(source, PythonLexer(), HtmlFormatter(nowrap=True))
    longest = max(map(len, source.splitlines()), default=1)
    return f'<pre class="code" style="--letters:{longest}">{coloured}</pre>'


_MARKDOWN = (
    MarkdownIt(
        "commonmark", {"highlight": lambda code, name, _: name == "python" and code_html(code)}
    )
    .enable(["table", "strikethrough"])
    .use(dollarmath_plugin, renderer=_tex, double_inline=True, allow_space=False)
    .use(amsmath_plugin, renderer=_tex)
)


def text_html(source: str, folder: Path) -> str:
    """Markdown as HTML that needs no other file."""
    page = BeautifulSoup(_MARKDOWN.render(source), "html.parser")
    for line in page.select("p:has(a)"):
        if line.text.startswith("←") or line.text.endswith("→"):  # to the notebooks on either side
            line.decompose()
    for folded in page.select("details"):
        folded["open"] = ""
    for link in page.select("a:not([href^=http])"):
        link.unwrap()
    for image in page.select("img:not([src^='data:'])"):
        if (path := folder / str(image["src"])).is_file():
            content = base64.b64encode(path.read_bytes()).decode()
            image["src"] = f"data:{mimetypes.guess_type(path)[0]};base64,{content}"
    return str(page)


def output_html(output: nbformat.NotebookNode, folder: Path) -> str:
    """A stored output, or nothing if it shows nothing."""
    data = output.get("data", {})
    if "image/png" in data:
        width = output.metadata.get("image/png", {}).get("width", 860) / _PIXELS_PER_EM
        about = f'alt="{escape(data.get("text/plain", ""))}" style="width:{width:.1f}em"'
        return f'<img {about} src="data:image/png;base64,{data["image/png"].strip()}">'
    if "text/html" in data:
        return f'<div class="output">{data["text/html"]}</div>'
    if text := data.get("text/markdown") or data.get("text/latex"):
        return text_html(text, folder)
    text = output.get("text") or data.get("text/plain", "")
    return f'<pre class="printed">{escape(text.rstrip())}</pre>' if text.strip() else ""
