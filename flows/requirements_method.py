"""The outline of the capacity requirement's method. The same outline runs under Prefect and in a notebook."""

from dataclasses import dataclass

import pandas as pd

from tiebenefits.engine.requirements.alone import study_area_alone
from tiebenefits.engine.requirements.benefits import ELSEWHERE, TieBenefits, studied_by_tie, tie_benefits_of
from tiebenefits.engine.requirements.buses import one_bus
from tiebenefits.engine.requirements.changes import size_mw, steps_between
from tiebenefits.engine.requirements.system_wide import change_table
from tiebenefits.engine.requirements.zonal import Adequacy, security_table, sides
from tiebenefits.flows.method import precise_study
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.requirements import needs_study
from tiebenefits.tasks.outputs.folder import Result
from tiebenefits.tasks.requirements.result import Findings, requirements_result
from tiebenefits.tasks.requirements.stages import AtCriterion, RequirementTasks, model_inputs, requirement_from
from tiebenefits.tasks.study.runner import Made
from tiebenefits.tasks.study.tasks import Context, load_assumptions


@dataclass(frozen=True)
class _Year:
    case: Case  # with the years that its study came to, if it had one
    benefits: TieBenefits
    made: tuple[Made, ...] = ()
    warnings: tuple[str, ...] = ()


def capacity_requirements(context: Context, case: Case, previous: Case | None = None) -> Result:
    tasks, year, settings = RequirementTasks(context), _tie_benefits(context, case), case.settings.requirements
    area = study_area_alone(year.case, year.benefits)
    security, bus = security_table(case, area), one_bus(area)

    alcc = tasks.carrying_capability("ALCC", bus, *year.made)
    model = AtCriterion(area, alcc.values["proxy_units"], settings.proxy_zone or ELSEWHERE)
    surplus = tasks.firm_surplus(model, alcc)

    adequacies, landed = [], year.benefits.by_zone(case)
    for side in sides(case, model.area):
        shift = tasks.load_shift(model, side, surplus, settings.transmission_lole)
        surplus_mw = surplus.table("resampled")["mw"].to_numpy()
        adequacies.append(Adequacy.of(side, landed, surplus_mw, shift.tables(), shift.values))

    changes, warnings = None, list(year.warnings)
    if previous is not None:
        last = _tie_benefits(context, previous, "last year")
        changes = _changes(tasks, last, year, bus, alcc)
        warnings += [f"Last year: {warning}" for warning in (*last.warnings, *last.benefits.warnings)]

    requirement = requirement_from(bus, year.benefits, alcc)
    found = Findings(area, year.benefits, requirement, alcc, surplus, adequacies, security, changes)
    return requirements_result(case, found, warnings, context.runner.record())


def _tie_benefits(context: Context, case: Case, label: str = "") -> _Year:
    if not needs_study(case):
        return _Year(case, tie_benefits_of(case))
    loaded = load_assumptions(context, case, f"Load assumptions ({label})" if label else "Load assumptions")
    study = precise_study(context, loaded, label)
    study.tasks.release()
    by_tie = studied_by_tie(case, study.equivalent.table("states"), study.equivalent.table("replicates"))
    warnings = tuple(f"In the tie benefits study: {warning}" for warning in study.warnings)
    return _Year(study.tasks.case, tie_benefits_of(case, by_tie), (study.allocated,), warnings)


def _changes(tasks: RequirementTasks, last: _Year, year: _Year, bus: Case, alcc: Made) -> pd.DataFrame:
    """Last year's case is simulated with this year's seed and years, so that only assumptions differ."""
    simulation = bus.settings.simulation
    same_draws = last.case.with_settings("simulation", years=simulation.years, seed=simulation.seed)
    before = one_bus(study_area_alone(same_draws, last.benefits))
    made, inputs = tasks.carrying_capability("ALCC (last year)", before, *last.made), model_inputs(before)
    rows: list[tuple[str, float | None, float | None]] = []
    steps = [requirement_from(before, last.benefits, made)]
    for group, step in steps_between(before, bus):
        earlier, inputs = inputs, model_inputs(step)
        sizes = size_mw(before, group), size_mw(bus, group)
        if inputs == model_inputs(bus):
            made = alcc
        elif inputs != earlier:
            made = tasks.carrying_capability(f"ALCC (this year's {group.lower()})", step, made)
        if inputs != earlier or any(sizes) or not rows:
            rows.append((group, *sizes))
            steps.append(requirement_from(step, year.benefits, made))
    return change_table(rows, steps)
