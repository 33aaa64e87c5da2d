"""Find the columns that say when each row is, and read them."""

import datetime as dt
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.schemas.checks.findings import first_few
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.tasks.inputs.forms.sheet import Sheet, cell_text
from tiebenefits.tasks.inputs.forms.text import key
from tiebenefits.tasks.inputs.values.dates import (
    DAY,
    HOUR,
    Moments,
    month_number,
    read_moments,
    time_of_day,
    zone_offset,
)

_ROLES = {
    "stamp": "timestamp datetime dateandtime datehour",
    "date": "date localdate localday marketday operatingday",
    "ending": "hourending he hrend hrending hourend localhourend intervalending intervalend datetimeending",
    "beginning": "hourbeginning hb hourstart hourstarting intervalstart datetimebeginning",
    "hour": "hour hr time heure",
    "zone": "timezone tz utcoffset",
    "year": "year",
    "month": "month",
    "day": "day",
    "unused": "weatheryear weekday dayofweek",
}
_CLOCKS = ("", "local", "et", "ept", "utc", "gmt", "est")
TIME_HEADINGS = {
    name + clock: (role, clock) for role, names in _ROLES.items() for name in names.split() for clock in _CLOCKS
}
_HOUR_NUMBER = re.compile(r"(?:he ?)?(\d\d?)(?:[.,]0+)? ?([x*]?)", re.ASCII)
WANTED = "`timestamp`, or `date` and `hour_ending`"


@dataclass(frozen=True)
class Labels:
    """When each row says it is: seconds since 1970 on the writer's clock, and that clock's offset where it is given."""

    wall: np.ndarray
    offsets: np.ndarray
    repeated: np.ndarray  # marked as the second of the two hours that share a label in the fall
    hour_25: np.ndarray
    ending: bool  # the label is the end of the interval

    def take(self, positions: np.ndarray) -> "Labels":
        wall, offsets = self.wall[positions], self.offsets[positions]
        return Labels(wall, offsets, self.repeated[positions], self.hour_25[positions], self.ending)


def time_columns(sheet: Sheet, names: Collection[str] = ()) -> dict[int, str]:
    """The role of each column that tells the time. A zone that is called `HE` is still a zone."""
    roles = {
        index: TIME_HEADINGS[key(name)][0]
        for index, name in enumerate(sheet.header)
        if key(name) in TIME_HEADINGS and name not in names
    }
    # pandas saves a frame's times with no heading: first in a CSV file, and last in a Parquet file.
    unheaded = [index for index, name in enumerate(sheet.header) if not name]
    timed = [index for index in unheaded if index == 0 or isinstance(sheet.columns[index], pd.DatetimeIndex)]
    return roles or dict.fromkeys(timed[:1], "stamp")


def read_labels(sheet: Sheet, roles: dict[int, str], order: str | None, *, ending: bool = False) -> Labels:
    """Raises InputError with every cell that cannot be read."""
    at = {role: index for index, role in reversed(roles.items())}
    hour = next((at[role] for role in ("ending", "beginning", "hour") if role in at), None)
    main = next((at[role] for role in ("stamp", "date", "day") if role in at), hour)
    if main is None:
        raise InputError(Problem(f"has no column for the time. It needs {WANTED}.", sheet.source, sheet.header_row))
    moments = _moments(sheet, main, at, order)
    seconds, offsets, repeated = moments.seconds, moments.offsets, np.zeros(len(sheet.rows), dtype=bool)
    if hour is not None and hour != main and not seconds.any():
        seconds, offsets, repeated = _hours(sheet, hour)
        ending = ending or roles[hour] == "ending" or (roles[hour] == "hour" and _counts_endings(sheet, hour, seconds))
    else:
        hour, ending = main, ending or roles[main] == "ending"
        if not ending and (seconds == DAY).any():
            message = "ends an hour, but a timestamp begins one. If these are hours ending, head them `hour_ending`."
            raise InputError(sheet.problem(int(np.argmax(seconds == DAY)), main, message))
    stated = _offsets(sheet, at["zone"]) if "zone" in at else _heading_offset(sheet, hour, main)
    offsets = np.where(np.isnan(offsets), stated, offsets)
    bare = np.isnan(offsets)
    if bare.any() and not bare.all():
        message = "some times have an offset from UTC and others have none. Write them all alike."
        raise InputError(sheet.problem(int(np.argmax(bare != bare[0])), main, message))
    return Labels((moments.days * DAY + seconds).astype(np.int64), offsets, repeated, seconds > DAY, ending)


def _refuse(sheet: Sheet, column: int, wrong: dict[int, str]) -> None:
    if wrong:
        raise InputError(first_few(sheet.problem(index, column, wrong[index]) for index in sorted(wrong)))


def _moments(sheet: Sheet, column: int, at: dict[str, int], order: str | None) -> Moments:
    cells = sheet.columns[column]
    if column == at.get("day") and {"year", "month"} <= at.keys():
        parts = zip(*(map(cell_text, sheet.columns[at[role]]) for role in ("year", "month", "day")), strict=True)
        cells = np.array([f"{year}-{month_number(month) or month}-{day}" for year, month, day in parts], dtype=object)
    moments = read_moments(cells, order, consecutive=True)
    blank = dict.fromkeys(
        np.flatnonzero(np.isnan(moments.days)).tolist(), "is blank. Give the row's time, or delete it."
    )
    _refuse(sheet, column, blank | moments.wrong)
    return moments


def _hours(sheet: Sheet, column: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    hours = [_hour(cell) for cell in sheet.columns[column]]
    message = "is not an hour. Write 1 to 24 for hours ending, or a time such as 16:00."
    _refuse(sheet, column, {index: message for index, hour in enumerate(hours) if hour is None})
    seconds, offsets, repeated = np.array(hours, dtype=float).reshape(-1, 3).T
    return seconds, offsets, repeated.astype(bool)


def _hour(cell: Any) -> tuple[float, float, bool] | None:
    if isinstance(cell, dt.timedelta):  # how Excel holds 24:00
        return (round(cell.total_seconds()), np.nan, False) if 0 <= cell.total_seconds() <= DAY else None
    text = cell_text(cell).lower()
    if numbered := _HOUR_NUMBER.fullmatch(text):
        return (int(numbered[1]) * HOUR, np.nan, bool(numbered[2])) if int(numbered[1]) <= 25 else None
    time = time_of_day(cell if isinstance(cell, dt.time) else text)
    return None if time is None else (*time, False)


def _counts_endings(sheet: Sheet, column: int, seconds: np.ndarray) -> bool:
    """Whether a column headed only `hour` or `time` runs from 1 to 24 rather than from 0 to 23."""
    has_first, has_last = (seconds == 0).any(), (seconds >= DAY).any()
    numbered = bool(_HOUR_NUMBER.fullmatch(cell_text(sheet.columns[column][0]).lower()))
    if has_first == has_last and (has_first or numbered):
        message = "does not show whether hours begin or end at these times. Head it `hour_ending` or `hour_beginning`."
        raise InputError(Problem(message, sheet.source, sheet.header_row, sheet.header[column]))
    return bool(has_last)


def _offsets(sheet: Sheet, column: int) -> np.ndarray:
    offsets = [zone_offset(cell_text(cell)) for cell in sheet.columns[column]]
    message = "is not a time zone that is understood. Write EST, EDT, UTC or an offset such as -05:00."
    _refuse(sheet, column, {index: message for index, offset in enumerate(offsets) if offset is None})
    return np.array(offsets, dtype=float)


def _heading_offset(sheet: Sheet, *columns: int) -> float:
    """The clock that a heading such as `Timestamp (UTC)` names."""
    clocks: Sequence[str] = [TIME_HEADINGS.get(key(sheet.header[column]), ("", ""))[1] for column in columns]
    offset = zone_offset(next(filter(None, clocks), ""))
    return np.nan if offset is None else offset
