"""A table's cells as they were saved, below whichever row is its header."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tiebenefits.schemas.checks.findings import Findings, listed, shown
from tiebenefits.schemas.checks.sizes import MAX_CELLS, MAX_COLUMNS, MAX_HOURS, MAX_UNTIDY_CELLS
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.tasks.inputs.forms.text import key, tidy
from tiebenefits.tasks.inputs.values.cells import is_untyped

HEADER_SEARCH_ROWS = 100
_UNITS = {"mw", "mwh", "hours", "h", "weeks", "fraction"}

# Floats with NaN for a blank, times, or else objects or coded text with "" for a blank.
Cells: TypeAlias = np.ndarray | pd.DatetimeIndex | pd.Categorical


@dataclass(frozen=True)
class Grid:
    """Every row of a file or worksheet. `delimiter` is None for a worksheet."""

    source: str
    rows: Sequence[Sequence[Any]]
    delimiter: str | None = None


@dataclass(frozen=True)
class Sheet:
    source: str
    header: list[str]
    columns: list[Cells]
    rows: np.ndarray
    header_row: int = 1
    delimiter: str | None = None

    def problem(self, position: int, column: int, message: str, name: str | None = None) -> Problem:
        """A problem with one cell, given by its position among the data."""
        value = self.columns[column][position]
        return Problem(message, self.source, int(self.rows[position]), name or self.header[column], shown(value))


def cell_text(cell: Any) -> str:
    if isinstance(cell, str):
        return tidy(cell)
    if isinstance(cell, float):
        return "" if np.isnan(cell) else repr(float(cell)).removesuffix(".0")
    return str(cell)


def is_blank(cells: Cells) -> np.ndarray:
    if is_untyped(cells):
        return np.array([isinstance(cell, str) and not tidy(cell) for cell in cells], dtype=bool)
    return np.asarray(pd.isna(cells))


def check_shape(rows: int, columns: int, source: str, most_cells: int = MAX_CELLS, most_rows: int = MAX_HOURS) -> None:
    advice = "" if most_cells == MAX_CELLS else " Parquet and plain CSV may be larger."
    for count, limit, what in ((rows, most_rows, "rows"), (columns, MAX_COLUMNS, "columns")):
        if count > limit:
            raise InputError(Problem(f"has {count:,} {what}, and the limit is {limit:,}.", source))
    if rows * columns > most_cells:
        raise InputError(Problem(f"has {rows * columns:,} cells, and the limit is {most_cells:,}.{advice}", source))


def header_score(row: Sequence[Any], expected: Collection[str]) -> tuple[int, int]:
    """How much a row looks like the header: the expected names in it, then how many cells it fills."""
    names = [name for name in map(cell_text, row[:MAX_COLUMNS]) if name]
    return len({key(name) for name in names}.intersection(expected)), len(names)


def find_header(rows: Sequence[Sequence[Any]], expected: Collection[str]) -> int | None:
    scores = [header_score(row, expected) for row in rows[:HEADER_SEARCH_ROWS]]
    return scores.index(max(scores)) if scores and max(scores)[0] else None


def below_header(grid: Grid, expected: Collection[str], findings: Findings, wanted: str) -> Sheet:
    """Cut a grid at its header, and leave out empty rows, comments and repeats of the header."""
    top = find_header(grid.rows, expected)
    if top is None:
        first = next((row for row in grid.rows if _filled(row)), None)
        found = "is empty" if first is None else f"has no header row; it begins {shown(listed(_filled(first)))!r}"
        raise InputError(Problem(f"{found}. It needs a row that names its columns: {wanted}.", grid.source))
    header = [cell_text(cell) for cell in grid.rows[top]]
    _report_titles(grid, top, findings)
    kept = [index for index in range(top + 1, len(grid.rows)) if _is_data(grid.rows[index], grid.rows[top])]
    if kept and _is_units(grid.rows[kept[0]]):
        findings.note(f"row {kept.pop(0) + 1} is taken to give units.", grid.source)
    body = [grid.rows[index] for index in kept]
    width = max(map(len, [header, *body]))
    if width > MAX_COLUMNS:  # Excel sometimes saves thousands of empty columns
        body = [row[: _used_width(row)] for row in body]
        header = header[: _used_width(header)]
        width = max(map(len, [header, *body]))
    check_shape(len(body), width, grid.source, MAX_UNTIDY_CELLS)
    _report_short_rows(grid, kept, _used_width(header), findings)
    columns: list[Cells] = [np.array(cells[1:], dtype=object) for cells in zip_longest(header, *body, fillvalue="")]
    header += [""] * (width - len(header))
    return Sheet(grid.source, header, columns, np.array(kept, dtype=np.int64) + 1, top + 1, grid.delimiter)


def _filled(row: Sequence[Any]) -> list[str]:
    return [text for text in map(cell_text, row) if text]


def _used_width(row: Sequence[Any]) -> int:
    return next((index + 1 for index in reversed(range(len(row))) if row[index] != ""), 0)


def _is_data(row: Sequence[Any], header: Sequence[Any]) -> bool:
    first = next(filter(None, map(cell_text, row)), "")
    is_comment = first.startswith("#") and first == cell_text(row[0]) and len(_filled(row)) == 1
    return bool(first) and not is_comment and row != header


def _is_units(row: Sequence[Any]) -> bool:
    # A row that says % or kW changes what the numbers mean, so it is left in, to be refused.
    return not key(cell_text(row[0])) and all(key(text) in _UNITS or text == "-" for text in _filled(row))


def _report_titles(grid: Grid, top: int, findings: Findings) -> None:
    full = max(2, len(_filled(grid.rows[top])) // 2 + 1)
    for index, row in enumerate(grid.rows[:top]):
        texts = _filled(row)
        if len(texts) >= full and not texts[0].startswith("#"):
            message = f"is above the header in row {top + 1}, so it is not read. If it is data, move it below."
            findings.warn(Problem(message, grid.source, index + 1, value=shown(listed(texts))))
    if top:
        findings.note(f"the header is in row {top + 1}.", grid.source)


def _report_short_rows(grid: Grid, kept: list[int], width: int, findings: Findings) -> None:
    short = [index for index in kept if len(grid.rows[index]) < width]
    if len(short) == 1 and len(kept) > 2:
        message = (
            "is the only row with fewer cells than the header. Check that none is lost; the last are read as blank."
        )
        findings.warn(Problem(message, grid.source, short[0] + 1))
    elif short:
        findings.note(f"rows that end early are blank from there on: {listed(row + 1 for row in short)}.", grid.source)
