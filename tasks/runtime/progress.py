"""Progress on standard error and in the Prefect UI: a line as each stage begins, and a bar for the task under way."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn

from tiebenefits.tasks.runtime.faults import is_passing
from tiebenefits.tasks.runtime.ui import ProgressArtifact

QUIET_SECONDS = 15  # A log file has no bar, so it gets a line after this long without one.

_advance: ContextVar[Callable[[float], None]] = ContextVar("advance")


def progress(done: float, total: float) -> None:
    """Say how far the task under way has come."""
    if advance := _advance.get(None):
        advance(done / total)


class Display:
    def __init__(self, quiet: bool) -> None:
        console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        name = TextColumn("{task.description}", markup=False)
        columns = SpinnerColumn("line"), name, BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
        self._bars = Progress(*columns, console=console, transient=True, refresh_per_second=4, redirect_stdout=False)
        self._quiet, self._live = quiet, console.is_interactive and not quiet
        self._begun: set[str] = set()
        self._last_line = time.monotonic()

    @contextmanager
    def showing(self, stage: str, title: str) -> Iterator[None]:
        title = "".join(character if character.isprintable() else " " for character in title)
        if stage not in self._begun or self._is_overdue():
            self._begun.add(stage)
            self.say(f"{stage}: {title}")
        bars, artifact = self._bars, ProgressArtifact(stage)
        bar = bars.add_task(title, total=None)

        def advance(fraction: float) -> None:
            bars.update(bar, total=1, completed=fraction)
            artifact.advance(fraction)
            if self._is_overdue():
                self.say(f"{stage}: {title}, {fraction:.0%}")

        token = _advance.set(advance)
        try:
            if self._live:
                bars.start()
            yield
            artifact.finish()
        except Exception as error:
            if is_passing(error):
                self.say(f"{stage}: {title} was interrupted: {error}")
            raise
        finally:
            _advance.reset(token)
            bars.remove_task(bar)
            if self._live and not bars.tasks:
                bars.stop()

    def _is_overdue(self) -> bool:
        return not self._live and time.monotonic() - self._last_line > QUIET_SECONDS

    def say(self, text: str) -> None:
        self._last_line = time.monotonic()
        if not self._quiet:
            print(text, file=sys.stderr, flush=True)
