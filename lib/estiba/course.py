"""The ``estiba-course`` command: copy the course to a folder of your own, and open it."""

import argparse
import json
import os
import re
import subprocess
import sys
from pathlib import Path

from estiba.colab import _standing_alone
from estiba.files import course_folder
from estiba.tables.write.drafts import draft

FIRST = Path("notebooks", "00_start_here.ipynb")
SOLUTIONS = Path("notebooks", "solutions")
NO_SOLUTIONS = Path("NO-SOLUTIONS.txt")
_PARTS = ("notebooks", "data", "docs")
_NOT_COURSE = ("__pycache__", "output")
_LINK = re.compile(r"\[([^\]]*)\]\((?:[^)\s]*/)?solutions(?:/[^)\s]*)?\)")
_MENTION = re.compile(rf"{_LINK.pattern}|`solutions/?`")
# A sentence ends at a full stop before a space, at a blank line, and before an item or a heading.
_SENTENCE = re.compile(r"(?=\S)(?:(?![.!?]\**\s|\n\s*(?:\n|[-*|#]|\d+\.)).)*[.!?]?\** ?", re.S)


def without_solutions(name: Path, content: bytes) -> bytes:
    """A page without its links to the solutions, or a notebook without its sentences on them."""
    if name.suffix == ".md":
        return _LINK.sub(r"\1", content.decode()).encode()
    if name.suffix != ".ipynb":
        return content
    notebook = json.loads(content)
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown" and _MENTION.search(text := "".join(cell["source"])):
            text = _SENTENCE.sub(lambda found: "" if _MENTION.search(found[0]) else found[0], text)
            cell["source"] = _LINK.sub(r"\1", text).strip().splitlines(keepends=True)
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()


def copy_course(folder: Path, colab: str | None = None) -> tuple[list[Path], list[Path]]:
    """Copy the files that ``folder`` lacks.

    A folder that holds NO-SOLUTIONS.txt gets no worked solutions, and no links to them.

    Args:
        folder: Where the copy goes.
        colab: What pip installs Estiba from. With it, only the notebooks are copied, and each is
            changed to run alone.

    Returns:
        The files that were copied, and those that were kept though they differ from ours.
    """
    copied = []
    kept = []
    source = course_folder()
    withheld = (folder / NO_SOLUTIONS).exists()
    for file in sorted(file for part in _PARTS for file in (source / part).rglob("*")):
        name = file.relative_to(source)
        if file.is_dir() or any(part in _NOT_COURSE or part[0] == "." for part in name.parts):
            continue
        if withheld and name.is_relative_to(SOLUTIONS):
            continue
        if colab and name.suffix != ".ipynb":
            continue
        target = folder / name
        content = file.read_bytes()
        if withheld:
            content = without_solutions(name, content)
        if colab:
            content = _standing_alone(content, file.parent, colab)
        if not os.path.lexists(target):
            with draft(target) as new:  # half a file would later pass for the reader's own
                new.write_bytes(content)
            copied.append(name)
        elif not target.is_file() or target.read_bytes() != content:
            kept.append(name)
    return copied, kept


def _is_for_colab(folder: Path) -> bool:
    return b"estiba.colab" in (folder / FIRST).read_bytes()


def main() -> int:
    """Run the command."""
    parser = argparse.ArgumentParser(
        prog="estiba-course",
        description="Copy the notebooks, data and docs to DIR, and open JupyterLab there. Files "
        "that are already there are never changed: delete one to get a fresh copy.",
        epilog="Other options, written as --name=value, go to JupyterLab.",
        allow_abbrev=False,
    )
    parser.add_argument("folder", metavar="DIR", type=Path, help="where your copy lives")
    parser.add_argument("--no-lab", action="store_true", help="copy, but don't open JupyterLab")
    parser.add_argument(
        "--no-solutions",
        action="store_true",
        help="leave out the worked solutions, now and whenever this is run on DIR again",
    )
    parser.add_argument(
        "--colab",
        metavar="SOURCE",
        help="write notebooks that each run alone on Google Colab, and don't open JupyterLab. "
        "SOURCE is what pip installs Estiba from there: git+ and your repository's address, or "
        "the address of a wheel",
    )
    arguments, for_lab = parser.parse_known_args()
    if arguments.colab is not None and (for_lab or not arguments.colab.strip()):
        parser.error("--colab takes one SOURCE, and no options for JupyterLab.")
    if typos := [option for option in for_lab if option.startswith(("--no-sol", "--no_sol"))]:
        parser.error(f"{typos[0]} is not an option. Did you mean --no-solutions?")
    folder = arguments.folder.expanduser()
    if (
        arguments.no_solutions
        and not (folder / NO_SOLUTIONS).exists()
        and (folder / FIRST).exists()
    ):
        parser.error(f"{folder} is already a copy of the whole course. Name a new folder.")
    if (folder / FIRST).is_file() and _is_for_colab(folder) != bool(arguments.colab):
        kind = "for Colab" if _is_for_colab(folder) else "for JupyterLab"
        parser.error(f"{folder} is already a copy {kind}. Name a new folder.")
    try:
        if arguments.no_solutions:
            folder.mkdir(parents=True, exist_ok=True)
            note = "While this file is here, estiba-course leaves out the worked solutions.\n"
            (folder / NO_SOLUTIONS).write_text(note, encoding="utf-8")
        copied, kept = copy_course(folder, arguments.colab)
    except OSError as error:
        where = f" ({error.filename})" if error.filename else ""
        parser.error(f"can't copy the course to {folder}: {error.strerror or error}{where}")
    print(f"Files copied to {folder}: {len(copied)}.")
    for name in kept:
        print(f"Kept your own {name}.")
    if arguments.no_lab or arguments.colab:
        return 0
    command = [sys.executable, "-m", "jupyterlab", str(FIRST), "--ServerApp.root_dir=.", *for_lab]
    sys.stdout.flush()
    os.chdir(folder)
    if os.name == "posix":
        os.execv(sys.executable, command)  # so that Ctrl-C goes to JupyterLab alone
    return subprocess.call(command)
