"""The study's cached tasks from calibration on. Each hands its arguments to one step in `engine/study`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tiebenefits.engine.pool import Pool
from tiebenefits.engine.reliability import tally_draws
from tiebenefits.engine.reliability_tables import reliability_tables, system_tables
from tiebenefits.engine.store_use import removal_warnings, store_tables
from tiebenefits.engine.study.benefits import benefit_tables
from tiebenefits.engine.study.criterion import calibrate_study
from tiebenefits.engine.study.focus import choose_halvings
from tiebenefits.engine.study.sample_range import check_study_size, run_pilot
from tiebenefits.engine.study.scope import States
from tiebenefits.engine.study.states import Simulated, equivalent_tables, isolated_days, state_days
from tiebenefits.schemas.artifacts.study import STUDY_TABLES
from tiebenefits.schemas.case import Case
from tiebenefits.tasks.runtime.progress import progress
from tiebenefits.tasks.runtime.stage import stage
from tiebenefits.tasks.runtime.store import Artifact, Output, Unkeyed
from tiebenefits.tasks.study.assumptions import Model
from tiebenefits.tasks.study.outages import Outages, start_workers

STUDY_STAGES = ("load", "sample", "calibrate", "states", "equivalent", "allocate")
STATES_IN_A_BATCH = 512  # States share most of each hour's work, so a task for each would cost several times as much.


@stage("calibrate", "Check the size of the study", {})
def check_size(model: Model, years: int, pool: Unkeyed[Pool]) -> Output:
    """Refuse shared stores that would have to be followed through too many hours."""
    start_workers(pool, model)
    check_study_size(model.case.with_settings("simulation", years=years), model.system, pool)
    return Output({})


@stage("calibrate", "Estimate the adjustments", STUDY_TABLES)
def estimate_adjustments(model: Model, years: int, pool: Unkeyed[Pool]) -> Output:
    """The pilot: a calibration on at most these `years`, which shows the range that the sample must serve."""
    start_workers(pool, model)
    case = model.as_given.with_settings("simulation", years=years)
    return Output({}, run_pilot(case, model.system, pool, model.months, model.proxies))


@stage("calibrate", "Find where the error comes from", {})
def choose_focus(model: Model, pilot: Artifact, pool: Unkeyed[Pool]) -> Output:
    """For variance reduction: how often the years can be halved for each day and each load level."""
    pool.start()
    return Output({}, choose_halvings(model.case, model.system, pool, pilot.values))


@stage("calibrate", "Calibrate the areas", STUDY_TABLES)
def calibrate_areas(outages: Outages, pilot: Artifact) -> Output:
    """Find the firm MW that bring the areas to the target LOLE at once, with all ties in."""
    return Output(*calibrate_study(outages.model.case, outages.draws(), pilot.values))


@stage("calibrate", "Reliability with all ties in", STUDY_TABLES)
def calibrated_reliability(outages: Outages, calibration: Artifact) -> Output:
    """LOLE, LOLH and unserved energy by area and zone, and each store's use."""
    draws, zone_mw = outages.draws(), np.array(calibration.values["zone_mw"])
    case = outages.model.case.with_settings("simulation", years=outages.years)
    system, tally = draws.system, tally_draws(draws, zone_mw)
    tables = reliability_tables(system, tally) | system_tables(case, outages.pool, zone_mw)
    tables |= store_tables(case, system, outages.pool, zone_mw, tally)
    return Output(tables, {"warnings": removal_warnings(case, system, zone_mw, tables)})


def in_batches(states: States) -> dict[str, list[int]]:
    """By name. They are sorted, so that the order of the ties' rows is no part of a batch's key."""
    bits = sorted(states.bits.tolist())
    batches = {first: bits[first : first + STATES_IN_A_BATCH] for first in range(0, len(bits), STATES_IN_A_BATCH)}
    return {f"{first + 1} to {first + len(batch)} of {len(bits)}": batch for first, batch in batches.items()}


@stage("states", "Simulate states {name}", STUDY_TABLES)
def simulate_states(outages: Outages, calibration: Artifact, batch: Sequence[int], name: Unkeyed[str]) -> Output:
    """Process 1: the study area's days of lost load in each interconnection state of a batch."""
    return Output({"state_days": state_days(outages.draws(), calibration.values["zone_mw"], batch, progress)})


@stage("equivalent", "Isolated LOLE against firm MW", STUDY_TABLES)
def isolated_curve(outages: Outages, calibration: Artifact) -> Output:
    """The firm MW that would save each day on which the study area is short with no ties."""
    return Output({"critical_days": isolated_days(outages.draws(), calibration.values["zone_mw"])})


@stage("equivalent", "Equivalent MW and standard errors", STUDY_TABLES)
def equivalent_mw(
    outages: Outages, calibration: Artifact, states: States, simulated: Sequence[Artifact], curve: Artifact
) -> Output:
    """Read each state's LOLE off the isolated curve, in the sample and in resamples of its years."""
    days = pd.concat([batch.table("state_days") for batch in simulated])
    at_criterion = calibration.table("calibration"), calibration.table("area_days"), calibration.values
    found = Simulated(states, days, curve.table("critical_days"), *at_criterion)
    return Output(*equivalent_tables(outages.model.case, outages.draws(), found))


@stage("allocate", "Processes 2 to 7", STUDY_TABLES)
def allocate_benefits(equivalent: Artifact, case: Case) -> Output:
    """Share the total among neighbours and ties."""
    return Output(*benefit_tables(case, equivalent.tables()))
