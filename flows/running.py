"""Where a method's tasks run: in a Prefect flow on the store and its workers, or in this process alone."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from prefect.runtime import flow_run

from tiebenefits.engine.pool import LocalPool, Pool
from tiebenefits.engine.warm_up import has_compiled_before
from tiebenefits.schemas.case import Case
from tiebenefits.tasks.outputs.folder import Result, check_destination
from tiebenefits.tasks.outputs.saving import with_record
from tiebenefits.tasks.runtime.cluster.pool import DaskPool
from tiebenefits.tasks.runtime.run import Run
from tiebenefits.tasks.runtime.server.abandoned import marked_running
from tiebenefits.tasks.runtime.server.records import checking_events
from tiebenefits.tasks.runtime.store import Store
from tiebenefits.tasks.runtime.ui import name_run

MOST_UNIT_YEARS_ON_THREADS = 2_000_000


def case_name() -> str:
    """A flow run's name until its case has been read, and for good if the study has no name."""
    return Path(flow_run.parameters["case"]).name


@contextmanager
def running(
    case: Case, out: str | Path, stages: Iterable[str], workers: int | None, scheduler: str | None
) -> Iterator[Pool]:
    """In a flow's body: name its run, and give its tasks the store and workers, which start only if one needs them."""
    name_run(case.settings.name)
    check_destination(out)
    with marked_running(), checking_events(), _pool(case, workers, scheduler) as pool, Run(stages):
        yield pool


def _pool(case: Case, workers: int | None, scheduler: str | None) -> LocalPool | DaskPool:
    """Processes take seconds to start, which a small study never wins back, unless they can share the compiling."""
    simulation = case.settings.simulation
    is_small = len(case["units"]) * simulation.years <= MOST_UNIT_YEARS_ON_THREADS
    may_be_long = simulation.target_se_mw or len(case["storage"])
    if workers is None and scheduler is None and is_small and not may_be_long and has_compiled_before():
        return LocalPool()
    return DaskPool(workers, scheduler)


def in_this_process(
    method: Callable[[Case, Pool], Result],
    case: Case,
    workers: int | None = None,
    *,
    keep: bool = False,
    progress: bool = False,
) -> Result:
    """The same tasks on threads, with no server or cluster. Unless work is to be kept, their store is then deleted."""
    with (
        tempfile.TemporaryDirectory(prefix="tiebenefits-", ignore_cleanup_errors=True) as scratch,
        LocalPool(workers) as pool,
        Run(store=Store(None if keep else Path(scratch)), quiet=not progress),
    ):
        return with_record(method(case, pool))
