"""What the tasks of one run share: the store, the progress display, and the account of what was computed."""

import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Self, TypeVar

from tiebenefits.tasks.runtime.progress import Display, progress
from tiebenefits.tasks.runtime.reuse import Outcome, explain_reuse
from tiebenefits.tasks.runtime.store import Store
from tiebenefits.tasks.runtime.ui import log

T = TypeVar("T")

_current: ContextVar["Run"] = ContextVar("run")


class Run:
    """`with Run(...)` around the tasks. The `stages` are in the record even if no task of theirs ran."""

    def __init__(self, stages: Iterable[str] = (), store: Store | None = None, *, quiet: bool = False) -> None:
        self.store = store or Store()
        self.labels: tuple[str, ...] = ()
        self.outcomes: list[Outcome] = []
        self.start_up_seconds = 0.0
        self._stages = list(stages)
        self.display = Display(quiet)

    def __enter__(self) -> Self:
        self._token = _current.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _current.reset(self._token)

    def titled(self, title: str) -> str:
        return f"{title} ({', '.join(self.labels)})" if self.labels else title

    def reused(self, stage: str, key: str) -> None:
        self.outcomes.append(Outcome(stage, key, cached=True))

    @contextmanager
    def computing(self, stage: str, key: str, title: str) -> Iterator[None]:
        started, start_up = time.perf_counter(), self.start_up_seconds
        with self.display.showing(stage, self.titled(title)):
            yield
        seconds = time.perf_counter() - started - (self.start_up_seconds - start_up)
        self.outcomes.append(Outcome(stage, key, cached=False, seconds=seconds))

    def record(self, study: str, inputs: Mapping[str, Any]) -> dict[str, Any]:
        """This run's part of `run.json`. The `inputs` are kept, so that the study's next run can say what changed."""
        stages = {}
        for stage in [*self._stages, *(one.stage for one in self.outcomes)]:
            own = [one for one in self.outcomes if one.stage == stage]
            cached, seconds = sum(one.cached for one in own), round(sum(one.seconds for one in own), 3)
            stages[stage] = {"computed": len(own) - cached, "cached": cached, "seconds": seconds}
        reuse = explain_reuse(self.store.history_path(study), self.outcomes, inputs)
        return {"stages": stages, "start_up_seconds": round(self.start_up_seconds, 3), "reuse": reuse}


def current_run() -> Run:
    """A task that is called by itself has a run of its own, on the usual store."""
    return _current.get(None) or Run(quiet=True)


@contextmanager
def starting_up() -> Iterator[None]:
    """Count this time, in which workers start and load their code, apart from that of the task under way."""
    started = time.perf_counter()
    yield
    current_run().start_up_seconds += time.perf_counter() - started


def say(text: str) -> None:
    """A line on the console, unless the run is quiet, and in the run's log."""
    current_run().display.say(text)
    log(text)


@contextmanager
def counted(stage: str, title: str, items: Sequence[T]) -> Iterator[Iterator[T]]:
    """The items one by one, under a bar of their own, for a loop that runs many tasks."""

    def one_by_one() -> Iterator[T]:
        for done, item in enumerate(items):
            progress(done, len(items))
            yield item

    with current_run().display.showing(stage, f"{title}, {len(items)} in all"):
        yield one_by_one()


@contextmanager
def labelled(label: str) -> Iterator[None]:
    """Add a label, such as a season, to the names of the tasks that run meanwhile."""
    run = current_run()
    before, run.labels = run.labels, (*run.labels, label)
    try:
        yield
    finally:
        run.labels = before
