"""Cut load and profiles into weather years, and scale load to its forecast peaks."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.findings import Findings, in_cell
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.schemas.settings import Settings
from tiebenefits.tasks.inputs.hours.clock import local_text
from tiebenefits.tasks.inputs.hours.series import Hours, without_gaps
from tiebenefits.tasks.inputs.values.dates import HOUR

Spans = dict[str, tuple[int, int]]  # each weather year's beginning and end, in seconds since 1970


def with_dates(case: Case) -> Case:
    """Give each weather year that is named for a calendar year its first and last day."""
    years = case["weather_years"].copy()
    problems = []
    for row, name, start, end in years[["weather_year", "start", "end"]].itertuples():
        if pd.isna(start) and pd.isna(end) and re.fullmatch(r"(19|2[01])[0-9]{2}", name):
            years.loc[row, ["start", "end"]] = [pd.Timestamp(f"{name}-01-01"), pd.Timestamp(f"{name}-12-31")]
        elif pd.isna(start) or pd.isna(end):
            message = "is blank. Give both `start` and `end`, or neither and a name such as 2019."
            problems.append(in_cell(case, "weather_years", row, "start" if pd.isna(start) else "end", message))
        elif end < start:
            problems.append(in_cell(case, "weather_years", row, "end", "is before `start`."))
    if problems:
        raise InputError(problems)
    return replace(case, tables={**case.tables, "weather_years": years})


def weather_spans(case: Case) -> Spans:
    def midnight(day: pd.Timestamp) -> int:
        return int(day.tz_localize(case.settings.timezone, ambiguous=True, nonexistent="shift_forward").timestamp())

    years = case["weather_years"][["weather_year", "start", "end"]].itertuples(index=False)
    return {name: (midnight(start), midnight(end + pd.Timedelta(days=1))) for name, start, end in years}


def in_weather_years(hours: Hours, spans: Spans, settings: Settings, findings: Findings) -> pd.DataFrame:
    """The frame of `load` or `profiles`, with every hour of each span."""
    cut = without_gaps(hours, spans, settings, findings)
    if len(unused := np.setdiff1d(hours.utc, cut.utc)):
        outside = "the load's span" if "" in spans else "every weather year"
        message = (
            f"{len(unused):,} hours, the first at {local_text(unused[0], settings.timezone)}, are outside {outside}"
        )
        findings.warn(Problem(f"{message} and are not used.", hours.source))
    frame = cut.frame()
    names = np.repeat(np.array(list(spans), dtype=object), [(end - start) // HOUR for start, end in spans.values()])
    frame.insert(1, "weather_year", pd.array(names, dtype="str"))
    return frame


def with_forecast_peaks(case: Case, findings: Findings) -> Case:
    """Scale each zone that has a `peak_mw` by one factor, so that the weighted mean of its years' peaks is that."""
    zones, load = case["zones"], case["load"].copy()
    forecasts = zones[zones["peak_mw"].notna() & zones["zone"].isin(load.columns[2:])].drop_duplicates("zone")
    if forecasts.empty:
        return case
    weights = dict(zip(case["weather_years"]["weather_year"], case["weather_years"]["weight"], strict=True))
    peaks = load.groupby("weather_year", sort=False)[list(forecasts["zone"])].max()
    mean_peaks = peaks.mul([weights.get(name, 1.0) for name in peaks.index], axis=0).sum(skipna=False)
    for row, zone, forecast in forecasts[["zone", "peak_mw"]].itertuples():
        if mean_peaks[zone] > 1e-9:
            load[zone] = load[zone] / mean_peaks[zone] * forecast
            findings.note(
                f"{zone} is scaled from a peak of {mean_peaks[zone]:,.6g} to {forecast:,.6g} MW.", case.files["load"]
            )
        elif forecast > 0 and not np.isnan(mean_peaks[zone]):
            message = "cannot be reached by scaling, because the zone's load is never above zero. Leave it blank."
            findings.refuse(in_cell(case, "zones", row, "peak_mw", message))
    return replace(case, tables={**case.tables, "load": load})
