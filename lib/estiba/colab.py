"""The course on Google Colab, where each notebook starts alone in an empty folder."""

import base64
import json
import mimetypes
import re
from html import escape
from importlib import invalidate_caches
from pathlib import Path, PurePosixPath

from estiba.files import course_folder
from estiba.tables.write.drafts import draft

__all__ = ["set_up"]

_SET_UP = """# Run this cell first. It installs Estiba, with its data and exercises.
import subprocess
import sys

pip = [sys.executable, "-m", "pip", "install", "--quiet", {source}]
done = subprocess.run(pip, capture_output=True, text=True)
if done.returncode:
    raise RuntimeError("Estiba could not be installed. pip says:\\n" + done.stderr)

from estiba.colab import set_up

set_up()"""
_PICTURE = re.compile(r"!\[([^\]]*)\]\(([^)\s:]+)\)")
_LINK = re.compile(r"(?<!!)\[([^\[\]]*)\]\(([^)\s:#]+)(?:#[^)\s]*)?\)")
_DATA = re.compile(r"""(["'])(?:\.\./)+data\b""")


def set_up() -> None:
    """Put the course's ``data`` and ``exercises`` in the working folder.

    Files that are already there are left as they are.
    """
    for folder in (course_folder() / "data", course_folder() / "notebooks" / "exercises"):
        for file in folder.rglob("*"):
            copy = file.relative_to(folder.parent)
            if file.is_file() and "__pycache__" not in copy.parts and not copy.exists():
                with draft(copy) as new:
                    new.write_bytes(file.read_bytes())
    invalidate_caches()


def _standing_alone(content: bytes, folder: Path, source: str) -> bytes:
    """A notebook that needs no other file.

    Args:
        content: The notebook's file.
        folder: Where that file is, for its pictures.
        source: What pip installs Estiba from.
    """
    notebook = json.loads(content)
    for cell in notebook["cells"]:
        text = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            text = _PICTURE.sub(lambda found: _inlined(found[1], folder / found[2]), text)
            text = _LINK.sub(_unlinked, text)
        else:
            text = _DATA.sub(r"\1data", text)
        if cell["metadata"].get("jupyter", {}).get("source_hidden"):
            # Colab folds a cell in its own way, under the title in its first line.
            cell["metadata"]["cellView"] = "form"
            text = "# @title " + (text[2:] if text.startswith("# ") else f"Run this cell\n{text}")
        cell["source"] = text.splitlines(keepends=True)
    first: dict[str, object] = {
        "cell_type": "code",
        "id": "set-up",
        "metadata": {},
        "execution_count": None,
        "outputs": [],
        "source": _SET_UP.format(source=json.dumps(source)).splitlines(keepends=True),
    }
    notebook["cells"].insert(1, first)  # under the title
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()


def _inlined(words: str, picture: Path) -> str:
    kind = mimetypes.guess_type(picture)[0]
    content = base64.b64encode(picture.read_bytes()).decode()
    return f'<img alt="{escape(words)}" src="data:{kind};base64,{content}">'


def _unlinked(link: re.Match[str]) -> str:
    """The words of a link to another file of the course, and that file's name."""
    words, target = link.groups()
    name = "/".join(part for part in PurePosixPath(target).parts if part != "..")
    return words if name in words else f"{words} (`{name}`)"
