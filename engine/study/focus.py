"""Which months, weather years and load levels are worth simulating in every year, by Neyman's allocation."""

from calendar import month_name
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.engine.calibration.pilot import pilot_years
from tiebenefits.engine.calibration.proxies import spread_for
from tiebenefits.engine.draws import Draws
from tiebenefits.engine.evaluate import BLOCKS, lost_areas
from tiebenefits.engine.kernels.arrays import Floats, Integers
from tiebenefits.engine.pool import Pool
from tiebenefits.engine.sample import Sample
from tiebenefits.engine.study.scope import LEAST_YEARS, short_pilot_years, years_worth
from tiebenefits.engine.system.focus import can_cut_years
from tiebenefits.engine.system.model import Focus, System
from tiebenefits.engine.uncertainty import LEAST_STRATUM
from tiebenefits.schemas.case import Case

_MOST_HALVINGS = 4
_LOTS = [lot for lot in range(LEAST_STRATUM, BLOCKS + 1, LEAST_STRATUM) if BLOCKS % lot == 0]
_OTHER_SEED = 2**62  # Years that chose their own weights would bias the result.
_LEAST_LOSSES = 50
_DRAWING = 0.5  # What drawing a year costs, over what examining its hours at risk does.


def _periods(system: System) -> Integers:
    """(day): the number of its month or, where a year has to be simulated whole, of its weather year."""
    calendar = system.calendar
    month = calendar.day_month * can_cut_years(system)
    return np.r_[0, (np.diff(calendar.day_weather) != 0) | (np.diff(month) != 0)].cumsum()


def _losses_and_hours(system: System, sample: Sample, adjustment: Floats) -> pd.DataFrame:
    rows, days = sample.rows, lost_areas(system, sample, adjustment) * sample.weight(system)[:, None]
    keys = {"year": rows.year, "period": _periods(system)[rows.day], "level": rows.level}
    return pd.DataFrame(days).assign(**keys, hours=np.diff(rows.first_row), losses=days[:, system.study] > 0)


def _influence(case: Case, system: System, slopes: Floats) -> Floats:
    """(area): how far an error in its LOLE moves the study area's adjustment, and so the total."""
    areas, influence = spread_for(case, system).areas, np.eye(len(system.areas))[system.study]
    if len(areas):
        influence[areas] = np.linalg.pinv(slopes)[list(areas).index(system.study)]
    return influence


def choose_halvings(case: Case, system: System, pool: Pool, pilot: Mapping[str, Any]) -> dict[str, list[int]]:
    """How often the years are halved for each day and each level. Too few losses to judge by leave them whole."""
    years = pilot_years(system, case.settings.calibration.target_lole, short_pilot_years(case))
    draws = Draws(pool, system, case.settings.simulation.seed ^ _OTHER_SEED, years, pieces=pool.workers)
    trial, periods = pd.concat(draws.ask(_losses_and_hours, np.array(pilot["needed"]))), _periods(system)
    influence = _influence(case, system, np.array(pilot["estimate"]["slopes"]))

    def halvings(part: str, drawing: Floats, unseen: Floats | float) -> Integers:
        yearly = trial.groupby([part, "year"])[list(range(len(system.areas)))].sum()
        variance = (yearly**2).groupby(part).sum() / years - (yearly.groupby(part).sum() / years) ** 2
        error = np.bincount(variance.index, variance.clip(lower=0) @ influence**2, len(drawing))
        if trial["losses"].sum() < _LEAST_LOSSES or not error.any():
            return np.zeros(len(drawing), int)
        error += unseen * (influence**2).sum() / years
        cost = np.bincount(trial[part], trial["hours"] / trial["hours"].sum(), len(drawing)) + drawing
        worth = np.sqrt(np.divide(error / error.sum(), cost / cost.sum(), np.ones(len(cost)), where=cost > 0))
        # Rounded toward more years: the trial is short, and too few cost more than too many.
        return np.floor(-np.log2(worth.clip(2.0**-_MOST_HALVINGS, 1))).astype(int)

    by_period = halvings("period", _DRAWING * np.bincount(periods) / len(periods), 0.0)
    # A likely level's losses are rare and weigh much, so each level is taken to have one that the trial missed.
    by_level = halvings("level", np.zeros(system.weight.shape[1]), system.weight.max(axis=0) ** 2)
    return {"days": by_period[periods].tolist(), "levels": by_level.tolist()}


def focus_of(case: Case, halvings: Mapping[str, list[int]], years: int) -> Focus | None:
    """Years go in lots that divide the blocks, so that there are enough blocks of each kind to resample."""
    lot = next(lot for lot in _LOTS if lot >= years_worth(case, LEAST_YEARS))
    wanted = (np.ceil(years * 0.5 ** np.array(halvings[part]) / lot).astype(int) * lot for part in ("days", "levels"))
    focus = Focus(*(np.where(some + LEAST_STRATUM > years, years, some) for some in wanted))
    return focus if focus.complete_years < years else None


def focus_table(system: System, focus: Focus) -> pd.DataFrame:
    calendar, first_days = system.calendar, np.unique(_periods(system), return_index=True)[1]
    months = [
        month_name[month + 1] if can_cut_years(system) else "Every month" for month in calendar.day_month[first_days]
    ]
    weathers = [system.weather_years[weather] for weather in calendar.day_weather[first_days]]
    parts = [f"{month} of {weather}" if weather else month for month, weather in zip(months, weathers, strict=True)]
    parts += [f"Load level {number + 1}, from the highest" for number in range(len(focus.level_years))]
    return pd.DataFrame({"part": parts, "years": np.r_[focus.day_years[first_days], focus.level_years]})
