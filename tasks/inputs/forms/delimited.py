"""Text files with commas, semicolons, tabs or bars between their cells."""

import csv
import io
import re
from collections.abc import Collection
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from tiebenefits.schemas.checks.findings import Findings
from tiebenefits.schemas.checks.sizes import MAX_FILE_BYTES, MAX_HOURS
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.tasks.inputs.forms.sheet import (
    HEADER_SEARCH_ROWS,
    Cells,
    Grid,
    Sheet,
    cell_text,
    check_shape,
    find_header,
    header_score,
)
from tiebenefits.tasks.inputs.forms.text import check_size, decode, key
from tiebenefits.tasks.inputs.formula_guard import is_guarded
from tiebenefits.tasks.inputs.values.numbers import shown_mark

_DELIMITERS = ",;\t|"
_HEAD_BYTES = 1 << 18
_FORCED_TEXT = re.compile(r'="([^"]*)"')


def read_grid(data: bytes, source: str, expected: Collection[str], code_page: str | None, findings: Findings) -> Grid:
    text = decode(data, source, code_page, findings)
    if text.count("\n") > 3 * MAX_HOURS:
        check_shape(text.count("\n"), 0, source)
    delimiter = _delimiter(text[:_HEAD_BYTES], expected)
    try:
        rows = _rows(text, delimiter, source)
    except InputError:
        rows = _rows(re.sub(f'" +(?=[{delimiter}\r\n]|$)', '"', text), delimiter, source)
    if "'" in text or '="' in text:
        rows = [[_unguarded(cell) for cell in row] for row in rows]
    return Grid(source, rows, delimiter)


def _unguarded(cell: str) -> str:
    """Undo the two ways of telling a spreadsheet that a cell is text."""
    if is_guarded(cell):
        return cell[1:]
    return forced[1] if (forced := _FORCED_TEXT.fullmatch(cell)) else cell


def _rows(text: str, delimiter: str, source: str) -> list[list[str]]:
    # Strictly, because a quotation mark left open would otherwise swallow the rows after it.
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
    except csv.Error:
        message = "has a quotation mark that is not closed where its cell ends, or a cell that is far too long."
        raise InputError(Problem(message, source, len(rows) + 1)) from None
    return rows


def _first_rows(head: str, delimiter: str, count: int) -> list[list[str]]:
    try:
        return list(islice(csv.reader(io.StringIO(head, newline=""), delimiter=delimiter), count))
    except csv.Error:
        return []


def _delimiter(head: str, expected: Collection[str]) -> str:
    """The one that gives the most convincing header."""

    def score(delimiter: str) -> tuple[int, int]:
        rows = _first_rows(head, delimiter, HEADER_SEARCH_ROWS) if delimiter in head else []
        return max((header_score(row, expected) for row in rows), default=(0, 0))

    present = [delimiter for delimiter in _DELIMITERS if delimiter in head]
    return max(present, key=score) if len(present) > 1 else (present or [","])[0]


def read_plain(path: Path, source: str, expected: Collection[str], as_text: Collection[str]) -> Sheet | None:
    """The fast, lean way to read an hourly table: UTF-8, the header first, then bare numbers. None if it is not so."""
    check_size(path.stat().st_size, MAX_FILE_BYTES, source)
    with path.open("rb") as file:
        start = file.read(_HEAD_BYTES)
        lines = start.count(b"\n") + sum(block.count(b"\n") for block in iter(lambda: file.read(1 << 20), b""))
    try:
        head = start[: start.rfind(b"\n") + 1].decode("utf-8-sig")
    except UnicodeDecodeError:
        return None
    delimiter = _delimiter(head, expected)
    sample = _first_rows(head, delimiter, HEADER_SEARCH_ROWS)
    if len(sample) < 2 or "\0" in head or find_header(sample[:5], expected) != 0:
        return None
    header = [cell_text(_unguarded(cell)) for cell in sample[0]]
    check_shape(lines - 1, len(header), source)
    numeric = [bool(name) and key(name) not in as_text for name in header]
    numbers = (cell for row in sample[1:] for cell, is_number in zip(row, numeric, strict=False) if is_number)
    mark = "." if delimiter == "," else shown_mark(numbers)
    if mark is None or all(numeric):
        return None
    columns = _streamed(path, delimiter, mark, numeric, lines)
    if columns is None or (columns[numeric.index(False)] == "").any():
        return None
    return Sheet(source, header, columns, np.arange(len(columns[0])) + 2, 1, delimiter)


def _streamed(path: Path, delimiter: str, mark: str, numeric: list[bool], most_rows: int) -> list[Cells] | None:
    types = {str(index): pa.float64() if is_number else pa.string() for index, is_number in enumerate(numeric)}
    columns = [np.empty(most_rows, dtype=float if is_number else object) for is_number in numeric]
    reading = pyarrow.csv.ReadOptions(column_names=list(types), skip_rows=1, block_size=1 << 22, use_threads=False)
    parsing = pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False)
    converting = pyarrow.csv.ConvertOptions(column_types=types, null_values=[""], decimal_point=mark)
    count = 0
    try:
        with path.open("rb") as file, pyarrow.csv.open_csv(file, reading, parsing, converting) as batches:
            for batch in batches:
                for column, cells in zip(columns, batch.columns, strict=True):
                    values = cells.to_numpy(zero_copy_only=False)
                    if values.dtype == float and np.isnan(values).sum() > cells.null_count:
                        return None  # the word NaN, which must not pass for a blank
                    column[count : count + len(values)] = values
                count += batch.num_rows
    except (pa.ArrowException, ValueError):
        return None
    return [column[:count] for column in columns]
