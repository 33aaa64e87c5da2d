"""A case in memory: its settings and its clean tables."""

import html
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.schemas.columns import Column, Table
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.schemas.project.tables import PROJECT_TABLES
from tiebenefits.schemas.requirements import REQUIREMENT_TABLES
from tiebenefits.schemas.settings import MAX_YEARS, Settings
from tiebenefits.schemas.tables import STUDY_TABLES

TABLES: dict[str, Table] = {table.name: table for table in (*STUDY_TABLES, *REQUIREMENT_TABLES, *PROJECT_TABLES)}


@dataclass(frozen=True)
class Case:
    """`case["units"]` is a table with all of its described columns, and no rows if the case lacks it.

    `load` and `profiles` have the same rows: consecutive hours, with `timestamp` in UTC, one weather year after another
    and each named in a `weather_year` column, which is "" without weather years. Load is already scaled to any forecast
    peaks. `ties` has a row for every tie, with its area and import capability filled in.

    A table's index is the row of its file, as a spreadsheet counts. Rows that the reader adds come after the last.
    """

    settings: Settings
    tables: Mapping[str, pd.DataFrame]
    warnings: tuple[Problem, ...] = ()
    files: Mapping[str, str] = field(default_factory=dict)  # the file or sheet of each table, and of "settings"
    notes: tuple[Problem, ...] = ()  # how the files were understood; unlike warnings, these are no part of a result
    withheld: frozenset[str] = frozenset()  # the tables that `only` or `without` left out

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name in self.withheld:
            raise KeyError(f"the table {name!r} was left out of what this task is given, and so of its cache key")
        return self.tables[name] if name in self.tables else _empty(TABLES[name]).copy(deep=False)

    def _repr_html_(self) -> str:
        """For Jupyter."""
        sizes = [(name, len(self.tables[name])) for name in TABLES if name in self.tables]
        lines = [self.settings.note, *(f"Warning: {warning}" for warning in self.warnings)]
        heading = ", ".join(filter(None, [self.settings.name or "Unnamed case", self.settings.study_area]))
        notes = "".join(f"<p>{html.escape(line)}</p>" for line in lines if line)
        table = pd.DataFrame(sizes, columns=["table", "rows"]).to_html(index=False)
        return f"<b>{html.escape(heading)}</b>{notes}{table}"

    def only(self, *names: str) -> "Case":
        """Just these tables and settings, for a task's argument. Reading any other is an error, never a default."""
        return self._narrowed(self.settings.narrowed(names, keep=True), TABLES.keys() - set(names))

    def without(self, *names: str) -> "Case":
        """All but these tables and settings, for a task that should see any that are added later."""
        return self._narrowed(self.settings.narrowed(names, keep=False), TABLES.keys() & set(names))

    def _narrowed(self, settings: Settings, withheld: set[str]) -> "Case":
        tables = {name: table for name, table in self.tables.items() if name not in withheld and len(table)}
        return Case(settings, tables, withheld=self.withheld | withheld)

    def with_tables(self, **tables: pd.DataFrame) -> "Case":
        """A copy with some tables replaced. Optional columns may be left out."""
        for name, frame in tables.items():
            absent = [column.name for column in TABLES[name].columns if column.required and column.name not in frame]
            if absent and len(frame):
                raise ValueError(f"the table {name} needs the columns {absent}")
        completed = {name: complete(TABLES[name], frame) for name, frame in tables.items()}
        return replace(self, tables={**self.tables, **completed})

    def with_settings(self, section: str, **values: Any) -> "Case":
        """A copy with some settings of one section replaced."""
        before = getattr(self.settings, section)
        checked = getattr(Settings.model_validate({section: values}), section)
        after = before.model_copy(update={name: getattr(checked, name) for name in values}) if before else checked
        return replace(self, settings=self.settings.model_copy(update={section: after}))

    def with_overrides(self, years: int | None, seed: int | None) -> "Case":
        """With the years and the seed that a command or a function was given, if any."""
        if years is not None and not 1 <= years <= MAX_YEARS:
            raise InputError(f"years must be from 1 to {MAX_YEARS:,}, not {years:,}.")
        if seed is not None and not 0 <= seed < 2**63:
            raise InputError(f"the seed must be from 0 to {2**63 - 1}, not {seed}.")
        given = {name: value for name, value in (("years", years), ("seed", seed)) if value is not None}
        return self.with_settings("simulation", **given) if given else self


@cache
def _empty(table: Table) -> pd.DataFrame:
    return complete(table, pd.DataFrame())


def complete(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """Give a table all of its described columns, with blanks at their defaults."""
    blank = pd.Series(np.nan, index=frame.index, dtype=object)
    filled = {column.name: _filled(column, frame.get(column.name, blank)).array for column in table.columns}
    return pd.DataFrame({name: frame[name].array for name in frame.columns} | filled, index=frame.index)


def _filled(column: Column, values: pd.Series) -> pd.Series:
    if column.kind == "text":
        texts = values.to_numpy(dtype=object, na_value="")
        return pd.Series(np.where(texts == "", column.default or "", texts), index=values.index, dtype="str")
    if column.kind == "flag" and column.default is None:
        return values.astype(object).where(values.notna(), None).astype("boolean")
    if column.kind == "flag":
        return values.astype(object).where(values.notna(), bool(column.default)).astype(bool)
    if column.kind in ("date", "timestamp"):
        return pd.to_datetime(values, utc=column.kind == "timestamp")
    if column.kind == "months":
        return values
    numbers = values.astype(float)
    return numbers if column.default is None else numbers.fillna(column.default)
