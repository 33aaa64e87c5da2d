"""Where the engine's jobs run. The engine needs only this protocol, so a notebook can use threads in place of Dask."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol, Self

import psutil


class Pool(Protocol):
    """A handle stands for a value that stays with the workers, and may be passed as a top-level argument of a job."""

    kept: dict[Any, Any]  # handles that one task leaves for the next

    @property
    def workers(self) -> int: ...

    @property
    def memory_bytes(self) -> float:
        """Of all the workers together."""

    def start(self) -> None:
        """Get the workers ready in the background. The first job would do it otherwise."""

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Any: ...

    def put(self, value: Any) -> Any:
        """The value must not be changed afterwards."""

    def gather(self, handles: Sequence[Any]) -> list[Any]: ...


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalPool:
    """Threads in this process. The kernels release the interpreter lock, so every core is used."""

    def __init__(self, workers: int | None = None) -> None:
        self.workers = workers or available_cores()
        self.memory_bytes = psutil.virtual_memory().total
        self.kept: dict[Any, Any] = {}
        self._threads = ThreadPoolExecutor(self.workers)

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Future[Any]:
        # Jobs start in the order given, so one that waits on an earlier job cannot block it.
        return self._threads.submit(lambda: function(*self.gather(arguments)))

    def start(self) -> None:
        pass

    def put(self, value: Any) -> Any:
        return value

    def gather(self, handles: Sequence[Any]) -> list[Any]:
        return [handle.result() if isinstance(handle, Future) else handle for handle in handles]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown(cancel_futures=True)
