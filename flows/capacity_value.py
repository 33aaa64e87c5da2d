"""Capacity values as a Prefect flow. Enter `prefect_session` before importing this."""

from pathlib import Path

from prefect import flow

from tiebenefits.engine.study.scope import whole_year
from tiebenefits.flows.method import calibrate
from tiebenefits.flows.study import already_read, flow_context
from tiebenefits.schemas.case import Case
from tiebenefits.tasks.capacity_value.report import values_table
from tiebenefits.tasks.capacity_value.request import Request, request_for
from tiebenefits.tasks.capacity_value.result import capacity_value_result
from tiebenefits.tasks.capacity_value.stages import CAPACITY_VALUE_STAGES, ValueTasks
from tiebenefits.tasks.outputs.folder import Result, check_destination, write_result
from tiebenefits.tasks.runtime.stages import log, publish_table
from tiebenefits.tasks.study.reading import read_with_overrides
from tiebenefits.tasks.study.tasks import Context, load_assumptions


def capacity_values(context: Context, case: Case, request: Request) -> Result:
    # The study's own tasks, so that each command reuses what the other has stored.
    loaded = load_assumptions(context, case)
    study, calibrated = calibrate(context, loaded, whole_year(case), case.settings.simulation.years)
    tasks = ValueTasks(study, calibrated, request)
    reference = tasks.reference()
    study.release()
    valued = [tasks.value(resource, reference) for resource in request.resources]
    return capacity_value_result(case, request, calibrated, reference, valued, context.runner.record())


@flow(name="capacity-value", persist_result=False)
def capacity_value_flow(
    case: str,
    out: str,
    units: list[str] | None = None,
    categories: list[str] | None = None,
    together: bool = False,
    area: str | None = None,
    metric: str = "lole",
    years: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Find the ELCC and equivalent firm capacity of resources.

    Args:
        case: The case's folder or workbook.
        out: The folder for the results.
        units: Units or stores to value, each by itself.
        categories: Categories to value, each as a class. With no units either, all of them.
        together: Also value them all as one.
        area: The area whose resources and risk count. The default is the study area.
        metric: What is held equal: lole or eue.
        years: Years to simulate, if not the case's.
        seed: Random seed, if not the case's.
        workers: How many local Dask workers to start.
        scheduler: An existing Dask scheduler's address.
    """
    check_destination(Path(out))
    given = already_read.get() or read_with_overrides(case, "assess", years, seed)
    request = request_for(given, units or (), categories or (), together=together, area=area, metric=metric)
    with flow_context(given, workers, scheduler, CAPACITY_VALUE_STAGES) as context:
        result = capacity_values(context, given, request)
    write_result(result, Path(out))
    for warning in result.summary["warnings"]:
        log(warning, warning=True)
    log(" ".join(result.run["reuse"]))
    publish_table("capacity-values", values_table(result.tables), "Capacity values")
    return result
