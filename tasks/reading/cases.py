"""Read a case's settings and tables."""

import tomllib
from pathlib import Path
from typing import Literal

import pandas as pd

from tiebenefits.schemas.case import TABLES, Case, complete
from tiebenefits.schemas.columns import Table
from tiebenefits.schemas.errors import InputError
from tiebenefits.schemas.settings import Settings
from tiebenefits.tasks.reading.derived import with_ties

Purpose = Literal["study", "assess", "allocate", "project"]


def case_files(path: Path) -> list[Path]:
    """The files that the case at `path` is made of."""
    names = ["study.toml", *(f"{name}.{suffix}" for name in TABLES for suffix in ("csv", "parquet"))]
    return [path / name for name in names if (path / name).is_file()]


def read_case(path: Path | str, purpose: Purpose | None = None) -> Case:
    """The case in a folder."""
    path = Path(path)
    if not (path / "study.toml").is_file():
        raise InputError(f"{path} has no study.toml")
    settings = Settings.model_validate(tomllib.loads((path / "study.toml").read_text("utf-8")))
    files = {file.stem: file for file in case_files(path)[1:]}
    tables = {name: _read(file, TABLES[name], settings) for name, file in files.items()}
    return with_ties(Case(settings, tables, files={name: file.name for name, file in files.items()}))


def _read(file: Path, table: Table, settings: Settings) -> pd.DataFrame:
    texts = {column.name: "str" for column in table.columns if column.kind == "text"}
    if file.suffix == ".parquet":
        frame = pd.read_parquet(file)
    else:
        frame = pd.read_csv(file, dtype=texts, keep_default_na=False, na_values=[""])
    frame.index = pd.RangeIndex(2, len(frame) + 2)
    described = [column.name for column in table.columns]
    named = [name for name in frame if name not in described and table.each]
    frame = frame.astype(dict.fromkeys(named, bool if table.each and table.each.kind == "flag" else float))
    if "timestamp" in frame:
        aware = pd.Timestamp(frame["timestamp"].iloc[0]).tz is not None
        times = pd.to_datetime(frame["timestamp"], utc=aware)
        frame["timestamp"] = times if aware else times.dt.tz_localize(settings.timezone, ambiguous="infer")
    frame = complete(table, frame)[described + named]
    if table.name in ("load", "profiles"):
        frame.insert(1, "weather_year", "")
    return frame
