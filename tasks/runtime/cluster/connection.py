"""Starts a local Dask cluster, or connects to an existing one and checks it."""

import asyncio
import gc
import logging
import multiprocessing
import signal
import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from importlib.machinery import ModuleSpec
from multiprocessing import resource_tracker
from typing import Any

import dask
from distributed import Client, LocalCluster

from tiebenefits.schemas.errors import ServiceError
from tiebenefits.tasks.runtime.code_version import WORKER_PACKAGES, code_version

CONNECT_SECONDS = 10

_CLIENT_SETTINGS = {"distributed.admin.large-graph-warning-threshold": "100GB"}
_LOCAL_SETTINGS = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.scheduler.work-stealing-interval": "500ms",
    # Dask's default makes the allocator hand back and fault in every large array.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
    "distributed.worker.preload": [__name__],
}


def dask_setup(worker: Any) -> None:
    """Dask calls this in each local worker. Ctrl-C is for the command, which then stops its workers in order."""
    if multiprocessing.parent_process() is not None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        gc.set_threshold(200_000)  # Each full search of numba's and pandas' objects would stall a job for a second.


def start_local(workers: int, stack: ExitStack) -> Client:
    _quieten()
    dask.config.set(_LOCAL_SETTINGS)
    _hide_main_module(stack)
    _block_ctrl_c()
    scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="tiebenefits-", ignore_cleanup_errors=True))
    try:
        cluster = LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            protocol="tcp://",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            # Under a limit, a worker near it would pause for ever, since the blocks that it holds stay in use.
            memory_limit=0,
            local_directory=scratch,
            silence_logs=logging.CRITICAL,
            death_timeout=120,
        )
    except (RuntimeError, OSError) as error:
        raise ServiceError(f"the local Dask workers did not start ({error.__cause__ or error}).") from error
    stack.callback(cluster.close)
    stack.callback(cluster.sync, _stop_workers, cluster)
    return stack.enter_context(Client(cluster, set_as_default=False))


def _block_ctrl_c() -> None:
    """Workers inherit this from the pool's own thread, which covers the seconds before `dask_setup` runs."""
    if sys.platform != "win32":
        resource_tracker.ensure_running()  # Starting it later would lift the block.
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


def _hide_main_module(stack: ExitStack) -> None:
    """A new process imports the main module again: all of Prefect in a served run, or a user's whole script."""
    main = sys.modules["__main__"]
    stack.callback(setattr, main, "__spec__", getattr(main, "__spec__", None))
    main.__spec__ = ModuleSpec("__main__", None)


async def _stop_workers(cluster: LocalCluster) -> None:
    """Dask would wait for jobs under way, whose results nobody wants any more."""
    nannies = list(cluster.workers.values())
    await asyncio.gather(*(nanny.close(timeout=1) for nanny in nannies), return_exceptions=True)


def connect(address: str, stack: ExitStack) -> Client:
    _quieten()
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise ServiceError(
            f"cannot reach the Dask scheduler at {address} ({error}). "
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


def _quieten() -> None:
    # Faults reach the user as errors and in the run's log. Dask's own account of them is pages of tracebacks.
    dask.config.set(_CLIENT_SETTINGS)
    for name in ("distributed", "distributed.client", "tornado.application"):
        logging.getLogger(name).setLevel(logging.CRITICAL)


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
