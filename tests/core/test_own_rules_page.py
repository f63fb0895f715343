"""The examples of docs/own-rules.md, followed as a reader would."""

import re

import pytest

from tests.shared import ROOT

pytestmark = pytest.mark.slow


def test_the_page_can_be_followed(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "own-rules.md").read_text(encoding="utf-8")
    add, show, deleted, solve, compare = re.findall(r"```\w+\n(.*?)```", page, re.S)
    names = {"__name__": "__main__"}
    exec(add, names)
    assert len(names["result"].sites) == 2

    exec(show, names)
    copy = capsys.readouterr().out
    assert deleted in copy
    exec(copy.replace(deleted, ""), names)
    exec(solve, names)
    assert names["result"].sites["area"].min() < names["problem"].min_area
    assert "You waived the rule 'min_area'" in repr(names["result"])

    exec(compare, names)
    assert (tmp_path / "plan.xlsx").exists()
