"""Checks that the hourly market tables have every hour and location that the study reads."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.findings import in_setting, listed
from tiebenefits.schemas.errors import Problem
from tiebenefits.schemas.project.findings import in_table
from tiebenefits.schemas.project.parts import has
from tiebenefits.schemas.project.tables import HOURLY_TABLES, SCENARIOS
from tiebenefits.schemas.project.timeline import (
    Hours,
    congestion_table,
    market_zones,
    midnight,
    named_columns,
    planning_years,
    project_settings,
)

_HOUR = pd.Timedelta(hours=1)
_KINDS = {"market_load": "zone", "exports_without": "proxy", "exports_with": "proxy"}
_MOST_LOSSES = 0.1


def hour_problems(case: Case) -> Iterator[Problem]:
    """Reading has put each table's own hours in order, with no gaps. Here they must be the right ones."""
    reference = _times(case, "market_load")
    yield from _coverage_problems(case, reference)
    for name in (table.name for table in HOURLY_TABLES if has(case, table.name)):
        times = _times(case, name)
        if len(absent := reference.difference(times)):
            yield in_table(case, name, f"{_count(absent)} that market_load has are missing: {_spans(absent)}")
        if len(extra := times.difference(reference)):
            yield in_table(case, name, f"{_count(extra)} are not in market_load: {_spans(extra)}")


def _times(case: Case, name: str) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(case[name]["timestamp"]).tz_convert(case.settings.timezone)


def _all_hours(case: Case) -> pd.DatetimeIndex:
    years = planning_years(case)
    start, stop = (midnight(pd.Timestamp(year, 1, 1), case.settings.timezone) for year in (years.start, years.stop))
    return pd.date_range(start, stop, freq="h", inclusive="left")


def _coverage_problems(case: Case, times: pd.DatetimeIndex) -> Iterator[Problem]:
    years, wanted = planning_years(case), _all_hours(case)
    span = f"{years[0]} to {years[-1]}"
    absent = wanted.difference(times)
    if len(absent) == len(wanted):
        yield in_table(case, "market_load", f"has no hour of {span}; check project.first_year")
    elif len(absent) and not project_settings(case).partial_years:
        message = f"{_count(absent)} of {span} are missing: {_spans(absent)}"
        yield in_table(case, "market_load", f"{message}. To study less on purpose, set project.partial_years = true")


def _count(hours: pd.DatetimeIndex) -> str:
    return f"{len(hours):,} hour(s)"


def _clock(time: pd.Timestamp) -> str:
    return time.strftime("%Y-%m-%d %H:%M %Z")


def _spans(hours: pd.DatetimeIndex) -> str:
    breaks = np.flatnonzero(hours[1:] - hours[:-1] != _HOUR)
    ends = zip(hours[np.r_[0, breaks + 1]], hours[np.r_[breaks, -1]], strict=True)
    return listed(_clock(first) if first == last else f"{_clock(first)} to {_clock(last)}" for first, last in ends)


def column_problems(case: Case) -> Iterator[Problem]:
    kind_of = dict(zip(case["locations"]["location"], case["locations"]["kind"], strict=True))
    if not market_zones(case):
        yield in_table(case, "locations", "has no location of the kind zone", column="kind")
    for name in (table.name for table in HOURLY_TABLES if has(case, table.name)):
        columns = named_columns(case[name])
        if unknown := [column for column in columns if column not in kind_of]:
            yield in_table(
                case, name, f"unknown bus or zone: {listed(unknown)}. Mend the heading, or add it to locations"
            )
        kind = _KINDS.get(name)
        if kind and (wrong := [column for column in columns if kind_of.get(column, kind) != kind]):
            yield in_table(case, name, f"is only for locations of the kind {kind}, but has {listed(wrong)}")
        if absent := [location for location in _needed(case, name) if location not in columns and location in kind_of]:
            yield in_table(case, name, f"has no column for {listed(absent)}")


def _needed(case: Case, name: str) -> list[str]:
    """The locations that the study reads from an hourly table."""
    needed = market_zones(case) if name.startswith(("market_load", "lbmp", "congestion")) else []
    for scenario in SCENARIOS:
        if name == congestion_table(case, scenario):
            tccs = case["tccs"]
            tccs = tccs if scenario == "with" else tccs[tccs["kind"] != "project"]
            needed += [*tccs["injection"], *tccs["withdrawal"]]
            needed += named_columns(case[f"generation_{scenario}"]) + named_columns(case[f"exports_{scenario}"])
    return list(dict.fromkeys(needed))


def pair_problems(case: Case) -> Iterator[Problem]:
    # Generation without the project is also what a contract follows, so it may stand alone.
    for subject in ("lbmp", "congestion", "exports"):
        given = [scenario for scenario in SCENARIOS if has(case, f"{subject}_{scenario}")]
        if len(given) == 1:
            other = SCENARIOS[1 - SCENARIOS.index(given[0])]
            yield in_table(case, f"{subject}_{given[0]}", f"needs {subject}_{other} beside it")
    if project_settings(case).congestion == "lbmp" and has(case, "congestion_without"):
        yield in_setting(case, 'project.congestion is "lbmp", so the congestion tables would be ignored')


def _imbalance(case: Case, scenario: str) -> tuple[np.ndarray, np.ndarray]:
    """Each hour's injections less withdrawals, and its withdrawals."""

    def total(name: str) -> np.ndarray:
        frame = case[name]
        columns = named_columns(frame) if len(frame) else []
        return sum((frame[column].to_numpy() for column in columns), np.zeros(len(case["market_load"])))

    withdrawn = total("market_load") + total(f"exports_{scenario}")
    return total(f"generation_{scenario}") - withdrawn, withdrawn


def balance_problems(case: Case) -> Iterator[Problem]:
    """Whole LBMPs stand in for congestion only if their common part cancels, which takes an exact balance."""
    for scenario in SCENARIOS if project_settings(case).congestion == "lbmp" else ():
        surplus, withdrawn = _imbalance(case, scenario)
        if len(wrong := np.flatnonzero(np.abs(surplus) > 1e-5 * withdrawn + 1e-6)):
            name = f"generation_{scenario}"
            message = (
                f"differs from load and exports in {len(wrong):,} hour(s), here by {surplus[wrong[0]]:+,.6g} MWh. "
                'With project.congestion = "lbmp" they must be equal; with losses, give the congestion tables'
            )
            yield in_table(case, name, message, int(case[name].index[wrong[0]]))


def balance_warnings(case: Case) -> Iterator[Problem]:
    for scenario in SCENARIOS:
        surplus, withdrawn = (values.sum() for values in _imbalance(case, scenario))
        if abs(surplus) > _MOST_LOSSES * withdrawn:
            message = f"differs from load and exports by {surplus:+,.0f} MWh, which is more than losses can explain"
            yield in_table(case, f"generation_{scenario}", message)


def hour_warnings(case: Case) -> Iterator[Problem]:
    years, hours = planning_years(case), Hours.of(case)
    used, wanted = int(np.isin(hours.year, years).sum()), len(_all_hours(case))
    span = f"{years[0]} to {years[-1]}"
    if used < wanted:
        message = f"covers {used:,} of the {wanted:,} hours of {span}, so energy and TCC dollars are for those alone"
        yield in_table(case, "market_load", message)
    if used < len(hours.year):
        yield in_table(
            case, "market_load", f"has {len(hours.year) - used:,} hour(s) outside {span}, which are left out"
        )
