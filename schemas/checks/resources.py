"""Checks of units, their outages and the operators' emergency steps."""

from collections.abc import Iterator

import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.findings import file_of, in_cell, in_cells, listed
from tiebenefits.schemas.checks.names import exactly_one
from tiebenefits.schemas.checks.shares import SUM_TOLERANCE, not_summing_to_one
from tiebenefits.schemas.checks.sizes import MAX_STORE_HOURS
from tiebenefits.schemas.errors import Problem

_LEAST_REPAIR_HOURS = 0.01


def blank_outage_rates(case: Case) -> Iterator[Problem]:
    units = case["units"]
    blank = units["eford"].isna() & ~units["unit"].isin(case["unit_states"]["unit"])
    return in_cells(
        case, "units", blank, "eford", "is blank. Give it, 0 for a unit that never fails, or `unit_states`."
    )


def repair_times(case: Case) -> Iterator[Problem]:
    """Only what can fail needs one."""
    states = case["unit_states"]
    with_states = states["unit"][(states["outage_mw"] > 0) & (states["probability"] > 0)]
    message = (
        f"must be at least {_LEAST_REPAIR_HOURS:g} for something that can fail. Give it, or leave it blank for 50."
    )
    for table in ("units", "links", "storage", "proxy_units"):
        rows = case[table]
        fails = rows["eford"] > 0
        if table == "units":
            fails = (fails & ~rows["unit"].isin(states["unit"])) | rows["unit"].isin(with_states)
        yield from in_cells(case, table, fails & (rows["mttr_hours"] < _LEAST_REPAIR_HOURS), "mttr_hours", message)


def outage_states(case: Case) -> Iterator[Problem]:
    states = case["unit_states"]
    capacity = states["unit"].map(case["units"].drop_duplicates("unit").set_index("unit")["capacity_mw"]).astype(float)
    message = "is more than the unit's `capacity_mw`. Give the MW that are lost in this state."
    yield from in_cells(case, "unit_states", states["outage_mw"] > capacity * (1 + 1e-9), "outage_mw", message)
    for unit, rows in states.groupby("unit", sort=False):
        out = rows.loc[rows["outage_mw"] != 0, "probability"].sum(skipna=False)
        if rows["outage_mw"].isna().any():
            continue
        if (rows["outage_mw"] == 0).any():
            what = f"with its 0 MW state, the probabilities of {unit!r}"
            yield from not_summing_to_one(case, "unit_states", rows["probability"], what)
        if out > 1 - SUM_TOLERANCE / 10:
            message = f"the outage states of {unit!r} sum to {out:.7g}. Leave some probability for full output."
            yield in_cell(case, "unit_states", rows.index[0], "probability", message)


def maintenance_rows(case: Case) -> Iterator[Problem]:
    rows = case["maintenance"]
    yield from exactly_one(case, "maintenance", ["unit", "link", "tie"])
    yield from in_cells(case, "maintenance", rows["end"] < rows["start"], "end", "is before `start`.")


def maintenance_outside_load(case: Case) -> Iterator[Problem]:
    if "weather_years" in case.tables or "load" not in case.tables:
        return
    times = case["load"]["timestamp"].iloc[[0, -1]].dt.tz_convert(case.settings.timezone)
    first, last = times.dt.tz_localize(None).dt.normalize()
    rows = case["maintenance"]
    outside = ((rows["end"] < first) | (rows["start"] > last)) & (rows["end"] >= rows["start"])
    message = f"this outage is outside the load's span, {first:%Y-%m-%d} to {last:%Y-%m-%d}. Use dates within it."
    yield from in_cells(case, "maintenance", outside, "start", message)


def voltage_reduction_peaks(case: Case) -> Iterator[Problem]:
    formula = case.settings.voltage_reduction.formula
    column = f"peak_{formula.replace('/', '_')}_mw"
    message = f"is blank, but the {formula} formula needs it. Give it, or change `formula` under [voltage_reduction]."
    return in_cells(case, "voltage_reduction", case["voltage_reduction"][column].isna(), column, message)


def doubtful_units(case: Case) -> Iterator[Problem]:
    units, storage, steps = case["units"], case["storage"], case["emergency_steps"]
    rates = units.loc[~units["unit"].isin(case["unit_states"]["unit"]), "eford"]
    yield from in_cells(case, "units", rates == 1, "eford", "means that the unit is always out. For 1%, write 0.01.")
    if len(rates) >= 5 and rates.median() > 0.4:
        message = (
            f"half of the units are out {rates.median():.0%} of the time or more. Is this availability, or percent?"
        )
        yield Problem(message, file_of(case, "units"), column="eford")
    message = "is less than a quarter of an hour at full power. Check the units of both."
    yield from in_cells(case, "storage", storage["energy_mwh"] < storage["power_mw"] / 4, "energy_mwh", message)
    idle = pd.Series((steps[["mw", "winter_mw", "load_fraction"]].fillna(0) == 0).all(axis=1))
    yield from in_cells(case, "emergency_steps", idle, "step", "adds nothing. Give it `mw` or `load_fraction`.")


def too_many_shared_stores(case: Case) -> Iterator[Problem]:
    count, hours = int(case["storage"]["shared"].sum()), len(case["load"])
    if count * hours > MAX_STORE_HOURS:
        message = f"has {count:,} shared stores, and over {hours:,} hours the limit is {MAX_STORE_HOURS // hours:,}."
        yield Problem(f"{message} Merge those of one zone that last equally long.", file_of(case, "storage"))


def stores_shut_out(case: Case) -> Iterator[Problem]:
    """A blank `shared` is false, which matters wherever the store's area has a link to another."""
    area_of = dict(zip(case["zones"]["zone"], case["zones"]["area"], strict=True))
    links = pd.concat([case["links"], case["project_links"]])
    ends = [(area_of.get(start), area_of.get(end)) for start, end in links[["from_zone", "to_zone"]].to_numpy()]
    linked = {area for pair in ends if pair[0] != pair[1] for area in pair}
    storage = case["storage"].assign(area=case["storage"]["zone"].map(area_of))
    blank = storage[storage["shared"].isna() & storage["area"].isin(linked) & (storage["power_mw"] > 0)]
    if len(blank):
        by_area = listed(f"{mw:,.6g} MW in {area}" for area, mw in blank.groupby("area")["power_mw"].sum().items())
        message = (
            f"`shared` is blank for {blank['power_mw'].sum():,.6g} MW of storage ({by_area}), which therefore neither "
            "helps another area nor charges from imports. That can move tie benefits by as much. Set the column "
            "`shared` to true, or to false if that is meant."
        )
        yield Problem(message, file_of(case, "storage"), column="shared")
