"""The outline of the tie benefits method. The same outline runs under Prefect and in a notebook."""

import math

from tiebenefits.engine.study.scope import Season, check_years, seasons, states_to_simulate, whole_year
from tiebenefits.schemas.case import Case
from tiebenefits.tasks.outputs.folder import Result
from tiebenefits.tasks.study.allocating import allocate_benefits
from tiebenefits.tasks.study.result import Study, study_result
from tiebenefits.tasks.study.runner import Made
from tiebenefits.tasks.study.tasks import Context, Loaded, StudyTasks, load_assumptions


def check_study(case: Case) -> None:
    """Refuse at once what would otherwise fail after the servers have started."""
    check_years(case)
    states_to_simulate(case)
    seasons(case)


def tie_benefits(context: Context, case: Case) -> Result:
    check_study(case)
    loaded = load_assumptions(context, case)
    annual = precise_study(context, loaded)
    reliability = annual.tasks.reliability(annual.calibrated)
    annual.tasks.release()
    seasonal = []
    for season in seasons(case):
        seasonal.append(one_study(context, loaded, season, annual.tasks.years))
        seasonal[-1].tasks.release()
    return study_result(case, annual, reliability, seasonal, context.runner.record())


def calibrate(context: Context, loaded: Loaded, season: Season, years: int, label: str = "") -> tuple[StudyTasks, Made]:
    """The calibration, and the tasks of the system that has its proxy units."""
    proxies: dict[str, int] = {}
    while True:
        tasks = StudyTasks(context, loaded, season, years, proxies, label)
        pilot = tasks.estimate_adjustments()
        tasks.sample_outages(pilot)
        calibrated = tasks.calibrate(pilot)
        # The full sample may show an area to be one proxy unit shorter than the pilot did.
        if (proxies := calibrated.values["proxies"]) == tasks.proxies:
            return tasks, calibrated


def one_study(context: Context, loaded: Loaded, season: Season, years: int, label: str = "") -> Study:
    tasks, calibrated = calibrate(context, loaded, season, years, label)
    states = tasks.simulate_states(calibrated)
    equivalent = tasks.equivalent_mw(calibrated, states, tasks.isolated_curve(calibrated))
    return Study(tasks, calibrated, equivalent, allocate_benefits(tasks, equivalent))


def precise_study(context: Context, loaded: Loaded, label: str = "") -> Study:
    """The annual study, with years added until the total's standard error is as small as the case asks."""
    simulation, year = loaded.case.settings.simulation, whole_year(loaded.case)
    study = one_study(context, loaded, year, simulation.years, label)
    while simulation.target_se_mw and study.tasks.years < simulation.max_years:
        excess = study.summary["total_se_mw"] / simulation.target_se_mw
        if excess <= 1:
            break
        years = min(500 * math.ceil(study.tasks.years * 1.15 * excess**2 / 500), simulation.max_years)
        study.tasks.release()
        study = one_study(context, loaded, year, years, ", ".join(filter(None, [label, f"{years:,} years"])))
    return study
