import multiprocessing
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pandas as pd
import pytest

from estiba import DataError, crossdock, sweep
from estiba.core.run import Run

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


def pick_one(stop=False):
    """A solve during which the reader may press Stop."""
    with Run.start(60) as run:
        if stop:
            signal.raise_signal(signal.SIGINT)
        return {"status": "feasible", "time_left": not run.over}


def test_one_stop_during_a_solve_ends_the_sweep_and_marks_that_row():
    table = sweep(pick_one, {"stop": [False, True, False]})
    assert list(table.status) == ["feasible", "stopped", "not run"]
    assert list(table.time_left[:2]) == [True, False]
    assert list(table.error.isna()) == [True, False, False]
    assert pick_one()["time_left"]


def test_one_stop_also_ends_a_scenarios_later_solves():
    table = sweep(lambda a: pick_one(stop=True) | pick_one(), {"a": [1]})
    assert list(table.time_left) == [False]


def test_a_stop_outside_any_solve_keeps_the_finished_rows():
    def double(a):
        if a == 2:
            raise KeyboardInterrupt
        return 2 * a

    table = sweep(double, {"a": [1, 2, 3]})
    assert table.value[0] == 2
    assert list(table.status[1:]) == ["stopped", "not run"]


def test_a_stop_leaves_no_work_queued_on_an_executor(request):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    release = threading.Event()

    def work(a):
        release.wait(0.2)  # until all three are handed over
        if a == 2:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            release.wait(30)
        return a

    with ThreadPoolExecutor(1) as executor:
        table = sweep(work, {"a": [1, 2, 3]}, executor=executor)
        release.set()
    assert table.value[0] == 1
    assert list(table.status[1:]) == ["stopped", "not run"]


@pytest.mark.slow
def test_a_function_with_no_importable_name_runs_on_spawned_workers():
    factor = 2
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        table = sweep(lambda a: factor * a, {"a": [1, 2]}, executor=executor)
        assert list(table.value) == [2, 4]
        lock = threading.Lock()
        with pytest.raises(DataError, match="can't be sent to another process"):
            sweep(lambda a: lock.locked(), {"a": [1]}, executor=executor)
