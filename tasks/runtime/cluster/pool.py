"""The engine's `Pool`, on a Dask cluster."""

import asyncio
import concurrent.futures
import contextlib
import itertools
import threading
import time
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import cloudpickle
import psutil
from distributed import Client, Future, KilledWorker

from tiebenefits.engine.pool import available_cores
from tiebenefits.schemas.errors import ServiceError
from tiebenefits.tasks.runtime.cluster.connection import connect, start_local
from tiebenefits.tasks.runtime.cluster.jobs import reschedule_stranded, run_job, unchanged
from tiebenefits.tasks.runtime.code_version import WORKER_PACKAGES, code_version
from tiebenefits.tasks.runtime.faults import PassingError

NO_WORKERS_SECONDS = 30
POLL_SECONDS = 0.25


@dataclass(frozen=True, eq=False)
class Handle:
    future: Future
    is_result: bool  # False for a value from `put`, which any worker may copy


class DaskPool:
    """A local cluster of `workers` processes, started on first use, or the cluster at `scheduler`. Thread-safe.

    The scheduler keeps every job and every value from `put`, and redoes whatever a lost worker held. So a handle stays
    good for the life of the pool, across lost workers and retried tasks.
    """

    def __init__(self, workers: int | None = None, scheduler: str | None = None) -> None:
        self._local_workers = workers or available_cores()
        self._scheduler = scheduler
        self._stack = contextlib.ExitStack()
        self._lock = threading.Lock()
        self._connection: concurrent.futures.Future[Client] | None = None
        self._closed = False
        self._turns, self._submitted = itertools.count(), itertools.count()
        self._last_put: tuple[Any, Handle] | None = None
        self.kept: dict[Any, Any] = {}
        self._slots: list[str] = []  # a worker's address for each of its threads
        self._workers_lost = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closed = True
        if self._connection is not None:
            concurrent.futures.wait([self._connection])
        self._stack.close()

    @property
    def workers(self) -> int:
        if self._scheduler is None:
            return self._local_workers
        self._client()
        return len(self._slots)

    @property
    def memory_bytes(self) -> float:
        """On a cluster, the sum of the workers' limits. A worker that has none is not counted."""
        if self._scheduler is None:
            return psutil.virtual_memory().total
        workers = self._client().scheduler_info(n_workers=-1)["workers"]
        return sum(worker["memory_limit"] or 0 for worker in workers.values())

    def start(self) -> None:
        """Start or connect in the background. A failure is raised at first use."""
        with self._lock:
            self._refuse_if_closed()
            if self._connection is None:
                self._connection = concurrent.futures.Future()
                threading.Thread(target=self._open, args=[self._connection], daemon=True).start()

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Handle:
        return Handle(self._submit(function, arguments), is_result=True)

    def put(self, value: Any) -> Handle:
        last = self._last_put  # One system is put again and again.
        if last is None or last[0] is not value:
            # Scattering would be lighter on the scheduler, but the value would die with its worker.
            self._last_put = last = value, Handle(self._submit(unchanged, [value]), is_result=False)
        return last[1]

    def gather(self, handles: Sequence[Any]) -> list[Any]:
        futures = [handle.future for handle in handles if isinstance(handle, Handle)]
        results = iter(self._collect(futures) if futures else [])
        return [next(results).value if isinstance(handle, Handle) else handle for handle in handles]

    def _open(self, connection: concurrent.futures.Future[Client]) -> None:
        try:
            if self._scheduler is None:
                client = start_local(self._local_workers, self._stack)
            else:
                client = connect(self._scheduler, self._stack)
            self._count_slots(client)
            connection.set_result(client)
        except BaseException as error:
            connection.set_exception(error)

    def _client(self) -> Client:
        self.start()
        assert self._connection is not None
        while not concurrent.futures.wait([self._connection], POLL_SECONDS).done:
            self._refuse_if_closed()
        client = self._connection.result()
        self._check(client)
        return client

    def _refuse_if_closed(self) -> None:
        if self._closed:
            raise concurrent.futures.CancelledError("the run has ended")

    def _check(self, client: Client) -> None:
        self._refuse_if_closed()
        if client.status == "connecting":
            raise PassingError(self._lost_scheduler())
        if client.status != "running":
            raise ServiceError(self._lost_scheduler())

    def _lost_scheduler(self) -> str:
        where = f" at {self._scheduler}" if self._scheduler else ""
        return f"the connection to the Dask scheduler{where} was lost. Finished work is kept, so run again."

    def _submit(self, function: Callable[..., Any], arguments: Sequence[Any]) -> Future:
        client = self._client()
        handles = {place: value for place, value in enumerate(arguments) if isinstance(value, Handle)}
        plain = [None if place in handles else value for place, value in enumerate(arguments)]
        placement = {}
        if (slots := self._slots) and not any(handle.is_result for handle in handles.values()):
            # Left to Dask, jobs that share one input would all queue on the worker that has it.
            worker = slots[next(self._turns) % len(slots)]
            placement = {"workers": [worker], "allow_other_workers": True}
        return client.submit(
            run_job,
            None if self._scheduler is None else code_version(WORKER_PACKAGES),
            cloudpickle.dumps((function, plain, list(handles))),
            *(handle.future for handle in handles.values()),
            key=f"{getattr(function, '__name__', 'job').strip('_<>')}-{uuid.uuid4().hex}",
            pure=False,
            priority=-next(self._submitted),  # in order, so that progress is steady and the heaviest years go first
            **placement,
        )

    def _collect(self, futures: list[Future]) -> list[Any]:
        client = self._client()
        pending = asyncio.run_coroutine_threadsafe(_gather(client, futures), client.loop.asyncio_loop)  # type: ignore[union-attr]
        try:
            self._watch(client, pending)
            error, results = pending.result()
        finally:
            pending.cancel()
        if isinstance(error, KilledWorker):
            client.retry([future for future in futures if future.status == "error"])
            raise PassingError(
                "Dask workers keep dying during one job. They may be short of memory: try fewer --workers."
            ) from error
        if isinstance(error, concurrent.futures.CancelledError | asyncio.CancelledError):
            self._refuse_if_closed()
            raise PassingError(self._lost_scheduler()) from error
        if error is not None:
            raise error
        return results

    def _watch(self, client: Client, pending: concurrent.futures.Future) -> None:
        """Wait, but not for work that nobody is left to do."""
        staffed = asked = time.monotonic()
        while not concurrent.futures.wait([pending], POLL_SECONDS).done:
            self._check(client)
            if time.monotonic() - asked > 2:
                asked = time.monotonic()
                if self._count_slots(client):
                    staffed = asked
                elif asked - staffed > NO_WORKERS_SECONDS:
                    raise PassingError("the Dask cluster has lost all of its workers. Start some, and run again.")
                if self._workers_lost:
                    client.run_on_scheduler(reschedule_stranded)

    def _count_slots(self, client: Client) -> int:
        threads = client.sync(client.scheduler.ncores, callback_timeout=NO_WORKERS_SECONDS)
        self._workers_lost |= not threads.keys() >= set(self._slots)
        self._slots = [address for address, count in threads.items() for _ in range(count)] or self._slots
        return sum(threads.values())


async def _gather(client: Client, futures: list[Future]) -> tuple[BaseException | None, list[Any]]:
    # Dask reports lost work as a cancellation, which would otherwise pass for our own.
    try:
        return None, await client.gather(futures, asynchronous=True)
    except (Exception, asyncio.CancelledError) as error:
        return error, []
