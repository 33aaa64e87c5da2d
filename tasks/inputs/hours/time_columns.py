"""Find the columns that say when each row is, by their headings and by what they hold."""

import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.schemas.checks.findings import listed
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.tasks.inputs.forms.sheet import HEADER_SEARCH_ROWS, Cells, Sheet, cell_text, find_header
from tiebenefits.tasks.inputs.forms.text import key
from tiebenefits.tasks.inputs.values.cells import distinct, is_untyped
from tiebenefits.tasks.inputs.values.dates import DAY, HOUR, OFFSET_HOURS, is_date, read_hour, read_moments

Roles = dict[int, str]  # by each column's position

_ROLES = {
    "stamp": "timestamp datetime dateandtime datehour",
    "date": "date localdate localday marketday operatingday operday datadate utcdate gmtdate",
    "ending": "hourending he hrend hrending hourend localhourend intervalending intervalend datetimeending",
    "beginning": "hourbeginning hb hourstart hourstarting intervalstart datetimebeginning",
    "hour": "hour hr time heure hournumber utchour gmthour",
    "zone": "timezone tz utcoffset",
    "repeat": "dstflag repeatedhourflag",
    "year": "year",
    "month": "month",
    "day": "day",
    "unused": "weatheryear weekday dayofweek",
}
_CLOCKS = ("", "local", "et", "ept", "utc", "gmt", "est")
TIME_HEADINGS = {
    name + clock: (role, clock) for role, names in _ROLES.items() for name in names.split() for clock in _CLOCKS
}
PREVAILING = {
    letter + ending: f"America/{city}"
    for letter, city in (("e", "New_York"), ("c", "Chicago"), ("m", "Denver"), ("p", "Los_Angeles"))
    for ending in ("t", "pt")
} | {"apt": "America/Halifax", "cet": "Europe/Brussels", "eet": "Europe/Athens", "wet": "Europe/Lisbon"}
_REGIONS = ("atlantic", "eastern", "central", "mountain", "pacific")
WANTED = "`timestamp`, or `date` and `hour_ending`"
NAME_THEM = "name the columns that tell the time with `tiebenefits import-load --time-column`"
HOUR_ROLES = ("ending", "beginning", "hour")
_DATE_ROLES = ("stamp", "date", "day")
_OF_THE_FILE = re.compile("updat|creat|publi|issue|modif|revis|retriev|export|download")


def time_columns(sheet: Sheet, names: Collection[str] = (), asked: Collection[str] = ()) -> Roles:
    """The role of each column that tells the time, or "unused". A zone that is called `HE` is still a zone."""
    free = {index: heading for index, heading in enumerate(sheet.header) if heading not in names}
    known = {index: TIME_HEADINGS[key(heading)][0] for index, heading in free.items() if key(heading) in TIME_HEADINGS}
    free = {index: heading for index, heading in free.items() if index not in known and not heading.startswith("#")}
    found = {index: _dated_role(sheet, index) for index in free if _holds_dates(sheet.columns[index])}
    if not known and not found and free.get(0) == "":  # pandas saves a frame's times first, with no heading
        return {0: "stamp"}
    roles = known | found
    used = [index for index, heading in enumerate(sheet.header) if key(heading) in map(key, asked)]
    for index in (index for index in used if index not in roles):
        is_hour = all(read_hour(cell) for cell in _sample(sheet.columns[index]))
        roles[index] = _edge(sheet.header[index]) or "hour" if is_hour else _dated_role(sheet, index)
    used = used or _preferred(sheet, known, found)
    if not any(roles[index] in HOUR_ROLES or _has_times(sheet.columns[index]) for index in used):
        hours = _hour_column(sheet, [index for index in free if index not in roles])
        roles, used = roles | hours, [*used, *hours]
    in_utc = any(_is_utc(sheet.header[index]) and roles[index] != "zone" for index in used)
    kept = () if in_utc else ("zone", "repeat")
    return {index: role if index in used or role in kept else "unused" for index, role in roles.items()}


def _preferred(sheet: Sheet, known: Roles, found: Roles) -> list[int]:
    """One column of dates with times, best in UTC or with offsets; or else those that give the day and the hour."""
    found = {index: role for index, role in found.items() if not _OF_THE_FILE.search(key(sheet.header[index]))}
    roles = known | found
    timed = [i for i, role in roles.items() if role in (*_DATE_ROLES, *HOUR_ROLES) and _has_times(sheet.columns[i])]
    apart = {index: role for index, role in known.items() if index not in timed and role not in ("zone", "repeat")}
    has_day = bool({"stamp", "date", "year"} & set(apart.values()))
    has_both = has_day and any(role in HOUR_ROLES for role in apart.values())
    fixed = [index for index in timed if _is_utc(sheet.header[index]) or _has_offsets(sheet.columns[index])]
    ranks = {
        index: (index in fixed, index in known, roles[index] == "stamp" and index in known,
                roles[index] == "beginning", _is_utc(sheet.header[index]))
        for index in timed
        if index in known or index in fixed or not has_both
    }  # fmt: skip
    best = [index for index in ranks if ranks[index] == max(ranks.values())]
    dated = best or ([] if has_day else list(found))
    if len(dated) > 1 and dated[0] in found:
        raise _unsettled(sheet, dated, "could each be the time")
    if best and found.get(best[0]) == "stamp" and {"ending", "hour"} & set(roles.values()):
        raise _unsettled(sheet, best, "could begin or end the hour", ", and add --hour-ending if they end it")
    in_utc = [index for index in apart if _is_utc(sheet.header[index])]
    return best[:1] or (in_utc if len(in_utc) > 1 and has_both else [*apart, *dated])


def _hour_column(sheet: Sheet, others: list[int]) -> Roles:
    """Beside bare dates: the column that runs through the hours of a day, whatever it is called."""
    fitting = []
    for index in others:
        heading, hours = sheet.header[index], [read_hour(cell) for cell in _sample(sheet.columns[index], None)]
        is_named = re.search("hour|period|time|hr", key(heading)) and not re.search(r"\d", heading)
        seconds = {hour[0] for hour in hours if hour}
        if hours and all(hours) and (is_named or seconds >= set(range(HOUR, DAY, HOUR))):
            fitting.append((bool(is_named), index))
    best = [index for is_named, index in fitting if is_named == max(fitting)[0]]
    if len(best) > 1:
        raise _unsettled(sheet, best, "could each be the hour")
    return {index: _edge(sheet.header[index]) or "hour" for index in best}


def _unsettled(sheet: Sheet, columns: list[int], doubt: str, more: str = "") -> InputError:
    headings = listed(repr(sheet.header[index]) for index in columns)
    message = f"{headings} {doubt}. Head the right ones {WANTED}, or {NAME_THEM}{more}."
    return InputError(Problem(message, sheet.source, sheet.header_row))


def _sample(cells: Cells, rows: int | None = 5_000) -> Cells:
    return distinct(cells[:rows])[0][:100]


def _holds_dates(cells: Cells) -> bool:
    if not is_untyped(cells):
        return isinstance(cells, pd.DatetimeIndex)
    filled = [cell for cell in cells[:9] if cell != ""]
    return 2 * sum(map(is_date, filled)) > len(filled)


def _has_times(cells: Cells) -> bool:
    moments = read_moments(_sample(cells), "month-first")
    return bool(moments.seconds[~np.isnan(moments.days)].any())


def _has_offsets(cells: Cells) -> bool:
    return not np.isnan(read_moments(_sample(cells), "month-first").offsets).any()


def has_hours(sheet: Sheet, roles: Roles) -> bool:
    return any(
        role in HOUR_ROLES or (role in _DATE_ROLES and _has_times(sheet.columns[i])) for i, role in roles.items()
    )


def _dated_role(sheet: Sheet, index: int) -> str:
    return _edge(sheet.header[index]) or "stamp" if _has_times(sheet.columns[index]) else "date"


def heading_words(heading: str) -> list[str]:
    return [word.lower() for word in re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", heading)]


def _edge(heading: str) -> str | None:
    """Which end of its interval a heading says that the time is."""
    words = " ".join(heading_words(heading))
    if re.search(r"begin|start|\b(hb|from)\b", words):
        return "beginning"
    return "ending" if re.search(r"(?<!week)end(ing|s|ed|time|date)?\b|\b(he|fin)\b", words) else None


def heading_clock(heading: str) -> str:
    """The clock that a heading such as `Time (UTC-5)` or `hour_ending_cpt` names, if any."""
    if offset := re.search(r"(?:utc|gmt) ?([+-]\d\d?(?::?\d\d)?)", heading.lower()):
        return offset[1]
    if key(heading).startswith(("utc", "gmt")):
        return "utc"
    words = [TIME_HEADINGS.get(key(heading), ("", ""))[1], *heading_words(heading)]
    clocks = [word for word in words if len(word) > 1 and (word in OFFSET_HOURS or word in PREVAILING)]
    clocks[:0] = [letter + "pt" for letter in "aecmp" if {letter + "st", letter + "dt"} <= set(clocks)]  # EST/EDT
    season = "st" if "standard" in words else "dt" if "daylight" in words else "pt"
    named = [] if {"europe", "european"} & set(words) else [word[0] + season for word in words if word in _REGIONS]
    return next(iter(clocks + named), "")


def _is_utc(heading: str) -> bool:
    return heading_clock(heading) in ("utc", "gmt")


def headings_above_dates(rows: Sequence[Sequence[Any]], expected: Collection[str]) -> set[str]:
    """`expected`, with the headings of a header that only the dates below it give away."""
    rows, top = rows[:HEADER_SEARCH_ROWS], find_header(rows, expected)
    widths = [sum(bool(cell_text(cell)) for cell in row) for row in rows]
    start = 0 if top is None else top + 1
    full = [
        i for i in range(start, len(rows)) if widths[i] > max(widths[top] if top is not None else 1, max(widths) / 2)
    ]
    dated = [any(is_date(cell) for cell in rows[index]) for index in full[:3]]
    if len(dated) < 2 or dated[0] or not dated[-1] or cell_text(rows[full[0]][0]).startswith("#"):
        return set(expected)
    headings = {key(cell_text(cell)) for cell in rows[full[0]]}
    return {*expected, *(heading for heading in headings if heading and not heading.isdigit())}
