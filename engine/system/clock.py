"""The simulated year's hours, days and seasons."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiebenefits.engine.kernels.arrays import Calendar, Flags, Floats, Integers
from tiebenefits.schemas.case import Case


@dataclass(frozen=True)
class Clock:
    calendar: Calendar
    dates: pd.DatetimeIndex
    hour_of_day: Integers
    summer_month: Flags
    weather_years: tuple[str, ...]
    weather_weight: Floats
    rows: Integers  # the row of the load table for each hour

    @property
    def day_of_year(self) -> Integers:
        """Days since the weather year began."""
        return np.arange(len(self.dates)) - self.calendar.weather_start[self.calendar.day_weather]

    def seasonal(self, summer: pd.Series, winter: pd.Series) -> Floats:
        """A value for each (month, row). A blank winter value is the summer one."""
        return np.where(self.summer_month[:, None], summer.to_numpy(float), winter.fillna(summer).to_numpy(float))

    def days_between(self, start: pd.Timestamp, end: pd.Timestamp) -> Flags:
        """Both ends included. With several weather years only month and day count."""
        if len(self.weather_years) == 1:
            return np.asarray((self.dates >= start) & (self.dates <= end))
        first, last = start.month * 100 + start.day, end.month * 100 + end.day
        today = np.asarray(self.dates.month * 100 + self.dates.day)
        if (end - start).days >= 365:
            return np.ones(len(today), bool)
        return (today >= first) & (today <= last) if first <= last else (today >= first) | (today <= last)


def build_clock(case: Case, months: Collection[int] | None = None) -> Clock:
    """Only days in `months`, if given, count toward any result."""
    load = case["load"]
    labels = load["weather_year"] if "weather_year" in load else pd.Series("", index=load.index)
    weather, names = pd.factorize(labels, sort=True)
    rows = np.argsort(weather, kind="stable")
    weather = weather[rows]
    local = pd.DatetimeIndex(load["timestamp"])[rows].tz_convert(case.settings.timezone).tz_localize(None)
    dates = local.normalize()
    new_day = np.r_[True, (dates[1:] != dates[:-1]) | (weather[1:] != weather[:-1])]
    day_start = np.flatnonzero(new_day)
    month = dates.month.to_numpy(np.int64)[day_start]
    given = case["weather_years"].set_index("weather_year")["weight"]
    weights = given[list(names)].to_numpy(float) if len(given) else np.ones(1)
    calendar = Calendar(
        day_start=np.r_[day_start, len(dates)].astype(np.int64),
        hour_day=np.cumsum(new_day, dtype=np.int64) - 1,
        day_month=month - 1,
        day_weather=weather[day_start].astype(np.int64),
        day_counted=np.isin(month, list(months or range(1, 13))),
        weather_start=np.searchsorted(weather[day_start], range(len(names) + 1)).astype(np.int64),
    )
    summer = np.isin(range(1, 13), case.settings.simulation.summer_months)
    hour_of_day = local.hour.to_numpy(np.int64)
    return Clock(calendar, dates[day_start], hour_of_day, summer, tuple(names), weights / weights.sum(), rows)


def hourly_columns(table: pd.DataFrame, names: list[str], clock: Clock) -> Floats:
    """(hour, name) from the load or profiles table."""
    if not names:
        return np.zeros((len(clock.rows), 0))
    return np.ascontiguousarray(table[names].to_numpy(float)[clock.rows])
