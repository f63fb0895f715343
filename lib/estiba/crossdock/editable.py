"""The model for a reader to add rules to, or to replace with a changed copy."""

from collections.abc import Mapping
from functools import partial

import pulp

from estiba.core.editable import Editable, Formulate
from estiba.core.pulp_io import Start
from estiba.core.result import OWN
from estiba.core.run import Run, pick
from estiba.core.status import Outcome
from estiba.crossdock.methods.baselines.start import best_rule
from estiba.crossdock.methods.exact import cuts, data, published, tight
from estiba.crossdock.methods.exact.whole_pallets import solve_whole
from estiba.crossdock.methods.terminal import Plan, Terminal
from estiba.crossdock.model import Data, Rows, Variables, add, grouped
from estiba.crossdock.problem import Problem
from estiba.crossdock.result import Result
from estiba.crossdock.solve import CASE, prepare
from estiba.errors import DataError

_MOVES = ("putaway", "picks")
_FAMILIES = (*_MOVES, "putaway_used", "pick_used", "inventory", "assigned")


class Model(Editable[Terminal, Result]):
    """The PuLP problem, as ``lp``, and its variables, for you to add rules to.

    A variable that could only be 0 is left out, so read them with ``.get(key, 0)``.

    Attributes:
        problem: The tables and settings that it was built from.
        putaway: Pallets moved in, by (period, door, location, product).
        picks: Pallets moved out, by the same key.
        putaway_used: 1 if that inbound route is used, by the same key.
        pick_used: 1 if that outbound route is used, by the same key.
        inventory: Pallets kept when the period closes, by (period, location, product).
        assigned: 1 if the location receives or keeps the product, by the same key.
    """

    problem: Problem
    putaway: Variables
    picks: Variables
    putaway_used: Variables
    pick_used: Variables
    inventory: Variables
    assigned: Variables

    def __init__(self) -> None:
        self._exact: set[str] = set()  # the flags that can no longer be on while idle

    def _optimise(self, run: Run, start: Start | None) -> tuple[Plan, Outcome]:
        variables = {name: getattr(self, name, {}) for name in _FAMILIES}
        if self._method == OWN or self._objective_changed:
            first = self.lp.numConstraints()  # so that a later solve's names are new
            add(self.lp, f"not_idle_{first}", self._switch_off_idle_flags(variables))
        options = None
        if self._method == "tight":
            start = tight.as_start(self._prepared, variables, best_rule(self._prepared, run))
            options = tight.LEAN
        return solve_whole(
            self.lp, variables, run, start=start, options=options, solve=self._solve_lp
        )

    def _switch_off_idle_flags(self, variables: Mapping[str, Variables]) -> Rows:
        """u ≤ x, v ≤ y and z ≤ Σ_d x + w, for the flags that need it and don't have it yet.

        Our own objective gains nothing from a flag that is on while idle, but another may. A
        reader's model may give a flag another meaning, such as "reserved", so there only the
        flags that the objective rewards are made exact.
        """
        rewarded = {
            flag.name for flag, gain in self.lp.objective.items() if gain * self.lp.sense < 0
        }
        into = grouped(variables["putaway"], leave_out=1)
        work = {
            "putaway_used": lambda route: variables["putaway"].get(route, 0),
            "pick_used": lambda route: variables["picks"].get(route, 0),
            "assigned": lambda cell: pulp.lpSum(
                [*into[cell].values(), variables["inventory"].get(cell, 0)]
            ),
        }
        for name, pallets in work.items():
            for key, flag in variables[name].items():
                wanted = self._method != OWN or flag.name in rewarded
                if wanted and flag.name not in self._exact:
                    self._exact.add(flag.name)
                    yield flag <= pallets(key)


def build(
    problem: Problem, method: str = "tight", *, formulate: Formulate[Data] | None = None
) -> Model:
    """The model, unsolved, for you to change.

    Args:
        problem: The terminal and its trucks.
        method: "tight" is our model, with only the variables that a plan can use, and with cuts.
            "published" is the paper's.
        formulate: Your own copy of the function in ``model.py``. It gets every route and no cuts,
            since those choices hold only under our rules. It must return at least "putaway" and
            "picks".

    Returns:
        A ``Model``. Add to its ``lp``, and call its ``solve``.

    Raises:
        Infeasible: Counting shows that there is no plan under our rules. With ``formulate``,
            nothing is counted.
        DataError: The model would be too large, or no plan can be read from what ``formulate``
            returns.

    >>> from estiba.crossdock import example
    >>> model = build(example())
    >>> model.lp += model.inventory[2, 3, "P1"] <= 15
    >>> model.solve(gap=0).objective
    47521.0
    """
    build_ours = pick(method, {"tight": _tight, "published": _published})
    if formulate is None:
        return build_ours(problem)
    if method != "tight":
        raise DataError(f"Give either method={method!r} or formulate, since each is a whole model.")
    return _own(problem, formulate)


def _tight(problem: Problem) -> Model:
    terminal = prepare(problem)
    tight.require_size(terminal, terminal.variables)
    model = Model()
    model._formulate(problem, partial(tight.formulate, terminal), data.pruned(terminal), _MOVES)
    names = [row.name for row in model.lp.constraints() if row.name.startswith(cuts.PREFIX)]
    model._seal(CASE, terminal, "tight", cuts=names, pruned=True)
    return model


def _published(problem: Problem) -> Model:
    terminal = prepare(problem)
    published.require_fit(terminal)
    model = Model()
    model._formulate(problem, published.formulate, data.bare(terminal), _MOVES)
    model._seal(CASE, terminal, "published")
    return model


def _own(problem: Problem, formulate: Formulate[Data]) -> Model:
    terminal = Terminal.of(problem)
    cells = len(terminal.periods) * len(terminal.capacity) * len(terminal.products)
    tight.require_size(terminal, 2 * (terminal.routes + cells))
    model = Model()
    model._formulate(problem, formulate, data.complete(problem, terminal), _MOVES)
    for name in _FAMILIES:
        _require_variables(terminal, name, getattr(model, name, {}))
    model._seal(CASE, terminal, OWN)
    return model


def _require_variables(terminal: Terminal, name: str, family: object) -> None:
    """Refuse a family of a reader's model that has one of our names, but not our form."""
    by_route = name not in ("inventory", "assigned")
    form = "(period, door, location, product)" if by_route else "(period, location, product)"
    start = f"Your formulate must return {name!r} as a dictionary of variables by {form}"
    if not isinstance(family, Mapping):
        raise DataError(f"{start}, not as {type(family).__name__}.")
    products = set(terminal.products)
    places = terminal.metres if by_route else {(location,) for location in terminal.capacity}
    for key, variable in family.items():
        if not isinstance(variable, pulp.LpVariable):
            raise DataError(f"{start}, but {key!r} holds {type(variable).__name__}.")
        fits = isinstance(key, tuple) and key[1:-1] in places
        if not (fits and key[0] in terminal.before and key[-1] in products):
            raise DataError(f"{start}, but the problem has no {key!r}.")
