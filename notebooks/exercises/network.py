"""Checks and hints for notebooks 3 and 4."""

import math
from functools import cache
from itertools import combinations

import pandas as pd

from estiba import network
from estiba.exercise import Wrong, exercise, number

_example = cache(network.example)


@cache
def _optimum() -> network.Result:
    return network.solve(_example(), gap=0)


def _millions(pesos: float) -> str:
    return f"{pesos / 1e6:,.1f} million"


def _scored(problem: network.Problem, answer: object) -> tuple[pd.DataFrame, float]:
    """The assignment in a result, a table or a dict by customer, and its cost if it is valid."""
    if isinstance(answer, dict):
        answer = pd.DataFrame(answer.items(), columns=["customer", "site"])
    assignment = getattr(answer, "assignment", answer)
    if not isinstance(assignment, pd.DataFrame):
        raise Wrong("Give a result, or a dict of customer: site. For a model, call .solve() first.")
    report = network.check(problem, assignment)
    if not report.ok:
        raise Wrong(f"The network breaks a rule. {report.violations[0]}.")
    return assignment, report.objective


@exercise(
    "Read the plan",
    hints=[
        "result.usage has the idle m² of each centre in each month. problem.sites has the rents.",
        "Merge the two on site, multiply idle by rent, and add up.",
    ],
)
def idle_rent(answer: object) -> str:
    usage = _optimum().usage.merge(_example().sites)
    by_site = (usage["idle"] * usage["rent"]).groupby(usage["site"]).sum()
    truth, rent, given = by_site.sum(), _optimum().costs["rent"].sum(), number(answer)
    slips = {
        rent: "That is the whole rent. Count only the floor that stands idle.",
        rent - truth: "That is the rent on the floor in use. You want the rest.",
        usage["idle"].sum(): "Those are square metres. Multiply each by its own site's rent.",
        truth / 1e6: "Right in millions. Give it in pesos.",
    }
    if not math.isclose(given, truth, rel_tol=0.005):
        known = (why for slip, why in slips.items() if math.isclose(given, slip, rel_tol=0.005))
        raise Wrong(
            next(known, "Add up idle m² times that site's rent, over all sites and months.")
        )
    return (
        f"{_millions(truth)} pesos, or {truth / rent:.0%} of the rent. {by_site.idxmax()} wastes "
        f"most: {_millions(by_site.max())}."
    )


@exercise(
    "Size a centre",
    hints=[
        "Turn units into pallets product by product, then add the pallets within each month.",
        "Only the month with most pallets counts. Then: ÷ 6 levels × 1.2 m² × 1.6.",
    ],
)
def size_a_centre(answer: object) -> str:
    rows = _example().demand.merge(_example().products)
    rows = rows[rows["customer"].isin(["Cali", "Pereira"])]
    rows = rows.assign(area=rows["quantity"] / rows["units_per_pallet"] * network.storage_area(1))
    months = rows.pivot_table("area", "period", "customer", aggfunc="sum")
    together, given = months.sum(axis=1), number(answer)
    slips = {
        months.max().sum(): "You added their two peaks, but those fall in different months.",
        together.mean(): "That is the average month. The building must hold the fullest one.",
        together.sum(): "That holds all eight months at once. Only one month's stock is there.",
        together.max() * 6: "That puts every pallet on the floor. The racks have six levels.",
        together.max() / network.storage_area(1): "Those are pallets. Turn them into m².",
    }
    if abs(given - together.max()) > 1:
        known = (why for slip, why in slips.items() if abs(given - slip) <= 1)
        raise Wrong(next(known, "Find the month in which the two together need most pallets."))
    return (
        f"{together.max():,.1f} m², set by {together.idxmax()}. Their separate peaks add up to "
        f"{months.max().sum():,.1f} m², so sharing a roof saves floor."
    )


@exercise(
    "Two centres",
    hints=[
        "One centre for the north and one for the south. Which do the plants reach cheaply?",
        "By hand, read the heat map of section 3. Or solve problem.replace(max_sites=2).",
    ],
)
def two_centres(answer: object) -> str:
    problem = _example().replace(max_sites=2)
    assignment, cost = _scored(problem, answer)
    best = network.solve(problem, gap=0).objective
    if cost > best * (1 + 1e-4):
        raise Wrong(f"Valid, at {_millions(cost)}. Another costs {_millions(cost - best)} less.")
    sites, extra = " and ".join(assignment["site"].unique()), cost - _optimum().objective
    return f"{sites} cost {_millions(extra)} more than three centres: the price of simplicity."


@exercise(
    "Spread the risk",
    hints=[
        "You need one constraint for each site. model.serve[site, customer] is x.",
        "Inside a loop over sites: model.lp += pulp.lpSum(model.serve[s, c] for c in ...) <= 3",
    ],
)
def spread_the_risk(answer: object) -> str:
    assignment, cost = _scored(_example(), answer)
    counts = assignment["site"].value_counts()
    if counts.max() > 3:
        raise Wrong(f"{counts.idxmax()} still serves {counts.max()} customers. The limit is 3.")
    model = network.build(_example())
    for site in model.open:
        model.lp += sum(x for (s, _), x in model.serve.items() if s == site) <= 3
    best = model.solve(gap=0).objective
    if cost > best * (1 + 1e-4):
        raise Wrong(
            f"The rule holds, but {_millions(cost - best)} too dearly. Is yours too strict?"
        )
    return (
        f"It takes {len(counts)} centres, and costs {cost / _optimum().objective - 1:.1%} more. "
        "Many networks are nearly as good as the best, so a sensible rule is often cheap."
    )


@exercise(
    "Cover everyone",
    hints=[
        "You need only y. Minimise their sum.",
        "For each customer, the sum of y over the sites within 180 km must be at least 1.",
    ],
)
def cover_everyone(answer: object) -> str:
    km = network.distances(_example().sites, _example().customers)
    near = km[km["km"] <= 180].groupby("site")["customer"].agg(set)
    if not isinstance(answer, list | tuple | set) or not set(answer) <= set(near.index):
        raise Wrong(f"Give a list of sites, from {', '.join(near.index)}.")

    def left_out(sites: object) -> set[str]:
        return set(km["customer"]).difference(*near[list(sites)])

    if missed := left_out(answer):
        raise Wrong(f"No site of yours is within 180 km of {', '.join(sorted(missed))}.")
    for fewer in combinations(near.index, len(set(answer)) - 1):
        if not left_out(fewer):
            raise Wrong(f"That covers everyone, but fewer than {len(set(answer))} sites can.")
    return f"{len(set(answer))} sites cover everyone, and no smaller set does."


@exercise(
    "Dearer fuel",
    hints=[
        'network.flips takes "freight" too. Or use no solver: only rent ÷ freight matters.',
        "Freight × k gives the network of rent × 1/k. Where does today's network begin, in rent?",
    ],
)
def dearer_fuel(answer: object) -> str:
    today = network.flips(_example(), "freight", 1, 1.5).iloc[0]
    given = number(answer)
    if abs(given - 1 / today["end"]) < 0.005:
        raise Wrong("That is the factor on rent. Dearer freight acts like cheaper rent: invert it.")
    if abs(given - today["end"]) > 0.005:
        side = "is still best at" if 1 <= given < today["end"] else "does not first change at"
        raise Wrong(f"Today's network {side} {given:g} times the freight. Give two decimals.")
    return f"At {today['end']:.3f}: a rise of just {today['end'] - 1:.0%} changes the network."


@exercise(
    "Price a policy",
    hints=[
        "problem.with_sites(status={...}) forces a site open or shut.",
        "Solve with Ibagué shut, and subtract today's optimum.",
    ],
)
def losing_a_site(answer: object) -> str:
    without = network.solve(_example().with_sites(status={"Ibagué": "shut"}), gap=0)
    truth, given = without.objective - _optimum().objective, number(answer)
    if math.isclose(given, without.objective, rel_tol=0.005):
        raise Wrong("That is the whole cost without Ibagué. How much more is it than today's?")
    if not math.isclose(given, truth, rel_tol=0.005):
        raise Wrong("Let the whole network adapt to the loss, and give the extra cost in pesos.")
    new = ", ".join(sorted(set(without.sites["site"]) - set(_optimum().sites["site"])))
    return f"{_millions(truth)} pesos, with {new} opening instead. Pay no more than that to stay."
