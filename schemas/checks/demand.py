"""Checks of the load and its uncertainty."""

from collections.abc import Iterator

import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.findings import file_of, in_cell, in_cells, listed
from tiebenefits.schemas.checks.shares import not_summing_to_one
from tiebenefits.schemas.checks.sizes import MAX_LOAD_LEVELS
from tiebenefits.schemas.errors import Problem


def level_probabilities(case: Case) -> Iterator[Problem]:
    rows = case["load_levels"]
    firsts = rows.drop_duplicates("level")
    if len(firsts) > MAX_LOAD_LEVELS:
        yield Problem(f"has {len(firsts):,} levels, and the limit is {MAX_LOAD_LEVELS}.", file_of(case, "load_levels"))
        return
    expected = rows.groupby("level")["probability"].transform("first")
    differing = (rows["probability"] - expected).abs() > 1e-12
    for row in rows.index[differing]:
        message = f"differs from {expected[row]:g} in the level's first row. All areas are at a level together."
        yield in_cell(case, "load_levels", row, "probability", message)
    if not differing.any():
        yield from not_summing_to_one(case, "load_levels", firsts["probability"], "the levels' probabilities")


def missing_levels(case: Case) -> Iterator[Problem]:
    rows, file = case["load_levels"], file_of(case, "load_levels")
    levels = list(rows["level"].unique())[: MAX_LOAD_LEVELS + 1]
    for area, own in rows[rows["area"].isin(case["zones"]["area"])].groupby("area", sort=False):
        months = {level: set(group.fillna(0)) for level, group in own.groupby("level")["month"]}
        if absent := [level for level in levels if level not in months]:
            yield Problem(f"{area!r} has no row at level {listed(absent)}. Add one for each level.", file)
        for level, given in months.items():
            if 0 not in given and (absent := [month for month in _months_of_load(case) if month not in given]):
                yield Problem(
                    f"{area!r} has no row for month {listed(absent, 12)} at level {level}. Add one with a blank month.",
                    file,
                )


def _months_of_load(case: Case) -> list[int]:
    days = case["load"]["timestamp"].iloc[::24]
    return sorted(
        pd.concat([days, case["load"]["timestamp"].iloc[-1:]]).dt.tz_convert(case.settings.timezone).dt.month.unique()
    )


def percentiles(case: Case) -> Iterator[Problem]:
    rows, file = case["load_percentiles"], file_of(case, "load_percentiles")
    if len(rows) and "load_levels" in case.tables:
        yield Problem(f"cannot be used together with {file_of(case, 'load_levels')}. Keep one of them.", file)
    yield from in_cells(case, "load_percentiles", rows["peak_mw"] == 0, "peak_mw", "must be above zero.")
    if rows["percentile"].isna().any():
        return
    wanted = sorted({50.0, *rows["percentile"]})
    if len(wanted) > MAX_LOAD_LEVELS:
        yield Problem(f"has {len(wanted):,} percentiles, and the limit is {MAX_LOAD_LEVELS}.", file)
        return
    for area, own in rows.sort_values("percentile").groupby("area", sort=False):
        if absent := [f"{value:g}" for value in wanted if value not in set(own["percentile"])]:
            yield Problem(
                f"{area!r} lacks percentile {listed(absent)}. Every area needs the 50th, and the same set.", file
            )
        message = "is below the peak at a lower percentile. The 90/10 peak is percentile 90."
        yield from in_cells(case, "load_percentiles", own["peak_mw"].diff() < 0, "peak_mw", message)


def areas_without_levels(case: Case) -> Iterator[Problem]:
    for table in ("load_levels", "load_percentiles"):
        absent = [area for area in case["zones"]["area"].unique() if area not in set(case[table]["area"])]
        if table in case.tables and absent:
            message = f"has no rows for {listed(absent)}, whose load is therefore the same at every level."
            yield Problem(message, file_of(case, table))


def doubtful_span(case: Case) -> Iterator[Problem]:
    load, file, timezone = case["load"], file_of(case, "load"), case.settings.timezone
    lengths = load.groupby("weather_year", sort=False).size()
    if "weather_years" not in case.tables and len(load) > 24 * 400:
        message = (
            f"spans {len(load) / 8766:.1f} years, which are simulated as one, so LOLE is for all of them together."
        )
        yield Problem(f"{message} Add `weather_years` to treat them as alternatives.", file)
    elif lengths.max() > 24 * 400 or lengths.max() - lengths.min() > 48:
        message = (
            f"the weather years last from {lengths.min():,} to {lengths.max():,} hours, yet each counts as a year."
        )
        yield Problem(message, file_of(case, "weather_years"))
    if not 350 * 24 <= lengths.max() <= 400 * 24 and (case["units"]["maintenance_weeks"] > 0).any():
        message = f"spans {lengths.max() / 24:,.0f} days, and all of each unit's maintenance_weeks are placed in them."
        yield Problem(f"{message} Give the weeks for that span, not for a year.", file)
    first = load["timestamp"].iloc[0].tz_convert(timezone)
    if first.hour and "timezone" not in case.settings.model_fields_set:
        yield Problem(f"begins at {first:%H:%M} in UTC, where days are cut. Set `timezone` in study.toml.", file)
    elif first.hour == 1 and len(load) % 24 == 0:
        message = "runs from 01:00 to 00:00. If its times are hours ending, head the column `hour_ending`."
        yield Problem(message, file)
