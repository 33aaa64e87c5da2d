"""Find each zone's readings in a published table, and make them hourly."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tiebenefits.schemas.checks.findings import Findings, listed
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.schemas.settings import Settings
from tiebenefits.schemas.tables import LOAD
from tiebenefits.tasks.inputs.cells import CellReader
from tiebenefits.tasks.inputs.forms.sheet import Sheet, cell_text, is_blank
from tiebenefits.tasks.inputs.forms.text import key
from tiebenefits.tasks.inputs.hours.clock import Placed, local_text, place
from tiebenefits.tasks.inputs.hours.labels import Labels, read_labels, time_columns
from tiebenefits.tasks.inputs.hours.series import Hours, in_order, report_placing
from tiebenefits.tasks.inputs.values.dates import HOUR

_ZONE_HEADINGS = ("name", "zone", "zonename", "loadzone", "locationname", "region")
_IDENTIFIERS = ("ptid", "locationid", "freq")
_ISO_NE_DEMAND = ("rtdemand", "demand")
_LOAD_HEADINGS = (*_ISO_NE_DEMAND, "load", "integratedload", "totalload", "loadmw", "moyennemw", "demandemw")


@dataclass(frozen=True)
class Choices:
    """What the user asks for. `columns`, `zones` and the keys of `renames` match in any case or spacing."""

    settings: Settings
    columns: Sequence[str] = ()
    zones: Sequence[str] = ()
    renames: Mapping[str, str] = field(default_factory=dict)
    hour_ending: bool = False

    def name_of(self, zone: str) -> str:
        return next((new for old, new in self.renames.items() if key(old) == key(zone)), zone)

    def keeps(self, zone: str) -> bool:
        return not self.zones or any(key(name) in (key(zone), key(self.name_of(zone))) for name in self.zones)


def hourly_readings(sheet: Sheet, title: str | None, choices: Choices, findings: Findings) -> Iterator[Hours]:
    """`title` names the zone where a workbook has a sheet for each. The table may be long or wide."""
    if not len(sheet.rows):
        raise InputError(Problem("has a header but no readings.", sheet.source))
    keys, roles = [key(heading) for heading in sheet.header], time_columns(sheet)
    zone_column = next((keys.index(name) for name in _ZONE_HEADINGS if name in keys), None)
    others = [index for index, name in enumerate(keys) if name and index not in roles and index != zone_column]
    chosen = _chosen_columns(sheet, others, choices.columns, only_one=zone_column is not None or title is not None)
    if len(chosen) < len([index for index in others if keys[index] not in _IDENTIFIERS]) and not choices.columns:
        findings.note(
            f"{sheet.header[chosen[0]]} is the column read; --column chooses another.",
            sheet.source.split(", sheet ")[0],
        )
    assert LOAD.each
    reader = CellReader.of(sheet, dict.fromkeys(chosen, LOAD.each), choices.settings, findings)
    values = {sheet.header[i]: reader.read(i, LOAD.each, sheet.header[i], hourly=True) for i in chosen}
    labels, clock = _labels(sheet, roles, choices)
    everything = np.arange(len(sheet.rows))
    if zone_column is None:
        named = {title: values[sheet.header[chosen[0]]]} if title is not None else values
        yield _hourly(sheet, labels, everything, named, choices.settings.timezone, clock, findings)
        return
    for position in np.flatnonzero(is_blank(sheet.columns[zone_column]))[:1]:
        raise InputError(sheet.problem(position, zone_column, "is blank. Name the zone of each reading."))
    zones = pd.Series(map(cell_text, sheet.columns[zone_column]))
    for zone, positions in zones.groupby(zones, sort=False).indices.items():
        named = {str(zone): values[sheet.header[chosen[0]]]}
        yield _hourly(sheet, labels, positions, named, choices.settings.timezone, clock, findings)


def _chosen_columns(sheet: Sheet, others: list[int], asked: Sequence[str], *, only_one: bool) -> list[int]:
    by_key = {key(sheet.header[index]): index for index in others}
    if len(by_key) < len(others):
        raise InputError(Problem("has two columns with the same heading. Keep one.", sheet.source, sheet.header_row))
    chosen = [by_key[name] for name in dict.fromkeys(map(key, asked)) if name in by_key]
    usable = [index for name, index in by_key.items() if name not in _IDENTIFIERS]
    # With files from several publishers, a column that is asked for need not be in those that have only one.
    if not chosen and (not asked or len(usable) == 1):
        chosen = [by_key[name] for name in _LOAD_HEADINGS if name in by_key][:1] or usable
    if not chosen or (only_one and len(chosen) > 1):
        headings = listed((sheet.header[index] for index in usable), 20) or "none but the time"
        raise InputError(
            Problem(f"choose one column with --column. It has {headings}.", sheet.source, sheet.header_row)
        )
    return chosen


def _labels(sheet: Sheet, roles: dict[int, str], choices: Choices) -> tuple[Labels, str | None]:
    """The rows' times, with what is known of each publisher's habits."""
    keys, reading = {key(heading) for heading in sheet.header}, choices.settings.reading
    is_iso_ne_yearly = bool(keys & {"dademd", "dademand"})
    is_american = is_iso_ne_yearly or bool(keys & {"ptid", "totalload"})
    is_hydro_quebec = "moyennemw" in keys
    order = reading.date_order or ("month-first" if is_american else None)
    labels = read_labels(sheet, roles, order, ending=choices.hour_ending or is_hydro_quebec)
    return labels, reading.clock or ("local" if is_iso_ne_yearly else None)


def _hourly(
    sheet: Sheet,
    labels: Labels,
    positions: np.ndarray,
    columns: dict[str, np.ndarray],
    timezone: str,
    clock: str | None,
    findings: Findings,
) -> Hours:
    labels = labels.take(positions)
    steps = np.diff(np.unique(labels.wall))
    step = int(np.median(steps)) if len(steps) and np.median(steps) < 0.9 * HOUR else HOUR
    placed = place(labels, [column[positions] for column in columns.values()], timezone, clock, step)
    report_placing(sheet, placed, findings, positions)
    placed = Placed(positions[placed.positions], placed.utc)
    if step == HOUR:
        return in_order(sheet, placed, dict(columns), timezone, findings)
    findings.note(f"Readings {step / 60:g} minutes apart are averaged over each hour.")
    return _averaged(sheet, placed, columns, step, timezone, findings)


def _averaged(
    sheet: Sheet, placed: Placed, columns: dict[str, np.ndarray], step: int, timezone: str, findings: Findings
) -> Hours:
    """Each reading holds until the next, so that extra readings between the regular ones count for no more."""
    order = np.argsort(placed.utc, kind="stable")
    utc, positions = placed.utc[order], placed.positions[order]
    hours, firsts, hour_of = np.unique(utc // HOUR * HOUR, return_index=True, return_inverse=True)
    means = np.full((len(columns), len(hours)), np.nan)
    for mean, (name, column) in zip(means, columns.items(), strict=True):
        given = ~np.isnan(column[positions])
        times, values, group = utc[given], column[positions][given], hour_of[given]
        for index in np.flatnonzero((np.diff(times) == 0) & (np.diff(values) != 0))[:1]:
            message = f"{name} has two different readings for {local_text(times[index], timezone)}. Keep one."
            raise InputError(Problem(message, sheet.source, int(sheet.rows[positions[given][index + 1]])))
        begins = np.where(np.diff(group, prepend=-1) > 0, hours[group], times)
        ends = np.minimum(np.append(times[1:], np.inf), hours[group] + HOUR) if len(times) else begins
        counts = np.bincount(group, minlength=len(hours))
        mean[counts > 0] = np.bincount(group, values * (ends - begins), len(hours))[counts > 0] / HOUR
        if len(sparse := hours[(counts > 0) & (counts < 0.75 * HOUR / step)]):
            texts = listed((local_text(hour, timezone) for hour in sparse), 3)
            findings.warn(
                Problem(f"over a quarter of the readings are missing from the hours at {texts}.", sheet.source)
            )
    return Hours(sheet.source, hours, sheet.rows[positions[firsts]], list(columns), means.round(6))
