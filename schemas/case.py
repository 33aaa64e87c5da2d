"""A case in memory: its settings and its clean tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.schemas.columns import Column, Table
from tiebenefits.schemas.errors import Problem
from tiebenefits.schemas.project.tables import PROJECT_TABLES
from tiebenefits.schemas.requirements import REQUIREMENT_TABLES
from tiebenefits.schemas.settings import Settings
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

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[name] if name in self.tables else _empty(TABLES[name]).copy(deep=False)

    def with_tables(self, **tables: pd.DataFrame) -> "Case":
        """A copy with some tables replaced. Optional columns may be left out."""
        completed = {name: complete(TABLES[name], frame) for name, frame in tables.items()}
        return replace(self, tables={**self.tables, **completed})

    def with_settings(self, section: str, **values: Any) -> "Case":
        """A copy with some settings of one section replaced."""
        changed = self.settings.model_dump()
        changed[section] = {**(changed[section] or {}), **values}
        return replace(self, settings=Settings.model_validate(changed))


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
