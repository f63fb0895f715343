import sys

import pytest

from estiba import course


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
