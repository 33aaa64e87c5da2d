"""Planned outages: fixed dates, and automatic weeks that level each area's reserve."""

import numpy as np
import pandas as pd

from tiebenefits.engine.kernels.arrays import Flags, Floats
from tiebenefits.engine.system.clock import Clock
from tiebenefits.schemas.case import Case


def fixed_outages(case: Case, clock: Clock, kind: str, names: pd.Series) -> Flags:
    """(name, day) from the rows of `maintenance` that name a unit, a link or a tie."""
    out = np.zeros((len(names), len(clock.dates)), bool)
    rows, labels = case["maintenance"], names.to_numpy(str)
    for name, start, end in rows.loc[rows[kind] != "", [kind, "start", "end"]].itertuples(index=False):
        out[labels == name] |= clock.days_between(start, end)
    return out


def schedule(case: Case, clock: Clock, units: pd.DataFrame, rating: Floats, area_load: dict[str, Floats]) -> Flags:
    """(unit, day): whether it is on maintenance. `rating` is each unit's MW on each day.

    The largest outages are placed first, each as one block from the start of a week, where the lowest weekly reserve
    is highest. Proxy units come last, so that adding one moves no other unit.
    """
    out = fixed_outages(case, clock, "unit", units["unit"])
    day_of_year, span = clock.day_of_year, int(np.diff(clock.calendar.weather_start).min())
    days = np.minimum(np.rint(units["maintenance_weeks"].to_numpy() * 7).astype(int), span)
    days[units["unit"].isin(case["maintenance"]["unit"]).to_numpy()] = 0
    week, proxy = day_of_year // 7, units["proxy"].to_numpy()
    week = np.minimum(week, max((span + 3) // 7 - 1, 0))  # A last day or two is no week of its own.
    order = np.lexsort((-days * rating.max(axis=1, initial=0), proxy))
    for area, load in area_load.items():
        inside = (units["area"] == area).to_numpy()
        daily_peak = np.maximum.reduceat(load, clock.calendar.day_start[:-1])
        reserve = np.where(out[inside & ~proxy], 0.0, rating[inside & ~proxy]).sum(axis=0) - daily_peak
        weekly = np.full(week.max() + 1, np.inf)
        np.minimum.at(weekly, week, reserve)
        level = weekly[week[:span]]
        for unit in order[inside[order] & (days[order] > 0)]:
            start = _best_start(level, days[unit])
            level[start : start + days[unit]] -= rating[unit, start : start + days[unit]]
            out[unit] = (day_of_year >= start) & (day_of_year < start + days[unit])
    return out


def _best_start(reserve: Floats, days: int) -> int:
    step = reserve.strides[0]
    windows = np.ndarray(((len(reserve) - days) // 7 + 1, days), float, reserve, strides=(7 * step, step))
    lowest = windows.min(axis=1)
    best = np.flatnonzero(lowest >= lowest.max() - 1e-6)
    return 7 * int(best[windows[best].sum(axis=1).round(4).argmax()] if len(best) > 1 else best[0])


def schedule_table(case: Case, clock: Clock, units: pd.DataFrame, out: Flags) -> pd.DataFrame:
    weather = clock.calendar.day_weather
    first_day, last_day = np.r_[True, weather[1:] != weather[:-1]], np.r_[weather[1:] != weather[:-1], True]
    unit, start = np.nonzero(out & (first_day | ~np.roll(out, 1, axis=1)))
    _, end = np.nonzero(out & (last_day | ~np.roll(out, -1, axis=1)))
    table = units.iloc[unit][["unit", "zone"]].reset_index(drop=True)
    return table.assign(
        weather_year=pd.Series(np.array(clock.weather_years)[weather[start]], dtype="str"),
        start=clock.dates[start],
        end=clock.dates[end],
        fixed=table["unit"].isin(case["maintenance"]["unit"]),
    )
