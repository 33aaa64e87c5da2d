"""What a run tells the Prefect UI: its name, log lines, progress and Markdown. Outside a flow, these do nothing."""

import logging
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import httpx
from prefect.artifacts import create_markdown_artifact, create_progress_artifact, update_progress_artifact
from prefect.context import FlowRunContext
from prefect.logging import get_run_logger

PROGRESS_SECONDS = 2


def name_run(name: str) -> None:
    context = FlowRunContext.get()
    if context is not None and context.flow_run is not None and name:
        context.flow_run.name = name
        with _best_effort():
            context.client.set_flow_run_name(context.flow_run.id, name)


def log(message: str, *, warning: bool = False) -> None:
    if FlowRunContext.get() is not None:
        get_run_logger().log(logging.WARNING if warning else logging.INFO, "%s", message)


def publish_markdown(key: str, markdown: str, description: str) -> None:
    """Show Markdown among the run's artifacts. Users' text in it, and in `description`, must be escaped already."""
    if FlowRunContext.get() is not None:
        with _best_effort():
            create_markdown_artifact(markdown, re.sub(r"[^a-z0-9]+", "-", key.lower()), description or None)


class ProgressArtifact:
    """A bar for a task, once it has run for a while."""

    def __init__(self, description: str) -> None:
        self._description, self._sent = description, time.monotonic()
        self._id: Any = None

    def advance(self, fraction: float) -> None:
        if time.monotonic() - self._sent > PROGRESS_SECONDS and FlowRunContext.get() is not None:
            self._send(100.0 * fraction)

    def finish(self) -> None:
        if self._id is not None:
            self._send(100.0)

    def _send(self, percent: float) -> None:
        with _best_effort():
            if self._id is None:
                self._id = create_progress_artifact(percent, description=self._description)
            else:
                update_progress_artifact(self._id, percent)
        self._sent = time.monotonic()


@contextmanager
def _best_effort() -> Iterator[None]:
    # The results are in the store and the output folder, so a copy for the UI is not worth a failed study.
    try:
        yield
    except httpx.HTTPError as error:
        log(f"Something could not be sent to the UI: {error}", warning=True)
