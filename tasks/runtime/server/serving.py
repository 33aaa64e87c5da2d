"""Runs deployments from this process until Ctrl-C, and stops cleanly whenever that comes."""

import asyncio
import contextlib
import contextvars
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import cast
from uuid import UUID

from prefect import get_client
from prefect.client.schemas.filters import DeploymentFilter, FlowRunFilter
from prefect.deployments.runner import RunnerDeployment
from prefect.runner import Runner
from prefect.states import Scheduled

from tiebenefits.tasks.runtime.signals import shield_children_from_ctrl_c


def serve_until_stopped(deployments: list[RunnerDeployment], registered: Callable[[list[UUID]], None]) -> None:
    """One run at a time, each in a process of its own. `registered` is given the deployments' ids."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())  # Left in place, so that a second Ctrl-C cannot spoil the stop.
    # The schedule stays on, so a review that falls due while this is stopped runs when it is started again.
    runner = Runner(name="tiebenefits", limit=1, pause_on_shutdown=False, query_seconds=3, prefetch_seconds=0)
    ids = [cast(UUID, runner.add_deployment(deployment)) for deployment in deployments]
    registered(ids)
    with ThreadPoolExecutor(1) as thread:
        serving = thread.submit(contextvars.copy_context().run, asyncio.run, _serve(runner, stop))
        while not wait([serving], 0.2).done:  # Short waits, because Windows delivers Ctrl-C only between them.
            pass
        serving.result()
    _reschedule_unstarted(ids)


async def _serve(runner: Runner, stop: threading.Event) -> None:
    # A run's process would print a traceback if Ctrl-C found it starting or ending. The runner stops it instead.
    shield_children_from_ctrl_c()
    serving = asyncio.create_task(runner.start())
    while not (stop.is_set() or serving.done()):
        await asyncio.sleep(0.1)
    serving.cancel()
    with contextlib.suppress(asyncio.CancelledError):
        await serving


def _reschedule_unstarted(deployments: list[UUID]) -> None:
    """A run whose process was stopped before its flow began would stay Pending, and that review would be missed."""
    ours = DeploymentFilter.model_validate({"id": {"any_": deployments}})
    pending = FlowRunFilter.model_validate({"state": {"type": {"any_": ["PENDING"]}}})
    with get_client(sync_client=True) as client:
        for run in client.read_flow_runs(deployment_filter=ours, flow_run_filter=pending):
            client.set_flow_run_state(run.id, Scheduled(), force=True)
