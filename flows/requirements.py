"""The capacity requirement: tie benefits, the study area's carrying capability, and then each capacity zone's limit."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from prefect import flow

from tiebenefits.engine.pool import Pool
from tiebenefits.engine.requirements.alone import study_area_alone
from tiebenefits.engine.requirements.benefits import ELSEWHERE, TieBenefits, studied_by_tie, tie_benefits_of
from tiebenefits.engine.requirements.buses import one_bus, two_buses, with_fixed_maintenance, with_proxies
from tiebenefits.engine.requirements.changes import size_mw, steps_between
from tiebenefits.engine.requirements.system_wide import change_table
from tiebenefits.engine.requirements.zonal import Adequacy, security_table, sides
from tiebenefits.flows.running import case_name, running
from tiebenefits.flows.study import precise_study
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.requirements import needs_study
from tiebenefits.tasks.outputs.folder import Result
from tiebenefits.tasks.outputs.saving import save_result
from tiebenefits.tasks.requirements.display import headline_tables
from tiebenefits.tasks.requirements.reading import read_years
from tiebenefits.tasks.requirements.result import Findings, requirements_result
from tiebenefits.tasks.requirements.stages import (
    STAGE,
    carrying_capability,
    firm_surplus,
    load_shift,
    requirement_from,
    same_model,
)
from tiebenefits.tasks.runtime.run import labelled
from tiebenefits.tasks.runtime.store import Artifact
from tiebenefits.tasks.study.assumptions import model_of
from tiebenefits.tasks.study.stages import STUDY_STAGES


@flow(name="capacity-requirements", flow_run_name=case_name, persist_result=False)
def requirements_flow(
    case: str | Path,
    out: str | Path,
    previous: str | Path | None = None,
    years: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Find the Installed Capacity Requirement, and each capacity zone's requirement or limit.

    Args:
        case: The case's folder or workbook.
        out: The folder for the results.
        previous: Last year's case, to explain the change in the requirement.
        years: Years to simulate, in place of the case's setting.
        seed: Random seed, in place of the case's setting.
        workers: Local Dask workers. The default is one for each core.
        scheduler: The address of an existing Dask scheduler to use.
    """
    current, last = read_years(case, previous, years, seed)
    with running(current, out, (*STUDY_STAGES, STAGE), workers, scheduler) as pool:
        result = capacity_requirements(current, pool, last)
        return save_result(result, out, headline_tables(result.tables))


@dataclass(frozen=True)
class Year:
    case: Case  # with the years that its study came to, if it had one
    benefits: TieBenefits
    warnings: tuple[str, ...] = ()


def capacity_requirements(case: Case, pool: Pool, previous: Case | None = None) -> Result:
    year, settings = with_tie_benefits(case, pool), case.settings.requirements
    area = study_area_alone(year.case, year.benefits)
    security, bus = security_table(case, area), one_bus(area)

    alcc = carrying_capability(bus, pool)
    proxies = alcc.values["proxy_units"], settings.proxy_zone or ELSEWHERE
    at_criterion = with_proxies(with_fixed_maintenance(area), *proxies)
    surplus = firm_surplus(one_bus(at_criterion), pool)

    adequacies, landed, surplus_mw = [], year.benefits.by_zone(case), surplus.table("resampled")["mw"].to_numpy()
    for side in sides(case, with_proxies(area, *proxies)):
        buses = two_buses(at_criterion, side.zones, side.limit_mw)
        shift = load_shift(buses, surplus, side.holds_surplus, settings.transmission_lole, side.name, pool)
        adequacies.append(Adequacy.of(side, landed, surplus_mw, shift.tables(), shift.values))

    changes, warnings = None, list(year.warnings)
    if previous is not None:
        with labelled("last year"):
            last = with_tie_benefits(previous, pool)
        changes = changes_since(last, year, bus, alcc, pool)
        warnings += [f"Last year: {warning}" for warning in (*last.warnings, *last.benefits.warnings)]

    requirement = requirement_from(bus, year.benefits, alcc)
    found = Findings(area, year.benefits, requirement, alcc, surplus, adequacies, security, changes)
    return requirements_result(case, found, warnings)


def with_tie_benefits(case: Case, pool: Pool) -> Year:
    """Those that the case gives, or else those of its own study."""
    if not needs_study(case):
        return Year(case, tie_benefits_of(case))
    study = precise_study(case, model_of(case), pool)
    pool.kept.clear()  # The searches draw their own samples, and need the room.
    by_tie = studied_by_tie(case, study.equivalent.table("states"), study.equivalent.table("replicates"))
    warnings = [f"In the tie benefits study: {one}" for one in study.warnings(case.settings.simulation.target_se_mw)]
    return Year(case.with_settings("simulation", years=study.years), tie_benefits_of(case, by_tie), tuple(warnings))


def changes_since(last: Year, year: Year, bus: Case, alcc: Artifact, pool: Pool) -> pd.DataFrame:
    """Last year's case is simulated with this year's seed and years, so that only assumptions differ."""
    simulation = bus.settings.simulation
    same_draws = last.case.with_settings("simulation", years=simulation.years, seed=simulation.seed)
    before = earlier = one_bus(study_area_alone(same_draws, last.benefits))
    with labelled("last year"):
        carried = carrying_capability(before, pool)
    rows: list[tuple[str, float | None, float | None]] = []
    steps = [requirement_from(before, last.benefits, carried)]
    for group, step in steps_between(before, bus):
        sizes, changed = (size_mw(before, group), size_mw(bus, group)), not same_model(step, earlier)
        if same_model(step, bus):
            carried = alcc
        elif changed:
            with labelled(f"this year's {group.lower()}"):
                carried = carrying_capability(step, pool)
        if changed or any(sizes) or not rows:
            rows.append((group, *sizes))
            steps.append(requirement_from(step, year.benefits, carried))
        earlier = step
    return change_table(rows, steps)
