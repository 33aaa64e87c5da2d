"""Give each unit what lists do not: outage rates, and the limits of wind, solar and storage."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from tiebenefits.schemas.checks.findings import Findings, listed
from tiebenefits.schemas.columns import Column, Table
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.tasks.inputs.forms.text import key
from tiebenefits.tasks.inputs.importing.options import amount, check_known
from tiebenefits.tasks.inputs.importing.units.layouts import NUMBERS, WEATHER_DRIVEN, class_of
from tiebenefits.tasks.inputs.importing.units.selection import Wanted, leave_out, refuse
from tiebenefits.tasks.inputs.tables import read_table

_RATES = ("eford", "maintenance_weeks", "mttr_hours", "efficiency")
CLASSES = Table(
    "classes",
    "Class averages, for whatever a list does not give.",
    (
        Column("category", "text", "", required=True),
        replace(NUMBERS["eford"], may_be_blank=False),
        *(replace(NUMBERS[name], required=False, default=None) for name in _RATES[1:]),
        Column("firm_share", "fraction", "", minimum=0, maximum=1),
        Column("rating_profile", "text", ""),
        Column("storage_hours", "number", "", minimum=0.001, maximum=8784),
        Column("basis", "text", ""),
    ),
)


def class_table(wanted: Wanted, findings: Findings) -> pd.DataFrame:
    """The usual classes with the user's in place of them, by the key of each one's name."""
    table = read_table(Path(__file__).with_name("classes.csv"), CLASSES)
    table.index = pd.Index(table["category"].map(key))
    if wanted.classes:
        own = read_table(wanted.classes, CLASSES, wanted.settings, findings=findings)
        for row in own.index[own["category"].map(key).duplicated()]:
            raise InputError(Problem("names the class of an earlier row. Keep one.", wanted.classes.name, row))
        own.index = pd.Index(own["category"].map(key))
        own["basis"] = own["basis"].replace("", wanted.classes.name)
        own["efficiency"] = own["efficiency"].fillna(table["efficiency"])
        table = pd.concat([table.drop(own.index, errors="ignore"), own])
    options = (("firm_share", wanted.firm_shares, 0, 1), ("storage_hours", wanted.storage_hours, 0.001, 8784))
    for column, given, least, most in options:
        option = f"--{column.replace('_', '-')}"
        check_known(option, given, table["category"], "the classes")
        for name, text in given.items():
            table.loc[key(name), column] = amount(option, text, least, most)
            table.loc[key(name), "rating_profile"] = ""
    return table


def with_classes(rows: pd.DataFrame, classes: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Adds `class`, `is_store` and `firm_share`, and fills blank rates. A list's own values come first."""
    kinds = rows["words"].map({words: class_of(words) for words in rows["words"].unique()})
    own = rows["category"].map(key)
    is_unknown = (kinds == "") & ~own.isin(classes.index)
    by_name = rows["name"].map(class_of).where(lambda kind: kind.isin(WEATHER_DRIVEN) & is_unknown, "")
    if len(guessed := rows["name"][(by_name != "") & (rows["reason"] == "")]):
        findings.warn(Problem(f"These are taken as wind or solar by their names alone: {listed(guessed)}."))
    kinds = kinds.mask(kinds == "", by_name)
    # A class that is named for the list's own word is narrower than any of ours.
    names = own.where(own.isin(classes.index), kinds.map(key))
    given, usual = (classes.reindex(keys).set_axis(rows.index) for keys in (names, kinds.map(key)))
    rows = rows.assign(
        **{name: rows[name].fillna(given[name]) for name in _RATES},
        **{"class": given["category"].fillna("")},
        firm_share=given["firm_share"],
        rating_profile=rows["rating_profile"].mask(rows["rating_profile"] == "", given["rating_profile"].fillna("")),
    )
    rows["category"] = rows["category"].mask(
        (rows["layout"] != "") | (rows["category"] == ""), rows["class"].where(rows["class"] != "", rows["category"])
    )
    _limit_wind_and_solar(rows, kinds, usual, findings)
    _limit_storage(rows, kinds, given["storage_hours"].fillna(usual["storage_hours"]), usual, findings)
    _check_classed(rows[rows["reason"] == ""], findings)
    return rows


def _check_classed(kept: pd.DataFrame, findings: Findings) -> None:
    unrated = kept[kept["eford"].isna()]
    advice = "Give --column category=HEADING or --column eford=HEADING."
    if categories := [name for name in unrated["category"].unique() if name]:
        advice = f"Give --column eford=HEADING, or --classes with a row for each of: {listed(categories, 20)}."
    refuse(unrated, f"has no EFORd, and no class that has one. {advice}")
    if len(unknown := kept[(kept["class"] == "") & ~kept["is_store"] & (kept["rating_profile"] == "")]):
        what = listed(unknown["category"].replace("", "no category").unique())
        message = f"{_mw(unknown)} of no known class ({what}) is firm at its rating. If any is wind, solar or storage, "
        findings.warn(Problem(f"{message}say so with --column category=HEADING or --classes."))


def _mw(rows: pd.DataFrame) -> str:
    return f"{rows['capacity_mw'].sum():,.1f} MW"


def _limit_wind_and_solar(rows: pd.DataFrame, kinds: pd.Series, usual: pd.DataFrame, findings: Findings) -> None:
    """They get a firm share or a profile, whatever the user's table leaves blank."""
    rows["intermittent"] = kinds.isin(WEATHER_DRIVEN)
    free = rows["intermittent"] & (rows["rating_profile"] == "") & rows["firm_share"].isna()
    rows["firm_share"] = rows["firm_share"].mask(free, usual["firm_share"])
    rows["rating_profile"] = rows["rating_profile"].mask(free & rows["firm_share"].isna(), kinds)
    following = rows[(rows["reason"] == "") & rows["intermittent"] & (rows["rating_profile"] != "")]
    for profile, units in following.groupby("rating_profile"):
        message = f"{_mw(units)} follows the profile `{profile}`, which the case needs in `profiles`. Make it with "
        findings.warn(Problem(f"{message}import-load --profile, or give --firm-share {units['class'].iloc[0]}=SHARE."))


def _limit_storage(
    rows: pd.DataFrame, kinds: pd.Series, hours: pd.Series, usual: pd.DataFrame, findings: Findings
) -> None:
    rows["energy_mwh"] = rows["energy_mwh"].replace(0, np.nan).mask(rows["intermittent"])
    rows["energy_mwh"] = rows["energy_mwh"].fillna((hours * rows["capacity_mw"]).round(6))
    rows["is_store"] = rows["energy_mwh"].notna()
    rows["efficiency"] = rows["efficiency"].fillna(usual["efficiency"])
    stores = rows[(rows["reason"] == "") & rows["is_store"]]
    refuse(
        stores[stores["efficiency"].isna()],
        "has energy but no efficiency. Give --column efficiency=HEADING or --classes.",
    )
    unsized = (rows["reason"] == "") & ~rows["is_store"] & rows["firm_share"].isna()
    for kind, fate in (("battery", "left out"), ("pumped storage", "a unit that never runs dry, as in Table 17")):
        if len(units := rows[unsized & (kinds == kind)]):
            advice = f'To make it a store, give --storage-hours "{kind}=HOURS".'
            findings.warn(Problem(f"{_mw(units)} of {kind} has no MWh, so it is {fate}. {advice}"))
    leave_out(rows, unsized & (kinds == "battery"), "storage with no MWh")
