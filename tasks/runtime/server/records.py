"""Task records reach the server as events, over a WebSocket and some time after the task. None is lost in silence."""

import asyncio
import contextvars
import sys
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import httpx
from prefect.events.clients import get_events_client
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.runtime import flow_run
from prefect.settings import get_current_settings

from tiebenefits.tasks.runtime.faults import root_cause
from tiebenefits.tasks.runtime.ui import log

PATIENCE_SECONDS = 20

_expected: Counter[str] = Counter()  # the tasks that this process has run, by flow run


def expect_task_run() -> None:
    _expected[flow_run.id] += 1


@contextmanager
def checking_events() -> Iterator[None]:
    """Warn if the flow's tasks cannot reach the UI. The check runs beside them, since a proxy may leave it hanging."""
    with ThreadPoolExecutor(1) as thread:
        if flow_run.id is not None:
            thread.submit(contextvars.copy_context().run, _check_events)
        yield


def _check_events() -> None:
    async def connect() -> None:
        async with asyncio.timeout(PATIENCE_SECONDS), get_events_client(reconnection_attempts=1):
            pass

    try:
        if get_current_settings().api.url:
            asyncio.run(connect())
    except Exception as error:
        _warn(
            "this run's tasks will be missing from the Prefect UI, because no WebSocket could be opened to the server "
            f"({root_cause(error)}). A proxy between here and there must allow WebSockets."
        )


def deliver_records(*, wait_for_server: bool) -> None:
    """Send what this process still holds. A server that is about to be stopped is given time to write it down."""
    EventsWorker.drain_all(timeout=PATIENCE_SECONDS, at_exit=False)
    APILogWorker.drain_all(timeout=PATIENCE_SECONDS, at_exit=False)
    if wait_for_server and _expected and not _all_recorded():
        _warn("Prefect's history lacks some of this run's tasks.")
    _expected.clear()


def _all_recorded() -> bool:
    """Wait for every task's final state, for as long as the server keeps making headway."""
    api_url = str(get_current_settings().api.url)
    query = {
        "flow_runs": {"id": {"any_": list(_expected)}},
        "task_runs": {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED", "CANCELLED"]}}},
    }
    recorded, deadline = 0, time.monotonic() + PATIENCE_SECONDS
    with httpx.Client(base_url=api_url, trust_env=False, timeout=PATIENCE_SECONDS) as client:
        while recorded < _expected.total() and time.monotonic() < deadline:
            time.sleep(0.05)
            try:
                answer = client.post("/task_runs/count", json=query)
            except httpx.TransportError:
                break
            if answer.is_success and answer.json() > recorded:
                recorded, deadline = answer.json(), time.monotonic() + PATIENCE_SECONDS
    return recorded >= _expected.total()


def _warn(text: str) -> None:
    message = f"Warning: {text} The results are not affected."
    print(message, file=sys.stderr, flush=True)
    log(message, warning=True)
