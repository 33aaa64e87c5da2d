"""Find the tables of hourly readings in a file."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from tiebenefits.schemas.checks.findings import Findings
from tiebenefits.schemas.checks.sizes import MAX_UNTIDY_BYTES
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.tasks.inputs.forms.delimited import read_grid, read_plain
from tiebenefits.tasks.inputs.forms.parquet import read_parquet
from tiebenefits.tasks.inputs.forms.sheet import Grid, Sheet, below_header, cell_text, find_header
from tiebenefits.tasks.inputs.forms.text import check_size, key
from tiebenefits.tasks.inputs.forms.workbook import Workbook, is_workbook
from tiebenefits.tasks.inputs.hours.arrangement import Choices
from tiebenefits.tasks.inputs.hours.layouts import ZONE_HEADINGS
from tiebenefits.tasks.inputs.hours.time_columns import NAME_THEM, TIME_HEADINGS, WANTED, headings_above_dates
from tiebenefits.tasks.inputs.values.dates import is_date, read_moments

NOT_QUANTITIES = {*TIME_HEADINGS, *ZONE_HEADINGS, "loadarea"}
_WANTED = f"{WANTED}, and the load; or {NAME_THEM}"


def sheets_of(name: str, data: bytes, choices: Choices, findings: Findings) -> dict[str, Sheet]:
    """Each table of readings in a file, by the name of its worksheet."""
    if data.startswith(b"PAR1"):
        return {"": read_parquet(data, name)}
    asked = set(map(key, (*choices.time_columns, *choices.zone_columns, *choices.part_columns)))
    expected = {*TIME_HEADINGS, *asked}
    if not is_workbook(data) and (plain := read_plain(data, name, expected, NOT_QUANTITIES | asked)):
        return {"": plain}
    check_size(len(data), MAX_UNTIDY_BYTES, name, " Save it as Parquet, or as plain CSV.")
    if not is_workbook(data):
        return {"": hourly_sheet(read_grid(data, name, expected, None, findings), expected, findings, _WANTED)}
    book, sheets = Workbook(data, name), {}
    for title in book.names:
        grid = book.grid(title, f"{name}, sheet {title}")
        if has_readings(grid, expected):
            sheets[title] = hourly_sheet(grid, expected, findings, _WANTED)
        else:
            findings.note("holds no readings, so it is passed over.", grid.source)
    if not sheets:
        raise InputError(Problem(f"has no sheet with {_WANTED}.", name))
    return sheets


def hourly_sheet(grid: Grid, expected: Collection[str], findings: Findings, wanted: str) -> Sheet:
    grid = _without_row_marks(grid)
    return below_header(grid, headings_above_dates(grid.rows, expected), findings, wanted)


def has_readings(grid: Grid, expected: Collection[str]) -> bool:
    """A sheet of notes may name the columns too, but it has no dates under them."""
    grid = _without_row_marks(grid)
    expected = headings_above_dates(grid.rows, expected)
    top = find_header(grid.rows, expected)
    if top is None:
        return False
    start = below_header(replace(grid, rows=grid.rows[: top + 30]), expected, Findings(), "")
    named = {key(heading): cells for heading, cells in zip(start.header, start.columns, strict=True)}
    dated = (not np.isnan(read_moments(named[name]).days).all() for name in named if name in TIME_HEADINGS)
    full_of_dates = (len(cells) and all(map(is_date, cells[:3])) for cells in start.columns)
    return {"year", "month", "day"} <= set(named) or any(dated) or any(full_of_dates)


def _without_row_marks(grid: Grid) -> Grid:
    """ISO New England marks each row as a comment (C), a header (H), data (D) or the total (T)."""
    marks = [cell_text(row[0]).upper() if row else "" for row in grid.rows]
    if "H" not in marks[:100] or "D" not in marks:
        return grid
    header = marks.index("H")
    for index, mark in enumerate(marks[header:], header):
        if mark not in ("C", "H", "D", "T") and any(map(cell_text, grid.rows[index])) and not mark.startswith("#"):
            raise InputError(Problem("is not marked C, H, D or T, as the other rows are.", grid.source, index + 1))
    totals = (re.fullmatch(r"(\d+) lines", cell_text(row[1])) for row in grid.rows if len(row) > 1 and row[0] == "T")
    stated = [int(total[1]) for total in totals if total]
    if stated and sum(stated) != marks.count("D"):
        message = f"says that it has {sum(stated):,} lines of data, but has {marks.count('D'):,}. Fetch it again."
        raise InputError(Problem(message, grid.source, marks.index("T") + 1))
    return replace(grid, rows=[row[1:] if marks[i] == "D" or i == header else [] for i, row in enumerate(grid.rows)])
