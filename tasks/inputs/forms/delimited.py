"""Text files with commas, semicolons, tabs or bars between their cells."""

import csv
import io
import re
from collections.abc import Collection, Sequence
from itertools import chain, compress, islice
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from tiebenefits.schemas.checks.findings import Findings
from tiebenefits.schemas.checks.sizes import MAX_CELLS, MAX_HOURS, MAX_READINGS, MAX_UNTIDY_CELLS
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
from tiebenefits.tasks.inputs.forms.text import decode, key
from tiebenefits.tasks.inputs.formula_guard import is_guarded
from tiebenefits.tasks.inputs.values.cells import distinct, is_untyped
from tiebenefits.tasks.inputs.values.numbers import shown_mark

_DELIMITERS = ",;\t|"
_HEAD_BYTES = 1 << 18
_PLAIN_NUMBER = re.compile(r"(?:-?\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?)?", re.ASCII)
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


def read_plain(content: Path | bytes, source: str, expected: Collection[str], names: Collection[str]) -> Sheet | None:
    """The fast, lean way to read an hourly table: UTF-8, the header first, then full rows. None if it is not so.

    Columns of bare numbers become floats, unless their headings are among `names`, where 01 is not 1.
    """
    with _opened(content) as file:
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
    if any(len(row) != len(header) for row in sample[:-1]):
        return None
    check_shape(lines - 1, len(header), source, most_rows=MAX_READINGS)
    cells = list(zip(*(row for row in sample[1:] if len(row) == len(header)), strict=True)) or [()] * len(header)
    numeric = [
        bool(name) and key(name) not in names and all(map(_PLAIN_NUMBER.fullmatch, column))
        for name, column in zip(header, cells, strict=True)
    ]
    mark = "." if delimiter == "," else shown_mark(chain.from_iterable(compress(cells, numeric)))
    numeric = [
        is_bare and not (mark == "." and "," in "".join(column)) for is_bare, column in zip(numeric, cells, strict=True)
    ]
    # Numbers that turn out to be dressed are read as text, like those of any other file.
    for floats in dict.fromkeys([tuple(numeric if mark else [False] * len(header)), (False,) * len(header)]):
        if lines * floats.count(False) > (MAX_CELLS if lines > MAX_HOURS else MAX_UNTIDY_CELLS):
            return None
        if (columns := _streamed(content, delimiter, mark or ".", floats, lines)) is not None:
            first = next((index for index, column in enumerate(columns) if is_untyped(column)), None)
            if first is None or not all(_is_data(cell, header[first]) for cell in distinct(columns[first])[0]):
                return None
            return Sheet(source, header, columns, np.arange(len(columns[0])) + 2, 1, delimiter)
    return None


def _opened(content: Path | bytes) -> BinaryIO:
    return content.open("rb") if isinstance(content, Path) else io.BytesIO(content)


def _is_data(cell: str, heading: str) -> bool:
    """Empty rows, comments, units and repeats of the header are left to the careful reader."""
    return any(map(str.isalnum, cell)) and not cell.lstrip().startswith("#") and cell.strip() != heading


def _streamed(
    content: Path | bytes, delimiter: str, mark: str, numeric: Sequence[bool], most_rows: int
) -> list[Cells] | None:
    text = pa.dictionary(pa.int32(), pa.string())
    types = {str(index): pa.float64() if is_number else text for index, is_number in enumerate(numeric)}
    columns: list[Any] = [np.empty(most_rows) if is_number else [] for is_number in numeric]
    reading = pyarrow.csv.ReadOptions(column_names=list(types), skip_rows=1, block_size=1 << 22, use_threads=False)
    parsing = pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False)
    converting = pyarrow.csv.ConvertOptions(column_types=types, null_values=[""], decimal_point=mark)
    count = 0
    try:
        with _opened(content) as file, pyarrow.csv.open_csv(file, reading, parsing, converting) as batches:
            for batch in batches:
                for column, cells in zip(columns, batch.columns, strict=True):
                    if isinstance(column, list):
                        column.append(cells)
                        continue
                    values = cells.to_numpy(zero_copy_only=False)
                    if np.isnan(values).sum() > cells.null_count:
                        return None  # the word NaN, which must not pass for a blank
                    column[count : count + len(values)] = values
                count += batch.num_rows
        return [_coded(column) if isinstance(column, list) else column[:count] for column in columns]
    except (pa.ArrowException, ValueError):
        return None


def _coded(batches: list[pa.DictionaryArray]) -> pd.Categorical:
    """Each different text is held once, so that a long table takes little room and each is read once."""
    cells = pa.chunked_array(batches).combine_chunks()
    batches.clear()
    texts = cells.dictionary.to_numpy(zero_copy_only=False)
    joined = "".join(texts)
    if any(sign in joined for sign in '"\n\r\0'):
        raise ValueError("is for the careful reader")
    texts = list(map(_unguarded, texts)) if "'" in joined else texts
    return pd.Categorical.from_codes(cells.indices.to_numpy(), pd.Index(texts, dtype=object), validate=False)
