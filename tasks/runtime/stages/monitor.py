"""What a flow or task tells the Prefect UI: log lines, progress and tables. Outside a run, these do nothing."""

import contextlib
import logging
import re
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any

import httpx
import pandas as pd
from prefect.artifacts import create_markdown_artifact, create_progress_artifact, update_progress_artifact
from prefect.context import FlowRunContext
from prefect.logging import get_run_logger

from tiebenefits.tasks.outputs.report import Table, escape_markdown, markdown_table
from tiebenefits.tasks.runtime.stages.display import Display

UI_PROGRESS_SECONDS = 2


class _Progress:
    """A task's bar on the console and, once the task has run for a while, in the UI."""

    def __init__(self, title: str, show: Callable[[float], None]) -> None:
        self._title = title
        self._show = show
        self._sent = time.monotonic()
        self._artifact: Any = None

    def advance(self, fraction: float) -> None:
        self._show(fraction)
        if time.monotonic() - self._sent > UI_PROGRESS_SECONDS:
            self._send(fraction)

    def finish(self) -> None:
        if self._artifact is not None:
            self._send(1)

    def _send(self, fraction: float) -> None:
        with _best_effort():
            if self._artifact is None:
                self._artifact = create_progress_artifact(100.0 * fraction, description=escape_markdown(self._title))
            else:
                update_progress_artifact(self._artifact, 100.0 * fraction)
        self._sent = time.monotonic()


_current: ContextVar[_Progress | None] = ContextVar("progress", default=None)


@contextlib.contextmanager
def watching(display: Display, title: str) -> Iterator[None]:
    with display.task(title) as show:
        bar = _Progress(title, show)
        token = _current.set(bar)
        try:
            yield
        finally:
            _current.reset(token)
        bar.finish()


def progress(done: float, total: float = 1) -> None:
    """Say how far the task that is being computed has come."""
    if (bar := _current.get()) is not None and total > 0:
        bar.advance(min(max(done / total, 0), 1))


def log(message: str, *, warning: bool = False) -> None:
    """Add a line to the run's log in the UI."""
    if FlowRunContext.get() is not None:
        get_run_logger().log(logging.WARNING if warning else logging.INFO, "%s", message)


def publish_markdown(key: str, markdown: str, description: str = "") -> None:
    """Show Markdown among the run's artifacts. Users' text in it must be escaped already."""
    if FlowRunContext.get() is not None:
        with _best_effort():
            create_markdown_artifact(markdown, _artifact_key(key), escape_markdown(description) or None)


def publish_table(key: str, table: pd.DataFrame | Table, description: str = "") -> None:
    """Show a table among the run's artifacts, with its text escaped."""
    # Not a table artifact: one of Prefect's two UIs reads those cells as Markdown, and the other does not.
    publish_markdown(key, markdown_table(table), description)


def _artifact_key(key: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", key.lower()).strip("-") or "result"


@contextlib.contextmanager
def _best_effort() -> Iterator[None]:
    # The results are in the store and the output folder, so a copy for the UI is not worth a failed study.
    try:
        yield
    except httpx.HTTPError as error:
        log(f"An artifact could not be sent to the UI: {error}", warning=True)
