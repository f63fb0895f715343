"""Which method runs."""

from collections.abc import Callable
from functools import partial

from estiba.core.run import Case, Found, Run
from estiba.crossdock import causes
from estiba.crossdock.check import check
from estiba.crossdock.methods import published, tight
from estiba.crossdock.methods.baselines import Stuck, by_rule
from estiba.crossdock.methods.terminal import Terminal
from estiba.crossdock.problem import Problem
from estiba.crossdock.result import Result, tabulate
from estiba.errors import DataError, Infeasible

SMALL = 2_000  # loads times locations, up to which "auto" solves the whole model at once
FEW = 20_000  # and the most variables that it then accepts, since idle periods have some too
MAX_CELLS = 25_000_000  # under 1 GB of arrays for the search


def solve(
    problem: Problem,
    method: str = "auto",
    *,
    time_limit: float = 60,
    gap: float = 1e-4,
    seed: int = 0,
) -> Result:
    """Find the plan with the least travel and holding cost.

    Args:
        method: "tight" solves our formulation, and "published" the paper's. "search" is for large
            terminals, and "rolling" is another name for it. "auto" is "tight" or "search", by
            size. "nearest" and "open_first" are rules of thumb, which raise ``DataError`` if they
            get stuck.

    >>> from estiba.crossdock import example
    >>> result = solve(example())
    >>> result.status, result.objective
    ('optimal', 47375.5)
    """
    return CASE.solve(problem, method, time_limit=time_limit, gap=gap, seed=seed)


def _auto(terminal: Terminal, run: Run) -> Found:
    small = terminal.routes <= SMALL and terminal.variables <= FEW
    if small and terminal.largest_load <= tight.MAX_PALLETS:
        return _exact("tight", terminal, run)
    if terminal.cells <= MAX_CELLS:
        return _search("search", terminal, run)
    for rule in ("open_first", "nearest"):
        try:
            return _rule(rule, terminal, run)
        except Stuck:
            continue
    raise _too_large(terminal)


def _exact(method: str, terminal: Terminal, run: Run) -> Found:
    try:
        plan, bound = {"tight": tight, "published": published}[method].solve(terminal, run)
    except Infeasible:
        raise causes.explain(terminal, run) from None
    return Found(plan, bound, method)


def _search(method: str, terminal: Terminal, run: Run) -> Found:
    if terminal.cells > MAX_CELLS:
        raise _too_large(terminal)
    from estiba.crossdock.methods.search.annealing import search  # this one loads numba

    try:
        found = search(terminal, run) if terminal.products else None
    except Infeasible:
        raise causes.explain(terminal, run) from None
    if found:
        return Found(*found, method)
    if terminal.variables > 10 * FEW:
        raise run.no_plan()
    return _exact("tight", terminal, run)  # only the whole model can tell whether a plan exists


def _rule(method: str, terminal: Terminal, _: Run) -> Found:
    return Found(by_rule(terminal, open_first=method == "open_first"), method=method)


def _too_large(terminal: Terminal) -> DataError:
    return DataError(
        f"{len(terminal.capacity):,} locations, {len(terminal.products):,} products and "
        f"{len(terminal.periods):,} periods need tables of {terminal.cells:,} cells, and the limit "
        f'is {MAX_CELLS:,}. Plan fewer periods at a time, or use method="nearest".'
    )


def prepare(problem: Problem) -> Terminal:
    """The data of the model, unless it plainly has no plan."""
    terminal = Terminal.of(problem)
    causes.rule_out(terminal)
    return terminal


METHODS: dict[str, Callable[..., Found]] = {
    "auto": _auto,
    "tight": partial(_exact, "tight"),
    "search": partial(_search, "search"),
    "rolling": partial(_search, "rolling"),
    "published": partial(_exact, "published"),
    "nearest": partial(_rule, "nearest"),
    "open_first": partial(_rule, "open_first"),
}
CASE = Case(result=Result, methods=METHODS, prepare=prepare, tabulate=tabulate, check=check)
