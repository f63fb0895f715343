"""Many solves into one table."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor, Future, ProcessPoolExecutor, as_completed
from contextlib import suppress
from itertools import product
from pickle import PicklingError
from typing import TypeAlias

import cloudpickle
import pandas as pd

from estiba.core.clock import one_stop
from estiba.core.progress import Bar, progress
from estiba.errors import DataError, Infeasible

Function = Callable[..., object]
Scenario = Mapping[str, object]
Scenarios: TypeAlias = Mapping[str, Iterable[object]] | Iterable[Scenario] | pd.DataFrame
Answer = dict[str, object]

_FACTS = ("status", "objective", "bound", "gap")
_CUT_SHORT: Answer = {"status": "stopped", "error": "The sweep was stopped during this scenario."}
_NOT_RUN: Answer = {"status": "not run", "error": "The sweep was stopped before this scenario."}


def sweep(
    function: Function,
    scenarios: Scenarios,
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
            The table is the same as without one. Dask comes with ``pip install ".[dask]"``.

    Returns:
        A row for each scenario. One that fails keeps its row, with the reason in ``error`` and
        "infeasible", "timeout" or "error" in ``status``. If a swept argument has the name of one of
        the answer's columns, such as ``gap``, the answer's is called ``result_gap``.

        Interrupt the kernel once to end the sweep and keep the finished rows. The row that was
        cut short has the status "stopped" and its best plan so far, and the rest are "not run".

    >>> sweep(lambda a, b: {"total": a + b}, {"a": [1, 2], "b": [10]})
       a   b  total error
    0  1  10     11  None
    1  2  10     12  None
    """
    cases = _listed(scenarios)
    with progress(len(cases), "Scenarios") as bar:
        if executor is None:
            answers = _in_turn(function, cases, bar)
        else:
            answers = _on_workers(function, cases, bar, executor)
    return _table(cases, answers)


def _listed(scenarios: Scenarios) -> list[Scenario]:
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


def _in_turn(function: Function, cases: list[Scenario], bar: Bar) -> list[Answer]:
    """Each scenario's answer, worked out here, until the reader interrupts."""
    answers: list[Answer] = []
    with one_stop() as stop:
        for case in cases:
            try:
                answers.append(_answer(function, case))
            except KeyboardInterrupt:
                answers.append(dict(_CUT_SHORT))
                break
            if stop.asked:
                break
            bar.update()
    return answers + [dict(_NOT_RUN) for _ in cases[len(answers) :]]


def _on_workers(
    function: Function, cases: list[Scenario], bar: Bar, executor: Executor
) -> list[Answer]:
    """Each scenario's answer from an executor, until the reader interrupts."""
    if isinstance(executor, ProcessPoolExecutor):
        function = _ByValue(function)
    futures = [executor.submit(_answer, function, case) for case in cases]
    with suppress(KeyboardInterrupt):
        for _ in as_completed(futures):
            bar.update()
    never_started = [future.cancel() for future in futures]
    return [
        dict(_NOT_RUN) if cancelled else _collected(future)
        for future, cancelled in zip(futures, never_started, strict=True)
    ]


class _ByValue:
    """A function that travels to another process as its code, and not as its name.

    Windows and macOS start each worker afresh, so there a notebook's function has no name.
    """

    def __init__(self, function: Function) -> None:
        try:
            self.pickled = cloudpickle.dumps(function)
        except (PicklingError, TypeError) as error:
            raise DataError(
                f"The function uses something that can't be sent to another process ({error}). "
                "Build each model inside the function, from a problem."
            ) from None

    def __call__(self, /, **scenario: object) -> object:
        return cloudpickle.loads(self.pickled)(**scenario)


def _collected(future: Future[Answer]) -> Answer:
    if not future.done():
        return dict(_CUT_SHORT)
    error = future.exception()
    return _failure(error) if error else future.result()


def _answer(function: Function, scenario: Scenario) -> Answer:
    """One scenario's columns. This runs on the worker, so only plain values travel back."""
    with one_stop() as stop:
        try:
            columns = _columns(function(**scenario))
        except Exception as error:
            columns = _failure(error)
    return columns | _CUT_SHORT if stop.asked else columns


def _columns(answer: object) -> Answer:
    if isinstance(answer, Mapping | pd.Series):
        return dict(answer)
    if hasattr(answer, "status"):
        return {name: getattr(answer, name) for name in _FACTS}
    return {"value": answer}


def _table(cases: list[Scenario], answers: list[Answer]) -> pd.DataFrame:
    """A row for each scenario: its arguments, its answer, and last any error."""
    errors = [answer.pop("error", None) for answer in answers]
    pairs = list(zip(cases, answers, strict=True))
    swept = {name for case in cases for name in case}
    clashing = swept & {"error"}
    for case, answer in pairs:
        for name in swept & set(answer):
            # An answer that only repeats an argument keeps its one column.
            if name in _FACTS or repr(answer[name]) != repr(case.get(name)):
                clashing.add(name)

    def column(name: str) -> str:
        return f"result_{name}" if name in clashing else name

    rows = [
        {**case, **{column(name): value for name, value in answer.items()}}
        for case, answer in pairs
    ]
    return pd.DataFrame(rows).assign(**{column("error"): pd.Series(errors, dtype=object)})


def _failure(error: BaseException) -> Answer:
    if isinstance(error, KeyboardInterrupt):
        return dict(_CUT_SHORT)
    if isinstance(error, Infeasible):
        return {"status": "infeasible", "error": str(error)}
    if isinstance(error, TimeoutError):
        return {"status": "timeout", "error": str(error)}
    return {"status": "error", "error": f"{type(error).__name__}: {error}"}
