"""What the stores did, and where energy and not power is the limit."""

import calendar

import pandas as pd

from tiebenefits.tasks.outputs.report.formatting import number
from tiebenefits.tasks.outputs.report.model import Bullets, Column, Table
from tiebenefits.tasks.study.report.material import WHOLE, Blocks, Material

_MEASURES = ["shortfall_hours", "energy_limited_hours", "energy_limited_mwh"]


def use(material: Material) -> Blocks:
    if not material.has("store_use"):
        return []
    table = material.tables["store_use"]
    text = (
        "Expected use in a year, with all ties in. Energy counts as delivered to others where it is more than the "
        "store's area would have drawn alone. A store is empty in an hour of shortfall if it ends that hour with no "
        "energy or calls left, while an area that it may serve is short."
    )
    if (fewest := table["energy_years"].min()) < material.summary.get("years", 0):
        text += f" The reservoirs' energy is the mean of the first {fewest:,} simulated years."
    columns: list[Column | str] = [
        Column("unit", "Store"),
        "area",
        "shared",
        Column("power_mw", format=WHOLE),
        Column("energy_mwh", format=WHOLE),
        Column("own_area_mwh", "To its own area, MWh", "", "own_area_mwh_se"),
        Column("other_areas_mwh", "To others, MWh", "", "other_areas_mwh_se"),
        Column("empty_hours", "Empty in a shortfall, hours", "", "empty_hours_se"),
    ]
    return [text, Table(table, columns)]


def energy_limits(material: Material) -> Blocks:
    if not material.has("energy_limits"):
        return []
    table = material.tables["energy_limits"]
    totals = table.groupby(["area", "short_area", "weather_year"])[_MEASURES].sum().reset_index()
    columns: list[Column | str] = [
        Column("area", "Stores in"),
        Column("short_area", "Shortfall in"),
        *["weather_year"] * bool((totals["weather_year"] != "").any()),
        Column("shortfall_hours", "Short, hours/year", ".3g"),
        Column("energy_limited_hours", "Of those, limited by energy", ".3g"),
        Column("share", "Share", ".0%"),
        Column("energy_limited_mwh", "Would be served, MWh/year", ",.1f"),
    ]
    return [
        f"These are the hours in which an area with shared stores, or {material.subject}, is short with all ties in. "
        "Water or charge is the limit if fuller stores in that area would have lessened the shortfall. Otherwise the "
        "limit is power, or the network. Each weather year's figures carry its weight.",
        Bullets([_verdict(rows) for _, rows in table.groupby(["area", "short_area"])]),
        Table(totals.assign(share=totals["energy_limited_hours"] / totals["shortfall_hours"]), columns),
    ]


def _verdict(rows: pd.DataFrame) -> str:
    area, short_area, limited = rows["area"].iloc[0], rows["short_area"].iloc[0], rows["energy_limited_hours"].sum()
    subject = f"{area}'s own supply" if area == short_area else f"{area}'s help to {short_area}"
    if limited == 0:
        return f"{subject} is never limited by stored energy."
    weather, month = rows.groupby(["weather_year", "month"])["energy_limited_hours"].sum().idxmax()
    when = calendar.month_name[month] + (f" of the weather year {weather}" if weather else "")
    share = limited / rows["shortfall_hours"].sum()
    shown = number(share, ".0%") if share >= 0.01 else "under 1%"
    return f"{subject} is limited by stored energy, not power, in {shown} of the short hours, most often in {when}."
