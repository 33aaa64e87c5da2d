"""How reliable each area is, when it is at risk, and how badly."""

import calendar

import pandas as pd

from tiebenefits.tasks.outputs.report.charts import heat_map
from tiebenefits.tasks.outputs.report.formatting import number
from tiebenefits.tasks.outputs.report.model import Column, Section, Table
from tiebenefits.tasks.study.report.material import WHOLE, Blocks, Material

INDICES = (
    Column("lole", "LOLE, days/year", "", "lole_se"),
    Column("lolh", "LOLH, hours/year", "", "lolh_se"),
    Column("eue_mwh", "EUE, MWh/year", "", "eue_mwh_se"),
)
_MAX_HEAT_MAPS = 6
_MEASURES = {"hours": "Length, hours", "depth_mw": "Depth, MW", "energy_mwh": "Energy, MWh"}


def reliability(material: Material) -> Blocks:
    if not material.has("reliability"):
        return []
    daily_peak = material.case.settings.simulation.lole == "daily-peak"
    adjusted = material.has("calibration") and bool(material.tables["calibration"]["adjusted"].any())
    other, header = ("lole_any_hour", "LOLE on any hour") if daily_peak else ("lole_daily_peak", "LOLE on daily peaks")
    columns: list[Column | str] = ["area", *INDICES, "eue_ppm", Column(other, header, "", f"{other}_se")]
    blocks: Blocks = [
        f"With all ties in{', after calibration' * adjusted}. LOLE counts the days on which "
        f"{'the peak hour' if daily_peak else 'any hour'} is short, LOLH counts the short hours, and EUE is the energy "
        "not served. An area is short when any of its zones is. ± is one standard error.",
        Table(material.tables["reliability"], columns),
    ]
    if material.has("reliability_zones") and len(material.tables["reliability_zones"]) > len(
        material.tables["reliability"]
    ):
        blocks.append(Table(material.tables["reliability_zones"], ["zone", "area", *INDICES, "eue_ppm"], "By zone"))
    return blocks


def timing(material: Material) -> Blocks:
    if not material.has("risk_by_hour"):
        return []
    risk = material.tables["risk_by_hour"]
    areas = sorted(set(risk["area"]), key=lambda area: (area != material.study_area, area))
    text = "Expected short hours a year, by month and hour of the day. Each area has its own scale."
    if len(areas) > 1:
        text += " A neighbour whose risk falls at other times has more to spare."
    if len(areas) > _MAX_HEAT_MAPS:
        text += " The table risk_by_hour has the areas that are not drawn."
    timezone = material.case.settings.timezone
    return [text, *(_heat_map(area, risk[risk["area"] == area], timezone) for area in areas[:_MAX_HEAT_MAPS])]


def _heat_map(area: str, risk: pd.DataFrame, timezone: str) -> Section:
    grid = risk.groupby(["month", "hour"])["lolh"].sum().unstack().reindex(index=range(1, 13), columns=range(24))
    months = grid.sum(axis=1)
    share = number(months.max() / (months.sum() or 1), ".0%")
    caption = f"{share} of the short hours fall in {calendar.month_name[int(months.idxmax())]}."
    grid = grid.set_axis(calendar.month_abbr[1:])
    return Section(area, [heat_map(grid, f"{area}, by hour beginning ({timezone})", "Hours/year", caption)])


def shortfalls(material: Material) -> Blocks:
    blocks: Blocks = []
    if material.has("shortfall_events"):
        events = material.tables["shortfall_events"]
        sizes = {
            "mean": "Mean",
            "p50": "Median",
            "p90": "90th percentile",
            "p99": "99th percentile",
            "largest": "Largest",
        }
        columns: list[Column | str] = ["area", Column("events_per_year", "Events a year", ".3g"), "measure"]
        columns += [Column(name, header, ",.1f") for name, header in sizes.items()]
        blocks.append("An event is a run of consecutive short hours. Its depth is the shortfall in its worst hour.")
        blocks.append(Table(events.assign(measure=events["measure"].replace(_MEASURES)), columns))
    if material.has("unserved_tail"):
        tail = [
            Column("area"),
            Column("percentile", "Percentile of years", "g"),
            Column("eue_mwh", "Unserved, MWh", WHOLE),
            Column("mean_beyond_mwh", "Mean of the worse years, MWh", WHOLE),
        ]
        blocks.append(Table(material.tables["unserved_tail"], tail, "Unserved energy in bad years"))
    return blocks


def emergency_steps(material: Material) -> Blocks:
    if not material.has("steps_needed"):
        return []
    columns: list[Column | str] = ["area", "step", Column("days", "Needed, days/year", "", "days_se")]
    return [
        "How often operators reach each step, in the order that they take them.",
        Table(material.tables["steps_needed"], columns),
    ]
