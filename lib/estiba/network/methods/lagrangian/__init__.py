"""A plan and a bound with no solver. Its compiled parts are imported on first use."""

from estiba.core.run import Found, Run
from estiba.errors import DataError
from estiba.network.methods.arrays import Arrays


def lagrangian(a: Arrays, run: Run) -> Found:
    """Search until the gap closes, the time is over or more search stops paying."""
    from estiba.network.methods.lagrangian.search import Search

    if a.rationed.any():
        raise DataError('method="lagrangian" takes no plant capacities. Use method="reduced".')
    search = Search(a, run.seed)
    search.improve(run.part(most=max(run.left - a.finishing, run.left / 2)))
    if search.plan:
        return Found(search.plan, search.bound)
    if run.interrupted:
        raise run.no_plan()
    raise TimeoutError(
        "The search found no network within the sites' limits in time, though one may exist. "
        'Use method="reduced", which finds one or says why there is none.'
    )
