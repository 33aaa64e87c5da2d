"""Read the columns that say when each row is."""

from dataclasses import dataclass, replace

import numpy as np

from tiebenefits.schemas.checks.findings import first_few
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.tasks.inputs.forms.sheet import Sheet, cell_text
from tiebenefits.tasks.inputs.hours.layouts import Layout
from tiebenefits.tasks.inputs.hours.time_columns import HOUR_ROLES, NAME_THEM, PREVAILING, WANTED, Roles, heading_clock
from tiebenefits.tasks.inputs.values.cells import distinct
from tiebenefits.tasks.inputs.values.dates import (
    DAY,
    HOUR_NUMBER,
    Moments,
    is_range,
    month_number,
    read_hour,
    read_moments,
    zone_offset,
)
from tiebenefits.tasks.inputs.values.words import is_true


@dataclass(frozen=True)
class Labels:
    """When each row says it is: seconds since 1970 on the writer's clock, and that clock's offset where it is given."""

    wall: np.ndarray
    offsets: np.ndarray
    repeated: np.ndarray  # marked as the second of the two hours that share a label in the fall
    hour_25: np.ndarray
    ending: bool  # the label is the end of the interval
    timezone: str | None = None  # of the times that have no offset, if a heading or the publisher settles it

    def take(self, positions: np.ndarray) -> "Labels":
        arrays = {name: getattr(self, name)[positions] for name in ("wall", "offsets", "repeated", "hour_25")}
        return replace(self, **arrays)


def read_labels(sheet: Sheet, roles: Roles, layout: Layout, order: str | None, *, ending: bool = False) -> Labels:
    """Raises InputError with every cell that cannot be read."""
    at = {role: index for index, role in reversed(roles.items())}
    hour = next((at[role] for role in HOUR_ROLES if role in at), None)
    main = next((at[role] for role in ("stamp", "date", "day") if role in at), hour)
    if main is None:
        message = f"has no column for the time. It needs {WANTED}; or {NAME_THEM}."
        raise InputError(Problem(message, sheet.source, sheet.header_row))
    moments = _moments(sheet, main, at, order, layout.date_order)
    ending = ending or (layout.ending and roles[main if hour is None else hour] != "beginning")
    seconds, offsets, repeated = moments.seconds, moments.offsets, np.zeros(len(sheet.rows), dtype=bool)
    if hour is not None and hour != main and not seconds.any():
        seconds, offsets, repeated = _hours(sheet, hour)
        ending = ending or roles[hour] == "ending" or (roles[hour] == "hour" and _counts_endings(sheet, hour, seconds))
    else:
        hour, ending = main, ending or roles[main] == "ending"
        if not ending and (seconds == DAY).any():
            message = "ends an hour, but a timestamp begins one. If these are hours ending, head them `hour_ending`."
            raise InputError(sheet.problem(int(np.argmax(seconds == DAY)), main, message))
    ending = ending and not is_range(sheet.columns[hour][0])
    clock = heading_clock(sheet.header[hour]) or heading_clock(sheet.header[main])
    stated = _offsets(sheet, at["zone"]) if "zone" in at else np.nan if clock in PREVAILING else zone_offset(clock)
    offsets = np.where(np.isnan(offsets), np.nan if stated is None else stated, offsets)
    bare = np.isnan(offsets)
    if bare.any() and not bare.all():
        message = "some times have an offset from UTC and others have none. Write them all alike."
        raise InputError(sheet.problem(int(np.argmax(bare != bare[0])), main, message))
    wall = (moments.days * DAY + seconds).astype(np.int64)
    if "repeat" in at:
        repeated = repeated | _flagged(sheet, at["repeat"], wall)
    return Labels(wall, offsets, repeated, seconds > DAY, ending, PREVAILING.get(clock, layout.timezone))


def _flagged(sheet: Sheet, column: int, wall: np.ndarray) -> np.ndarray:
    """The rows that a flag marks as the repeated hour. One that marks all of daylight time is no help."""
    cells, places = distinct(sheet.columns[column])
    flagged = np.array([is_true(cell) for cell in cells])[places]
    times = np.unique(wall[flagged])
    return flagged & (not len(times) or bool(np.isin(times, wall[~flagged]).all()))


def _refuse(sheet: Sheet, column: int, wrong: dict[int, str]) -> None:
    if len(wrong) > max(len(sheet.rows) / 2, 3):  # the column is at fault, and not its cells
        message = f"{wrong[min(wrong)]} So are {len(wrong) - 1:,} more. If the time is elsewhere, {NAME_THEM}."
        raise InputError(sheet.problem(min(wrong), column, message))
    if wrong:
        raise InputError(first_few(sheet.problem(index, column, wrong[index]) for index in sorted(wrong)))


def _moments(sheet: Sheet, column: int, at: dict[str, int], order: str | None, usual: str | None) -> Moments:
    cells = sheet.columns[column]
    if column == at.get("day") and {"year", "month"} <= at.keys():
        parts = zip(*(map(cell_text, sheet.columns[at[role]]) for role in ("year", "month", "day")), strict=True)
        cells = np.array([f"{year}-{month_number(month) or month}-{day}" for year, month, day in parts], dtype=object)
    moments = read_moments(cells, order, consecutive=True, usual=usual)
    blank = dict.fromkeys(
        np.flatnonzero(np.isnan(moments.days)).tolist(), "is blank. Give the row's time, or delete it."
    )
    _refuse(sheet, column, blank | moments.wrong)
    return moments


def _hours(sheet: Sheet, column: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    cells, places = distinct(sheet.columns[column])
    hours = [read_hour(cell) for cell in cells]
    unread = np.flatnonzero(np.array([hour is None for hour in hours])[places]).tolist()
    message = "is not an hour. Write 1 to 24 for hours ending, or a time such as 16:00."
    _refuse(sheet, column, dict.fromkeys(unread, message))
    seconds, offsets, repeated = np.array(hours, dtype=float).reshape(-1, 3)[places].T
    return seconds, offsets, repeated.astype(bool)


def _counts_endings(sheet: Sheet, column: int, seconds: np.ndarray) -> bool:
    """Whether a column headed only `hour` or `time` runs from 1 to 24 rather than from 0 to 23."""
    has_first, has_last = (seconds == 0).any(), (seconds >= DAY).any()
    numbered = bool(HOUR_NUMBER.fullmatch(cell_text(sheet.columns[column][0]).lower()))
    if has_first == has_last and (has_first or numbered):
        message = "does not show whether hours begin or end at these times. Head it `hour_ending` or `hour_beginning`."
        raise InputError(Problem(message, sheet.source, sheet.header_row, sheet.header[column]))
    return bool(has_last)


def _offsets(sheet: Sheet, column: int) -> np.ndarray:
    cells, places = distinct(sheet.columns[column])
    offsets = [zone_offset(cell_text(cell)) for cell in cells]
    unread = np.flatnonzero(np.array([offset is None for offset in offsets])[places]).tolist()
    message = "is not a time zone that is understood. Write EST, EDT, UTC or an offset such as -05:00."
    _refuse(sheet, column, dict.fromkeys(unread, message))
    return np.array(offsets, dtype=float)[places]
