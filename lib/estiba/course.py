"""The ``estiba-course`` command: copy the course to a folder of your own, and open it."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from estiba.files import course_folder

FIRST = Path("notebooks", "00_start_here.ipynb")
_PARTS = ("notebooks", "data", "docs")
_NOT_COURSE = ("__pycache__", "output")


def copy_course(folder: Path) -> tuple[list[Path], list[Path]]:
    """Copy the files that ``folder`` lacks. Return those copied, and those kept that differ."""
    copied, kept = [], []
    source = course_folder()
    for file in sorted(file for part in _PARTS for file in (source / part).rglob("*")):
        name = file.relative_to(source)
        if file.is_dir() or any(part in _NOT_COURSE or part[0] == "." for part in name.parts):
            continue
        target, content = folder / name, file.read_bytes()
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with target.open("xb") as new:  # fails rather than replace anything
                new.write(content)
            copied.append(name)
        except FileExistsError:
            if not target.is_file() or target.read_bytes() != content:
                kept.append(name)
    return copied, kept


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
    arguments, for_lab = parser.parse_known_args()
    folder = arguments.folder.expanduser()
    try:
        copied, kept = copy_course(folder)
    except OSError as error:
        parser.error(f"can't copy the course to {folder}: {error.strerror} ({error.filename})")
    print(f"Files copied to {folder}: {len(copied)}.")
    for name in kept:
        print(f"Kept your own {name}.")
    if arguments.no_lab:
        return 0
    command = [sys.executable, "-m", "jupyterlab", str(FIRST), "--ServerApp.root_dir=.", *for_lab]
    sys.stdout.flush()
    os.chdir(folder)
    if os.name == "posix":
        os.execv(sys.executable, command)  # so that Ctrl-C goes to JupyterLab alone
    return subprocess.call(command)
