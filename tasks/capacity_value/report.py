"""Capacity values as the report, the terminal and the Prefect UI show them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.tasks.outputs.folder import Result
from tiebenefits.tasks.outputs.report import Block, Bullets, Column, Headline, Report, Section, Table, estimate
from tiebenefits.tasks.outputs.report.charts import bar_chart
from tiebenefits.tasks.outputs.terminal import show_result
from tiebenefits.tasks.study.report.system import calibration_table

_UNITS = {"lole": "days/year", "eue": "MWh/year"}
_SYSTEMS = {
    "at-criteria": "Every area is first calibrated to the target LOLE, with all of its resources in.",
    "as-is": "The study area is first calibrated to the target LOLE, with all of its resources in.",
    "none": "The system is taken as given, with no calibration.",
}
_RESOURCE = Column("resource")


def values_table(tables: Mapping[str, pd.DataFrame]) -> Table:
    columns = [_RESOURCE, Column("rating_mw")]
    for name in ("elcc", "efc"):
        columns += [Column(f"{name}_mw", se=f"{name}_se_mw"), Column(f"{name}_share", "Share of rating", ".1%")]
    return Table(tables["capacity_values"], columns, "Capacity values")


def _reference(summary: Mapping[str, Any]) -> str:
    found = summary["capacity_value"]
    risk = estimate(found["risk_with"], found["risk_with_se"])
    return f"{found['metric'].upper()} of {found['area']} with every resource in: {risk} {_UNITS[found['metric']]}."


def show_capacity_value(result: Result, out: Path | None = None) -> None:
    summary = result.summary
    opening = f"{summary['years']:,} simulated years, seed {summary['seed']}. ± is one standard error."
    show_result(result, opening, _reference(summary), values_table(result.tables), out=out)


def capacity_value_report(
    case: Case, summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame], run: Mapping[str, Any]
) -> Report:
    found, values = summary["capacity_value"], tables["capacity_values"]
    shown = found["resources"].items() if len(values) <= 2 else ()
    headlines = [
        Headline(f"{kind.upper()} of {name}", one[f"{kind}_mw"], "MW", one[f"{kind}_se_mw"], ",.1f")
        for name, one in shown
        for kind in ("elcc", "efc")
        if one[f"{kind}_mw"] is not None
    ]
    system: list[Block | str] = [
        f"{_SYSTEMS[case.settings.calibration.conditions]} It then stays fixed: removing a resource moves no "
        "adjustment, and no other unit's maintenance or outages. All ties are in.",
        calibration_table(tables["calibration"]),
    ]
    members = Table(tables["capacity_value_members"], ["resource", "unit", "zone", "rating_mw"], max_rows=100)
    sections = [
        Section("Values", [values_table(tables), *_charts(values)]),
        Section("How they are found", _method(summary, tables)),
        Section("The system", system),
        Section("What was valued", [members]),
    ]
    subtitle = f"Capacity value in {found['area']}, by {found['metric'].upper()}"
    return Report(summary["name"] or "Capacity value", headlines, sections, subtitle)


def _charts(values: pd.DataFrame) -> list[Block]:
    rated = values[values["efc_share"].notna()]
    if len(rated) < 2:
        return []
    percent, error = 100 * rated["efc_share"], 100 * rated["efc_se_mw"] / rated["rating_mw"]
    caption = "Equivalent firm capacity as a share of summer rating, with 95% intervals."
    return [bar_chart(list(rated["resource"]), percent, "EFC, % of rating", caption, se=error)]


def _method(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> list[Block | str]:
    found = summary["capacity_value"]
    name, unit = found["metric"].upper(), _UNITS[found["metric"]]
    definitions = [
        f"Effective load carrying capability (ELCC) is the most firm load that can be added with the resource in, "
        f"before the {name} of {found['area']} passes its value without the resource.",
        f"Equivalent firm capacity (EFC) is the least firm supply that can replace the resource, and keep that {name} "
        "at its value with the resource.",
        "The firm load or supply is the same in every hour, and goes in the resource's own zones. So it meets "
        "the same network limits, and the values are no test of whether the resource can be delivered.",
        "Each resource is removed alone, with all the others in, so the values do not add up.",
    ]
    risks = [
        _RESOURCE,
        Column("highest_mw", "Highest output, MW"),
        Column("risk_without", f"{name} without it, {unit}", "", "risk_without_se"),
        Column("elcc_years", "Years for ELCC", ",d"),
    ]
    zones = [_RESOURCE, Column("zone"), Column("highest_mw", "Highest output, MW"), Column("share", format=".1%")]
    return [
        Bullets(definitions),
        f"{_reference(summary)} Every search sees the same outages. ± is one standard error.",
        Table(tables["capacity_values"], risks, "Without each resource"),
        Table(tables["capacity_value_zones"], zones, "Where the firm load or supply goes", max_rows=100),
    ]
