"""Choose the rows that are wanted, give each its zone, and say why each other is left out."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from tiebenefits.schemas.checks.findings import Findings, first_few, listed
from tiebenefits.schemas.columns import Column, Table
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.schemas.settings import Settings
from tiebenefits.tasks.inputs.forms.text import key
from tiebenefits.tasks.inputs.importing.options import check_known
from tiebenefits.tasks.inputs.importing.units.layouts import EIA, FIELDS
from tiebenefits.tasks.inputs.tables import read_table
from tiebenefits.tasks.inputs.values.dates import read_moments

ELSEWHERE = "in another balancing authority"
_IN_SERVICE = (
    "", "op", "sb", "oa", "operating", "operational", "operable", "inoperation", "inservice", "online", "commissioned",
    "existing", "active", "standby",
)  # fmt: skip
_PLACES = {"plant": "plant", "county": "county", "published_zone": "zone", "state": "state", "authority": "authority"}
ZONE_MAP = Table(
    "zone map",
    "The zone of each place. The narrowest row that fits a unit counts, and a blank zone leaves the place out.",
    (Column("zone", "text", "", required=True, may_be_blank=True), *(Column(name, "text", "") for name in _PLACES)),
)


@dataclass(frozen=True)
class Wanted:
    """What the user asks for. `columns` maps fields to headings; the last two map categories to numbers as typed."""

    settings: Settings = field(default_factory=Settings)
    columns: Mapping[str, str] = field(default_factory=dict)
    sheets: Sequence[str] = ()
    authorities: Sequence[str] = ()
    statuses: Sequence[str] = ()
    year: int | None = None
    zones: Path | None = None
    one_zone: str | None = None
    classes: Path | None = None
    firm_shares: Mapping[str, str] = field(default_factory=dict)
    storage_hours: Mapping[str, str] = field(default_factory=dict)


def leave_out(rows: pd.DataFrame, which: pd.Series, reason: str | pd.Series) -> None:
    """A row keeps the first reason that it is given."""
    rows["reason"] = rows["reason"].mask(which & (rows["reason"] == ""), reason)


def refuse(rows: pd.DataFrame, message: str) -> None:
    """One error for all of `rows`, at the first of them."""
    if len(rows):
        more = f" So do {len(rows) - 1:,} more rows." * (len(rows) > 1)
        first = rows.iloc[0]
        cause, _, advice = message.partition(". ")
        raise InputError(Problem(f"{first['name']} {cause}.{more} {advice}", first["source"], int(first["row"])))


def selected(rows: pd.DataFrame, wanted: Wanted, findings: Findings) -> pd.DataFrame:
    """The same rows, each with a `reason` if it is left out. The others have a zone and a name of their own."""
    rows = _with_own_names(rows.assign(reason=""))
    _by_authority(rows, wanted.authorities, findings)
    _by_status_and_year(rows, wanted, findings)
    if len(unrated := rows["name"][rows["capacity_mw"].isna() & (rows["reason"] == "")]):
        findings.warn(Problem(f"These are in service, but have no summer rating and are left out: {listed(unrated)}."))
    leave_out(rows, rows["capacity_mw"].isna(), "no summer rating is given")
    leave_out(rows, (rows["capacity_mw"] <= 0) & ~(rows["winter_mw"] > 0), "no capability")
    _merge_repeats(rows, findings)
    _place(rows, wanted, findings)
    if len(numbered := rows[(rows["reason"] == "") & rows["is_numbered"]]):
        message = f"rows that share a name are numbered, and may be renumbered next year: {listed(numbered['name'])}."
        findings.warn(Problem(message, numbered["source"].iloc[0]))
    return rows


def _with_own_names(rows: pd.DataFrame) -> pd.DataFrame:
    """Number the rows of one list that share a name, in an order that sorting the list does not change."""
    ordered = rows[rows["layout"] != EIA.name].sort_values(
        ["zone", "in_service", "category", "capacity_mw", "winter_mw"]
    )
    number = (ordered.groupby(["source", "name"]).cumcount() + 1).reindex(rows.index, fill_value=1)
    return rows.assign(
        name=rows["name"].mask(number > 1, rows["name"] + " #" + number.astype(str)), is_numbered=number > 1
    )


def _by_authority(rows: pd.DataFrame, authorities: Sequence[str], findings: Findings) -> None:
    if not authorities:
        return
    unknown = rows["authority"] == ""
    if unknown.all():
        raise InputError(
            "--authority needs each unit's authority. Add EIA's plant file, or give --column authority=HEADING."
        )
    check_known("--authority", authorities, rows["authority"].unique())
    inside = rows["authority"].str.normalize("NFKC").map(key).isin(list(map(key, authorities)))
    # A list that names no authorities, such as the Gold Book, is of one already.
    named = (rows["layout"] == EIA.name) | ~unknown.groupby(rows["source"]).transform("all")
    for source in rows["source"][~named].unique():
        findings.note("names no balancing authorities, so --authority does not apply to it.", source)
    nearby = unknown & named & rows["state"].isin(rows["state"][inside])
    leave_out(rows, nearby, "no balancing authority is given")
    leave_out(rows, named & ~inside, ELSEWHERE)


def _by_status_and_year(rows: pd.DataFrame, wanted: Wanted, findings: Findings) -> None:
    codes = rows["status"].str.replace(r"^\((\w+)\).*", r"\1", regex=True)  # EIA-860M writes (OP) Operating
    keys = codes.str.normalize("NFKC").map(key)
    if unknown := [status for status in wanted.statuses if key(status) not in set(keys)]:
        findings.warn(Problem(f"No row has the status {listed(unknown)}. They have {listed(codes.unique(), 20)}."))
    in_service = keys.isin(["", *map(key, wanted.statuses)] if wanted.statuses else _IN_SERVICE)
    if not wanted.statuses and len(away := rows["name"][(keys == "oa") & (rows["reason"] == "")]):
        findings.note(f"Out of service but due back within a year (OA), and so counted: {listed(away, 20)}.")
    if wanted.year is None:
        leave_out(rows, ~in_service, "status " + codes)
        return
    first, last = (_years(rows, name) for name in ("in_service", "retired"))
    if first.isna().all() and last.isna().all():
        raise InputError("--year needs the units' dates. Give --column in_service=HEADING or --column retired=HEADING.")
    leave_out(rows, ~in_service & ~(keys.isin(["re", "retired"]) & last.notna()), "status " + codes)
    leave_out(rows, first > wanted.year, f"enters service after {wanted.year}")
    leave_out(rows, last <= wanted.year, f"retired by the end of {wanted.year}")
    if len(undated := rows[(rows["reason"] == "") & first.isna()]):
        findings.warn(Problem(f"These have no date of entering service, and are kept: {listed(undated['name'])}."))


def _years(rows: pd.DataFrame, name: str) -> pd.Series:
    """From a year, or a date in any order of day and month."""
    years = rows[name].map({text: _year(text) for text in rows[name].unique()}).astype(float)
    wrong = years.isna() & (rows[name] != "") & (rows["reason"] == "")
    refuse(rows[wrong], f"has {rows[name][wrong].max()!r} for `{name}`, which is no year or date. Write it as 2019.")
    return years


def _year(text: str) -> float:
    if found := re.search(r"(?<![\d.,])(?:18|19|20|21)\d\d(?!\d)", text.replace(",", "")):
        return int(found[0])
    return pd.to_datetime(read_moments(np.array([text], dtype=object), "month-first").days[0], unit="D").year


def _merge_repeats(rows: pd.DataFrame, findings: Findings) -> None:
    """EIA lists a battery among the generators, and again with its energy. Lists of different years do not mix."""
    kept = rows[rows["reason"] == ""]
    repeats = kept[kept["name"].duplicated(keep=False)]
    firsts = repeats.mask(repeats == "").groupby("name")[[*FIELDS, "source", "row"]].transform("first")
    differing = repeats[
        (repeats["capacity_mw"] != firsts["capacity_mw"]) | (repeats["zone"] != firsts["zone"].fillna(""))
    ]
    for index in differing.index[:1]:
        source, row, mw = firsts.loc[index, ["source", "row", "capacity_mw"]]
        refuse(
            differing,
            f"has another rating or zone than in {source}, row {row} ({mw:g} MW). Give one year's lists, or rename it.",
        )
    for name in ("energy_mwh", "charge_mw", "winter_mw"):
        rows.loc[repeats.index, name] = firsts[name]
    leave_out(rows, kept["name"].duplicated().reindex(rows.index, fill_value=False), "listed twice")
    gone = rows[rows["reason"].str.startswith("status") & rows["name"].isin(kept["name"])]
    message = "is out of service here, but another row has it in service, so it is kept."
    findings.warn(Problem(f"{row.name} {message}", row.source, row.row) for row in gone.itertuples())


def _place(rows: pd.DataFrame, wanted: Wanted, findings: Findings) -> None:
    if wanted.one_zone and wanted.zones:
        raise InputError("Give either --one-zone or --zones.")
    if wanted.one_zone:
        rows["zone"] = wanted.one_zone
    elif wanted.zones:
        rows["zone"] = _mapped(rows, wanted.zones, wanted.settings, findings)
    elif ((rows["zone"] == "") & (rows["state"] != "") & (rows["reason"] == "")).any():
        findings.warn(Problem("Each state is taken as a zone. To map states or counties to zones, give --zones."))
        spellings = rows["state"].groupby(rows["state"].str.normalize("NFKC").map(key))
        rows["zone"] = rows["zone"].mask(rows["zone"] == "", spellings.transform(lambda alike: alike.mode()[0]))
    lost = rows[(rows["zone"] == "") & (rows["reason"] == "")]
    places = sorted(
        {" ".join(filter(None, place)) for place in lost[["state", "county"]].itertuples(index=False)} - {""}
    )
    advice = "Give --one-zone NAME, --zones FILE or --column zone=HEADING."
    if wanted.zones:
        advice = f"Add to {wanted.zones.name}, where a blank zone leaves it out: {listed(places or lost['name'], 30)}."
    refuse(lost, f"has no zone. {advice}")


def _place_key(text: str) -> str:
    """So that `Suffolk County` is `SUFFOLK`, and the code 001 survives Excel."""
    return key(re.sub(r"(?i) (county|parish)$", "", text)).lstrip("0")


def _mapped(rows: pd.DataFrame, path: Path, settings: Settings, findings: Findings) -> pd.Series:
    table = read_table(path, ZONE_MAP, settings, findings=findings)
    places, given = (frame.map(_place_key) for frame in (rows[list(_PLACES.values())], table[list(_PLACES)]))
    places.columns = given.columns
    problems = [
        (row, "names no place. Give a state, or a state and a county.")
        for row in given.index[(given == "").all(axis=1)]
    ]
    problems += [
        (row, "names a county but not its state. Add it.")
        for row in given.index[(given["county"] != "") & (given["state"] == "")]
    ]
    twice = given.duplicated() & ~given.assign(zone=table["zone"]).duplicated()
    problems += [(row, "gives a second zone to the place of an earlier row. Keep one.") for row in given.index[twice]]
    if problems:
        raise InputError(first_few(Problem(message, path.name, row) for row, message in problems))
    zones, unused = pd.Series(np.nan, rows.index, object), []
    for row in (given != "").sort_values(list(_PLACES)).index:  # the widest first
        place = given.loc[row][given.loc[row] != ""]
        fits = (places[place.index] == place).all(axis=1)
        zones[fits] = table.loc[row, "zone"]
        unused += [] if fits.any() else [f"{' '.join(table.loc[row, place.index][::-1])} (row {row})"]
    if unused:
        findings.warn(Problem(f"no unit is in these places, so check their spelling: {listed(unused, 20)}.", path.name))
    leave_out(rows, zones == "", f"given no zone by {path.name}")
    return zones.fillna(rows["zone"]).astype("str")
