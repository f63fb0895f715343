"""Hand a student's function its arguments, in the form that ``judge_model`` calls."""

from collections.abc import Callable
from typing import Any

from estiba.exercise import Unanswered, Wrong


def require_function(answer: Any) -> None:
    """Refuse an answer that is no function, such as the result that the function would give."""
    if not callable(answer):
        raise Wrong("Give the function itself, without brackets, so that it can meet other data.")


def _require_body(answer: Any) -> None:
    require_function(answer)
    if hasattr(answer, "__code__") and not answer.__code__.co_names:  # it calls and reads nothing
        raise Unanswered("Your function does nothing yet.")


def calling(write: Any) -> Callable[[tuple[Any, ...]], Any]:
    """For a function that builds a whole model from a trial's tuple of data."""
    _require_body(write)

    def written(data: tuple[Any, ...]) -> Any:
        if (made := write(*data)) is None:
            raise Wrong("Your function returns nothing. End it with a return line.")
        return made

    return written


def with_rule(rule: Any, build: Callable[..., Any], family: str) -> Callable[..., Any]:
    """For a function that adds a rule to our model. A trial's data starts with the problem."""
    _require_body(rule)

    def written(data: tuple[Any, ...]) -> Any:
        model = build(data[0])
        rule(model, *data[1:])
        return model.lp, getattr(model, family)

    return written
