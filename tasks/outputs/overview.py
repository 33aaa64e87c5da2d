"""What `validate` shows: the case as it was understood."""

from pathlib import Path

import pandas as pd

from tiebenefits.schemas.case import TABLES, Case
from tiebenefits.schemas.checks.findings import Findings, listed
from tiebenefits.schemas.checks.plausibility import area_totals
from tiebenefits.schemas.checks.requirements import study_problems
from tiebenefits.tasks.outputs.report.model import Column, Table
from tiebenefits.tasks.outputs.terminal import show_table, show_text

_HOUR = "%Y-%m-%d %H:%M %Z"


def show_findings(findings: Findings) -> None:
    for warning in dict.fromkeys(findings.warnings):
        show_text(f"Warning: {warning}", "yellow", wrap=False)
    for note in dict.fromkeys(findings.notes):
        show_text(f"Note: {note}", wrap=False)


def show_overview(case: Case, *, sound: bool) -> None:
    """Only the list of tables can be trusted unless the case is `sound`."""
    settings = case.settings
    show_text(settings.name or "Unnamed case", "bold")
    if settings.note:
        show_text(settings.note, "italic")
    if case.tables:
        show_table(Table(_tables(case), caption="Tables read"))
    if not sound:
        return
    if "load" in case.tables:
        columns: list[Column | str] = ["area", "zones", "units", Column("capacity_mw", "Summer capacity (MW)", ",.0f")]
        columns += [Column("storage_mw", "Storage (MW)", ",.0f")] if "storage" in case.tables else []
        columns += [Column("peak_load_mw", "Peak load (MW)", ",.0f")]
        show_table(Table(area_totals(case).reset_index(), columns, "Areas"))
        show_table(Table(_spans(case), caption=f"Hours, in {settings.timezone}"))
    if "ties" in case.tables:
        ties = case["ties"][["tie", "area", "import_capability_mw"]]
        imports = ties["tie"].map(case["imports"].groupby("tie")["mw"].sum()).astype(float).fillna(0)
        show_table(Table(ties.assign(imports_mw=imports), caption=f"Ties to {settings.study_area or 'the study area'}"))
    show_text()
    if "load" in case.tables:
        simulation, calibration = settings.simulation, settings.calibration
        target = "" if calibration.conditions == "none" else f", to {calibration.target_lole:g} days/year"
        show_text(f"{simulation.years:,} years, seed {simulation.seed}, {simulation.lole} LOLE.")
        show_text(f"Calibration: {calibration.conditions}{target}.")
    show_text(f"No errors. The case is ready for: {listed(_commands(case))}.", "bold")


def show_load(load: pd.DataFrame, timezone: str, written_to: Path, *, as_profiles: bool = False) -> None:
    times, zones = load["timestamp"].dt.tz_convert(timezone), load.drop(columns="timestamp")
    peaks = {"peak_mw": zones.max(), "peak_hour": zones.idxmax().map(times).dt.strftime(_HOUR), "mean_mw": zones.mean()}
    shares: list[Column | str] = [
        Column("zone", "Profile"),
        Column("peak_mw", "Peak", ".3f"),
        "peak_hour",
        Column("mean_mw", "Mean", ".3f"),
    ]
    table = pd.DataFrame(peaks).rename_axis("zone").reset_index()
    show_table(Table(table, shares) if as_profiles else table)
    span = f"{times.iloc[0]:{_HOUR}} to {times.iloc[-1]:{_HOUR}}"
    show_text(f"\nWrote {len(load):,} hours, {span}, to {written_to}.", wrap=False)


def _tables(case: Case) -> pd.DataFrame:
    rows = [(name, case.files[name], len(case[name])) for name in TABLES if name in case.tables and name in case.files]
    return pd.DataFrame(rows, columns=["table", "from", "rows"])


def _spans(case: Case) -> pd.DataFrame:
    load = case["load"]
    times = load["timestamp"].dt.tz_convert(case.settings.timezone).groupby(load["weather_year"], sort=False)
    spans = times.agg(first_hour="first", last_hour="last", hours="size").reset_index()
    for column in ("first_hour", "last_hour"):
        spans[column] = spans[column].dt.strftime(_HOUR)
    return spans if "weather_years" in case.tables else spans.drop(columns="weather_year")


def _commands(case: Case) -> list[str]:
    ready = {
        "run": "load" in case.tables and (case["links"]["tie"] != "").any(),
        "assess": "load" in case.tables,
        "allocate": "states" in case.tables,
        "requirements": "load" in case.tables and not any(study_problems(case)),
        "project-benefits": case.settings.project is not None,
    }
    return [command for command, is_ready in ready.items() if is_ready]
