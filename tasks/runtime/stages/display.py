"""Progress on standard error: live bars on a terminal, and plain lines in a log file."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn

PLAIN_PROGRESS_SECONDS = 15


class Display:
    def __init__(self) -> None:
        console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        self._live = console.is_interactive
        self._bars = Progress(
            SpinnerColumn("line"),
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TaskProgressColumn(),
            TimeElapsedColumn(),
            console=console,
            transient=True,
            refresh_per_second=4,
            redirect_stdout=False,
        )
        self._overall = self._bars.add_task("Starting", total=None)
        self._computed = self._reused = 0
        self._stopped = False
        self._lock = threading.Lock()

    def start(self) -> None:
        if self._live:
            self._bars.start()

    def stop(self) -> None:
        self._stopped = True
        if self._live:
            self._bars.stop()

    def say(self, text: str) -> None:
        if self._stopped:
            return
        if self._live:
            self._bars.console.print(_printable(text))
        else:
            sys.stderr.write(f"{_printable(text)}\n")
            sys.stderr.flush()

    def count(self, cached: bool) -> None:
        with self._lock:
            self._reused += cached
            self._computed += not cached
            self._bars.update(self._overall, description=f"{self._computed} computed, {self._reused} reused")

    @contextmanager
    def task(self, title: str) -> Iterator[Callable[[float], None]]:
        """Show a task while it is computed. Gives a function that takes the fraction done."""
        bar = self._bars.add_task(_printable(title), total=None)
        started = said = time.monotonic()

        def advance(fraction: float) -> None:
            nonlocal said
            self._bars.update(bar, total=1, completed=fraction)
            if not self._live and time.monotonic() - said > PLAIN_PROGRESS_SECONDS:
                said = time.monotonic()
                self.say(f"{title}: {fraction:.0%}")

        try:
            yield advance
        finally:
            self._bars.remove_task(bar)
        if not self._live:
            self.say(f"{title}: done in {time.monotonic() - started:.1f} s")


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
