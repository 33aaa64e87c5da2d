"""True and false, and sets of months, as people write them."""

import datetime as dt
import re
from collections.abc import Collection
from typing import Any

from tiebenefits.tasks.inputs.forms.sheet import cell_text
from tiebenefits.tasks.inputs.values.dates import month_number

_TRUE = ("true", "t", "yes", "y", "1", "1.0", "1,0", "1.00", "1,00", "x", "on", "in", "vrai", "oui", "wahr")
_FALSE = ("false", "f", "no", "n", "0", "0.0", "0,0", "0.00", "0,00", "off", "out", "faux", "non", "falsch")
_FLAGS = dict.fromkeys(_TRUE, True) | dict.fromkeys(_FALSE, False)
_NOT_MONTHS = "is not a set of months. Write `summer`, `winter`, a number from 1 to 12, or a range such as `11 to 3`."


def read_flag(cell: Any) -> bool:
    try:
        return _FLAGS[cell_text(cell).lower()]
    except KeyError:
        raise ValueError("is neither true nor false. Write true or false, yes or no, or 1 or 0.") from None


def is_true(cell: Any) -> bool:
    return cell_text(cell).lower() in _TRUE


def read_months(cell: Any, summer: Collection[int]) -> tuple[int, ...]:
    if isinstance(cell, dt.date):
        raise ValueError("has been turned into a date by the spreadsheet. Write a range as `11 to 3`.")
    text = cell_text(cell).lower()
    if re.fullmatch(r"\d+-[a-z]+|[a-z]+-\d+", text):
        raise ValueError("looks like a range that a spreadsheet turned into a date. Write a range as `11 to 3`.")
    year = set(range(1, 13))
    seasons = {"summer": set(summer), "winter": year - set(summer), "all": year}
    months: set[int] = set()
    for part in re.split(r"[,; ]+", re.sub(r" *(?:\bto\b|\bthrough\b|[-–]) *", "-", text)):
        months |= seasons[part] if part in seasons else _range(part)
    return tuple(sorted(months))


def _range(text: str) -> set[int]:
    ends = [int(end) if re.fullmatch(r"[0-9]{1,2}", end) else month_number(end) or 0 for end in text.split("-")]
    if len(ends) > 2 or not all(1 <= end <= 12 for end in ends):
        raise ValueError(_NOT_MONTHS)
    return {(ends[0] - 1 + step) % 12 + 1 for step in range((ends[-1] - ends[0]) % 12 + 1)}
