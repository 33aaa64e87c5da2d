"""The main figures of a project study, as the terminal, the report and the Prefect UI show them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from tiebenefits.schemas.project.parts import TITLES
from tiebenefits.tasks.outputs.folder import Result
from tiebenefits.tasks.outputs.report import Column, Table
from tiebenefits.tasks.outputs.terminal import show_result


def dollars(name: str, header: str) -> Column:
    return Column(name, f"{header}, $", ",.0f")


def benefit_columns(benefits: pd.DataFrame) -> list[Column]:
    credited = "project_tcc_revenue" in benefits and benefits["project_tcc_revenue"].any()
    return [
        dollars("energy_savings", "Energy savings"),
        dollars("tcc_revenue_impact", "TCC revenue impact"),
        *([dollars("project_tcc_revenue", "Project's TCCs")] if credited else []),
        dollars("net_benefit", "Net benefit"),
    ]


def headline_tables(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> dict[str, Table]:
    """One table for each part that ran, by the name of its result table."""
    project = summary["project"]
    valued = f"present values in {project['first_year']}"
    shown = {}
    if (zones := tables.get("zone_benefits")) is not None:
        columns = [Column("zone"), *benefit_columns(zones), dollars("net_zonal_savings", "Net Zonal Savings")]
        total = {**zones.sum(numeric_only=True), "zone": "Total"}
        shown["zone_benefits"] = Table(
            zones, [*columns, Column("share", format=".1%")], f"Benefits to load, {valued}", total
        )
    if (zones := tables.get("megawatt_impact")) is not None:
        impact = project["megawatt_impact"]
        columns = [Column("zone"), Column("capacity_mw"), Column("mw", "Impact, MW", ",.1f", se="se_mw")]
        total = {**zones.sum(numeric_only=True), "zone": "Total", "se_mw": impact["total_se_mw"]}
        caption = "Megawatt impact" if impact["simulated"] else "Megawatt impact, as given"
        shown["megawatt_impact"] = Table(zones, columns, caption, total)
    if (regions := tables.get("icap_metrics")) is not None:
        columns = [Column("region"), Column("impact_mw"), *(dollars(f"variant_{n}", f"Variant {n}") for n in (1, 2))]
        total = {**regions.sum(numeric_only=True), "region": "Total"}
        shown["icap_metrics"] = Table(regions, columns, f"ICAP cost metrics, {valued}", total)
    return shown


def not_run(summary: Mapping[str, Any]) -> list[str]:
    return [f"{TITLES[part]}: {reason}." for part, reason in summary["project"]["not_run"].items()]


def show_project(result: Result, out: Path | None = None) -> None:
    skipped = not_run(result.summary)
    notes = ["\nNot run:", *(f"  {line}" for line in skipped)] if skipped else []
    show_result(result, *headline_tables(result.summary, result.tables).values(), *notes, out=out)
