"""Task records reach the server as events, some time after the task. These make sure that none is lost at exit."""

import sys
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

PATIENCE_SECONDS = 20

_expected: Counter[str] = Counter()
_unfinished: set[object] = set()
_changed = threading.Condition()


@contextmanager
def expecting_task_run(flow_run_id: str | None) -> Iterator[None]:
    ticket = object()
    with _changed:
        _unfinished.add(ticket)
        _expected.update(filter(None, [flow_run_id]))
    try:
        yield
    finally:
        with _changed:
            _unfinished.remove(ticket)
            _changed.notify_all()


def take_expected() -> dict[str, int]:
    """The number of tasks in each flow run, once those that a failed flow left on their threads have ended."""
    with _changed:
        _changed.wait_for(lambda: not _unfinished, PATIENCE_SECONDS)
        expected = dict(_expected)
        _expected.clear()
    return expected


def send_queued() -> None:
    """Send the events and log lines that this process still holds."""
    if "prefect.flow_engine" in sys.modules:
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker

        EventsWorker.drain_all(timeout=PATIENCE_SECONDS, at_exit=False)
        APILogWorker.drain_all(timeout=PATIENCE_SECONDS, at_exit=False)


def wait_until_recorded(api_url: str, expected: dict[str, int]) -> None:
    """Wait until a local server has every task's final state, for as long as it keeps making headway."""
    import httpx

    query = {
        "flow_runs": {"id": {"any_": list(expected)}},
        "task_runs": {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED", "CANCELLED"]}}},
    }
    recorded, deadline = 0, time.monotonic() + PATIENCE_SECONDS
    with httpx.Client(trust_env=False, timeout=PATIENCE_SECONDS) as client:
        while time.monotonic() < deadline:
            try:
                count = client.post(f"{api_url}/task_runs/count", json=query).raise_for_status().json()
            except httpx.HTTPStatusError:
                count = recorded
            except httpx.TransportError:
                break
            if count >= sum(expected.values()):
                return
            if count > recorded:
                recorded, deadline = count, time.monotonic() + PATIENCE_SECONDS
            time.sleep(0.1)
    print("Warning: Prefect's history lacks some of this run's tasks. The results are not affected.", file=sys.stderr)
