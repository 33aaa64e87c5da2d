"""Synthetic hourly load, from made-up weather that the four areas partly share."""

import numpy as np
import pandas as pd

from tiebenefits.data.generators.new_england import assumed

_FIRST_HOUR, _LAST_HOUR = "2019-06-01 00:00", "2020-05-31 23:00"
_WARMEST_DAY_OF_YEAR = 203
_WARMEST_HOUR = 15
_DAILY_SWING_C = 4.5
_SUMMER_SPREAD_C, _WINTER_SPREAD_C = 3.0, 5.0
_PERSISTENCE = 0.7  # the correlation of one day's departure from normal with the next day's
_COOLING_FROM_C, _HEATING_FROM_C = 17.0, 13.0
_COOLING_SATURATION_C = 14.0  # air conditioners that are already flat out add no more
_DAY_OFF_RATIO = 0.9
_HOLIDAYS = ("2019-07-04", "2019-07-05", "2019-09-02", "2019-11-28", "2019-12-25", "2020-01-01", "2020-05-25")
_ZONE_SPREAD = 0.015
_MILD_DAY = (
    0.70, 0.67, 0.65, 0.65, 0.66, 0.72, 0.83, 0.91, 0.94, 0.95, 0.96, 0.97,
    0.97, 0.97, 0.96, 0.96, 0.97, 1.00, 1.00, 0.99, 0.96, 0.91, 0.83, 0.75,
)  # fmt: skip


def hourly_load() -> pd.DataFrame:
    random = np.random.RandomState(assumed.SEED)  # the one NumPy generator whose stream never changes
    hours = pd.date_range(_FIRST_HOUR, _LAST_HOUR, freq="h", tz=assumed.TIMEZONE)
    departures = _spells(random, len(hours), np.array(assumed.WEATHER_CORRELATION))
    table = {"timestamp": [hour.isoformat(" ", "minutes") for hour in hours]}
    for (area, climate), departure in zip(assumed.CLIMATES.items(), departures.T, strict=True):
        area_mw = _area_load_mw(hours, _temperature_c(hours, climate, departure), climate)
        zones = assumed.LOAD_SHARES[area]
        shares = np.array(list(zones.values())) * (1 + _ZONE_SPREAD * _spells(random, len(hours), np.eye(len(zones))))
        zone_mw = area_mw[:, np.newaxis] * shares / shares.sum(axis=1, keepdims=True)
        table |= dict(zip(zones, np.rint(zone_mw).astype(int).T, strict=True))
    return pd.DataFrame(table)


def load_levels() -> pd.DataFrame:
    """Rows without a month hold for the rest of the year."""
    seasons = [(None, assumed.WINTER_MULTIPLIERS)] + [(m, assumed.SUMMER_MULTIPLIERS) for m in assumed.SUMMER_MONTHS]
    rows = [
        (level + 1, probability, area, multipliers[area][level], month)
        for area in assumed.CLIMATES
        for month, multipliers in seasons
        for level, probability in enumerate(assumed.LEVEL_PROBABILITIES)
    ]
    return pd.DataFrame(rows, columns=["level", "probability", "area", "multiplier", "month"])


def _spells(random: np.random.RandomState, hour_count: int, correlation: np.ndarray) -> np.ndarray:
    """Correlated series, shaped (hour, series), of about unit variance that drift over a few days."""
    days = np.arange(hour_count // 24 + 1)
    daily = random.standard_normal((len(days), len(correlation))) @ np.linalg.cholesky(correlation).T
    for day in days[1:]:
        daily[day] = _PERSISTENCE * daily[day - 1] + np.sqrt(1 - _PERSISTENCE**2) * daily[day]
    return np.column_stack([np.interp(np.arange(hour_count), 24 * days + 12, series) for series in daily.T])


def _temperature_c(hours: pd.DatetimeIndex, climate: assumed.Climate, departure: np.ndarray) -> np.ndarray:
    season = np.cos(2 * np.pi * (hours.day_of_year.to_numpy() - _WARMEST_DAY_OF_YEAR) / 365)
    time_of_day = np.cos(2 * np.pi * (hours.hour.to_numpy() - _WARMEST_HOUR) / 24)
    spread_c = np.interp(season, (-1, 1), (_WINTER_SPREAD_C, _SUMMER_SPREAD_C))
    return climate.mean_c + climate.swing_c * season + _DAILY_SWING_C * time_of_day + spread_c * departure


def _area_load_mw(hours: pd.DatetimeIndex, temperature_c: np.ndarray, climate: assumed.Climate) -> np.ndarray:
    """Everyday load, plus as much cooling and heating as it takes to reach each season's peak."""
    day_off = (hours.day_of_week >= 5) | hours.strftime("%Y-%m-%d").isin(_HOLIDAYS)
    activity = np.array(_MILD_DAY)[hours.hour] * np.where(day_off, _DAY_OFF_RATIO, 1)
    cooling = np.tanh(np.maximum(temperature_c - _COOLING_FROM_C, 0) / _COOLING_SATURATION_C) ** 2
    heating = np.maximum(_HEATING_FROM_C - temperature_c, 0)
    load_mw = climate.base_mw * activity
    for need, peak_mw in ((cooling * activity, climate.summer_peak_mw), (heating * activity, climate.winter_peak_mw)):
        some = need > 0
        load_mw = load_mw + need * np.min((peak_mw - load_mw[some]) / need[some])
    return load_mw
