"""From last year's assumptions to this year's, one group at a time. Both years are cases of one bus."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import pandas as pd

from tiebenefits.engine.requirements import accounts
from tiebenefits.engine.requirements.alone import (
    DEMAND,
    GENERATION,
    IMPORTS,
    INTERMITTENT,
    SALES,
    STORAGE,
    TIE_BENEFITS,
    summed_contracts,
)
from tiebenefits.schemas.case import Case

TRADE, LOAD, LEVELS, RELIEF = "Imports and sales", "Load forecast", "Load uncertainty", "Load relief"
CRITERION = "Criterion and proxy unit"
GROUPS = (TIE_BENEFITS, DEMAND, GENERATION, INTERMITTENT, STORAGE, TRADE, LOAD, LEVELS, RELIEF, CRITERION)
_PROFILE_COLUMNS = {"units": ("rating_profile", "outage_profile"), "storage": ("inflow_profile",)}


def steps_between(before: Case, after: Case) -> Iterator[tuple[str, Case]]:
    """Each group, and the case in which it and those ahead of it are this year's. The last case is `after`."""
    for count, group in enumerate(GROUPS[:-1], start=1):
        yield group, mixed(before, after, GROUPS[:count])
    yield CRITERION, after


def size_mw(bus: Case, group: str) -> float | None:
    """The figure that stands for a group of assumptions, if it has one."""
    if group in (LEVELS, CRITERION):
        return None
    if group in (LOAD, RELIEF):
        return accounts.peak_mw(bus) if group == LOAD else accounts.load_relief_mw(bus)
    table = bus["contracts"] if group == TIE_BENEFITS else accounts.resources(bus)
    return float(table["mw"][table["group"].isin([IMPORTS, SALES] if group == TRADE else [group])].sum())


def mixed(before: Case, after: Case, swapped: Collection[str]) -> Case:
    def source(group: str) -> Case:
        return after if group in swapped else before

    calendar = source(LOAD)
    # A unit that changed its group is swapped with its new one, so that it is never counted twice.
    group_of = pd.concat([year[name] for year in (after, before) for name in _PROFILE_COLUMNS])
    group_of = group_of.drop_duplicates("unit").set_index("unit")["group"]
    tables = {}
    for name in ("units", "storage", "unit_states", "maintenance"):
        parts = []
        for year in (before, after):
            rows = year[name][year[name]["unit"].map(group_of).isin(swapped) == (year is after)]
            parts.append(_redated(rows, year, calendar) if name == "maintenance" else rows)
        tables[name] = pd.concat(parts, ignore_index=True).sort_values("unit", kind="stable")
    benefits, trade = source(TIE_BENEFITS)["contracts"], source(TRADE)["contracts"]
    firm = pd.concat([benefits[benefits["group"] == TIE_BENEFITS], trade[trade["group"] != TIE_BENEFITS]])
    used = {name for table, columns in _PROFILE_COLUMNS.items() for column in columns for name in tables[table][column]}
    case = before.with_tables(
        **tables,
        contracts=summed_contracts(firm),
        load=calendar["load"],
        weather_years=calendar["weather_years"],
        profiles=_profiles(sorted(used - {""}), calendar, before if calendar is after else after),
        load_levels=source(LEVELS)["load_levels"],
        emergency_steps=source(RELIEF)["emergency_steps"],
    )
    return replace(case, settings=before.settings.model_copy(update={"timezone": calendar.settings.timezone}))


def _redated(maintenance: pd.DataFrame, own: Case, calendar: Case) -> pd.DataFrame:
    """Fixed outages keep their month and day in the other year's load."""
    apart = calendar["load"]["timestamp"].min() - own["load"]["timestamp"].min()
    shift = pd.DateOffset(years=round(apart.days / 365.25))
    return maintenance.assign(start=maintenance["start"] + shift, end=maintenance["end"] + shift)


def _profiles(names: list[str], calendar: Case, other: Case) -> pd.DataFrame:
    """Profiles are weather, so they go with the load. One that only the other year has is laid on by date and hour."""
    if not names:
        return pd.DataFrame()

    def hour_of_year(case: Case) -> pd.Series:
        local = case["load"]["timestamp"].dt.tz_convert(calendar.settings.timezone).dt
        return (local.month * 100 + local.day) * 100 + local.hour

    def column(name: str) -> object:
        if name in calendar["profiles"]:
            return calendar["profiles"][name].to_numpy()
        values = pd.Series(other["profiles"][name].to_numpy())
        typical = values.groupby(hour_of_year(other).to_numpy()).mean()
        return hour_of_year(calendar).map(typical).fillna(values.mean()).to_numpy()

    return calendar["load"][["timestamp"]].assign(**{name: column(name) for name in names})
