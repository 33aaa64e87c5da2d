"""The tie benefits study: calibrate the areas, simulate every state of the ties, and allocate the equivalent MW."""

import math
from pathlib import Path

from prefect import flow

from tiebenefits.engine.pool import Pool
from tiebenefits.engine.study.focus import focus_of
from tiebenefits.engine.study.scope import Season, check_study, most_pilot_years, seasons, tie_states
from tiebenefits.flows.running import case_name, running
from tiebenefits.schemas.case import Case
from tiebenefits.tasks.inputs import read_case
from tiebenefits.tasks.outputs.folder import Result
from tiebenefits.tasks.outputs.saving import save_result
from tiebenefits.tasks.runtime.run import labelled
from tiebenefits.tasks.runtime.stage import step
from tiebenefits.tasks.runtime.store import Artifact
from tiebenefits.tasks.study import stages
from tiebenefits.tasks.study.assumptions import Model, model_of
from tiebenefits.tasks.study.display import headline_tables
from tiebenefits.tasks.study.limited_by import what_limits_help
from tiebenefits.tasks.study.outages import Outages, outages_of
from tiebenefits.tasks.study.result import Study, study_result


@flow(name="tie-benefits", flow_run_name=case_name, persist_result=False)
def study_flow(
    case: str | Path,
    out: str | Path,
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
    given = read_study(case, years, seed)
    with running(given, out, stages.STUDY_STAGES, workers, scheduler) as pool:
        result = tie_benefits(given, pool)
        return save_result(result, out, headline_tables(result))


@step("Read the case")
def read_study(path: str | Path, years: int | None, seed: int | None) -> Case:
    case = read_case(path, "study").with_overrides(years, seed)
    check_study(case)
    return case


def tie_benefits(case: Case, pool: Pool) -> Result:
    return study_result(case, *whole_study(case, pool))


def whole_study(case: Case, pool: Pool) -> tuple[Study, list[Artifact], dict[Season, Study]]:
    """The annual study, its details, and a study for each season if the case asks for them."""
    model = model_of(case)
    annual = precise_study(case, model, pool)
    # What describes the annual study but is no input to it. The result gets these tasks' tables.
    outages = annual.outages.complete
    details = [
        stages.calibrated_reliability(outages, annual.calibration),
        what_limits_help(outages, annual.calibration),
    ]
    seasonal = {}
    for season in seasons(case):
        with labelled(season.name):
            seasonal[season] = one_study(case, model.in_season(season), annual.years, pool)
    return annual, details, seasonal


def one_study(case: Case, model: Model, years: int, pool: Pool) -> Study:
    outages, calibration = calibrated(model, years, pool, focused=case.settings.simulation.variance_reduction)
    states = tie_states(case)
    batches = stages.in_batches(states)
    simulated = [stages.simulate_states(outages, calibration, batch, name) for name, batch in batches.items()]
    curve = stages.isolated_curve(outages, calibration)
    equivalent = stages.equivalent_mw(outages, calibration, states, simulated, curve)
    benefits = stages.allocate_benefits(equivalent, case.only("ties", "imports", "allocation"))
    return Study(outages, calibration, equivalent, benefits)


def calibrated(model: Model, years: int, pool: Pool, *, focused: bool = False) -> tuple[Outages, Artifact]:
    """The outages of the model with the proxy units that it needs, and the adjustments that bring it to the target."""
    if model.has_shared_stores:
        stages.check_size(model, years, pool)
    pilot = stages.estimate_adjustments(model, most_pilot_years(model.as_given, years, focused), pool)
    model = model.with_proxies(pilot.values["proxies"])
    focus = focus_of(model.case, stages.choose_focus(model, pilot, pool).values, years) if focused else None
    outages = outages_of(model, years, pilot, pilot.values["needed"], pool, focus)
    calibration = stages.calibrate_areas(outages, pilot)
    if (proxies := calibration.values["proxies"]) != model.proxies:
        # The full sample shows an area to be one proxy unit shorter than the pilot did.
        return calibrated(model.with_proxies(proxies), years, pool, focused=focused)
    if not outages.reaches(calibration.values["needed"]):
        outages = outages_of(model, years, pilot, calibration.values["needed"], pool, focus)
    return outages, calibration


def precise_study(case: Case, model: Model, pool: Pool) -> Study:
    """The annual study, with years added until the total's standard error is as small as the case asks."""
    simulation = case.settings.simulation
    study = one_study(case, model, simulation.years, pool)
    while simulation.target_se_mw and study.years < simulation.max_years:
        excess = study.summary["total_se_mw"] / simulation.target_se_mw
        if excess <= 1:
            break
        years = min(500 * math.ceil(study.years * 1.15 * excess**2 / 500), simulation.max_years)
        with labelled(f"{years:,} years"):
            study = one_study(case, model, years, pool)
    return study
