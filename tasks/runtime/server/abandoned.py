"""A killed command cannot report its end, so the next command does. Otherwise the UI shows it running for ever."""

import contextlib
from collections.abc import Iterator
from typing import Any
from uuid import UUID

from filelock import FileLock, Timeout
from prefect import get_client
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId
from prefect.runtime import flow_run
from prefect.states import Crashed

from tiebenefits.tasks.runtime.environment import prefect_folder


@contextlib.contextmanager
def marked_running() -> Iterator[None]:
    """Hold a lock that the system releases if this process dies, and leave a marker that it does not remove."""
    if flow_run.id is None:
        yield
        return
    marker = prefect_folder() / "running" / f"{flow_run.id}.run"
    marker.parent.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(Timeout):  # An outer block in this flow has it already.
            stack.enter_context(FileLock(marker.with_suffix(".lock"), timeout=0))
            marker.touch()
            stack.callback(marker.unlink, missing_ok=True)
        yield
    with contextlib.suppress(OSError):
        if not marker.exists():
            marker.with_suffix(".lock").unlink()


def close_abandoned_runs() -> None:
    for marker in (prefect_folder() / "running").glob("*.run"):
        lock = marker.with_suffix(".lock")
        with contextlib.suppress(Timeout, OSError, ValueError):
            with FileLock(lock, timeout=0):
                if marker.exists():
                    _mark_crashed(UUID(marker.stem))
                    marker.unlink()
            lock.unlink()


def _mark_crashed(flow_run_id: UUID) -> None:
    def crashed() -> Any:
        return Crashed(message="The process was killed. Finished work is kept, and another run resumes from it.")

    only = FlowRunFilter(id=FlowRunFilterId(any_=[flow_run_id]))
    with get_client(sync_client=True) as client:
        for run in client.read_flow_runs(flow_run_filter=only):
            if run.state is not None and run.state.is_running():
                client.set_flow_run_state(run.id, crashed(), force=True)
        offset = 0
        while tasks := client.read_task_runs(flow_run_filter=only, offset=offset):
            offset += len(tasks)
            for task in tasks:
                if task.state is not None and not task.state.is_final():
                    client.set_task_run_state(task.id, crashed(), force=True)
