from estiba import drivein
from tests.drivein.small import fifo

WEEK = drivein.example()


def test_the_greedy_is_repeatable_and_gains_by_more_runs():
    one, same, more = (
        drivein.solve(fifo(2, 3, 4), method="greedy", alpha=0.5, iterations=n) for n in (1, 1, 500)
    )
    assert one.moves.equals(same.moves)
    assert more.objective < one.objective


def test_only_a_large_alpha_reaches_the_published_greedy_on_one_lane():
    low, high = (
        drivein.solve(fifo(1, 3, 4), method="greedy", alpha=alpha, iterations=20_000).objective
        for alpha in (0.1, 1)
    )
    assert (low, high) == (15, 11)


def test_calibration_finds_that_chance_costs():
    runs = drivein.calibrate(fifo(5, 4, 6), runs=20)
    assert runs.groupby("alpha").size().to_dict() == {n / 10: 20 for n in range(11)}
    means = runs.groupby("alpha").reshuffles.mean()
    assert means[0.1] < means[0.5] < means[1]
