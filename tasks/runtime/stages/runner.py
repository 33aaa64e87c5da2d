"""Runs each piece of a flow as a Prefect task, or reuses its stored result.

The store decides what is cached, and Prefect is told. Prefect's own cache would trust a file that has been swapped,
and would carry on in silence when a result cannot be written.
"""

import contextlib
import contextvars
import functools
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from dataclasses import replace
from typing import Any, Self
from uuid import UUID, uuid4

from prefect import Task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State, TaskRunResult
from prefect.runtime import flow_run
from prefect.settings import get_current_settings
from prefect.states import Completed
from prefect.task_engine import run_task_sync

from tiebenefits.schemas.errors import ServiceError
from tiebenefits.tasks.runtime.faults import is_passing
from tiebenefits.tasks.runtime.server.abandoned import marked_running
from tiebenefits.tasks.runtime.server.records import expecting_task_run
from tiebenefits.tasks.runtime.stages.display import Display
from tiebenefits.tasks.runtime.stages.ledger import Entry, Ledger
from tiebenefits.tasks.runtime.stages.monitor import log, watching
from tiebenefits.tasks.runtime.store import Artifact, Computed, Schemas, Store, cache_key, digest

STUDY_STAGES = ("load", "sample", "calibrate", "states", "equivalent", "allocate")
TASKS_AT_ONCE = 4
RETRY_DELAYS_SECONDS = [1.0, 3.0, 10.0]

Upstream = Artifact | Future[Artifact]


class Stages:
    """The tasks of one flow run: `with Stages(study) as stages`, inside the flow and inside any pool's `with`.

    `study` identifies the study between runs, for `explanation`. The stages in `names` are in `record` even if unused.
    """

    def __init__(self, study: str = "", names: Iterable[str] = (), store: Store | None = None) -> None:
        self.store = store or Store()
        self.flow_run_id: str | None = flow_run.id
        self._ledger = Ledger(self.store.studies / f"{digest(flow_run.flow_name, study)[:32]}.json", names)
        self._display = Display()
        self._threads = ThreadPoolExecutor(TASKS_AT_ONCE, thread_name_prefix="stage")
        self._stopped = threading.Event()
        self._running = contextlib.ExitStack()
        self._task_runs: dict[str, UUID] = {}
        self._refresh = get_current_settings().tasks.refresh_cache

    def __enter__(self) -> Self:
        self._running.enter_context(marked_running(self.flow_run_id))
        self._display.start()
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        try:
            if kind is None:
                self._threads.shutdown()
                self._ledger.save()
        finally:
            # Tasks that are under way end when their pool closes, so waiting for them here would delay Ctrl-C.
            self._stopped.set()
            self._threads.shutdown(wait=False, cancel_futures=True)
            self._display.stop()
            self._running.close()

    def run(
        self,
        stage: str,
        title: str,
        inputs: Mapping[str, Any],
        compute: Callable[[], Computed],
        schemas: Schemas,
        after: Iterable[Upstream] = (),
        family: str | None = None,
    ) -> Artifact:
        """Give the artifact that `compute` makes from `inputs`, computing it only if the store lacks it.

        `inputs` must name everything that the result depends on: the title is no part of the cache key. Each is content
        that `digest` takes, an artifact or a list of artifacts. `after` only adds edges to the graph.
        """
        inputs = {name: _resolved(value) for name, value in inputs.items()}
        sources = {name: found for name, value in inputs.items() if (found := _artifacts_in(value))}
        digests = {name: digest(value) for name, value in inputs.items()}
        key = cache_key(stage, digests)
        entry = Entry(stage, title, key, digests, {name: [one.key for one in found] for name, found in sources.items()})

        def work() -> State:
            artifact = None if self._refresh else self.store.find(key)
            entry.cached = artifact is not None
            if artifact is None:
                with watching(self._display, title):
                    artifact = self.store.save(key, stage, compute(), schemas, family)
            made.append(artifact)
            return Completed(name="Cached" if entry.cached else "Completed")

        def restore() -> None:
            log(f"A stored table of '{title}' is missing or damaged, so it is computed again.")
            with self._ledger.timing(stage):
                self._run_task(stage, f"{title} (again)", lambda: self._restore(title, compute, schemas), [])
            entry.cached = False

        made: list[Artifact] = []
        upstream = [*map(_resolved, after), *(one for found in sources.values() for one in found)]
        with self._ledger.timing(stage):
            self._task_runs[key] = self._run_task(stage, title, work, upstream)
        self._ledger.add(entry)
        self._display.count(entry.cached)
        return replace(made[-1], restore=restore)

    def submit(
        self,
        stage: str,
        title: str,
        inputs: Mapping[str, Any],
        compute: Callable[[], Computed],
        schemas: Schemas,
        after: Iterable[Upstream] = (),
        family: str | None = None,
    ) -> Future[Artifact]:
        """As `run`, on a thread. The future may itself be given to later tasks, in `inputs` or `after`."""
        task = functools.partial(self.run, stage, title, dict(inputs), compute, schemas, list(after), family)
        return self._threads.submit(contextvars.copy_context().run, task)

    def record(self) -> dict[str, Any]:
        """This run's part of `run.json`: "stages", "flow_run_id" and "reuse", which is the explanation."""
        return {"stages": self._ledger.totals(), "flow_run_id": self.flow_run_id, "reuse": self.explanation()}

    def explanation(self) -> list[str]:
        """Sentences on what was reused, and on which inputs caused the rest."""
        return self._ledger.explanation()

    def _restore(self, title: str, compute: Callable[[], Computed], schemas: Schemas) -> None:
        # No record is written: a table is put back only if it comes out with the very hash that it had.
        with watching(self._display, title):
            self.store.save_tables(compute(), schemas)

    def _run_task(self, stage: str, title: str, work: Callable[[], State | None], upstream: list[Artifact]) -> UUID:
        def attempt() -> State | None:
            if self._stopped.is_set():
                raise CancelledError("the run has ended")
            try:
                return work()
            except Exception as error:
                if is_passing(error):
                    self._display.say(f"{title}: interrupted: {error}")
                raise

        task_run_id = uuid4()
        edges: set[Any] = {TaskRunResult(id=self._task_runs[one.key]) for one in upstream if one.key in self._task_runs}
        parameters = {"title": title, "attempt": attempt, "after": None}
        try:
            with expecting_task_run(self.flow_run_id):
                run_task_sync(_task(stage), task_run_id, parameters=parameters, dependencies={"after": edges})
        except (ConnectionError, TimeoutError) as error:
            raise ServiceError(f"'{title}' failed on every try: {error}. Finished work is kept.") from error
        return task_run_id


def _stage(title: str, attempt: Callable[[], State | None], after: None) -> State | None:
    return attempt()


@functools.cache
def _task(stage: str) -> Task:
    task = Task(
        _stage,
        name=stage,
        task_run_name="{title}",
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(RETRY_DELAYS_SECONDS),
        retry_delay_seconds=RETRY_DELAYS_SECONDS,
        retry_condition_fn=lambda task, task_run, state: is_passing(state.data),
    )
    task.task_key = f"tiebenefits.{stage}"
    return task


def _resolved(value: Any) -> Any:
    if isinstance(value, Future):
        return value.result()
    return [_resolved(item) for item in value] if type(value) in (list, tuple) else value


def _artifacts_in(value: Any) -> list[Artifact]:
    return [item for item in (value if isinstance(value, list) else [value]) if isinstance(item, Artifact)]
