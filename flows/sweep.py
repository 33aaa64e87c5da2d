"""A sweep over one assumption as a Prefect flow. Enter `prefect_session` before importing this."""

import gc
from collections.abc import Sequence
from pathlib import Path

from prefect import flow

from tiebenefits.flows.method import check_study, precise_study
from tiebenefits.flows.study import already_read, flow_context
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.network import contract_paths
from tiebenefits.schemas.errors import InputError, Problem, UnreachableTargetError
from tiebenefits.tasks.outputs.folder import Result, check_destination, write_result
from tiebenefits.tasks.runtime.stages import STUDY_STAGES, log, publish_table
from tiebenefits.tasks.study.reading import read_with_overrides
from tiebenefits.tasks.study.tasks import Context, load_assumptions
from tiebenefits.tasks.sweep.assumptions import Assumption, find_assumption
from tiebenefits.tasks.sweep.points import Point, compare_points
from tiebenefits.tasks.sweep.report import totals_table
from tiebenefits.tasks.sweep.result import sweep_result
from tiebenefits.tasks.sweep.values import read_values


def sweep(context: Context, case: Case, assumption: Assumption, values: Sequence[float]) -> Result:
    """`values` are as `read_values` gives them."""
    check_study(case)
    found, years = {}, case.settings.simulation.years
    if case.settings.simulation.target_se_mw:
        # Points pair only if they have the same years, so the case as given decides how many.
        found[assumption.given], years = _study(context, case, assumption, assumption.given)
    # Higher limits let calibration remove more capacity, and a sample drawn for less capacity serves for more.
    for value in sorted(set(values) - set(found), reverse=True):
        changed = case if value == assumption.given else assumption.change(value)
        changed = changed.with_settings("simulation", years=years, target_se_mw=None)
        found[value], _ = _study(context, changed, assumption, value)
        gc.collect(1)  # A finished or failed study is a cycle that holds its system, and maybe its sample.
    points = [found[value] for value in values]
    if not any(point.made for point in points):
        raise UnreachableTargetError(Problem(f"at {assumption.text(one.value)}: {one.problem}") for one in points)
    compared = compare_points(context.runner, case, assumption, points)
    return sweep_result(case, assumption, points, years, compared, context.runner.record())


def _study(context: Context, case: Case, assumption: Assumption, value: float) -> tuple[Point, int]:
    """The point, and the years that it took."""
    label = "as given" if value == assumption.given else assumption.text(value)
    try:
        if crowded := [f"Link {problem.value} {problem.message}" for problem in contract_paths(case)]:
            raise InputError(" ".join(crowded))
        study = precise_study(context, load_assumptions(context, case, f"Load assumptions ({label})"), label)
    except InputError as error:
        return Point(value, {}, problem=" ".join(map(str, error.problems))), case.settings.simulation.years
    study.tasks.release()
    made = {"equivalent": study.equivalent, "allocated": study.allocated}
    return Point(value, made, study.warnings), study.tasks.years


@flow(name="sweep", persist_result=False)
def sweep_flow(
    case: str,
    out: str,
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
    check_destination(Path(out))
    given = already_read.get() or read_with_overrides(case, "study", years, seed)
    assumption = find_assumption(given, tie=tie, link=link, interface=interface, load=load, reverse=reverse)
    points = read_values(values, assumption)
    with flow_context(given, workers, scheduler, (*STUDY_STAGES, "compare")) as context:
        result = sweep(context, given, assumption, points)
    write_result(result, Path(out))
    log(" ".join(result.run["reuse"]))
    for warning in result.summary["warnings"]:
        log(warning, warning=True)
    publish_table("sweep", totals_table(result.summary, result.tables), assumption.label)
    return result
