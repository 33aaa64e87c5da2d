"""Starts a local Dask cluster, or connects to an existing one and checks it."""

import asyncio
import gc
import logging
import multiprocessing
import os
import signal
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import ExitStack
from importlib.machinery import ModuleSpec
from typing import Any

import dask
from distributed import Client, LocalCluster, Security

from tiebenefits.schemas.errors import ServiceError
from tiebenefits.tasks.runtime.code_version import WORKER_PACKAGES, code_version
from tiebenefits.tasks.runtime.environment import environment
from tiebenefits.tasks.runtime.faults import root_cause
from tiebenefits.tasks.runtime.signals import shield_children_from_ctrl_c

CONNECT_SECONDS = 10

_SETTINGS = {
    "distributed.admin.large-graph-warning-threshold": "100GB",
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    # Dask's watch on itself would take cycles from the jobs, for a dashboard that is off.
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.scheduler.work-stealing-interval": "500ms",
    # Dask's default makes the allocator hand back and fault in every large array.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
    "distributed.worker.preload": [__name__],
}


class _Borrowed:
    """The process's own settings, changed for Dask while any of our pools is open, and then put back."""

    def __init__(self) -> None:
        self._lock, self._pools, self._undo = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            self._pools += 1
            if self._pools == 1:
                self._change()

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._pools -= 1
            if self._pools == 0:
                self._undo.close()

    def _change(self) -> None:
        # Dask sets these in the process that starts the workers, and leaves them.
        names = dask.config.get("distributed.nanny.pre-spawn-environ", {}).keys() | {
            "PYTHONHASHSEED",
            "__DASK_PARENT_PID",
            "DASK_PARENT",  # its earlier name
        }
        self._undo.enter_context(environment({name: os.environ.get(name) for name in names}))
        self._undo.enter_context(dask.config.set(_SETTINGS))
        # Faults reach the user as errors and in the run's log. Dask's own account of them is pages of tracebacks.
        for logger in map(logging.getLogger, ("distributed", "distributed.client", "tornado.application")):
            self._undo.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        # A new process imports the main module again: all of Prefect in a served run, or a user's whole script.
        main = sys.modules["__main__"]
        self._undo.callback(setattr, main, "__spec__", getattr(main, "__spec__", None))
        main.__spec__ = ModuleSpec("__main__", None)


_borrowed = _Borrowed()


def dask_setup(worker: Any) -> None:
    """Dask calls this in each local worker. Ctrl-C is for the command, which then stops its workers in order."""
    if multiprocessing.parent_process() is not None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        gc.set_threshold(200_000)  # Each full search of numba's and pandas' objects would stall a job for a second.


def start_local(workers: int, stack: ExitStack) -> Client:
    stack.enter_context(_borrowed)
    shield_children_from_ctrl_c()
    scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="tiebenefits-", ignore_cleanup_errors=True))
    encrypted = dask.config.get("distributed.comm.require-encryption", False)
    try:
        cluster = LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            protocol="tls://" if encrypted else "tcp://",
            # Keys made for this run: those in Dask's settings may be a client's alone.
            security=Security.temporary() if encrypted else Security(),
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            # Under a limit, a worker near it would pause for ever, since the blocks that it holds stay in use.
            memory_limit=0,
            local_directory=scratch,
            silence_logs=logging.CRITICAL,
            death_timeout=120,
        )
        stack.callback(cluster.close)
        stack.callback(cluster.sync, _stop_workers, cluster)
        return stack.enter_context(Client(cluster, set_as_default=False))
    except Exception as error:
        raise ServiceError(
            f"the local Dask workers did not start ({root_cause(error)}). Check Dask's settings, in DASK_ variables "
            "and in its configuration folder."
        ) from error


async def _stop_workers(cluster: LocalCluster) -> None:
    """Dask would wait for jobs under way, whose results nobody wants any more."""
    nannies = list(cluster.workers.values())
    await asyncio.gather(*(nanny.close(timeout=1) for nanny in nannies), return_exceptions=True)


def connect(address: str, stack: ExitStack) -> Client:
    stack.enter_context(_borrowed)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise ServiceError(
            f"cannot reach the Dask scheduler at {address} ({root_cause(error)}). "
            "Check the address, or leave out --scheduler to use this machine."
        ) from error
    stack.callback(client.close)
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError as error:
        raise ServiceError(
            f"the Dask scheduler at {address} has no workers. Start some with `dask worker {address}`."
        ) from error
    _check_versions(client)
    return client


def _version_probe() -> Callable[[], str | None]:
    # A nested function is sent by value, so it runs even where tiebenefits is missing.
    def probe() -> str | None:
        try:
            from tiebenefits.tasks.runtime.code_version import WORKER_PACKAGES, code_version
        except ImportError:
            return None
        return code_version(WORKER_PACKAGES)

    return probe


def _check_versions(client: Client) -> None:
    try:
        workers = client.run(_version_probe())
        on_scheduler = client.run_on_scheduler(_version_probe())
    except Exception as error:
        raise ServiceError(
            f"the Dask cluster cannot run this machine's code ({error}). It needs the same Python and Dask versions."
        ) from error
    for address, version in workers.items():
        if version != code_version(WORKER_PACKAGES):
            fault = "does not have tiebenefits" if version is None else "has a different version of tiebenefits"
            raise ServiceError(
                f"the Dask worker at {address} {fault}. Install this machine's version there, and restart it."
            )
    if on_scheduler is None:
        raise ServiceError("the Dask scheduler does not have tiebenefits. Install it there too, and restart it.")
