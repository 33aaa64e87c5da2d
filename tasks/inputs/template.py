"""Write a case as one Excel workbook, with every table and setting explained."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
import tomlkit
import xlsxwriter

from tiebenefits.schemas.case import TABLES
from tiebenefits.schemas.checks.findings import Findings
from tiebenefits.schemas.columns import Column, Table
from tiebenefits.schemas.project.tables import PROJECT_TABLES
from tiebenefits.tasks.inputs.contents import Contents, read_contents
from tiebenefits.tasks.inputs.descriptions import allowed_values, blank_means, setting_rows
from tiebenefits.tasks.inputs.sources import GUIDE_SHEET, SETTINGS_SHEET
from tiebenefits.tasks.inputs.writing import local_stamps, write_file

_TIP_LENGTH = 255  # the most that Excel shows
_SPARE_ROWS = 5_000
_HOW_TO = (
    f"Each sheet is one table of the case, and `{SETTINGS_SHEET}` holds its settings. A sheet with no rows is ignored.",
    "Dark headings are required. Select a heading to see what it means, or look it up below.",
    "Check the workbook with `tiebenefits validate`.",
)


def write_workbook(case_folder: Path | str, workbook_path: Path | str) -> None:
    """The workbook reads back as the very same case. Blanks stay blank, and load is as it was before any scaling."""
    findings = Findings()
    contents = read_contents(Path(case_folder), findings)
    findings.raise_errors()
    is_project = contents.settings.project is not None
    only_project = is_project and "units" not in contents.frames
    tables = [
        table
        for table in TABLES.values()
        if table.name in contents.files or (is_project if table in PROJECT_TABLES else not only_project)
    ]
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        writer = _Writer(book)
        writer.guide(tables)
        writer.settings(contents)
        for table in sorted(tables, key=lambda table: table.name not in contents.files):
            writer.table(table, _as_written(contents, table))
    write_file(Path(workbook_path), buffer.getvalue())


def _as_written(contents: Contents, table: Table) -> pd.DataFrame:
    if table.name in contents.hours:
        frame = contents.hours[table.name].frame()
        return frame.assign(timestamp=local_stamps(frame["timestamp"], contents.settings.timezone))
    frame = contents.frames.get(table.name, pd.DataFrame())
    described = [column.name for column in table.columns]
    named = [name for name in frame.columns if name not in described]
    return frame.reindex(columns=named + described)


class _Writer:
    def __init__(self, book: xlsxwriter.Workbook) -> None:
        self._book = book
        self._required = book.add_format(
            {"bold": True, "bg_color": "#1F3864", "font_color": "white", "num_format": "@"}
        )
        self._optional = book.add_format({"bold": True, "bg_color": "#D9E1F2", "num_format": "@"})
        self._wrapped = book.add_format({"text_wrap": True, "valign": "top"})
        self._bold = book.add_format({"bold": True, "valign": "top", "text_wrap": True})
        # As text, a name such as 01 or a range such as 11-3 stays as it is typed.
        text, date = (book.add_format({"num_format": code}) for code in ("@", "yyyy-mm-dd"))
        self._by_kind = {"text": text, "months": text, "timestamp": text, "date": date}

    def guide(self, tables: list[Table]) -> None:
        sheet = self._book.add_worksheet(GUIDE_SHEET)
        for index, width in enumerate((24, 28, 70, 34, 14)):
            sheet.set_column(index, index, width)
        sheet.write_column(0, 0, _HOW_TO)
        row = len(_HOW_TO) + 1
        sheet.write_row(row, 0, ("Sheet", "Column", "Meaning", "Values", "If blank"), self._required)
        for table in tables:
            row += 1
            sheet.write_url(row, 0, f"internal:'{table.name}'!A1", string=table.name)
            sheet.write_string(row, 2, table.meaning, self._bold)
            for column in (*table.columns, *filter(None, [table.each])):
                row += 1
                texts = (column.name, column.meaning, allowed_values(column), blank_means(column))
                sheet.write_row(row, 1, [text.replace("`", "") for text in texts], self._wrapped)

    def settings(self, contents: Contents) -> None:
        sheet = self._book.add_worksheet(SETTINGS_SHEET)
        for index, width in enumerate((46, 36, 16, 90)):
            sheet.set_column(index, index, width)
        sheet.write_row(0, 0, ("setting", "value"), self._required)
        sheet.write_row(0, 2, ("if blank", "meaning"), self._optional)
        sheet.freeze_panes(1, 0)
        given = dict(_flattened(contents.settings.model_dump(mode="json", exclude_unset=True)))
        given["format"] = contents.settings.format
        if contents.settings.project is not None:  # an empty section leaves no row of its own
            given["project.name"] = contents.settings.project.name
        for row, setting in enumerate(setting_rows(), 1):
            sheet.write_string(row, 0, setting.name)
            self._cell(sheet, row, 1, given.get(setting.name))
            sheet.write_string(row, 2, setting.default)
            sheet.write_string(row, 3, f"{setting.meaning} ({setting.allowed})".replace("`", ""))

    def table(self, table: Table, frame: pd.DataFrame) -> None:
        sheet = self._book.add_worksheet(table.name)
        sheet.freeze_panes(1, 1)
        described = {column.name: column for column in table.columns}
        for index, name in enumerate(frame.columns):
            column = described.get(name) or table.each or table.columns[0]
            longest = max((len(value) for value in frame[name].iloc[:500] if isinstance(value, str)), default=0)
            sheet.set_column(index, index, min(max(len(name), longest, 10) + 3, 50), self._by_kind.get(column.kind))
            sheet.write_string(0, index, name, self._required if column.required else self._optional)
            _explain(sheet, index, column, len(frame))
            for row, value in enumerate(frame[name].tolist(), 1):
                self._cell(sheet, row, index, value)

    def _cell(self, sheet: Any, row: int, index: int, value: Any) -> None:
        if isinstance(value, tuple):
            sheet.write_string(row, index, " ".join(map(str, value)))
        elif isinstance(value, list | dict):
            sheet.write_string(row, index, _inline_toml(value))
        elif isinstance(value, str):
            sheet.write_string(row, index, value)
        elif isinstance(value, bool):
            sheet.write_boolean(row, index, value)
        elif isinstance(value, pd.Timestamp):
            sheet.write_datetime(row, index, value, self._by_kind["date"])
        elif not pd.isna(value) and float(f"{value:.16G}") == value:
            sheet.write_number(row, index, value)
        elif not pd.isna(value):
            sheet.write_string(row, index, repr(value))  # the library would drop the 17th digit of a number


def _explain(sheet: Any, index: int, column: Column, rows: int) -> None:
    tip = f"{column.meaning} ({allowed_values(column)})".replace("`", "")[:_TIP_LENGTH]
    sheet.data_validation(0, index, 0, index, {"validate": "any", "input_message": tip})
    if column.choices:
        sheet.data_validation(1, index, rows + _SPARE_ROWS, index, {"validate": "list", "source": list(column.choices)})


def _flattened(values: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in values.items():
        yield from (
            ((f"{name}.{inner}", item) for inner, item in value.items()) if isinstance(value, dict) else [(name, value)]
        )


def _inline_toml(value: list[Any] | dict[str, Any]) -> str:
    holder = tomlkit.array()
    holder.append(value)
    return holder.as_string()[1:-1]
