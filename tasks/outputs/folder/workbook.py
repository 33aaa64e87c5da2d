"""The Excel workbook: the summary, then a sheet for each table."""

import io
import math
import re
from collections.abc import Iterator, Mapping
from datetime import date, datetime
from typing import Any

import pandas as pd
import xlsxwriter

from tiebenefits.tasks.outputs.folder.formats import column_values, plain

_MAX_ROWS, _MAX_COLUMNS, _MAX_SHEET_NAME = 1_048_576, 16_384, 31


def fits_excel(frame: pd.DataFrame) -> bool:
    return len(frame) < _MAX_ROWS and frame.shape[1] <= _MAX_COLUMNS


def workbook_bytes(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> bytes:
    buffer = io.BytesIO()
    book = xlsxwriter.Workbook(buffer, {"in_memory": True})
    # Without a date of our own the file would record the clock, and equal results would differ.
    book.set_properties({"created": datetime(2000, 1, 1)})
    styles = {
        "header": book.add_format({"bold": True, "bg_color": "#E4ECF4", "bottom": 1}),
        "mw": book.add_format({"num_format": "#,##0.00"}),
        "left": book.add_format({"align": "left"}),
        "date": book.add_format({"num_format": "yyyy-mm-dd"}),
        "time": book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
    }
    figures = pd.DataFrame(list(_flatten(plain(summary))), columns=["key", "value"], dtype=object)
    taken = {"history"}  # Excel keeps this name for itself
    for name, frame in [("summary", figures), *tables.items()]:
        _write_sheet(book.add_worksheet(_sheet_name(name, taken)), frame, styles)
    book.close()
    return buffer.getvalue()


def _flatten(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _flatten(item, f"{path}.{key}" if path else str(key))
    else:
        yield path, value


def _sheet_name(name: str, taken: set[str]) -> str:
    wanted = re.sub(r"[\[\]:*?/\\']", "_", name)
    chosen, count = wanted[:_MAX_SHEET_NAME], 1
    while chosen.lower() in taken:
        count += 1
        chosen = f"{wanted[: _MAX_SHEET_NAME - 4]}_{count}"
    taken.add(chosen.lower())
    return chosen


def _write_sheet(sheet: Any, frame: pd.DataFrame, styles: Mapping[str, Any]) -> None:
    for column, (name, series) in enumerate(frame.items()):
        values = column_values(series)
        longest = max((len(value) for value in values[:500] if isinstance(value, str)), default=0)
        sheet.set_column(column, column, min(60, max(12, longest + 2, len(str(name)) + 4)))
        sheet.write_string(0, column, str(name), styles["header"])
        in_mw = str(name).endswith(("_mw", "_mwh"))
        style = styles["left"] if series.dtype == object else styles["mw"] if in_mw else None
        for row, value in enumerate(values, 1):
            _write_cell(sheet, row, column, value, style, styles)
    sheet.freeze_panes(1, 0)
    if len(frame) and frame.shape[1]:
        sheet.autofilter(0, 0, len(frame), frame.shape[1] - 1)


def _write_cell(sheet: Any, row: int, column: int, value: Any, style: Any, styles: Mapping[str, Any]) -> None:
    """Each type is written by its own method, so that no text is ever taken for a formula, number or link."""
    if value is None or value == "":
        return
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, int | float) and math.isfinite(value) and (isinstance(value, float) or abs(value) < 1e15):
        sheet.write_number(row, column, value, style)
    elif isinstance(value, date):
        sheet.write_datetime(row, column, value, styles["time" if isinstance(value, datetime) else "date"])
    elif (text := str(value)).startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a string for its own rich-text XML, and would copy it into the file unescaped.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(row, column, text)
