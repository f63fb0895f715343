import json
import re
import sys
from pathlib import Path

import nbformat
import pytest

from estiba import colab, course


def command(monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", ["estiba-course", *map(str, arguments), "--no-lab"])
    return course.main()


def test_a_second_copy_keeps_the_readers_work_and_restores_what_is_gone(
    tmp_path, monkeypatch, capsys
):
    assert command(monkeypatch, tmp_path) == 0
    (tmp_path / course.FIRST).write_text("my notes")
    (gone := tmp_path / "data" / "crossdock" / "arrivals.csv").unlink()
    capsys.readouterr()
    command(monkeypatch, tmp_path)
    assert (tmp_path / course.FIRST).read_text() == "my notes"
    assert gone.exists()
    assert capsys.readouterr().out.splitlines() == [
        f"Files copied to {tmp_path}: 1.",
        f"Kept your own {course.FIRST}.",
    ]
    assert not list(tmp_path.rglob("*.pyc"))


def test_a_file_in_the_way_is_a_clear_error(tmp_path, monkeypatch, capsys):
    (tmp_path / "course").write_text("not a folder")
    with pytest.raises(SystemExit):
        command(monkeypatch, tmp_path / "course")
    assert "can't copy the course" in capsys.readouterr().err


def test_a_copy_that_a_full_disk_stopped_is_completed_the_next_time(tmp_path, monkeypatch, capsys):
    write_bytes = Path.write_bytes

    def full_disk(path, content):
        write_bytes(path, content[:100_000])
        if len(content) > 100_000:
            raise OSError(28, "No space left on device")

    with monkeypatch.context() as patched, pytest.raises(SystemExit):
        patched.setattr(Path, "write_bytes", full_disk)
        command(monkeypatch, tmp_path)
    assert "No space left" in capsys.readouterr().err
    command(monkeypatch, tmp_path)
    assert "Kept your own" not in capsys.readouterr().out
    assert not list(tmp_path.rglob(".*"))


def prose(path):
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    cells = nbformat.read(path, as_version=4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def test_a_copy_without_solutions_has_no_dead_links_and_they_stay_away(
    tmp_path, monkeypatch, capsys
):
    command(monkeypatch, tmp_path, "--no-solutions")
    (tmp_path / "notebooks" / "01_crossdock.ipynb").unlink()
    capsys.readouterr()
    command(monkeypatch, tmp_path)
    assert capsys.readouterr().out == f"Files copied to {tmp_path}: 1.\n"
    assert not (tmp_path / course.SOLUTIONS).exists()
    pages = [*tmp_path.rglob("*.md"), *tmp_path.rglob("*.ipynb")]
    for page in pages:
        text = prose(page)
        links = re.findall(r"\]\(([^)#\s:]+)(?:#[^)]*)?\)", text)
        assert [link for link in links if not (page.parent / link).exists()] == [], page
        if page.suffix == ".ipynb":
            assert not re.search("worked (solutions|answers)", text, re.IGNORECASE), page
    assert len(pages) > 20


def test_a_whole_copy_is_not_passed_off_as_one_without_solutions(tmp_path, monkeypatch, capsys):
    command(monkeypatch, tmp_path)
    with pytest.raises(SystemExit):
        command(monkeypatch, tmp_path, "--no-solutions")
    assert "Name a new folder" in capsys.readouterr().err
    assert not (tmp_path / course.NO_SOLUTIONS).exists()


def test_a_misspelt_option_does_not_hand_out_the_solutions(tmp_path, monkeypatch):
    with pytest.raises(SystemExit):
        command(monkeypatch, tmp_path, "--no-solution")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("Try `a.hint()`. The [answers](solutions/a.ipynb) help. Go.", "Try `a.hint()`. Go."),
        ("## Exercises\n\nSee [them](../solutions/a.ipynb#one),\nlater.", "## Exercises"),
        ("Do it.\nAnswers are in the `solutions` folder.\n\n### One", "Do it.\n\n\n### One"),
        ("**Stuck?** See [this](solutions/a.ipynb).", "**Stuck?**"),
        (
            "Both solutions cost 2.5. See [it](a.ipynb).",
            "Both solutions cost 2.5. See [it](a.ipynb).",
        ),
    ],
)
def test_only_the_sentence_about_the_solutions_goes(before, after):
    notebook = json.dumps({"cells": [{"cell_type": "markdown", "source": before}]})
    (cell,) = json.loads(course.without_solutions(Path("a.ipynb"), notebook.encode()))["cells"]
    assert "".join(cell["source"]) == after


def test_colab_notebooks_need_no_other_file(tmp_path, monkeypatch):
    command(monkeypatch, tmp_path, "--colab", 'estiba @ file:///"quoted".whl')
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert {path.suffix for path in files} == {".ipynb"}
    for path in files:
        notebook = nbformat.read(path, as_version=4)
        nbformat.validate(notebook)
        code = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
        assert sum("set_up()" in source for source in code) == 1
        assert 'file:///\\"quoted\\".whl' in code[0]
        assert not [source for source in code if "../data" in source]
        assert not re.findall(r"\]\([^)#:]+\.\w+[)#]", prose(path)), path
    assert 'src="data:image/svg+xml;base64,' in prose(tmp_path / course.FIRST)


def test_a_copy_for_colab_and_one_for_jupyterlab_are_never_mixed(tmp_path, monkeypatch, capsys):
    command(monkeypatch, tmp_path, "--colab", "estiba")
    with pytest.raises(SystemExit):
        command(monkeypatch, tmp_path)
    assert "already a copy for Colab" in capsys.readouterr().err
    assert not (tmp_path / "data").exists()


def test_colabs_set_up_brings_data_and_exercises_and_keeps_the_readers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    colab.set_up()
    Path("data/crossdock/arrivals.csv").write_text("mine")
    colab.set_up()
    assert Path("data/crossdock/arrivals.csv").read_text() == "mine"
    assert Path("exercises/start.py").exists()
