"""How many days a year each emergency step is needed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tiebenefits.engine.draws import split_years
from tiebenefits.engine.evaluate import BLOCKS, block_loss_days
from tiebenefits.engine.kernels.arrays import Floats, Supply
from tiebenefits.engine.pool import Pool
from tiebenefits.engine.sample import draw_batches
from tiebenefits.engine.system.build import build_system
from tiebenefits.engine.system.model import System
from tiebenefits.engine.system.steps import emergency_steps
from tiebenefits.engine.uncertainty import Resamples
from tiebenefits.schemas.case import Case

_SCENARIO_YEARS = 5000  # Steps are needed far more often than load is lost, so fewer years give the same precision.
_LEAST_YEARS = 250


def _days_short(system: System, supplies: list[Supply], adjustment: Floats, seed: int, years: range) -> Floats:
    """(supply, block, area). `system` has the weakest supply, so its hours at risk hold the others'."""
    days = np.zeros((len(supplies), BLOCKS, len(system.areas)))
    for batch in draw_batches(system, adjustment, seed, years, ties_in=True):
        days += [block_loss_days(replace(system, supply=supply), batch, adjustment) for supply in supplies]
    return days


def steps_needed(case: Case, pool: Pool, adjustment: Floats | None = None) -> pd.DataFrame:
    """A step is needed on a day when its area would be short, with all ties in, had every area stopped before it."""
    steps = emergency_steps(case)
    steps = steps[steps["turn"] > 0].drop_duplicates(["area", "step"]).sort_values(["area", "turn"])
    table = steps[["area", "step"]].reset_index(drop=True)
    if steps.empty:
        return table.assign(days=0.0, days_se=0.0)
    systems = [build_system(case, steps_called=called) for called in range(steps["turn"].max())]
    weakest, simulation = systems[0], case.settings.simulation
    years = min(simulation.years, max(_SCENARIO_YEARS // weakest.weight.size, _LEAST_YEARS))
    shared = pool.put(weakest), pool.put([system.supply for system in systems])
    adjustment = weakest.no_adjustment if adjustment is None else adjustment
    jobs = [pool.submit(_days_short, *shared, adjustment, simulation.seed, span) for span in split_years(0, years)]
    areas = [weakest.areas.index(area) for area in steps["area"]]
    days = np.sum(pool.gather(jobs), axis=0)[steps["turn"].to_numpy() - 1, :, areas].T / years
    return table.assign(days=days.sum(axis=0), days_se=Resamples(simulation.seed, years).standard_error(days))
