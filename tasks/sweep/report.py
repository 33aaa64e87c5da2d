"""A sweep as the report, the terminal and the Prefect UI show it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.tasks.outputs.folder import Result
from tiebenefits.tasks.outputs.report import Block, Bullets, Column, Figure, Report, Section, Table, number
from tiebenefits.tasks.outputs.report.charts import Series, line_chart
from tiebenefits.tasks.outputs.terminal import show_result

_COLUMNS_AT_ONCE = 5
_SCOPES = {"area": "neighbour", "tie": "tie"}


def _axis_label(sweep: Mapping[str, Any]) -> str:
    return ", ".join(filter(None, [sweep["label"], sweep["unit"]]))


def _point_column(sweep: Mapping[str, Any]) -> Column:
    return Column("point", "Limit, MW" if sweep["unit"] else "Load scale", align="right", width_percent=18)


def _named(table: pd.DataFrame) -> pd.DataFrame:
    names = [
        f"{'as given: ' * as_given}{number(value, ',.10g') or 'no limit'}"
        for value, as_given in zip(table["value"], table["as_given"], strict=True)
    ]
    return table.assign(point=names)


def totals_table(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Table:
    totals = tables["sweep"][tables["sweep"]["scope"] == "total"]
    rows = _named(tables["sweep_points"].merge(totals, how="left", on=["value", "as_given"]))
    rows["change_mw"] = rows["change_mw"].mask(rows["as_given"])
    rows["outcome"] = rows["reached"].map({True: "", False: "no result"})
    columns = [
        _point_column(summary["sweep"]),
        Column("final_mw", "Total, MW", ",.0f", "se_mw"),
        Column("change_mw", "Change, MW", ",.0f", "change_se_mw"),
        Column("isolated_lole", "LOLE with no ties", ".3g"),
        *([] if rows["reached"].all() else [Column("outcome", "")]),
    ]
    return Table(rows, columns, f"Tie benefits of {summary['study_area']}")


def _side_by_side(sweep: Mapping[str, Any], rows: pd.DataFrame, figure: str, error: str, caption: str) -> list[Table]:
    """A row for each point and a column for each name, in as many tables as a page's width needs."""
    groups = list(_named(rows).groupby("name", sort=False))
    frame = groups[0][1][["point"]].reset_index(drop=True)
    columns = []
    for place, (name, own) in enumerate(groups):
        frame[f"figure {place}"], frame[f"error {place}"] = own[figure].to_numpy(), own[error].to_numpy()
        columns.append(Column(f"figure {place}", str(name), ",.0f", f"error {place}"))
    return [
        Table(frame, [_point_column(sweep), *columns[first : first + _COLUMNS_AT_ONCE]], caption)
        for first in range(0, len(columns), _COLUMNS_AT_ONCE)
    ]


def _by_scope(sweep: Mapping[str, Any], table: pd.DataFrame, scope: str) -> list[Table]:
    return _side_by_side(sweep, table[table["scope"] == scope], "final_mw", "se_mw", f"By {_SCOPES[scope]}, MW")


def show_sweep(result: Result, out: Path | None = None) -> None:
    summary, sweep = result.summary, result.summary["sweep"]
    opening = (
        f"{sweep['label']}. {summary['years']:,} simulated years, seed {summary['seed']}. ± is one standard error."
    )
    by_tie = _by_scope(sweep, result.tables["sweep"], "tie")
    notes = [f"\n{note}" for note in sweep["notes"]]
    show_result(result, opening, totals_table(summary, result.tables), *by_tie, *notes, out=out)


def _chart(sweep: Mapping[str, Any], rows: pd.DataFrame, caption: str) -> Figure:
    by_name = rows.groupby("name", sort=False)
    series = [Series(str(name), own["value"], own["final_mw"], "both", own["se_mw"]) for name, own in by_name]
    given = rows[rows["as_given"] & rows["value"].notna()]
    if len(series) == 1 and len(given):
        series.append(Series("As given", given["value"], given["final_mw"], "points"))
    return line_chart(series, _axis_label(sweep), "Tie benefits, MW", f"{caption}, with 95% intervals.")


def _scope_section(sweep: Mapping[str, Any], table: pd.DataFrame, scope: str) -> Section:
    rows, noun = table[table["scope"] == scope], _SCOPES[scope]
    blocks: list[Block] = [
        _chart(sweep, rows, f"Each {noun}"),
        *_by_scope(sweep, table, scope),
    ]
    if rows["change_mw"][~rows["as_given"]].notna().any():
        caption = "Change from the case as given, MW"
        blocks += _side_by_side(sweep, rows[~rows["as_given"]], "change_mw", "change_se_mw", caption)
    return Section(f"By {noun}", blocks)


def _what_changed(sweep: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Section:
    blocks: list[Block | str] = [
        "Each point is a whole study, calibrated afresh as the case's settings say. The inputs listed at the end of "
        "this report are those of the case as given."
    ]
    if "sweep_inputs" in tables:
        inputs = tables["sweep_inputs"]
        months = ["months"] if inputs["months"].ne("").any() else []
        names = ["table", "name", *months, "column", "given_mw", "used_mw"]
        columns = [Column("value", "Limit, MW", ",.10g"), *map(Column, names)]
        blocks.append(Table(inputs, columns, "Cells of the case that each point changes"))
    else:
        blocks.append(f"{sweep['label']}: every hour's load is multiplied by it, at every load level.")
    calibration = tables["sweep_calibration"].rename(columns={"area": "name"})
    calibration["added_mw"] = calibration["adjustment_mw"] + calibration["proxy_mw"]
    caption = "Added by calibration, proxy units included, MW"
    return Section(
        "What changed", [*blocks, *_side_by_side(sweep, calibration, "added_mw", "adjustment_se_mw", caption)]
    )


def sweep_report(
    case: Case, summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame], run: Mapping[str, Any]
) -> Report:
    sweep, table = summary["sweep"], tables["sweep"]
    total: list[Block | str] = [
        _chart(sweep, table[table["scope"] == "total"], "The total"),
        totals_table(summary, tables),
        "± is one standard error. Every point sees the same outages, so judge a change by its own standard error and "
        "not by whether two points' intervals overlap.",
        *([Bullets(sweep["notes"])] if sweep["notes"] else []),
    ]
    several = table.groupby("scope")["name"].nunique() > 1  # an only neighbour or tie would repeat the total
    scopes = [_scope_section(sweep, table, scope) for scope in _SCOPES if several[scope]]
    sections = [Section("Total", total), *scopes, _what_changed(sweep, tables)]
    return Report(summary["name"] or "Sweep", (), sections, f"Sweep: {sweep['label']}")
