"""Give each supplier one receiving door for the week, for the least forklift travel.

This is a generalised assignment problem. To change it, paste this whole file into a notebook cell,
edit it, and solve it with ``docks.build(problem, formulate=formulate).solve()``. If you remove or
loosen a rule, name it, as in ``solve(waive=["suppliers"])``.

Sets
    s   the suppliers
    d   the doors
    t   the days

Data
    c[s, d]   minutes of forklift travel in the week, if supplier s has door d
    v[s]      the supplier's volume in the week
    n[s, t]   the slots that its visit takes on day t
    q[d]      the most volume that door d takes in the week
    m[d]      the most suppliers that door d takes
    h[t]      the slots of day t

Decision
    x[s, d]   1 if supplier s has door d on all its days, and otherwise 0

The model has no variable for the time at which a visit starts, since travel doesn't depend on it.
``solve`` draws a timetable for the doors that the model chooses. If they have none, it forbids
that choice and solves again (logic-based Benders decomposition). So the rules about times, such as
windows and conflicts between goods, hold whatever you change here.
"""

from collections.abc import Hashable
from dataclasses import dataclass

import pulp

Supplier = Hashable  # its name, or (supplier, truck) for a truck that the deliveries name
Door = Hashable
Day = Hashable
Choices = dict[tuple[Supplier, Door], pulp.LpVariable]


@dataclass(frozen=True)
class Data:
    """One week, under the names that the problem's tables use.

    Attributes:
        suppliers: Those who bring something. A named truck is a supplier of its own.
        doors: In their order along the wall.
        days: In the order of the calendar.
        travel: c, in minutes, by (supplier, door). A pair that is missing gets no variable, as
            when the door has no route to one of the supplier's zones.
        volume: v, in m³, by supplier.
        slots: n, by (supplier, day), for the days on which the supplier comes.
        max_volume: q, in m³, for each door that has such a limit.
        max_suppliers: m, for each door that has such a limit.
        day_slots: h, by day. At a site that never closes, this includes the slots after midnight
            that the day's last visit may use.
        closed: The doors that take nobody.
    """

    suppliers: list[Supplier]
    doors: list[Door]
    days: list[Day]
    travel: dict[tuple[Supplier, Door], float]
    volume: dict[Supplier, float]
    slots: dict[tuple[Supplier, Day], int]
    max_volume: dict[Door, float]
    max_suppliers: dict[Door, int]
    day_slots: dict[Day, int]
    closed: list[Door]


def formulate(lp: pulp.LpProblem, data: Data) -> dict[str, object]:
    """Add the variables, the objective and the constraints to an empty problem.

    Args:
        lp: The problem to fill. It is set to minimise.
        data: The week.

    Returns:
        The variables by name. The plan is read from "x", whose keys are (supplier, door).
    """
    x = door_variables(lp, data)

    # minimise  the sum over s and d of  c[s, d] x[s, d]
    lp += pulp.lpSum(data.travel[pair] * x[pair] for pair in x)

    one_door(lp, data, x)
    closed_doors(lp, data, x)
    volume_limit(lp, data, x)
    supplier_limit(lp, data, x)
    slot_limit(lp, data, x)
    return {"x": x}


def door_variables(lp: pulp.LpProblem, data: Data) -> Choices:
    """x[s, d] is 0 or 1. Variables and constraints are named by position: PuLP alters names."""
    supplier_number = {supplier: s for s, supplier in enumerate(data.suppliers)}
    door_number = {door: d for d, door in enumerate(data.doors)}
    x = {}
    for pair in data.travel:
        supplier, door = pair
        name = f"x_{supplier_number[supplier]}_{door_number[door]}"
        x[pair] = lp.add_variable(name, cat="Binary")
    return x


def one_door(lp: pulp.LpProblem, data: Data, x: Choices) -> None:
    """The rule "one door": each supplier has exactly one. A plan can't be read without it."""
    # for each s:  the sum over d of  x[s, d] = 1
    for s, supplier in enumerate(data.suppliers):
        choices = [x[supplier, door] for door in data.doors if (supplier, door) in x]
        lp += pulp.lpSum(choices) == 1, f"one_door_{s}"


def closed_doors(lp: pulp.LpProblem, data: Data, x: Choices) -> None:
    """The rule "closed": a closed door takes nobody."""
    # for each closed d:  the sum over s of  x[s, d] <= 0
    for d, door in enumerate(data.doors):
        if door in data.closed:
            chosen = [x[supplier, door] for supplier in data.suppliers if (supplier, door) in x]
            lp += pulp.lpSum(chosen) <= 0, f"closed_{d}"


def volume_limit(lp: pulp.LpProblem, data: Data, x: Choices) -> None:
    """The rule "volume": a door takes no more than its volume for the week."""
    # for each d:  the sum over s of  v[s] x[s, d] <= q[d]
    for d, door in enumerate(data.doors):
        if door in data.max_volume:
            load = pulp.lpSum(
                data.volume[supplier] * x[supplier, door]
                for supplier in data.suppliers
                if (supplier, door) in x
            )
            lp += load <= data.max_volume[door], f"volume_{d}"


def supplier_limit(lp: pulp.LpProblem, data: Data, x: Choices) -> None:
    """The rule "suppliers": no more than so many suppliers share a door."""
    # for each d:  the sum over s of  x[s, d] <= m[d]
    for d, door in enumerate(data.doors):
        if door in data.max_suppliers:
            chosen = [x[supplier, door] for supplier in data.suppliers if (supplier, door) in x]
            lp += pulp.lpSum(chosen) <= data.max_suppliers[door], f"suppliers_{d}"


def slot_limit(lp: pulp.LpProblem, data: Data, x: Choices) -> None:
    """A door's visits fit into each day.

    The timetable enforces this too, so without it the optimum is the same, but far slower to find.
    """
    # for each d and t:  the sum over s of  n[s, t] x[s, d] <= h[t]
    for t, day in enumerate(data.days):
        coming = [supplier for supplier in data.suppliers if (supplier, day) in data.slots]
        for d, door in enumerate(data.doors):
            booked = pulp.lpSum(
                data.slots[supplier, day] * x[supplier, door]
                for supplier in coming
                if (supplier, door) in x
            )
            lp += booked <= data.day_slots[day], f"slots_{d}_{t}"
