"""From the lists to the tables of a case, with an account of every row."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from tiebenefits.schemas.checks.findings import Findings, listed
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.tasks.inputs.forms.text import key
from tiebenefits.tasks.inputs.importing.options import advising_options
from tiebenefits.tasks.inputs.importing.units.classes import class_table, with_classes
from tiebenefits.tasks.inputs.importing.units.lists import read_lists
from tiebenefits.tasks.inputs.importing.units.selection import ELSEWHERE, Wanted, selected
from tiebenefits.tasks.inputs.sources import TABLE_SUFFIXES
from tiebenefits.tasks.inputs.writing import check_destination, write_tables

LEFT_OUT = "left-out.csv"
_UNITS = [
    "unit",
    "zone",
    "capacity_mw",
    "winter_mw",
    "eford",
    "mttr_hours",
    "maintenance_weeks",
    "category",
    "rating_profile",
    "intermittent",
]
_STORAGE = [
    "unit", "zone", "power_mw", "energy_mwh", "charge_mw", "efficiency", "eford", "mttr_hours", "category", "shared",
]  # fmt: skip


@dataclass(frozen=True)
class Fleet:
    units: pd.DataFrame
    storage: pd.DataFrame
    left_out: pd.DataFrame  # `is_elsewhere` marks the rows of other balancing authorities
    totals: pd.DataFrame  # by zone and category: the MW that are published, and the summer MW that are written
    classes: pd.DataFrame  # those that are used
    findings: Findings


def import_units(paths: Sequence[Path], wanted: Wanted) -> Fleet:
    with advising_options() as findings:
        classes = class_table(wanted, findings)
        rows = selected(read_lists(paths, wanted.columns, wanted.sheets, wanted.settings, findings), wanted, findings)
        rows = with_classes(rows, classes, findings).assign(unit=lambda rows: rows["name"])
        kept, gone = rows[rows["reason"] == ""].sort_values(["zone", "unit"]), rows[rows["reason"] != ""]
        if kept.empty:
            reasons = listed(f"{reason} ({count:,})" for reason, count in gone["reason"].value_counts().items())
            raise InputError(f"Every row is left out: {reasons}. Check --authority, --status and --year.")
    written = kept.assign(
        **{
            name: (kept[name].clip(lower=0) * kept["firm_share"].fillna(1)).round(6)
            for name in ("capacity_mw", "winter_mw")
        },
        source=kept["source"] + ", row " + kept["row"].astype(str),
    )
    totals = kept.assign(
        winter_mw=kept["winter_mw"].fillna(kept["capacity_mw"]), written_mw=written["capacity_mw"], units=1
    )
    stores = written[written["is_store"]].rename(columns={"capacity_mw": "power_mw"}).assign(shared=True)
    if len(stores):
        findings.note("Stores are written as `shared`: like units, they may help another area.")
    return Fleet(
        _table(written[~written["is_store"]], _UNITS),
        _table(stores, _STORAGE),
        gone[["source", "row", "unit", "description", "capacity_mw", "winter_mw", "reason"]].assign(
            is_elsewhere=gone["reason"] == ELSEWHERE
        ),
        totals.groupby(["zone", "category"])[["units", "capacity_mw", "winter_mw", "written_mw"]].sum().reset_index(),
        classes[classes["category"].isin(kept["class"])].reset_index(drop=True),
        findings,
    )


def _table(rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """A case passes over `description` and `source`, which trace each unit to its row."""
    table = rows[[*columns, "description", "source"]].reset_index(drop=True)
    return table.loc[:, (table.notna() & (table != "")).any() | table.empty]


def write_fleet(fleet: Fleet, folder: Path, sources: Sequence[Path], *, overwrite: bool) -> list[Path]:
    """A table with no rows is not written, so that importing storage alone does not empty `units`."""
    frames = {folder / "units.csv": fleet.units, folder / "storage.csv": fleet.storage}
    beside = [file for file in folder.glob("*") if file.suffix.lower() in TABLE_SUFFIXES]
    for path, frame in frames.items():
        for file in (file for file in beside if key(file.stem) == path.stem):
            if frame.empty:
                fleet.findings.warn(Problem(f"is left as it was, because the import has no {path.stem}.", str(file)))
            elif not (path.exists() and file.samefile(path)):
                raise InputError(f"{file} is the {path.stem} table already. Move it, or choose another --out.")
    frames = {path: frame for path, frame in frames.items() if not frame.empty}
    frames[folder / LEFT_OUT] = fleet.left_out.drop(columns="is_elsewhere")
    for path in frames:
        check_destination(path, sources, overwrite=overwrite)
    write_tables(frames)
    return list(frames)
