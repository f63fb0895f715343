"""A program written against any release still finds its names, and can call them as it did."""

import json

import pytest

from tests.shared import ROOT
from tools.released import names

RELEASES = sorted((ROOT / "tests" / "fixtures").glob("names-*.json"))


def breaks(old, new):
    """The ways in which a call that fitted the old arguments may not fit the new."""
    now = {name: (i, kind, default) for i, (name, kind, default) in enumerate(new)}
    for i, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR"):
            if kind not in [kind for _, kind, _ in new]:
                yield f"*{name} is gone"
        elif name not in now:
            yield f"{name} is gone"
        elif kind != "KEYWORD_ONLY" and now[name][:2] != (i, kind):
            yield f"{name} has moved"
        elif default is not None and now[name][2] != default:
            yield f"{name} has another default"
    known = {name for name, _, _ in old}
    for name, kind, default in new:
        if name not in known and default is None and not kind.startswith("VAR"):
            yield f"{name} is new and required"


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_released_names_and_arguments_still_work(release):
    released, today = json.loads(release.read_text(encoding="utf-8")), names()
    assert sorted(set(released) - set(today)) == []
    faults = [
        f"{name}: {fault}"
        for name, old in released.items()
        if old is not None
        for fault in breaks(old, today[name] or [])
    ]
    assert faults == []


@pytest.mark.parametrize(
    ("new", "fault"),
    [
        ([["a", "POSITIONAL_OR_KEYWORD", "2"]], "a has another default"),
        ([["a", "KEYWORD_ONLY", "1"]], "a has moved"),
        ([], "a is gone"),
        (
            [["a", "POSITIONAL_OR_KEYWORD", "1"], ["b", "KEYWORD_ONLY", None]],
            "b is new and required",
        ),
    ],
)
def test_each_kind_of_break_is_seen(new, fault):
    assert list(breaks([["a", "POSITIONAL_OR_KEYWORD", "1"]], new)) == [fault]
