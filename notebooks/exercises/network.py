"""Checks and hints for notebooks 3 and 4, and their appendices."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import linprog

from estiba import network
from estiba.exercise import Trial, Wrong, exercise, judge_model, names, number, numbers
from exercises._functions import calling, with_rule

Plan = Mapping[Any, float]

_example = cache(network.example)


@cache
def _optimum() -> network.Result:
    return network.solve(_example(), gap=0)


@cache
def _pallets() -> pd.DataFrame:
    """A row for each month, and a column for each customer."""
    orders = _example().demand.merge(_example().products)
    orders["pallets"] = orders["quantity"] / orders["units_per_pallet"]
    return orders.pivot_table("pallets", "period", "customer", aggfunc="sum")


def _millions(pesos: float) -> str:
    return f"{pesos / 1e6:,.1f} million"


def _pesos(answer: object) -> float:
    """A sum of several million pesos, given in millions or in full."""
    given = number(answer)
    return given * 1e6 if abs(given) < 1e5 else given


def _expect(given: float, truth: float, within: float, slips: dict[float, str], how: str) -> None:
    """Refuse a number that is not the truth: by naming its slip, or else by saying ``how``."""
    if abs(given - truth) > within:
        raise Wrong(next((why for slip, why in slips.items() if abs(given - slip) <= within), how))


def _pairs(plan: Plan) -> str:
    return ", ".join(f"{site} serves {customer}" for (site, customer), on in plan.items() if on)


@exercise(
    "Size a centre",
    hints=[
        'pallets["Cali"] + pallets["Pereira"] is what the centre holds in each month.',
        "Only the month with most pallets counts. network.storage_area turns it into m².",
    ],
)
def size_a_centre(answer: object) -> str:
    months = _pallets()[["Cali", "Pereira"]] * network.storage_area(1)
    together = months.sum(axis=1)
    slips = {
        months.max().sum(): "You added their two peaks, but those fall in different months.",
        together.mean(): "That is the average month. The building must hold the fullest one.",
        together.sum(): "That holds all eight months at once. Only one month's stock is there.",
        together.max() * 6: "That puts every pallet on the floor. The racks have six levels.",
        together.max() / 1.6: "That is the floor under the racks. Add the aisles.",
        together.max() / 1.6 * 2.5: "Right for a factor of 2.5. Here, use the thesis's 1.6.",
        together.max() / network.storage_area(1): "Those are pallets. Turn them into m².",
    }
    how = "Find the month in which the two together need most pallets."
    _expect(number(answer), together.max(), 1, slips, how)
    return (
        f"{together.max():,.1f} m², set by {together.idxmax()}. Their separate peaks add up to "
        f"{months.max().sum():,.1f} m², so sharing a building saves floor."
    )


@exercise(
    "Two centres",
    hints=[
        "One centre for the north and one for the south. Which two rows are palest together?",
        "Give each customer the paler of your two rows. For a close choice, think of the rent.",
    ],
)
def two_centres(answer: Any) -> str:
    problem, table = _example().replace(max_sites=2), getattr(answer, "assignment", answer)
    if isinstance(table, pd.DataFrame) and {"customer", "site"} <= set(table):
        table = table.set_index("customer")["site"]
    if not isinstance(table, Mapping | pd.Series):
        raise Wrong('Give a dict with a site for each customer: {"Bogotá": "Ibagué", ...}.')
    customers, sites = zip(*table.items(), strict=True) if len(table) else ((), ())
    assignment = pd.DataFrame(
        {
            "customer": names(customers, _pallets().columns),
            "site": names(sites, problem.sites["site"]),
        }
    )
    if missing := sorted(set(_pallets().columns) - set(assignment["customer"])):
        raise Wrong(f"Every customer needs a centre, and you gave none for {', '.join(missing)}.")
    if len(opened := assignment["site"].unique()) > 2:
        raise Wrong(f"That opens {len(opened)} centres, and the limit is 2.")
    report, best = network.check(problem, assignment), network.solve(problem, gap=0)
    if not report.ok:
        raise Wrong(f"The network breaks a rule. {report.violations[0]}.")
    if report.objective > best.objective * (1 + 1e-4):
        same = set(opened) == set(best.sites["site"])
        raise Wrong(
            f"Valid, at {_millions(report.objective)}. Another costs "
            f"{_millions(report.objective - best.objective)} less, with "
            + ("the same two sites." if same else "a different pair of sites.")
        )
    extra = best.objective - _optimum().objective
    return f"{' and '.join(opened)} cost {_millions(extra)} more than the best network of any size."


@exercise(
    "Read the plan",
    hints=[
        "result.usage has the idle m² of each centre in each month. problem.sites has the rents.",
        "result.usage.merge(problem.sites) has both. Multiply idle by rent, and add up.",
    ],
)
def idle_rent(answer: object) -> str:
    usage = _optimum().usage.merge(_example().sites)
    by_site = (usage["idle"] * usage["rent"]).groupby(usage["site"]).sum()
    truth, rent = by_site.sum(), _optimum().costs["rent"].sum()
    if math.isclose(number(answer), usage["idle"].sum(), rel_tol=0.005):
        raise Wrong("Those are square metres. Multiply each by its own site's rent.")
    slips = {
        rent: "That is the whole rent. Count only the floor that stands idle.",
        rent - truth: "That is the rent on the floor in use. You want the rest.",
        truth / 8: "That is the average month. Add up all eight.",
    }
    how = "Add up idle m² times that site's rent, over all sites and months."
    _expect(_pesos(answer), truth, 0.1e6, slips, how)
    return (
        f"{_millions(truth)} pesos, or {truth / rent:.0%} of the rent. {by_site.idxmax()} wastes "
        f"most: {_millions(by_site.max())}."
    )


def _spread_trial(sites: list[str], customers: list[str], most: int) -> Trial:
    routes = pd.DataFrame(product(sites, customers), columns=["site", "customer"])
    problem = network.Problem(
        sites=pd.DataFrame({"site": sites, "rent": 1}),
        products=pd.DataFrame({"product": ["rice"], "weight": 1, "units_per_pallet": 1}),
        supply=pd.DataFrame({"plant": ["mill"], "product": "rice"}),
        inbound_rates=pd.DataFrame({"plant": "mill", "site": sites, "rate": 1}),
        outbound_rates=routes.assign(rate=1),
        demand=pd.DataFrame({"period": 1, "customer": customers, "product": "rice", "quantity": 9}),
    )

    def fault(plan: Plan) -> str | None:
        ((site, count),) = Counter(site for site, _ in plan).most_common(1)
        return f"{site} serve {count} customers" if count > most else None

    choices = product(sites, repeat=len(customers))
    return Trial(
        data=(problem, sites, customers, most),
        plans=[dict.fromkeys(zip(choice, customers, strict=True), 1) for choice in choices],
        fault=fault,
        about=f"a network of {len(sites)} sites and {len(customers)} customers, with most={most}",
        show=_pairs,
    )


@exercise(
    "Spread the risk",
    hints=[
        "You need one constraint for each site. It adds up model.serve[s, c] over the customers.",
        "for s in sites: model.lp += lpSum(...) <= most",
    ],
)
def spread_the_risk(rule: Callable[..., Any]) -> str:
    trials = (
        _spread_trial(["North", "South"], list("ABCD"), 3),
        _spread_trial(["North", "South", "East"], list("ABCD"), 2),
        _spread_trial(["North", "South"], list("ABCDE"), 4),
    )
    judge_model(with_rule(rule, network.build, "serve"), trials)
    model = network.build(_example())
    rule(model, _example().sites["site"].tolist(), _pallets().columns.tolist(), 3)
    spread = model.solve(gap=0)
    return (
        f"In Colombia, a limit of 3 takes {len(spread.sites)} centres and costs "
        f"{spread.objective / _optimum().objective - 1:.1%} more. Many networks are nearly as good "
        "as the best, so a sensible rule is often cheap."
    )


def _mill(
    tonnes: list[float], depots: dict[str, tuple[float, list[float], list[tuple[float, ...]]]]
) -> Trial:
    """A mill whose depots each have an opening cost, delivery costs and bands."""
    wants = dict(zip("ABCD", tonnes, strict=False))
    opening = {s: depot[0] for s, depot in depots.items()}
    delivery = {(s, c): d[1][i] for s, d in depots.items() for i, c in enumerate(wants)}
    bands = {s: depot[2] for s, depot in depots.items()}

    def loads(plan: Plan) -> dict[str, float]:
        return {s: sum(wants[c] for at, c in plan if at == s) for s, _ in plan}

    def fault(plan: Plan) -> str | None:
        for c in wants:
            if (count := sum(c == served for _, served in plan)) != 1:
                return f"{count} depots serve bakery {c}" if count else f"nobody serve bakery {c}"
        for s, load in loads(plan).items():
            if load > bands[s][-1][1]:
                return f"{s} receive {load:g} tonnes, when its last band ends at {bands[s][-1][1]}"
        return None

    def cost(plan: Plan) -> float:
        return sum(delivery[route] for route in plan) + sum(
            opening[s] + load * min(rate for low, high, rate in bands[s] if low <= load <= high)
            for s, load in loads(plan).items()
        )

    def show(plan: Plan) -> str:
        return "; ".join(
            f"{s} serves {', '.join(c for at, c in plan if at == s)} ({load:g} t, in the bands "
            f"{bands[s]})"
            for s, load in loads(plan).items()
        )

    switches = product((0, 1), repeat=len(delivery))
    return Trial(
        data=(wants, opening, delivery, bands),
        plans=[{r: 1 for r, on in zip(delivery, row, strict=True) if on} for row in switches],
        fault=fault,
        cost=cost,
        about=f"a mill whose bakeries take {wants} tonnes",
        show=show,
    )


def _mills() -> Iterator[Trial]:
    one_rate, two_rates = [(0, 30, 20)], [(0, 10, 30), (10, 30, 22)]
    yield _mill([3, 4, 5], {"East": (70, [5, 9, 40], one_rate), "West": (45, [60, 8, 6], one_rate)})
    yield _mill(  # loads fall below a break, on it and above it
        [4, 6, 7], {"East": (0, [5, 9, 40], two_rates), "West": (0, [50, 8, 6], two_rates)}
    )
    yield _mill(  # the cheap depot can't take everything, though its bands together could
        [8, 7, 9],
        {"East": (10, [1, 2, 3], [(0, 9, 9), (9, 16, 5)]), "West": (90, [70, 80, 60], two_rates)},
    )
    yield _mill(  # three depots with unlike bands, and loads far above any guessed big-M
        [1200.5, 2600, 900],
        {
            "East": (900, [300, 800, 4000], [(0, 1000, 9), (1000, 3000, 8), (3000, 5000, 6)]),
            "West": (400, [2500, 600, 700], [(0, 3500, 8.5), (3500, 4000, 7)]),
            "Port": (100, [900, 9000, 200], [(0, 2200, 7.5)]),
        },
    )


@exercise(
    "Weight breaks",
    hints=[
        "Start from the classical model: x, y, and one depot for each bakery. Rate times tonnes "
        "is a product of two decisions, so the freight needs new variables.",
        "Give each band b of each depot a binary u[s, b], 1 if the depot is in that band, and a "
        "continuous q[s, b] for its tonnes there. A depot is in one band at most.",
        "low * u <= q <= high * u, as two constraints. A depot's q add up to its bakeries' tonnes, "
        "and its freight is the sum of rate * q.",
    ],
)
def weight_breaks(write: Callable[..., Any]) -> str:
    judge_model(calling(write), _mills())
    return (
        "Your model allows the valid plans of four unseen mills, and prices them correctly. A "
        "binary for each piece is the standard way to model any piecewise linear cost."
    )


@cache
def _busy_month(more_at_bucaramanga: float = 0) -> tuple[pd.Series, pd.Series, pd.Series]:
    """Notebook 4's program for T9, grown 15%: floor prices, freight and reduced costs."""
    problem, sites = _example(), _optimum().sites.set_index("site")["area"].round()
    sites["Bucaramanga"] += more_at_bucaramanga
    inbound = problem.supply.merge(problem.inbound_rates).groupby(["site", "product"])["rate"].min()
    lines = problem.demand.merge(problem.products).merge(problem.outbound_rates)
    lines = lines.join(inbound.rename("inbound"), on=["site", "product"])
    lines["freight"] = lines["quantity"] * lines["weight"] * (lines["rate"] + lines["inbound"])
    by_route = lines.pivot_table("freight", "site", "customer", aggfunc="sum").loc[sites.index]
    freight = (by_route / _pallets().sum()).stack()
    count = len(_pallets().columns)
    found = linprog(
        freight,
        A_ub=np.kron(np.eye(len(sites)), np.full(count, network.storage_area(1))),
        b_ub=sites,
        A_eq=np.tile(np.eye(count), len(sites)),
        b_eq=1.15 * _pallets().loc["T9"],
    )
    prices = pd.Series(-found.ineqlin.marginals, sites.index)
    return prices, freight, pd.Series(found.lower.marginals, freight.index)


@exercise(
    "The range of a price",
    hints=[
        'Solve one_month(demand_in("T9"), leases), and read the price of "floor_Bucaramanga".',
        "Add floor there a little at a time, and watch the price. Two customers are split between "
        "centres, and the price changes as soon as either stops being split.",
    ],
)
def price_range(answer: object) -> str:
    worth, metres = numbers(answer, 2)
    price = _busy_month()[0]["Bucaramanga"]
    low, high = 0.0, 1000.0
    while high - low > 0.01:
        middle = (low + high) / 2
        holds = math.isclose(_busy_month(middle)[0]["Bucaramanga"], price)
        low, high = (middle, high) if holds else (low, middle)
    per_pallet = price * network.storage_area(1)
    how = "That is not the shadow price of Bucaramanga's floor in T9, with 15% more demand."
    _expect(abs(worth), price, 100, {per_pallet: "That is for one pallet. Give it for 1 m²."}, how)
    in_pallets = {low / network.storage_area(1): "The price is right. Give its range in m²."}
    how = (
        "The price is right, but not its range. Bucaramanga's extra pallets go to Medellín, which "
        "is full too. What does Medellín do when they come back?"
    )
    _expect(metres, low, 1.5, in_pallets, how)
    return (
        f"{price:,.0f} pesos, for {low:.0f} m². By then Medellín has room for all its own "
        f"customers, and the price falls to {_busy_month(high + 1)[0]['Bucaramanga']:,.0f}."
    )


@exercise(
    "A carrier's offer",
    hints=[
        'You want the reduced cost of q["Ibagué", "Cartagena"], in the program for T9.',
        "A pallet that Ibagué takes from Medellín also frees floor there, which is scarce in T9.",
    ],
)
def carriers_offer(answer: object) -> str:
    _, freight, reduced_cost = _busy_month()
    route = "Ibagué", "Cartagena"
    plain = freight[route] - freight["Medellín", "Cartagena"]
    slips = {
        plain: "That compares the freight rates alone. In T9, Medellín's floor has a price too.",
        freight[route] - reduced_cost[route]: "That is the new rate. By how much has it fallen?",
    }
    how = "Solve the program for T9, and read the reduced cost of that route."
    _expect(abs(number(answer)), reduced_cost[route], 100, slips, how)
    return (
        f"{reduced_cost[route]:,.0f} pesos a pallet. The rates differ by {plain:,.0f}, and the "
        "floor that it frees in Medellín pays for the rest."
    )


@exercise(
    "Price a site",
    hints=[
        "problem.with_sites(status={...}) forces a site open or shut.",
        "Solve with Ibagué shut, and subtract today's optimum.",
    ],
)
def losing_a_site(answer: object) -> str:
    without = network.solve(_example().with_sites(status={"Ibagué": "shut"}), gap=0)
    truth = without.objective - _optimum().objective
    slips = {
        without.objective: "That is the whole cost without Ibagué. How much more is it than today?",
        -truth: "Losing a choice cannot save money. Subtract the other way round.",
    }
    how = "Let the whole network adapt to the loss, and give the extra cost in millions of pesos."
    _expect(_pesos(answer), truth, 0.1e6, slips, how)
    new = ", ".join(sorted(set(without.sites["site"]) - set(_optimum().sites["site"])))
    return f"{_millions(truth)} pesos, with {new} opening instead. Pay no more than that to stay."


@exercise(
    "Higher freight rates",
    hints=[
        'network.flips takes "freight" too. Or use no solver: only rent ÷ freight matters.',
        "Freight × k gives the network of rent × 1/k. Where does today's network begin, in rent?",
    ],
)
def dearer_fuel(answer: object) -> str:
    given, truth = number(answer), network.flips(_example(), "freight", 1, 1.5)["end"].iloc[0]
    if isinstance(answer, str) and "%" in answer:  # "a rise of 20%" or "120% of today's"
        given = given / 100 + (given < 100)
    slips = {1 / truth: "That is the factor on rent. Higher freight acts as lower rent: invert it."}
    how = "That is not where the network first changes. Which change in rent has the same effect?"
    _expect(given, truth, 0.006, slips, how)
    return f"At {truth:.3f}: a rise of just {truth - 1:.0%} changes the network."


def _lease(needs: list[float], chances: list[float], *prices: float) -> Trial:
    rent, outside, sublet = prices

    def cost(plan: Plan) -> float:
        z = plan.get("z", 0)
        later = (outside * max(need - z, 0) - sublet * max(z - need, 0) for need in needs)
        return rent * z + float(np.dot(chances, list(later)))

    return Trial(
        data=(needs, chances, *prices),
        plans=[{"z": z} for z in (*needs, min(needs) / 2, sum(needs) / len(needs) + 0.5)],
        fault=lambda plan: "the area be negative" if plan.get("z", 0) < 0 else None,
        cost=cost,
        about=f"needs of {needs} m², with chances {chances} and sublet={sublet}",
        show=lambda plan: f"a lease of {plan.get('z', 0):g} m²",
    )


@exercise(
    "One lease",
    hints=[
        "z is the first stage, so there is one. What you rent outside and what you sublet are the "
        "second stage, so each scenario has its own two variables.",
        "In each scenario, z + rented outside - sublet equals the need. Weight that scenario's "
        "costs and income by its chance.",
    ],
)
def one_lease(write: Callable[..., Any]) -> str:
    written = calling(write)

    def keyed(data: tuple[Any, ...]) -> Any:
        if isinstance(made := written(data), tuple) and len(made) == 2:
            return made[0], {"z": made[1]}
        raise Wrong("Return two things: the PuLP problem, and the variable z.")

    trials = (
        _lease([400, 800], [0.5, 0.5], 10, 30, 0),
        _lease([300, 500, 900], [0.6, 0.3, 0.1], 10, 40, 0),
        _lease([2000, 1200, 3500, 2600], [0.4, 0.1, 0.2, 0.3], 12, 25, 7),
    )
    judge_model(keyed, trials)
    return (
        "This is the newsvendor problem. Its best lease is a quantile of the need, set by the "
        "three prices, and it is the mean only by accident."
    )


def _cover(km: dict[str, list[int]], reach: int) -> Trial:
    sites, customers = list(km), list("ABCDE")
    d = {(s, c): km[s][i] for s in sites for i, c in enumerate(customers)}

    def fault(plan: Plan) -> str | None:
        far = [c for c in customers if all(d[s, c] > reach for s in plan)]
        return f"customer {far[0]} have no open site within reach" if far else None

    switches = product((0, 1), repeat=len(sites))
    return Trial(
        data=(sites, customers, d, reach),
        plans=[{s: 1 for s, on in zip(sites, row, strict=True) if on} for row in switches],
        fault=fault,
        cost=len,
        about=f"a map of {len(sites)} sites with a reach of {reach} km",
        show=lambda plan: "open " + ", ".join(plan),
    )


@exercise(
    "Cover everyone",
    hints=[
        "You need only y. Minimise their sum.",
        "For each customer, the sum of y over the sites within reach must be at least 1.",
    ],
)
def cover_everyone(write: Callable[..., Any]) -> str:
    km = {
        "North": [40, 90, 260, 310, 150],
        "South": [280, 100, 60, 120, 330],
        "East": [170, 240, 90, 300, 70],
        "West": [130, 210, 320, 50, 190],
    }
    judge_model(calling(write), (_cover(km, reach) for reach in (95, 125, 200, 150)))
    return "Your model finds the fewest sites at every reach. A choice of centre was never needed."
