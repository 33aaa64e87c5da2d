"""What runs on the cluster. Jobs and results travel in wrappers, because Dask looks inside tuples, lists and dicts."""

import dataclasses
import pickle
import sys
from typing import Any

from tiebenefits.schemas.errors import ServiceError
from tiebenefits.tasks.runtime.code_version import WORKER_PACKAGES, code_version


class Held:
    """A result on a worker. It reports its real size, so that Dask sends jobs to the data and not the reverse."""

    def __init__(self, value: Any) -> None:
        self.value = value
        self._bytes = _size(value)

    def __sizeof__(self) -> int:
        return self._bytes


def _size(value: Any) -> int:
    if isinstance(getattr(value, "nbytes", None), int):
        return value.nbytes
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return sum(_size(getattr(value, field.name)) for field in dataclasses.fields(value))
    if isinstance(value, dict | list | tuple):
        return sum(map(_size, value.values() if isinstance(value, dict) else value))
    return sys.getsizeof(value)


def unchanged(value: Any) -> Any:
    return value


def run_job(client_version: str | None, job: bytes, *held: Held) -> Held:
    """`job` holds the function, its arguments, and the places among them that `held` fills."""
    # Checked for every job, since a worker may join a cluster at any time.
    if client_version is not None and client_version != code_version(WORKER_PACKAGES):
        raise ServiceError(
            "a Dask worker has a different version of tiebenefits from this machine's. "
            "Install the same version on every worker, and restart them."
        )
    function, arguments, places = pickle.loads(job)
    for place, result in zip(places, held, strict=True):
        arguments[place] = result.value
    return Held(function(*arguments))


def reschedule_stranded(dask_scheduler: Any) -> None:
    """Dask lets a job that merely prefers a lost worker wait for ever, if it came up while no worker was running."""
    stranded = {task.key: "processing" for task in dask_scheduler.unrunnable if task.loose_restrictions}
    if dask_scheduler.running:
        dask_scheduler.transitions(stranded, "tiebenefits-reschedule")
