"""A project as changes to a case's links, interfaces and units."""

import pandas as pd

from tiebenefits.schemas.case import TABLES, Case
from tiebenefits.schemas.project.parts import has
from tiebenefits.schemas.project.tables import CHANGE_TABLES

CHANGED = tuple(table.name.removeprefix("project_") for table in CHANGE_TABLES)


def with_project(case: Case) -> Case:
    """The case with the project built. The project's rows come last, numbered as minus their rows in its own tables."""
    tables = {name: _changed(case, name) for name in CHANGED if has(case, f"project_{name}")}
    units, states = case["project_units"], case["unit_states"]
    # Outage states would override a new rate, so they stay only where the project leaves the rate blank.
    tables["unit_states"] = states[~states["unit"].isin(units.loc[units["eford"].notna(), "unit"])]
    return case.with_tables(**tables)


def _changed(case: Case, name: str) -> pd.DataFrame:
    old, new = case[name], case[f"project_{name}"].drop(columns="change", errors="ignore")
    key = list(TABLES[name].key) or ["link", "interface"]
    replaced = pd.MultiIndex.from_frame(old[key]).isin(pd.MultiIndex.from_frame(new[key]))
    return pd.concat([old[~replaced], new.set_axis(-new.index)])


def describe_changes(case: Case) -> pd.DataFrame:
    """Every value that the project changes, as text, so that a blank that fell back to its default is seen."""
    rows = []
    for table in CHANGED:
        old, new = case[table], case[f"project_{table}"]
        key = list(TABLES[table].key) or ["link", "interface", "months"]
        before = {_label(row, key): row for row in old.to_dict("records")}
        for row in new.to_dict("records"):
            name = _label(row, key)
            for column in (column.name for column in TABLES[table].columns if column.name not in key):
                was, now = _text(before.get(name, {}).get(column)), _text(row[column])
                if was != now:
                    rows.append((table, name, column, was, now))
    return pd.DataFrame(rows, columns=["table", "name", "column", "without", "with"], dtype="str")


def _label(row: dict, key: list[str]) -> str:
    return ", ".join(filter(None, (_text(row[column]) for column in key)))


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return "months " + " ".join(map(str, value))
    if pd.isna(value) or value is False:
        return ""
    return f"{value:.10g}" if isinstance(value, float) else str(value)
