"""Cases from DataFrames, and back to files. They pass through the readers, so they get every check that files get."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import tomlkit

from tiebenefits.schemas.case import TABLES, Case
from tiebenefits.schemas.checks.findings import suggestion
from tiebenefits.schemas.checks.network import implied_ties
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.schemas.settings import CASE_FORMAT
from tiebenefits.tasks.inputs.cases import read_case
from tiebenefits.tasks.inputs.sources import SETTINGS_FILE
from tiebenefits.tasks.inputs.writing import write_file, write_table, write_tables


def make_case(settings: Mapping[str, Any], **tables: pd.DataFrame) -> Case:
    """A checked case. `settings` is nested as `study.toml` is, and each table has the columns of its file."""
    for name, table in tables.items():
        if name not in TABLES:
            raise InputError(f"{name!r} is not a table of a case. {suggestion(name, list(TABLES))}")
        if not isinstance(table, pd.DataFrame):
            raise InputError(f"{name} must be a pandas DataFrame, not a {type(table).__name__}.")
    with tempfile.TemporaryDirectory(prefix="tiebenefits-") as scratch:
        write_file(Path(scratch) / SETTINGS_FILE, _toml(settings))
        for name, table in tables.items():
            if len(table):
                write_table(_storable(name, table), Path(scratch) / f"{name}.parquet")
        return read_case(scratch)


def edit_case(case: Case, settings: Mapping[str, Any] | None = None, **tables: pd.DataFrame) -> Case:
    """A checked copy with these settings changed and these tables replaced. An empty table removes one."""
    given = _tables_as_entered(case)
    if "load" in tables and "zones" in given:
        given["zones"] = given["zones"].drop(columns="peak_mw")  # or else the new load would be scaled back to it
    merged = case.settings.model_dump(exclude_defaults=True)
    for name, value in (settings or {}).items():
        merged[name] = {**merged.get(name, {}), **value} if isinstance(value, Mapping) else value
    return make_case(merged, **given | tables)


def write_case(case: Case, folder: Path | str) -> None:
    """As `study.toml` and CSV files, in a new or empty folder."""
    folder = Path(folder)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(Problem("already exists, and nothing was written. Choose a new or empty folder", str(folder)))
    write_tables({folder / f"{name}.csv": _storable(name, one) for name, one in _tables_as_entered(case).items()})
    # Last, since a folder without it is no case.
    write_file(folder / SETTINGS_FILE, _toml(case.settings.model_dump(exclude_defaults=True)))


def _tables_as_entered(case: Case) -> dict[str, pd.DataFrame]:
    """Without the ties that the reader filled in, so that their capability still follows their links."""
    ties = case["ties"]
    stated = ties["import_capability_mw"] != ties["tie"].map(implied_ties(case)["import_capability_mw"])
    return {name: table for name, table in {**case.tables, "ties": ties[stated]}.items() if len(table)}


def _storable(name: str, table: pd.DataFrame) -> pd.DataFrame:
    if isinstance(table.index, pd.DatetimeIndex):
        table = table.rename_axis("timestamp")
    table = table.reset_index(drop=not any(table.index.names)).rename(columns=str)
    if repeated := sorted(set(table.columns[table.columns.duplicated()])):
        raise InputError(Problem("is there twice.", name, column=repeated[0]))
    if TABLES[name].hourly and "weather_year" in table:  # The reader adds this, and repeats hours that two years share.
        table = table.drop(columns="weather_year").drop_duplicates()
    mixed = (column for column in table if table[column].dtype == object)
    return table.assign(**{str(column): table[column].map(_text) for column in mixed})


def _text(cell: Any) -> str:
    if isinstance(cell, tuple | list):
        return " ".join(map(str, cell))
    return "" if pd.isna(cell) else str(cell)


def _toml(settings: Mapping[str, Any]) -> bytes:
    def plain(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {name: plain(one) for name, one in value.items() if one is not None}
        return (
            [plain(one) for one in value]
            if isinstance(value, tuple | list)
            else getattr(value, "item", lambda: value)()
        )

    try:
        return tomlkit.dumps({"format": CASE_FORMAT} | plain(settings)).encode()
    except (TypeError, ValueError) as error:
        raise InputError(f"the settings must be text, numbers, true or false, lists and sections: {error}") from None
