"""Numbers with either decimal mark, thousands separators, percent signs and accountants' brackets."""

import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import filterfalse, islice, zip_longest
from typing import Any

import numpy as np

from tiebenefits.tasks.inputs.forms.text import tidy
from tiebenefits.tasks.inputs.values.cells import distinct, is_untyped


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?P<group>[{other} '’])\d{{3}}(?:(?P=group)\d{{3}})*|\d*"
    return re.compile(rf"(?P<whole>{whole})(?:[{mark}](?P<part>\d*))?(?:[eE](?P<power>[+-]?\d{{1,4}}))?", re.ASCII)


_DIGITS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_DRESSED = re.compile(r"(?P<sign>[-+−–]?) ?\$? ?(?P<digits>.*?) ?(?P<percent>%?)\$?")
_OTHER = {".": ",", ",": "."}
_BARE = {
    mark: re.compile(rf"-?(?:\d{{1,99}}|[1-9]\d{{0,2}}(?:[{other}]\d{{3}}){{1,9}})(?:[{mark}]\d+)?", re.ASCII)
    for mark, other in _OTHER.items()
}
_EITHER_WAY = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_VOTES = 200

NOT_A_NUMBER = "is not a number. Write digits alone, with no unit."
NOT_FINITE = "is not a finite number. Write the value itself."
AMBIGUOUS = 'could hold decimals or thousands. Set `decimal_mark = "."` or "," under [reading] in study.toml.'


def _parse(text: str, mark: str) -> tuple[float, bool] | None:
    """The number and whether it is a percentage, or None if `text` is not one with this decimal mark."""
    bracketed = text.startswith("(") and text.endswith(")")
    dressed = _DRESSED.fullmatch(text[1:-1] if bracketed else text) if len(text) < 100 else None
    digits = dressed and _DIGITS[mark].fullmatch(dressed["digits"])
    if not dressed or not digits or not (digits["whole"] or digits["part"]) or (bracketed and dressed["sign"]):
        return None
    whole = digits["whole"].replace(digits["group"] or " ", "")
    power = int(digits["power"] or 0) - (2 if dressed["percent"] else 0)
    value = float(f"{whole}.{digits['part'] or 0}e{power}")
    return -value if bracketed or dressed["sign"] not in "+" else value, bool(dressed["percent"])


def shown_mark(cells: Iterable[Any]) -> str | None:
    """The decimal mark that the cells themselves show, if any of them can be read in only one way."""
    marked = (cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
    telling = map(tidy, filterfalse(_EITHER_WAY.fullmatch, marked))
    readings = ([mark for mark in ".," if _parse(text, mark)] for text in telling)
    votes = list(islice((marks[0] for marks in readings if len(marks) == 1), _VOTES))
    return max(".,", key=votes.count) if votes else None


def decimal_mark(columns: Sequence[Any], delimiter: str | None, setting: str | None) -> str | None:
    """A table's decimal mark, or None if nothing settles it."""
    texts = [distinct(column)[0] for column in columns if is_untyped(column)]
    if mark := shown_mark(cell for row in zip_longest(*texts) for cell in row):
        return mark

    def holds(sign: str) -> bool:
        return any(isinstance(cell, str) and sign in cell for column in texts for cell in column)

    if delimiter == ",":
        return (setting or ".") if holds(",") else "."
    return setting or ("." if delimiter is None and not holds(",") and not holds(".") else None)


def read_numbers(cells: Any, mark: str | None) -> tuple[np.ndarray, np.ndarray, dict[int, str]]:
    """The values with NaN for a blank, which of them had a percent sign, and why any cell could not be read."""
    percent = np.zeros(len(cells), dtype=bool)
    if cells.dtype == float:
        infinite = np.flatnonzero(np.isinf(cells))
        values = np.where(np.isinf(cells), np.nan, cells) if len(infinite) else cells
        return values, percent, dict.fromkeys(infinite.tolist(), NOT_FINITE)
    cells, places = distinct(cells)
    values, percent, reasons = np.full(len(cells), np.nan), percent[: len(cells)], {}
    is_bare, thousands = (_BARE[mark].fullmatch, _OTHER[mark]) if mark else (lambda _: None, "")
    for index, cell in enumerate(cells):
        if isinstance(cell, str) and is_bare(cell):
            values[index] = float(cell.replace(thousands, "").replace(",", "."))
        elif cell != "":
            try:
                values[index], percent[index] = _number(cell, mark)
            except ValueError as error:
                reasons[index] = str(error)
    wrong = {
        position: reasons[places[position]] for position in np.flatnonzero(np.isin(places, list(reasons))).tolist()
    }
    return values[places], percent[places], wrong


def holds_words(cells: Any) -> bool:
    """Whether a column has something in it, and nothing that is a number."""
    filled = False
    for cell in distinct(cells)[0] if is_untyped(cells) else ():
        if text := tidy(str(cell)):
            if _parse(text, ".") or _parse(text, ","):
                return False
            filled = True
    return filled


def _number(cell: Any, mark: str | None) -> tuple[float, bool]:
    if isinstance(cell, str):
        if not (text := tidy(cell)):
            return math.nan, False
        value, percent = _from_text(text, mark)
    elif isinstance(cell, int | float | Decimal) and not isinstance(cell, bool):
        value, percent = float(cell), False
    else:
        raise ValueError("is not a number. If the spreadsheet made a date of it, format the cell and type it again.")
    if not math.isfinite(value):
        raise ValueError(NOT_FINITE)
    return value, percent


def _from_text(text: str, mark: str | None) -> tuple[float, bool]:
    if mark and (found := _parse(text, mark)):
        return found
    readings = {found for other in ".," if (found := _parse(text, other))}
    if not readings:
        raise ValueError(NOT_FINITE if text.lower().lstrip("+-") in ("nan", "inf", "infinity") else NOT_A_NUMBER)
    if mark:
        raise ValueError(f"does not use the decimal mark {mark!r} that the rest of the file does. Write it alike.")
    if len(readings) > 1:
        raise ValueError(AMBIGUOUS)
    return readings.pop()


def hundredth(values: np.ndarray) -> np.ndarray:
    """Divide by 100 in decimal, so that 5.1 gives the very same float as 0.051."""
    return np.array([float(Decimal(repr(value)).scaleb(-2)) for value in values.tolist()])


def read_number(text: str) -> float:
    """One number, as typed on the command line. Raises ValueError with the reason."""
    return _number(text, "." if "," not in text else None)[0]
