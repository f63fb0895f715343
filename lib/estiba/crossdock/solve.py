"""Which method runs."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from estiba.core.run import Case, Found, Run
from estiba.crossdock import causes
from estiba.crossdock.check import check
from estiba.crossdock.methods.baselines.best_fit import best_fit
from estiba.crossdock.methods.baselines.floor import Stuck
from estiba.crossdock.methods.baselines.stock_first import nearest, open_first
from estiba.crossdock.methods.exact import published, tight
from estiba.crossdock.methods.terminal import Plan, Terminal
from estiba.crossdock.problem import Problem
from estiba.crossdock.result import Result, tabulate
from estiba.errors import DataError, Infeasible

SMALL = 2_000
"""The most loads times locations for which "auto" solves the whole model at once."""

FEW = 20_000
"""The most variables that "auto" then accepts. Periods with no truck have variables too."""

MAX_CELLS = 25_000_000
"""The most cells in one table of the search, which keeps its arrays under 1 GB."""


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
        problem: The terminal and its trucks.
        method: "tight" solves our model, and "published" the paper's. "search" is for large
            terminals, and "rolling" is another name for it. "auto" is "tight" or "search", by
            size. "best_fit" is the best rule of thumb that we know, and "nearest" and
            "open_first" are plainer ones.
        time_limit: Seconds after which the best plan so far is returned.
        gap: Stop once the plan is proven within this share of the least possible cost.
        seed: For the random choices of the search and of HiGHS.

    Returns:
        The checked plan, with its cost and what is proven about it.

    Raises:
        Infeasible: The trucks have no plan. The message names the period and what is short.
        DataError: A rule of thumb ran out of room, or the terminal is too large for the method.
        TimeoutError: Time ran out before any plan was found.

    >>> from estiba.crossdock import example
    >>> result = solve(example())
    >>> result.status, result.objective
    ('optimal', 47375.5)
    """
    return CASE.solve(problem, method, time_limit=time_limit, gap=gap, seed=seed)


def prepare(problem: Problem) -> Terminal:
    """The form that the methods share. Raises ``Infeasible`` if counting rules out a plan."""
    terminal = Terminal.of(problem)
    causes.rule_out(terminal)
    return terminal


def _auto(terminal: Terminal, run: Run) -> Found[Plan]:
    small = terminal.routes <= SMALL and terminal.variables <= FEW
    if small and terminal.largest_load <= tight.MAX_PALLETS:
        return _exact("tight", terminal, run)
    if terminal.cells <= MAX_CELLS:
        return _search("search", terminal, run)
    for rule in ("best_fit", "open_first", "nearest"):
        with suppress(Stuck):
            return METHODS[rule](terminal, run)
    raise _too_large(terminal)


def _exact(method: str, terminal: Terminal, run: Run) -> Found[Plan]:
    solve_model = tight.solve if method == "tight" else published.solve
    try:
        plan, bound = solve_model(terminal, run)
    except Infeasible:
        raise causes.explain(terminal, run) from None
    return Found(plan, bound, method)


def _search(method: str, terminal: Terminal, run: Run) -> Found[Plan]:
    if terminal.cells > MAX_CELLS:
        raise _too_large(terminal)
    from estiba.crossdock.methods.search.annealing import search  # this one loads numba

    try:
        found = search(terminal, run) if terminal.products else None
    except Infeasible:
        raise causes.explain(terminal, run) from None
    if found:
        plan, bound = found
        return Found(plan, bound, method)
    if terminal.variables > 10 * FEW:
        raise run.no_plan()
    return _exact("tight", terminal, run)  # only the whole model can tell whether a plan exists


def _best_fit(terminal: Terminal, run: Run) -> Found[Plan]:
    return Found(best_fit(terminal, run), method="best_fit")


def _plain_rule(rule: Callable[[Terminal], Plan], terminal: Terminal, _: Run) -> Found[Plan]:
    return Found(rule(terminal), method=rule.__name__)


def _too_large(terminal: Terminal) -> DataError:
    return DataError(
        f"{len(terminal.capacity):,} locations, {len(terminal.products):,} products and "
        f"{len(terminal.periods):,} periods need tables of {terminal.cells:,} cells, and the limit "
        f'is {MAX_CELLS:,}. Plan fewer periods at a time, or use method="best_fit".'
    )


METHODS: dict[str, Callable[..., Found]] = {
    "auto": _auto,
    "tight": partial(_exact, "tight"),
    "search": partial(_search, "search"),
    "rolling": partial(_search, "rolling"),
    "published": partial(_exact, "published"),
    "best_fit": _best_fit,
    "nearest": partial(_plain_rule, nearest),
    "open_first": partial(_plain_rule, open_first),
}
"""The values that ``solve`` takes for ``method``, each with its function. The default is first."""

CASE = Case(result=Result, methods=METHODS, prepare=prepare, tabulate=tabulate, check=check)
"""How the shared run prepares, solves, tabulates and checks a cross-dock."""
