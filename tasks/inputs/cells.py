"""Read one column's cells as its description says, and name each cell that does not fit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tiebenefits.schemas.checks.findings import Findings, suggestion
from tiebenefits.schemas.checks.sizes import MAX_MW, MAX_TEXT_LENGTH
from tiebenefits.schemas.columns import Column
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.schemas.settings import Settings
from tiebenefits.tasks.inputs.forms.sheet import Cells, Sheet, cell_text, is_blank
from tiebenefits.tasks.inputs.forms.text import key
from tiebenefits.tasks.inputs.forms.workbook import Unusable
from tiebenefits.tasks.inputs.headings import says_percent
from tiebenefits.tasks.inputs.values.dates import date_order, read_moments
from tiebenefits.tasks.inputs.values.numbers import AMBIGUOUS, decimal_mark, hundredth, read_numbers
from tiebenefits.tasks.inputs.values.words import read_flag, read_months

NUMERIC_KINDS = ("number", "fraction", "integer")
_LARGEST_NUMBER = 1e15

Wrong = dict[int, str]  # why a cell cannot be used, by its position


@dataclass(frozen=True)
class CellReader:
    """Reads the columns of one sheet, which share a decimal mark and an order of day and month."""

    sheet: Sheet
    mark: str | None
    order: str | None
    summer_months: Sequence[int]
    findings: Findings

    @classmethod
    def of(cls, sheet: Sheet, columns: dict[int, Column], settings: Settings, findings: Findings) -> "CellReader":
        numbers = [sheet.columns[index] for index, column in columns.items() if column.kind in NUMERIC_KINDS]
        dates = [sheet.columns[index] for index, column in columns.items() if column.kind == "date"]
        mark = decimal_mark(numbers, sheet.delimiter, settings.reading.decimal_mark)
        if mark == ",":
            findings.note("commas in numbers are decimal marks.", sheet.source)
        order = date_order(dates) or settings.reading.date_order
        return cls(sheet, mark, order, settings.simulation.summer_months, findings)

    def read(self, index: int, column: Column, name: str, *, hourly: bool = False) -> np.ndarray:
        """The column's values, with NaN, NaT or None for each cell that is blank or wrong.

        In an `hourly` table a blank is a gap, to be dealt with later, so a wrong cell is 0 lest it be reported twice.
        """
        cells = self.sheet.columns[index]
        if column.kind in NUMERIC_KINDS:
            values, wrong = self._numbers(index, column, name)
            if hourly and (unsure := [position for position in sorted(wrong) if wrong[position] == AMBIGUOUS]):
                raise InputError(self.sheet.problem(unsure[0], index, AMBIGUOUS, name))  # one setting settles them all
            if wrong:
                values = values.copy()
                values[list(wrong)] = 0 if hourly else np.nan
        elif column.kind == "date":
            values, wrong = self._dates(cells)
        else:
            values, wrong = _one_by_one(cells, self._word_reader(column))
        if column.required and not column.may_be_blank and not hourly:
            wrong |= dict.fromkeys(np.flatnonzero(is_blank(cells)).tolist(), "is blank. Fill it in, or delete the row.")
        self.findings.refuse(
            self.sheet.problem(position, index, _reason(cells[position], wrong[position]), name)
            for position in sorted(wrong)
        )
        return values

    def _word_reader(self, column: Column) -> Callable[[Any], Any]:
        if column.kind == "flag":
            return read_flag
        if column.kind == "months":
            return lambda cell: read_months(cell, self.summer_months)
        return lambda cell: _text(cell, column)

    def _dates(self, cells: Cells) -> tuple[np.ndarray, Wrong]:
        moments = read_moments(cells, self.order)
        timed = np.flatnonzero((moments.seconds > 0) & ~np.isnan(moments.days)).tolist()
        wrong = (
            dict.fromkeys(timed, "has a time of day, but only whole days count. Give the date alone.") | moments.wrong
        )
        days = np.nan_to_num(moments.days).astype(np.int64).astype("datetime64[D]").astype("datetime64[us]")
        days[np.isnan(moments.days)] = np.datetime64("NaT", "us")
        days[list(wrong)] = np.datetime64("NaT", "us")
        return days, wrong

    def _numbers(self, index: int, column: Column, name: str) -> tuple[np.ndarray, Wrong]:
        values, percent, wrong = read_numbers(self.sheet.columns[index], self.mark)
        heading = self.sheet.header[index]
        if column.kind != "fraction":
            wrong |= dict.fromkeys(np.flatnonzero(percent).tolist(), "is a percentage, but this is not a share.")
        elif heading != name and says_percent(heading):
            values = self._from_percent(values, ~percent, heading)
        return values, _out_of_range(values, column) | wrong

    def _from_percent(self, values: np.ndarray, bare: np.ndarray, heading: str) -> np.ndarray:
        # Excel holds a cell that shows 5% as 0.05, so small numbers under such a heading could be either.
        if (values[bare] > 0).any() and not (values[bare] > 1).any():
            message = (
                "the heading says percent, but no value is above 1, so they may be fractions. "
                "Take the % out of the heading, and write each value as 0.005 or as 0.5%."
            )
            self.findings.refuse(Problem(message, self.sheet.source, self.sheet.header_row, heading))
        return np.where(bare, hundredth(values), values)


def _reason(cell: Any, reason: str) -> str:
    return (
        "is an error in the spreadsheet. Mend the formula, or type the value." if isinstance(cell, Unusable) else reason
    )


def _one_by_one(cells: Cells, read: Callable[[Any], Any]) -> tuple[np.ndarray, Wrong]:
    values, wrong = np.full(len(cells), None, dtype=object), {}
    for position in np.flatnonzero(~is_blank(cells)).tolist():
        try:
            values[position] = read(cells[position])
        except ValueError as error:
            wrong[position] = str(error)
    return values, wrong


def _text(cell: Any, column: Column) -> str:
    text = cell_text(cell)
    if isinstance(cell, Unusable) or text in ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!"):
        raise ValueError("is an error from a spreadsheet. Mend the formula, or type the value.")
    if len(text) > MAX_TEXT_LENGTH:
        raise ValueError(f"is longer than {MAX_TEXT_LENGTH:,} characters. Shorten it.")
    if not text.isprintable() and any(ord(character) < 32 or 127 <= ord(character) < 160 for character in text):
        raise ValueError("holds a control character. Type it again.")
    if not column.choices:
        return text
    for choice in column.choices:
        if key(choice) == key(text):
            return choice
    raise ValueError(f"is not one of the choices. {suggestion(text, column.choices)}")


def _out_of_range(values: np.ndarray, column: Column) -> Wrong:
    in_mw = column.name.split("_")[-1] == "mw" or column.meaning.endswith("in MW.")
    largest = MAX_MW if in_mw else _LARGEST_NUMBER
    advice = " Check that it is in MW; for no limit, write 1000000." if in_mw else ""
    wrong = dict.fromkeys(_where(np.abs(values) > largest), f"is beyond the limit of {largest:,.0f}.{advice}")
    if column.kind == "integer":
        wrong |= dict.fromkeys(_where(values % 1 > 0), "must be a whole number.")
    if column.minimum is not None:
        least = "cannot be negative" if column.minimum == 0 else f"must be at least {column.minimum:g}"
        wrong |= dict.fromkeys(_where(values < column.minimum), f"{least}.")
    if column.maximum is not None:
        for position in _where(values > column.maximum):
            value = values[position]
            as_percent = column.kind == "fraction" and value / 100 <= column.maximum
            hint = f" It is a fraction: for {value:g}%, write {value / 100:g} or {value:g}%." if as_percent else ""
            wrong[position] = f"must be at most {column.maximum:g}.{hint}"
    return wrong


def _where(mask: np.ndarray) -> list[int]:
    return np.flatnonzero(mask).tolist()
