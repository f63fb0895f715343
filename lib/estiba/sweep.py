"""Many solves into one table."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor, as_completed
from itertools import product
from typing import Any

import pandas as pd

from estiba.core.progress import progress
from estiba.errors import DataError, Infeasible

Scenario = Mapping[str, Any]
_FACTS = ("status", "objective", "bound", "gap")


def sweep(
    function: Callable[..., Any],
    scenarios: Mapping[str, Iterable[Any]] | Iterable[Scenario] | pd.DataFrame,
    *,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """Call ``function(**scenario)`` for each scenario, and tabulate the answers in that order.

    Args:
        function: Returns a result (its status, objective, bound and gap become columns), a dict
            of columns, or a single value.
        scenarios: A dict of lists, for every combination; or a list of dicts, or a DataFrame,
            for just those scenarios.
        executor: Any ``concurrent.futures`` executor, such as Dask's ``client.get_executor()``.
            The table is the same as without one.

    Returns:
        A row for each scenario. One that fails keeps its row, with the reason in ``error`` and
        "infeasible", "timeout" or "error" in ``status``. If a swept argument has the name of one of
        the answer's columns, such as ``gap``, the answer's is called ``result_gap``.

    >>> sweep(lambda a, b: {"total": a + b}, {"a": [1, 2], "b": [10]})
       a   b  total error
    0  1  10     11  None
    1  2  10     12  None
    """
    cases = _listed(scenarios)
    with progress(len(cases), "Scenarios") as bar:
        if executor is None:
            answers = []
            for case in cases:
                answers.append(_answer(function, case))
                bar.update()
        else:
            futures = [executor.submit(_answer, function, case) for case in cases]
            try:
                for _ in as_completed(futures):
                    bar.update()
            finally:  # after an interrupt, leave no work queued
                for future in futures:
                    future.cancel()
            answers = [
                _failure(error) if (error := future.exception()) else future.result()
                for future in futures
            ]
    errors = [answer.pop("error", None) for answer in answers]
    pairs = list(zip(cases, answers, strict=True))
    swept = {name for case in cases for name in case}
    # An answer that only repeats an argument keeps its one column.
    taken = {
        name
        for case, answer in pairs
        for name in swept & set(answer)
        if name in _FACTS or repr(answer[name]) != repr(case.get(name))
    } | (swept & {"error"})

    def column(name: str) -> str:
        return f"result_{name}" if name in taken else name

    table = pd.DataFrame([{**case, **{column(k): v for k, v in to.items()}} for case, to in pairs])
    return table.assign(**{column("error"): pd.Series(errors, dtype=object)})


def _listed(scenarios: Any) -> list[Scenario]:
    if isinstance(scenarios, pd.DataFrame):
        return list(scenarios.to_dict("records"))
    if isinstance(scenarios, Mapping):
        for name, values in scenarios.items():
            if isinstance(values, str) or not isinstance(values, Iterable):
                raise DataError(f"Give a list of values for {name!r}, such as [{values!r}].")
        return [dict(zip(scenarios, row, strict=True)) for row in product(*scenarios.values())]
    cases = list(scenarios)
    for case in cases:
        if not isinstance(case, Mapping):
            raise DataError(f"Each scenario must be a dict of arguments, not {case!r}.")
    return cases


def _answer(function: Callable[..., Any], scenario: Scenario) -> dict[str, Any]:
    """One scenario's columns. This runs on the worker, so only plain values travel back."""
    try:
        answer = function(**scenario)
    except Exception as error:
        return _failure(error)
    if isinstance(answer, Mapping | pd.Series):
        return dict(answer)
    if hasattr(answer, "status"):
        return {name: getattr(answer, name) for name in _FACTS}
    return {"value": answer}


def _failure(error: BaseException) -> dict[str, Any]:
    if isinstance(error, Infeasible):
        return {"status": "infeasible", "error": str(error)}
    if isinstance(error, TimeoutError):
        return {"status": "timeout", "error": str(error)}
    return {"status": "error", "error": f"{type(error).__name__}: {error}"}
