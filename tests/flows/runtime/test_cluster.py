import os
import shutil
import time
from concurrent.futures import CancelledError, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import pytest

from tests.flows.services import DaskCluster, closed_port, eventually
from tiebenefits import engine
from tiebenefits.schemas.errors import InputError, Problem, ServiceError
from tiebenefits.tasks.runtime.cluster import connection
from tiebenefits.tasks.runtime.cluster import pool as pool_module
from tiebenefits.tasks.runtime.cluster.pool import DaskPool
from tiebenefits.tasks.runtime.faults import PassingError

# Jobs here are lambdas and nested functions, since the workers cannot import the tests.


def test_values_reach_jobs_and_come_back_unchanged(scheduler):
    with DaskPool(scheduler=scheduler) as pool:
        shared = pool.put({"mw": np.arange(4.0), "pair": (len, [1, 2])})
        total = pool.submit(lambda model, scale: model["mw"].sum() * scale, shared, 2)
        writable = pool.submit(lambda model: model["mw"].flags.writeable, shared)
        again = pool.submit(lambda first, model: [first + 1, model["pair"]], total, shared)
        assert pool.gather([total, writable, again, "plain"]) == [12, True, [13, (len, [1, 2])], "plain"]
        assert pool.workers == 2


def test_blocks_are_spread_over_the_workers_and_made_only_once(scheduler):
    with DaskPool(scheduler=scheduler) as pool:
        model = pool.put(1_000_000)
        blocks = [pool.submit(lambda size: (os.getpid(), time.time_ns(), np.ones(size)), model) for _ in range(4)]
        steps = [pool.gather([pool.submit(lambda block: block[:2], block) for block in blocks]) for _ in range(3)]
    assert steps[0] == steps[1] == steps[2]
    assert len({pid for pid, _ in steps[0]}) == 2


def test_bad_input_on_a_worker_comes_back_as_itself(scheduler):
    def refuse():
        raise InputError(Problem("too large", "units.csv", 3))

    with DaskPool(scheduler=scheduler) as pool, pytest.raises(InputError, match=r"units\.csv, row 3: too large"):
        pool.gather([pool.submit(refuse)])


def test_an_unused_pool_starts_nothing():
    before = set(psutil.Process().children())
    with DaskPool(3) as pool:
        assert (pool.workers, set(psutil.Process().children())) == (3, before)


def test_a_local_cluster_is_private_survives_a_killed_worker_and_leaves_nothing(capfd):
    me = psutil.Process()
    before = set(me.children())
    with ThreadPoolExecutor() as threads, DaskPool(2) as pool:
        model = pool.put(np.arange(5))
        blocks = [pool.submit(lambda model, year: (os.getpid(), model + year), model, year) for year in range(4)]
        workers = [psutil.Process(pid) for pid in {pid for pid, _ in pool.gather(blocks)}]
        sockets = [socket for process in (me, *workers) for socket in process.net_connections()]
        assert {socket.laddr.ip for socket in sockets if socket.status == "LISTEN"} == {"127.0.0.1"}

        for worker in workers:
            worker.kill()
        assert pool.gather([pool.submit(lambda block: block[1].sum(), block) for block in blocks]) == [10, 15, 20, 25]
        waiting = threads.submit(pool.gather, [pool.submit(time.sleep, 600)])
    with pytest.raises(CancelledError):
        waiting.result()
    assert [child for child in set(me.children()) - before if "resource_tracker" not in child.cmdline()[-1]] == []
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:{port}", "nonsense://127.0.0.1:{port}"])
def test_an_unreachable_scheduler_is_a_clear_error(address, monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.3)
    pool = DaskPool(scheduler=address.format(port=closed_port()))
    with pool, pytest.raises(ServiceError, match="cannot reach the Dask scheduler"):
        pool.submit(abs, 1)


def test_a_failing_cluster_gives_errors_and_never_hangs(tmp_path, monkeypatch):
    monkeypatch.setattr(pool_module, "NO_WORKERS_SECONDS", 1)
    other = tmp_path / "other" / "tiebenefits"
    for package in ("engine", "schemas", "tasks"):
        shutil.copytree(Path(engine.__file__).parents[1] / package, other / package)
    (other / "__init__.py").touch()
    (other / "engine" / "newer.py").touch()

    with DaskCluster(tmp_path, workers=0) as cluster:
        with monkeypatch.context() as patch, DaskPool(scheduler=cluster.address) as pool:
            patch.setattr(connection, "CONNECT_SECONDS", 1)
            with pytest.raises(ServiceError, match="has no workers"):
                pool.put(1)

        monkeypatch.setattr(connection, "CONNECT_SECONDS", 120)
        worker = cluster.add_worker()
        with DaskPool(scheduler=cluster.address) as pool:
            held = pool.put(1)
            worker.kill()
            with pytest.raises(PassingError, match="lost all of its workers"):
                pool.gather([pool.submit(time.sleep, 600)])

            cluster.add_worker(PYTHONPATH=str(other.parent))
            with DaskPool(scheduler=cluster.address) as late, pytest.raises(ServiceError, match="different version"):
                late.put(1)
            with pytest.raises(ServiceError, match="different version"):
                pool.gather([pool.submit(abs, held)])

            cluster.processes[0].kill()
            eventually(lambda: cluster.processes[0].poll() is not None)
            with pytest.raises((ServiceError, ConnectionError)):
                pool.gather([pool.submit(abs, 1)])
