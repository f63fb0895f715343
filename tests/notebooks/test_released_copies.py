"""A reader's copy of any release's notebooks and exercises runs unchanged on today's library."""

import shutil
import zipfile

import nbformat
import pytest

from tests.shared import ROOT
from tools.notebooks import execute, right_answers


def notebooks_in(archive):
    with zipfile.ZipFile(archive) as files:
        return [name for name in files.namelist() if name.endswith(".ipynb")]


COPIES = [
    pytest.param(archive, name, id=f"{archive.stem}/{name}")
    for archive in sorted((ROOT / "tests" / "fixtures").glob("notebooks-*.zip"))
    for name in notebooks_in(archive)
]


@pytest.mark.notebook
@pytest.mark.long
@pytest.mark.parametrize(("archive", "name"), COPIES)
def test_it_runs_and_its_right_answers_stay_right(archive, name, tmp_path):
    shutil.unpack_archive(archive, tmp_path / "notebooks")
    shutil.copytree(ROOT / "data", tmp_path / "data")
    path = tmp_path / "notebooks" / name
    expected = nbformat.read(path, as_version=4).metadata["right_answers"]
    assert right_answers(execute(path)) >= expected  # execute raises at a cell that fails
