"""A sweep: the study at each value of one assumption, on the same outages, and then the points compared."""

from collections.abc import Sequence
from pathlib import Path

from prefect import flow

from tiebenefits.engine.pool import Pool
from tiebenefits.flows.running import case_name, running
from tiebenefits.flows.study import precise_study, read_study
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.network import contract_paths
from tiebenefits.schemas.errors import InputError, Problem, UnreachableTargetError
from tiebenefits.tasks.outputs.folder import Result
from tiebenefits.tasks.outputs.saving import save_result
from tiebenefits.tasks.runtime.run import labelled
from tiebenefits.tasks.study.assumptions import model_of
from tiebenefits.tasks.study.stages import STUDY_STAGES
from tiebenefits.tasks.sweep.assumptions import Assumption, find_assumption
from tiebenefits.tasks.sweep.points import Point, compare_points
from tiebenefits.tasks.sweep.report import totals_table
from tiebenefits.tasks.sweep.result import sweep_result
from tiebenefits.tasks.sweep.values import read_values


@flow(name="sweep", flow_run_name=case_name, persist_result=False)
def sweep_flow(
    case: str | Path,
    out: str | Path,
    values: list[str],
    tie: str | None = None,
    link: str | None = None,
    interface: str | None = None,
    load: str | None = None,
    reverse: bool = False,
    years: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Repeat the tie benefits study for several values of one assumption.

    Args:
        case: The case's folder or workbook.
        out: The folder for the results.
        values: Each is a number, a share of the case's own value such as 90%, or FROM:TO:STEP.
        tie: Sweep this tie's limit toward the study area.
        link: Sweep this link's forward limit.
        interface: Sweep this interface's forward limit.
        load: Sweep a scale on the load of this area or zone, or of all.
        reverse: Sweep the link's or interface's reverse limit instead.
        years: Years to simulate at each point.
        seed: The random seed that all points share.
        workers: Local Dask workers, by default one a core.
        scheduler: The address of a Dask scheduler to use instead.
    """
    given, assumption, points = read_sweep(case, values, tie, link, interface, load, reverse, years, seed)
    with running(given, out, (*STUDY_STAGES, "compare"), workers, scheduler) as pool:
        result = sweep(given, pool, assumption, points)
        return save_result(result, out, {"sweep": totals_table(result.summary, result.tables)})


def read_sweep(
    path: str | Path,
    values: list[str],
    tie: str | None,
    link: str | None,
    interface: str | None,
    load: str | None,
    reverse: bool,
    years: int | None,
    seed: int | None,
) -> tuple[Case, Assumption, Sequence[float]]:
    case = read_study(path, years, seed)
    assumption = find_assumption(case, tie=tie, link=link, interface=interface, load=load, reverse=reverse)
    return case, assumption, read_values(values, assumption)


def sweep(case: Case, pool: Pool, assumption: Assumption, values: Sequence[float]) -> Result:
    """`values` are as `read_values` gives them."""
    found, years = {}, case.settings.simulation.years
    if case.settings.simulation.target_se_mw:
        # Points pair only if they have the same years, so the case as given decides how many.
        found[assumption.given], years = study_at(case, pool, assumption, assumption.given)
    # Higher limits let calibration remove more capacity, and a sample drawn for less capacity serves for more.
    for value in sorted(set(values) - set(found), reverse=True):
        changed = case if value == assumption.given else assumption.change(value)
        changed = changed.with_settings("simulation", years=years, target_se_mw=None)
        found[value], _ = study_at(changed, pool, assumption, value)
    points = [found[value] for value in values]
    if not any(point.study for point in points):
        raise UnreachableTargetError(Problem(f"at {assumption.text(one.value)}: {one.problem}") for one in points)
    compared = compare_points(points, assumption.given)
    return sweep_result(case, assumption, points, years, compared)


def study_at(case: Case, pool: Pool, assumption: Assumption, value: float) -> tuple[Point, int]:
    """The point, and the years that it took."""
    simulation = case.settings.simulation
    try:
        if crowded := [f"Link {problem.value} {problem.message}" for problem in contract_paths(case)]:
            raise InputError(" ".join(crowded))
        with labelled("as given" if value == assumption.given else assumption.text(value)):
            study = precise_study(case, model_of(case), pool)
    except InputError as error:
        return Point(value, None, problem=" ".join(map(str, error.problems))), simulation.years
    return Point(value, study, study.warnings(simulation.target_se_mw)), study.years
