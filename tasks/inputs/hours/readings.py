"""Read the values of an arranged table, and make them hourly. Cases and imports share this one reader."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tiebenefits.schemas.checks.findings import Findings, listed
from tiebenefits.schemas.columns import Column
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.tasks.inputs.cells import CellReader
from tiebenefits.tasks.inputs.forms.sheet import Sheet
from tiebenefits.tasks.inputs.forms.text import key
from tiebenefits.tasks.inputs.hours.arrangement import Arrangement, Choices, Zone
from tiebenefits.tasks.inputs.hours.clock import Placed, local_text, place
from tiebenefits.tasks.inputs.hours.labels import Labels, read_labels
from tiebenefits.tasks.inputs.hours.series import Hours, in_order, side_by_side
from tiebenefits.tasks.inputs.hours.time_columns import TIME_HEADINGS
from tiebenefits.tasks.inputs.values.dates import DAY, HOUR, is_range

_CLOCK_NAMES = {"Etc/GMT+5": "Eastern Standard Time all year"}
_UNIT = re.compile(r"(?<![a-z/])(?P<size>[kmg])w(?P<hours>h?)(?![a-z/])", re.IGNORECASE)


def read_hours(
    found: Arrangement,
    columns: dict[str, int],
    each: Column,
    choices: Choices,
    findings: Findings,
    zones: Sequence[Zone] | None = None,
    *,
    published: bool = True,
) -> Iterator[Hours]:
    """The named `columns`, or else the one column for each of `zones`. Empties the sheet, so as not to hold it twice.

    A table that is not `published` is in the case format: it is hourly already, and its times need no explaining.
    """
    sheet, reading = found.sheet, choices.settings.reading
    energies = _energies(sheet, columns) if published else []
    cells = CellReader.of(sheet, dict.fromkeys(columns.values(), each), choices.settings, findings)
    values = {name: cells.read(index, each, name, hourly=True) for name, index in columns.items()}
    labels = read_labels(sheet, found.times, found.layout, reading.date_order, ending=choices.hour_ending)
    is_guessed = any(sheet.header[index] and key(sheet.header[index]) not in TIME_HEADINGS for index in found.times)
    if published or found.layout.name or is_guessed:
        _explain(found, labels, choices, findings)
    sheet.columns.clear()
    if zones is None:
        yield _hourly(found, labels, values, choices, findings, energies, average=published)
        return
    (column,) = values.values()
    for zone in zones:
        parts = [
            _hourly(replace(found, sheet=replace(sheet, rows=sheet.rows[rows])), labels.take(rows),
                    {part or zone.name: column[rows]}, choices, findings, [part or zone.name] * len(energies),
                    average=True)
            for part, rows in zone.parts.items()
        ]  # fmt: skip
        yield _summed(zone.name, parts, choices, findings)


def _energies(sheet: Sheet, columns: dict[str, int]) -> list[str]:
    """The names of those that are headed as MWh. Other units are refused."""
    units = {name: _UNIT.search(sheet.header[index]) for name, index in columns.items()}
    for unit in filter(None, units.values()):
        is_name = len(columns) > 1 and unit[0] == unit.string  # a zone may be called KW
        if unit["size"].lower() != "m" and not is_name:
            raise InputError(Problem("is not in MW. Convert it.", sheet.source, sheet.header_row, unit.string))
    return [name for name, unit in units.items() if unit and unit["hours"]]


def _explain(found: Arrangement, labels: Labels, choices: Choices, findings: Findings) -> None:
    sheet, settings = found.sheet, choices.settings
    headings = listed(
        sheet.header[index] or f"column {index + 1}" for index, role in found.times.items() if role != "unused"
    )
    timezone = labels.timezone or settings.timezone
    clock = f"in {_CLOCK_NAMES.get(timezone, timezone)}{', standard time' * (settings.reading.clock == 'standard')}"
    if not np.isnan(labels.offsets[0]):
        clock = "at the offsets that the file gives" if labels.offsets.any() else "in UTC"
    layout = f"read as {found.layout.name}. " if found.layout.name else ""
    edge, file = "end" if labels.ending else "beginning", sheet.source.split(", sheet ")[0]
    findings.note(f"{layout}The time is in {headings}: each reading's {edge}, {clock}.", file)
    if choices.is_timezone_assumed and np.isnan(labels.offsets[0]) and not (labels.timezone or found.layout.signs):
        findings.warn(Problem(f"Times that name no clock are taken to be in {timezone}. If not, give --timezone."))
    stamps = [
        key(sheet.header[index])
        for index, role in found.times.items()
        if role == "stamp" and not is_range(sheet.columns[index][0])
    ]
    is_unsaid = any(stamp and stamp not in TIME_HEADINGS for stamp in stamps) and not choices.time_columns
    from_1_to_24 = labels.wall.min() % DAY == HOUR and labels.wall.max() % DAY == 0 and np.isnan(labels.offsets[0])
    if stamps and not labels.ending and (is_unsaid or from_1_to_24):
        message = f"the times in {headings} are taken to begin each hour. If they end it, head them `hour_ending`."
        findings.warn(Problem(message, file))


def _hourly(
    found: Arrangement,
    labels: Labels,
    columns: dict[str, np.ndarray],
    choices: Choices,
    findings: Findings,
    energies: Sequence[str],
    *,
    average: bool,
) -> Hours:
    sheet, timezone = found.sheet, choices.settings.timezone
    steps = np.diff(np.sort(labels.wall))
    step = int(np.median(steps[steps > 0])) if average and steps.any() else HOUR
    step = step if step < 0.9 * HOUR else HOUR
    clock = choices.settings.reading.clock or found.layout.clock
    placed = place(labels, list(columns.values()), labels.timezone or timezone, clock, step)
    findings.warn(Problem(message, sheet.source, int(sheet.rows[position])) for position, message in placed.doubts)
    if placed.wrong:
        raise InputError(Problem(text, sheet.source, int(sheet.rows[position])) for position, text in placed.wrong)
    if step == HOUR:
        return in_order(sheet, placed, columns, timezone, findings)
    if energies:
        message = f"its readings are {step / 60:g} minutes apart and headed MWh, so each hour's are added up."
        findings.warn(Problem(f"{message} If they are in MW, head them so.", sheet.source))
        columns = columns | {name: columns[name] * HOUR / step for name in energies}
    else:
        findings.note(f"Readings {step / 60:g} minutes apart are averaged over each hour.")
    return _averaged(sheet, placed, columns, step, timezone, findings)


def _summed(zone: str, parts: list[Hours], choices: Choices, findings: Findings) -> Hours:
    """An hour that lacks one part is a gap in the zone, never a smaller sum."""
    if len(parts) == 1:
        return replace(parts[0], names=[zone])
    whole = side_by_side(parts)
    findings.note(f"{zone} is the sum of {listed(whole.names, 12)}.", whole.source)
    blank = np.isnan(whole.values)
    for part, hour in np.argwhere(blank & ~blank.all(axis=0))[:1]:
        when = local_text(whole.utc[hour], choices.settings.timezone)
        message = f"{whole.names[part]} has no value for the hour beginning {when}, so {zone} has none either."
        findings.warn(Problem(message, whole.source, int(whole.rows[hour])))
    return replace(whole, names=[zone], values=whole.values.sum(axis=0, keepdims=True).round(6))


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
