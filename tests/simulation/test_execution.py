"""Local workers and a real Dask cluster on loopback give the serial run's results, and stop cleanly."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from distributed import Client, LocalCluster

import fishsim
from fishsim.scenario.runner import execute
from fishsim.simulation.execution import blocks
from fishsim.simulation.execution import cluster as cluster_module
from fishsim.simulation.execution import workers as execution
from tests.simulation.test_reproducibility import assert_same_tables
from tests.stocks import NOISY, cod

LONG_RUN = ["run", "hunger_years", "--tables-only", "--replicates", "1000000", "-o", "out"]


@pytest.fixture
def scenario(monkeypatch, tmp_path):
    """Thirty blocks of a scenario whose data file is gone."""
    monkeypatch.setattr(blocks, "_MOST_WIDTH", 20)
    series = tmp_path / "g.csv"
    series.write_text("g\n0.2\n0.5\n0.6\n")
    resampled = {"environment.reference_growth": {"model": "resampled", "file": str(series)}}
    loaded = cod(NOISY, {"replicates": 300, "cases": {"ar1": {}, "resampled": resampled}})
    series.unlink()
    return loaded


@pytest.fixture(scope="module")
def client():
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as connected:
        yield connected


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_spawned_workers_give_the_serial_result(scenario, monkeypatch):
    monkeypatch.setattr(execution, "_can_fork", lambda: False)
    monkeypatch.setattr(blocks, "seconds", lambda batch: 100)
    assert_same_tables(fishsim.run(scenario), fishsim.run(scenario, workers=2))


def test_the_command_writes_the_same_files_with_workers(tmp_path):
    for workers in ("1", "2"):
        arguments = [
            "run",
            "cod_strategies",
            "--replicates",
            "700",
            "--tables-only",
            "--workers",
            workers,
            "-o",
            workers,
        ]
        subprocess.run(
            [sys.executable, "-m", "fishsim", *arguments], cwd=tmp_path, check=True, capture_output=True
        )
    assert (tmp_path / "1/.fishsim.json").read_text() == (tmp_path / "2/.fishsim.json").read_text()


def test_a_small_job_starts_no_pool(monkeypatch):
    monkeypatch.setattr(execution, "_local_pool", None)
    assert len(fishsim.run("good_vs_bad_year", workers=8).metrics) == 3


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_a_chore_is_done_once_while_a_worker_has_even_a_small_job():
    code = """
import os
from fishsim.simulation.execution.workers import Execution
def where(_): return os.getpid()
execution = Execution(2, chores=[lambda: print("chore")])
for _ in range(2): print([pid == os.getpid() for pid in execution.map(where, range(4), 0.0)])
"""
    printed = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout
    assert printed.splitlines() == ["chore", str([False] * 4), str([True] * 4)]


def test_a_cluster_gives_the_serial_result_by_client_or_address(scenario, client):
    serial = fishsim.run(scenario)
    assert_same_tables(serial, fishsim.run(scenario, scheduler=client))
    assert_same_tables(serial, fishsim.run(scenario, scheduler=client.scheduler.address))


def test_a_cluster_object_runs_and_stays_open(scenario, client):
    assert_same_tables(fishsim.run(scenario), fishsim.run(scenario, scheduler=client.cluster))
    assert client.submit(abs, -1).result() == 1


def test_what_is_no_open_scheduler_is_refused(client):
    with Client(client.cluster, set_as_default=False) as closed:
        pass
    for given in (8786, True, ["tcp://127.0.0.1:8786"], LocalCluster, closed):
        with pytest.raises(fishsim.FishsimError, match="no open Dask client or cluster"):
            fishsim.run(cod(), scheduler=given)


class Homesick:
    def __reduce__(self):
        return __import__, ("only_at_home",)


@pytest.mark.parametrize("where", ["fork", "spawn", "dask"])
def test_what_cannot_travel_gets_one_error_with_the_cause(where, client, monkeypatch):
    if where == "fork" and sys.platform != "linux":
        pytest.skip("forks")
    monkeypatch.setattr(execution, "_can_fork", lambda: where == "fork")
    pool = execution.Execution(workers=2, scheduler=client if where == "dask" else None)
    for job, error, message in [
        (threading.Lock(), fishsim.FishsimError, r"cannot be pickled.*_thread\.lock"),
        (Homesick(), fishsim.FishsimError, "cannot unpickle.*No module named 'only_at_home'"),
        ("import _thread; raise KeyError(_thread.allocate_lock())", fishsim.FishsimError, "raised KeyError"),
        ("raise KeyError('north')", KeyError, "north"),
    ]:
        with pytest.raises(error, match=message):
            list(pool.map(exec, [job, job], seconds=100))


SCRIPT = """
import fishsim

class Holding(fishsim.Rule):
    def __init__(self, held):
        self.held = held

class Mine(Holding):
    def advise(self, seen):
        return fishsim.Advice(f=0.25)
"""


def test_a_cluster_runs_a_rule_from_a_script_also_after_one_that_it_cannot_load(client):
    script = {"__name__": "__main__"}
    exec(SCRIPT, script)
    with pytest.raises(fishsim.FishsimError, match="only_at_home"):
        fishsim.run(cod(), rules={"mine": script["Mine"](Homesick())}, scheduler=client)
    result = fishsim.run(cod(), rules={"mine": script["Mine"](None)}, scheduler=client)
    assert result.metrics.mean_f.iloc[-1] == pytest.approx(0.25)


def test_a_worker_without_this_version_is_named(client, monkeypatch):
    monkeypatch.setattr(fishsim, "__version__", "0.0.0")
    with pytest.raises(fishsim.FishsimError, match=r"this machine has 0\.0\.0"):
        fishsim.run(cod(), scheduler=client)
    name = "fishsim.simulation.execution.parcel"
    client.run(lambda: sys.modules.update({name: None}))
    try:
        with pytest.raises(fishsim.FishsimError, match="lacks this version"):
            fishsim.run(cod(), scheduler=client)
    finally:
        client.run(lambda: sys.modules.pop(name))


@pytest.mark.parametrize(("before", "first"), [(None, "fishsim.run(cod())"), ("fork", "fishsim.StockModel")])
@pytest.mark.skipif(sys.platform == "win32", reason="has only one start method")
def test_the_start_method_stays_the_callers(before, first):
    code = f"""
import multiprocessing
multiprocessing.set_start_method({before!r}, force=True)
import fishsim
from fishsim.simulation.execution import workers
from tests.stocks import cod
{first}
from fishsim import *
workers._can_fork = lambda: False
list(workers.Execution(2).map(abs, [1, 2], seconds=100))
print(multiprocessing.get_start_method(allow_none=True))
"""
    root = Path(__file__).parents[2]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True).strip() == str(before)


def test_a_worker_killed_midway_changes_nothing(scenario, client):
    victim = next(iter(client.run(os.getpid).values()))

    def kill_midway(done, total):
        if done == total // 3:
            psutil.Process(victim).kill()

    survived = execute(scenario, execution.Execution(scheduler=client, progress=kill_midway))
    assert_same_tables(fishsim.run(scenario), survived)
    client.wait_for_workers(2, timeout=90)
    assert victim not in client.run(os.getpid).values()


def test_a_scheduler_that_does_not_answer_is_named(cli, monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        outcome = cli("run", "good_vs_bad_year", "--scheduler", address)
    assert outcome.code == 2
    assert f"No Dask scheduler answered at {address}" in outcome.err


def interrupt(tmp_path, flags, started):
    """Press Ctrl-C on a long run once it has `started`, and check that earlier results are as they were."""
    fishsim.run("hunger_years").save(tmp_path / "out", tables_only=True)
    before = {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    command = [sys.executable, "-m", "fishsim", *LONG_RUN, *flags]
    with psutil.Popen(
        command, cwd=tmp_path, start_new_session=True, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            wait_until(lambda: started(process))
            workers = process.children()
            os.killpg(process.pid, signal.SIGINT)
            assert "Traceback" not in process.communicate(timeout=60)[1]
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    assert process.returncode == 130
    assert not any(worker.is_running() for worker in workers)
    assert {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()} == before


@pytest.mark.skipif(sys.platform != "linux", reason="counts forked workers and signals a process group")
def test_ctrl_c_stops_local_workers(tmp_path):
    def working(process):
        return sum(worker.cpu_times().user > 0.2 for worker in process.children()) == 2

    interrupt(tmp_path, ["--workers", "2"], working)


@pytest.mark.skipif(sys.platform == "win32", reason="signals a process group")
def test_ctrl_c_leaves_no_task_on_the_cluster(tmp_path, client):
    def tasks():
        return client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))

    wait_until(lambda: not tasks())
    interrupt(tmp_path, ["--scheduler", client.scheduler.address], lambda process: tasks() > 2)
    wait_until(lambda: not tasks())


def test_dask_is_waited_for_where_ctrl_c_cannot_land(client, monkeypatch):
    """Python interrupts the main thread alone, and Dask mishandles an interrupt at the start of a call."""
    waiting, sync = [], client.sync

    def spy(call, *arguments, **options):
        waiting.append((call.__name__, threading.current_thread() is threading.main_thread()))
        return sync(call, *arguments, **options)

    monkeypatch.setattr(client, "sync", spy)
    assert list(execution.Execution(scheduler=client).map(abs, [-1, -2], 0)) == [1, 2]
    assert len(waiting) > 2
    assert {name for name, in_main in waiting if in_main} <= {"_cancel"}
