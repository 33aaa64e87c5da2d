"""Capacity values: calibrate the system as the study does, and then value each resource in it."""

from pathlib import Path

from prefect import flow

from tiebenefits.engine.pool import Pool
from tiebenefits.flows.running import case_name, running
from tiebenefits.flows.study import calibrated
from tiebenefits.schemas.case import Case
from tiebenefits.tasks.capacity_value.report import values_table
from tiebenefits.tasks.capacity_value.request import Request, request_for
from tiebenefits.tasks.capacity_value.result import capacity_value_result
from tiebenefits.tasks.capacity_value.stages import CAPACITY_VALUE_STAGES, reference_risk, value_resource
from tiebenefits.tasks.inputs import read_case
from tiebenefits.tasks.outputs.folder import Result
from tiebenefits.tasks.outputs.saving import save_result
from tiebenefits.tasks.runtime.stage import step
from tiebenefits.tasks.study.assumptions import model_of


@flow(name="capacity-value", flow_run_name=case_name, persist_result=False)
def capacity_value_flow(
    case: str | Path,
    out: str | Path,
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
    given = read_system(case, years, seed)
    request = request_for(given, units, categories, together, area, metric)
    with running(given, out, CAPACITY_VALUE_STAGES, workers, scheduler) as pool:
        result = capacity_values(given, pool, request)
        return save_result(result, out, {"capacity-values": values_table(result.tables)})


@step("Read the case")
def read_system(path: str | Path, years: int | None, seed: int | None) -> Case:
    return read_case(path, "assess").with_overrides(years, seed)


def capacity_values(case: Case, pool: Pool, request: Request) -> Result:
    outages, calibration = calibrated(model_of(case), case.settings.simulation.years, pool)
    reference = reference_risk(outages, calibration, request.area, request.metric)
    valued = [value_resource(outages, calibration, reference, resource) for resource in request.resources]
    return capacity_value_result(case, request, calibration, reference, valued)
