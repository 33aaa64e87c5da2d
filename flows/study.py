"""The tie benefits study as a Prefect flow. Enter `prefect_session` before importing this."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from prefect.runtime import flow_run

from tiebenefits.flows.method import tie_benefits
from tiebenefits.schemas.case import Case
from tiebenefits.tasks.outputs.folder import Result, check_destination, write_result
from tiebenefits.tasks.outputs.report import Table
from tiebenefits.tasks.runtime.cluster import DaskPool
from tiebenefits.tasks.runtime.server.abandoned import marked_running
from tiebenefits.tasks.runtime.server.plain_flow import plain_flow
from tiebenefits.tasks.runtime.stages import STUDY_STAGES, Stages, log, progress, publish_table
from tiebenefits.tasks.study.allocating import figures
from tiebenefits.tasks.study.reading import read_with_overrides
from tiebenefits.tasks.study.report.system import calibration_table
from tiebenefits.tasks.study.tasks import Context

# The command reads the case while the server starts. As a parameter, its tables would be sent to the server.
already_read: ContextVar[Case | None] = ContextVar("already_read", default=None)
already_started: ContextVar[DaskPool | None] = ContextVar("already_started", default=None)


@contextmanager
def flow_context(
    case: Case, workers: int | None, scheduler: str | None, stages: Iterable[str] = STUDY_STAGES
) -> Iterator[Context]:
    """The cluster and the cached tasks of the flow run that is under way."""
    with (
        marked_running(flow_run.id),
        already_started.get() or DaskPool(workers, scheduler) as pool,
        Stages(case.settings.name, stages) as runner,
    ):
        yield Context(runner, pool, progress, pool.warm_up)


@plain_flow("tie-benefits")
def study_flow(
    case: str,
    out: str,
    years: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Calibrate the areas, simulate every state of the ties, and allocate the tie benefits.

    Args:
        case: The case's folder or workbook.
        out: The folder for the results.
        years: Years to simulate, in place of the case's setting.
        seed: Random seed, in place of the case's setting.
        workers: Local Dask workers. The default is one for each core.
        scheduler: The address of an existing Dask scheduler to use.
    """
    check_destination(Path(out))
    given = already_read.get() or read_with_overrides(case, "study", years, seed)
    with flow_context(given, workers, scheduler) as context:
        result = tie_benefits(context, given)
    write_result(result, Path(out), reuse_files=True)
    _publish(result)
    return result


def _publish(result: Result) -> None:
    for line in result.run["reuse"]:
        log(line)
    for warning in result.summary["warnings"]:
        log(warning, warning=True)
    publish_table("tie-benefits", Table(figures(result.summary)), "Tie benefits")
    publish_table("calibration", calibration_table(result.tables["calibration"]), "Calibration")
