import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pandas as pd
import pytest

from estiba import DataError, crossdock, sweep

GRID = {"charge": ["per_unit", "per_mile"], "changeover": ["same_period", "next_period"]}


def solve(**settings):
    return crossdock.solve(crossdock.example().replace(**settings))


def test_a_failed_scenario_keeps_its_row():
    table = sweep(solve, GRID)
    assert list(table.status) == ["optimal", "infeasible", "error", "error"]
    assert list(table.error.isna()) == [True, False, False, False]
    assert "per_mile" in table.error[2]


@pytest.mark.slow
def test_threads_and_processes_give_the_serial_table():
    serial = sweep(solve, GRID)
    spawn = multiprocessing.get_context("spawn")
    for executor in (ThreadPoolExecutor(2), ProcessPoolExecutor(2, spawn)):
        with executor:
            pd.testing.assert_frame_equal(sweep(solve, GRID, executor=executor), serial)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_serial_table():
    distributed = pytest.importorskip("distributed", reason="needs the dask extra")
    local = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**local) as cluster, distributed.Client(cluster) as client:
        parallel = sweep(solve, GRID, executor=client.get_executor())
    pd.testing.assert_frame_equal(parallel, sweep(solve, GRID))


def test_scenarios_as_rows():
    rows = [{"a": 2, "b": 3}, {"a": 1, "b": 5}]
    for scenarios in (rows, pd.DataFrame(rows)):
        assert list(sweep(lambda a, b: a * b, scenarios).value) == [6, 5]


@pytest.mark.parametrize("scenarios", [{"a": 1}, {"a": "text"}, [1, 2]])
def test_malformed_scenarios_are_refused(scenarios):
    with pytest.raises(DataError):
        sweep(lambda a: a, scenarios)


def test_a_swept_argument_keeps_its_column():
    table = sweep(lambda gap, error: {"gap": 2 * gap}, {"gap": [1, 2], "error": [3]})
    assert table.to_dict("list") == {
        "gap": [1, 2],
        "error": [3, 3],
        "result_gap": [2, 4],
        "result_error": [None, None],
    }
    assert list(sweep(lambda a: {"a": a}, {"a": [1]})) == ["a", "error"]
