"""The years and hours of a project study, on the case's own clock."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.project.settings import STUDY_YEARS, Project


def project_settings(case: Case) -> Project:
    return case.settings.project or Project()


def planning_years(case: Case) -> range:
    """The ten years that begin with commercial operation."""
    first = project_settings(case).first_year
    if first is None:
        first = case["market_load"]["timestamp"].min().tz_convert(case.settings.timezone).year
    return range(first, first + STUDY_YEARS)


def midnight(day: pd.Timestamp, timezone: str) -> pd.Timestamp:
    return day.tz_localize(timezone, ambiguous=True, nonexistent="shift_forward")


@dataclass(frozen=True)
class Hours:
    """The rows of the hourly tables. `years` are the planning years that have any."""

    day: np.ndarray
    month: np.ndarray
    year: np.ndarray
    years: list[int]
    _slot: np.ndarray

    @classmethod
    def of(cls, case: Case) -> "Hours":
        clock = pd.DatetimeIndex(case["market_load"]["timestamp"]).tz_convert(case.settings.timezone).tz_localize(None)
        year = clock.year.to_numpy()
        years = [each for each in planning_years(case) if (year == each).any()]
        slot = np.where(np.isin(year, years), np.searchsorted(years, year), len(years))
        return cls(clock.normalize().to_numpy(), clock.month.to_numpy(), year, years, slot)

    def by_year(self, hourly: np.ndarray | pd.Series) -> np.ndarray:
        """Sums over each of `years`. Other hours count for nothing."""
        return np.bincount(self._slot, np.asarray(hourly, dtype=float), len(self.years) + 1)[:-1]

    def within(self, start: pd.Timestamp, end: pd.Timestamp) -> np.ndarray:
        """Which hours fall on or between two days, either of which may be blank."""
        inside = np.ones(len(self.day), dtype=bool)
        if pd.notna(start):
            inside &= self.day >= start.to_datetime64()
        if pd.notna(end):
            inside &= self.day <= end.to_datetime64()
        return inside


def market_zones(case: Case) -> list[str]:
    locations = case["locations"]
    return list(locations.loc[locations["kind"] == "zone", "location"])


def named_columns(frame: pd.DataFrame) -> list[str]:
    """The locations that an hourly table has."""
    return [name for name in frame.columns if name != "timestamp"]


def congestion_table(case: Case, scenario: str) -> str:
    """The name of the table that prices congestion."""
    return f"lbmp_{scenario}" if project_settings(case).congestion == "lbmp" else f"congestion_{scenario}"


def district_rows(case: Case, year: int) -> pd.DataFrame:
    """The rows of `districts` that apply in a year."""
    districts = case["districts"]
    dated = districts["year"] == year
    return districts[dated | (districts["year"].isna() & ~districts["zone"].isin(districts.loc[dated, "zone"]))]


def contract_hours(contracts: pd.DataFrame, hours: Hours) -> list[np.ndarray]:
    """For each row of `bilateral_contracts`, the hours in which it applies."""
    years_of = contracts.groupby(["contract", "zone"])["year"].agg(list)
    return [
        hours.within(row.start, row.end)
        & (hours.year == row.year if pd.notna(row.year) else ~np.isin(hours.year, years_of[row.contract, row.zone]))
        for row in contracts.itertuples()
    ]


def first_year_at_target(case: Case, scenario: str) -> int | None:
    """The first year of `lole_forecast` in which LOLE reaches the criterion."""
    forecast = case["lole_forecast"]
    years = forecast.loc[forecast[f"lole_{scenario}"] >= case.settings.calibration.target_lole, "year"]
    return int(years.min()) if len(years) else None
