"""Dates and times as ISO, US and European text, and as Excel holds them."""

import calendar
import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from tiebenefits.tasks.inputs.forms.text import tidy
from tiebenefits.tasks.inputs.values.cells import distinct

HOUR = 3600
DAY = 24 * HOUR
_EPOCH = dt.date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = dt.date(1899, 12, 30).toordinal() - _EPOCH
_YEARS = range(1900, 2201)

OFFSET_HOURS = {
    "z": 0, "utc": 0, "gmt": 0, "nst": -3.5, "ndt": -2.5, "ast": -4, "adt": -3, "est": -5, "edt": -4, "hne": -5,
    "hae": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "cet": 1, "cest": 2,
}  # fmt: skip
_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {word: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for word in (name, name[:3])} | {
    "sept": 9
}

_TIME = re.compile(
    r"(?:^|[t ,]+)(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d{1,9})?))?|(?= ?[ap]\.?m))"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>[a-z]{0,4}(?:[+-]\d\d?(?::?\d\d)?)?)$",
    re.ASCII,
)
_BARE_HOUR = re.compile(r"(.+?)[t ](?:he ?)?(\d\d?)[x*]?(z|[+-]\d\d(?::?\d\d)?|)", re.ASCII)  # 2019-07-31T16
_RANGE = re.compile(r"(?ai)(.{0,30}\d:\d\d(?: ?[ap]m)?)(?: \([a-z]+\))? (?:[-–]|to) .{0,30}\d:\d\d.*")
_OFFSET = re.compile(r"(?:utc|gmt)?([+-])(\d\d?):?(\d\d)?", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})(?:([-/.])(\d\d?)\2(\d\d?)|()(\d\d)(\d\d))", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)", re.ASCII)
_NAMED_MONTH = re.compile(
    r"(?:[a-z]+,? )??(?:(\d\d?)[- ]?([a-z]+)|([a-z]+)\.? (\d\d?)),?[-. ]{0,2}(\d{4}|\d\d)", re.ASCII
)
HOUR_NUMBER = re.compile(r"(?:he ?)?(\d\d?)(?:[.,]0+)? ?([x*]?)", re.ASCII)
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?", re.ASCII)

NOT_A_DATE = "is not a date between 1900 and 2200. Write it as 2019-07-31, or with a time as 2019-07-31 16:00."
_AMBIGUOUS = (
    "could be month first or day first. Write it as year-month-day, "
    'or set `date_order = "month-first"` or "day-first" under [reading] in study.toml.'
)


class _Reading(NamedTuple):
    """Days since 1970 in each order of day and month, seconds into the day, and seconds ahead of UTC."""

    month_first: float
    day_first: float
    seconds: float = 0
    offset: float = np.nan


_UNREAD = _Reading(np.nan, np.nan)


@dataclass(frozen=True)
class Moments:
    """Days since 1970 and seconds into each, on the writer's clock. NaN marks an unread day, or no offset."""

    days: np.ndarray
    seconds: np.ndarray
    offsets: np.ndarray
    wrong: dict[int, str]


def read_moments(
    cells: Any, order: str | None = None, *, consecutive: bool = False, usual: str | None = None
) -> Moments:
    """Read dates, with or without times. `consecutive` days can show their order even if none is past the 12th.

    The `usual` order is the last resort.
    """
    if isinstance(cells, pd.DatetimeIndex):
        return _from_index(cells)
    different, places = distinct(cells)
    if (times := _plain_iso(different)) is not None:
        return _from_index(times[places])
    readings = np.array([_reading(cell) for cell in different.tolist()], dtype=float).reshape(-1, 4)
    month_first, day_first, seconds, offsets = readings.T
    order = _shown_order(month_first, day_first) or order
    if order is None and consecutive and not np.isnan(month_first).all():
        spans = [np.nanmax(days) - np.nanmin(days) for days in (month_first, day_first)]
        order = usual if spans[0] == spans[1] else "month-first" if spans[0] < spans[1] else "day-first"
    days = day_first if order == "day-first" else month_first
    wrong = {}
    for index in np.flatnonzero(np.isnan(days)).tolist():
        if not np.isnan(readings[index, :2]).all():
            wrong[index] = f"is not {order}, as the other dates are. Write them all alike."
        elif not _is_blank(different[index]):
            wrong[index] = NOT_A_DATE
    wrong = {position: wrong[places[position]] for position in np.flatnonzero(np.isin(places, list(wrong))).tolist()}
    if order is None and len(unsure := np.flatnonzero(np.abs(month_first - day_first) > 0)):
        wrong[int(np.argmax(places == unsure[0]))] = _AMBIGUOUS
    return Moments(days[places], seconds[places], offsets[places], wrong)


def is_date(cell: Any) -> bool:
    """Whether a cell is plainly a date. A bare number may be one too, but only its heading can say so."""
    is_number = isinstance(cell, int | float) or (isinstance(cell, str) and re.fullmatch(r"\s*\d*[.,]?\d*\s*", cell))
    return not is_number and not np.isnan(_reading(cell)[:2]).all()


def read_hour(cell: Any) -> tuple[float, float, bool] | None:
    """From an hour's number or a time: seconds into the day, any offset, and whether it is marked as repeated."""
    if isinstance(cell, dt.timedelta):  # how Excel holds 24:00
        return (round(cell.total_seconds()), np.nan, False) if 0 <= cell.total_seconds() <= DAY else None
    text = _start(tidy(str(cell)).lower())
    if numbered := HOUR_NUMBER.fullmatch(text):
        return (int(numbered[1]) * HOUR, np.nan, bool(numbered[2])) if int(numbered[1]) <= 25 else None
    time = time_of_day(cell if isinstance(cell, dt.time) else text)
    return None if time is None else (*time, False)


def is_range(cell: Any) -> bool:
    """Whether a cell gives both ends of its interval, as `16:00 - 17:00` does. The first is the one that is read."""
    return isinstance(cell, str) and bool(_RANGE.fullmatch(tidy(cell)))


def _start(text: str) -> str:
    has_dash = " - " in text or " – " in text or " to " in text  # far quicker than the pattern
    return found[1] if has_dash and (found := _RANGE.fullmatch(text)) else text


def date_order(columns: Sequence[Any]) -> str | None:
    """The order of day and month that any of these columns shows."""
    readings = [_reading(cell) for column in columns if column.dtype == object for cell in column]
    month_first, day_first = np.array(readings, dtype=float).reshape(-1, 4).T[:2]
    return _shown_order(month_first, day_first)


def _shown_order(month_first: np.ndarray, day_first: np.ndarray) -> str | None:
    against_month, against_day = np.isnan(month_first).sum(), np.isnan(day_first).sum()
    if (np.isnan(month_first) == np.isnan(day_first)).all():
        return None
    return "day-first" if against_month > against_day else "month-first"


def _is_blank(cell: Any) -> bool:
    return not tidy(cell) if isinstance(cell, str) else bool(pd.isna(cell))


def _plain_iso(cells: np.ndarray) -> pd.DatetimeIndex | None:
    """The fast way, for ISO times that all have an offset or all have none."""
    if len(cells) < 1000 or not isinstance(cells[0], str):
        return None
    for zone in ("UTC", None):
        with suppress(pa.ArrowException):
            pa.array(cells[:1], pa.string()).cast(pa.timestamp("s", zone))  # failing on a whole column is slow
            return pd.DatetimeIndex(pa.array(cells, pa.string()).cast(pa.timestamp("s", zone)).to_pandas())
    return None


def _from_index(times: pd.DatetimeIndex) -> Moments:
    naive = times if times.tz is None else times.tz_convert(None)
    whole = naive.to_numpy().astype("datetime64[ms]")
    seconds = np.where(np.isnat(whole), np.nan, np.round(whole.astype(np.int64) / 1000))
    first, last = (_day(year, 1, 1) * DAY for year in (_YEARS[0], _YEARS[-1]))
    outside = (seconds < first) | (seconds > last)
    seconds[outside] = np.nan
    offsets = np.full(len(times), np.nan if times.tz is None else 0.0)
    return Moments(seconds // DAY, seconds % DAY, offsets, dict.fromkeys(np.flatnonzero(outside).tolist(), NOT_A_DATE))


def _reading(cell: Any) -> _Reading:
    if isinstance(cell, str):
        return _from_text(tidy(cell).lower()) if len(cell) < 60 else _UNREAD
    if isinstance(cell, dt.date):
        day = _day(cell.year, cell.month, cell.day)
        return _Reading(day, day, *(time_of_day(cell.timetz()) or ()) if isinstance(cell, dt.datetime) else ())
    if isinstance(cell, int | float) and 1e7 < cell < 1e8 and cell == int(cell):
        return _from_text(str(int(cell)))
    return _from_serial(cell) if isinstance(cell, int | float) and 10_000 <= cell < 100_000 else _UNREAD


def _from_serial(serial: float) -> _Reading:
    # Saved as text, a serial number keeps about five decimals, so it is good to the minute only.
    day, minutes = divmod(round(serial * 1440), 1440)
    return _Reading(day + _EXCEL_EPOCH, day + _EXCEL_EPOCH, minutes * 60)


def _from_text(text: str) -> _Reading:
    if _SERIAL.fullmatch(text):
        return _from_serial(float(text.replace(",", ".")))
    text = _start(text)
    found = _TIME.search(text, 5)
    if found is None:
        bare = _BARE_HOUR.fullmatch(text) if np.isnan(_days(text)).all() else None
        return _from_text(f"{bare[1]} {bare[2]}:00{bare[3]}") if bare else _Reading(*_days(text))
    time = time_of_day(found[0])
    return _UNREAD if time is None else _Reading(*_days(text[: found.start()]), *time)


@lru_cache(maxsize=4096)
def time_of_day(cell: str | dt.time) -> tuple[float, float] | None:
    """Seconds into the day, up to 24:00, and the offset if there is one."""
    if isinstance(cell, dt.time):
        offset = cell.utcoffset()
        seconds = round(cell.hour * HOUR + cell.minute * 60 + cell.second + cell.microsecond / 1e6)
        return seconds, np.nan if offset is None else offset.total_seconds()
    found = _TIME.fullmatch(cell.lower())
    if found is None or (ahead := zone_offset(found["zone"])) is None:
        return None
    hour, minute, second = (float((found[part] or "0").replace(",", ".")) for part in ("hour", "minute", "second"))
    if found["half"]:
        hour = hour % 12 + (12 if found["half"] == "p" else 0) if hour <= 12 else np.inf
    total = hour * HOUR + minute * 60 + round(second)
    return (total, ahead) if total <= DAY and minute < 60 and second < 60 else None


def zone_offset(text: str) -> float | None:
    """Seconds ahead of UTC, NaN if the text leaves that to the local clock, or None if it is not understood."""
    text = text.lower()
    if text in ("", "et", "ept", "local", "dst"):  # ERCOT writes DST after the repeated hour
        return np.nan
    if text in OFFSET_HOURS:
        return OFFSET_HOURS[text] * HOUR
    found = _OFFSET.fullmatch(text)
    if found is None or int(found[2]) > 14:
        return None
    return (-1 if found[1] == "-" else 1) * (int(found[2]) * HOUR + int(found[3] or 0) * 60)


@lru_cache(maxsize=4096)
def _days(text: str) -> tuple[float, float]:
    if found := _YEAR_FIRST.fullmatch(text):
        return (_day(int(found[1]), int(found[3] or found[6]), int(found[4] or found[7])),) * 2
    if found := _YEAR_LAST.fullmatch(text):
        first, second, year = int(found[1]), int(found[3]), _year(found[4])
        return _day(year, first, second), _day(year, second, first)
    if found := _NAMED_MONTH.fullmatch(text):
        return (_day(_year(found[5]), month_number(found[2] or found[3]) or 0, int(found[1] or found[4])),) * 2
    return np.nan, np.nan


def month_number(name: str) -> int | None:
    return _MONTHS.get(name.lower())


def _year(digits: str) -> int:
    return int(digits) if len(digits) == 4 else int(digits) + (2000 if int(digits) < 69 else 1900)


def _day(year: int, month: int, day: int) -> float:
    if year not in _YEARS or not 1 <= month <= 12 or not 1 <= day <= calendar.monthrange(year, month)[1]:
        return np.nan
    return dt.date(year, month, day).toordinal() - _EPOCH
