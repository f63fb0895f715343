import pytest

from estiba.exercise import Wrong, exercise, number


def question():
    @exercise("Pallets", hints=["Divide.", "Round up."])
    def pallets(answer):
        if number(answer[0]) != 3:
            raise Wrong("<b>Count</b> again.")
        return "Three it is."

    return pallets


@pytest.mark.parametrize(
    ("answer", "kind", "phrase"),
    [
        ([3], "right", "Three it is."),
        ([2], "wrong", "&lt;b&gt;Count"),
        (["three"], "wrong", "single number"),
        ([float("nan")], "wrong", "single number"),
        (3, "wrong", "TypeError"),
        (..., "unanswered", "Replace"),
        ({"a": [1, ...]}, "unanswered", "Replace"),
    ],
)
def test_verdicts(answer, kind, phrase):
    verdict = question().check(answer)
    assert verdict.kind == kind
    assert phrase in verdict._repr_html_()


def test_hints_come_one_at_a_time():
    pallets = question()
    assert "Round up." not in pallets.hint().message
    assert "Round up." in pallets.hint().message
    assert "no more" in pallets.hint().message
