"""Read every unit list in the files into one frame, with a column for each field."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from tiebenefits.schemas.checks.findings import Findings, listed
from tiebenefits.schemas.checks.sizes import MAX_UNTIDY_BYTES
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.schemas.settings import Settings
from tiebenefits.tasks.inputs.cells import CellReader
from tiebenefits.tasks.inputs.forms.delimited import read_grid
from tiebenefits.tasks.inputs.forms.parquet import read_parquet
from tiebenefits.tasks.inputs.forms.sheet import HEADER_SEARCH_ROWS, Grid, Sheet, below_header, cell_text, find_header
from tiebenefits.tasks.inputs.forms.text import check_size, key
from tiebenefits.tasks.inputs.forms.totals import is_sum, is_total
from tiebenefits.tasks.inputs.forms.workbook import Workbook, is_workbook
from tiebenefits.tasks.inputs.importing.files import contents_of
from tiebenefits.tasks.inputs.importing.options import check_known
from tiebenefits.tasks.inputs.importing.units.layouts import FIELDS, GOLD_BOOK, LAYOUTS, NUMBERS, PLANTS, TEXTS, Layout

_STATUS_IN_NAME = re.compile(r"\s*\((?:ret|mb|iifo)\b[^)]*\)", re.I)  # as in Huntley 67 (RET - 3/1/16)


def read_lists(
    paths: Sequence[Path], columns: Mapping[str, str], sheets: Sequence[str], settings: Settings, findings: Findings
) -> pd.DataFrame:
    """Every row, with its `source`, `row`, `layout` and `name`. `columns` maps fields to headings."""
    check_known("--column", columns, FIELDS, "the fields")
    named = {name: key(heading) for name in FIELDS for asked, heading in columns.items() if key(asked) == key(name)}
    if "summer" in named.get("capacity_mw", ""):
        named.setdefault("winter_mw", named["capacity_mw"].replace("summer", "winter"))
    layouts = [
        replace(layout, headings={name: f"{named.get(name, '')} {layout.headings.get(name, '')}" for name in FIELDS})
        for layout in LAYOUTS
    ]
    expected = {name for layout in layouts for names in layout.headings.values() for name in names.split()}
    frames, plants, titles, headings = list[pd.DataFrame](), list[pd.DataFrame](), list[str](), list[str]()
    for file, data in contents_of(paths, findings):
        with findings.collecting():
            found, passed = [], []
            for title, grid in _grids(file, data, expected, findings):
                titles.append(title)
                if not title or not sheets or key(title) in map(key, sheets):
                    fit = _fitting(grid, [*layouts, PLANTS])
                    found += [(grid, *fit)] if fit else []
                    passed += [] if fit else [grid]
            if passed and not found and "/" not in file:  # a publisher's archive holds other things too
                raise InputError(_not_a_list(file, passed, expected, layouts[-1]))
            for grid in passed:
                findings.note("is not a list of units, so it is passed over.", grid.source)
            for grid, layout, top, at in found:
                sheet = _below(grid, top, findings)
                headings += sheet.header
                if not len(sheet.rows):
                    continue
                (plants if layout == PLANTS else frames).append(_frame(sheet, layout, at, settings, findings))
    findings.raise_errors()
    check_known("--sheet", sheets, titles)
    if all(frame.empty for frame in frames):
        raise InputError("The files list no units. Give a list of generators, and EIA's plant file only beside one.")
    check_known("--column", columns.values(), headings)
    rows = pd.concat(frames, ignore_index=True)
    for plant in plants:
        authorities = rows["plant"].map(dict(zip(plant["plant"], plant["authority"], strict=True))).fillna("")
        # A PTID may equal the code of some other plant in EIA's file.
        rows["authority"] = rows["authority"].mask(
            (rows["authority"] == "") & (rows["layout"] != GOLD_BOOK.name), authorities
        )
    return rows


def _grids(file: str, data: bytes, expected: set[str], findings: Findings) -> Iterator[tuple[str, Grid]]:
    check_size(len(data), MAX_UNTIDY_BYTES, file)
    if data.startswith(b"PAR1"):
        sheet = read_parquet(data, file)
        cells = (np.where(pd.isna(column), "", np.asarray(column, dtype=object)) for column in sheet.columns)
        yield "", Grid(file, [sheet.header, *map(list, zip(*cells, strict=True))])
    elif is_workbook(data):
        book = Workbook(data, file)
        yield from ((title, book.grid(title, f"{file}, sheet {title}")) for title in book.names)
    else:
        yield "", read_grid(data, file, expected, None, findings)


def _fitting(grid: Grid, layouts: Sequence[Layout]) -> tuple[Layout, int, dict[str, int]] | None:
    """The layout, the row of its header, and the column of each field."""
    rows = [[key(cell_text(cell)) for cell in row] for row in grid.rows[:HEADER_SEARCH_ROWS]]
    for layout in layouts:
        for top, keys in enumerate(rows):
            there = {name: [word for word in words.split() if word in keys] for name, words in layout.headings.items()}
            if all(there[name] for name in layout.needed.split()) and (not layout.lacks or layout.lacks not in keys):
                at = {name: _column(grid, rows[: top + 1], words[0], layout) for name, words in there.items() if words}
                return layout, top, at
    return None


def _column(grid: Grid, rows: list[list[str]], heading: str, layout: Layout) -> int:
    """`rows` end with the header. A heading over two columns is written above the left one."""

    def above(index: int) -> str:
        return "".join(row[index] for row in rows[-5:-1] if index < len(row))

    found = [index for index, name in enumerate(rows[-1]) if name == heading]
    marked = [i for i in found if any(word in (above(i) or above(i - 1)) for word in layout.above.split())]
    if len(found) > 1 and len(marked) != 1:
        message = f"columns {listed(index + 1 for index in found)} have the same heading. Keep one."
        raise InputError(Problem(message, grid.source, len(rows), cell_text(grid.rows[len(rows) - 1][found[0]])))
    return (marked or found)[0]


def _not_a_list(file: str, grids: list[Grid], expected: set[str], layout: Layout) -> Problem:
    grid = max(grids, key=lambda grid: len(grid.rows))
    rows = [[text for text in map(cell_text, row) if text] for row in grid.rows[:HEADER_SEARCH_ROWS]]
    top = find_header(grid.rows, expected)
    header = max(rows, key=len, default=[]) if top is None else rows[top]
    missing = [
        name for name in layout.needed.split() if set(layout.headings[name].split()).isdisjoint(map(key, header))
    ]
    options = " and ".join(f"--column {name}=HEADING" for name in missing)
    message = f"is not a unit list in a known layout. Give {options}. Its headings are: {listed(header, 40) or 'none'}."
    return Problem(message, grid.source, rows.index(header) + 1 if header else None)


def _below(grid: Grid, top: int, findings: Findings) -> Sheet:
    """The rows above the header are titles, or more of the header."""
    rows = [row if index >= top else [] for index, row in enumerate(grid.rows)]
    own = Findings()
    sheet = below_header(replace(grid, rows=rows), {key(cell_text(cell)) for cell in rows[top]}, own, "")
    findings.warn(own.warnings)
    first = [cell_text(column[0]) for column in sheet.columns] if len(sheet.rows) else []
    if first[:3] == ["a", "b", "c"]:  # the columns' letters
        return replace(sheet, columns=[column[1:] for column in sheet.columns], rows=sheet.rows[1:])
    return sheet


def _frame(sheet: Sheet, layout: Layout, at: dict[str, int], settings: Settings, findings: Findings) -> pd.DataFrame:
    numbers = {name: replace(column, required=False) for name, column in NUMBERS.items() if name in at}
    for heading in (sheet.header[at[name]] for name in numbers):
        if re.search(r"(?<![a-z])[kg]wh?\b", heading.lower()):
            raise InputError(Problem("is not in MW or MWh. Convert it.", sheet.source, sheet.header_row, heading))
    reader = CellReader.of(sheet, {at[name]: column for name, column in numbers.items()}, settings, findings)
    frame = pd.DataFrame({"source": sheet.source, "row": sheet.rows, "layout": layout.name})
    for name in TEXTS:
        frame[name] = pd.array(
            list(map(cell_text, sheet.columns[at[name]])) if name in at else [""] * len(frame), "str"
        )
    for name in ("plant", "unit") if layout.has_ids else ("plant",):  # codes that were saved as numbers
        frame[name] = frame[name].str.replace(r"^(\d+)(?:[, ](\d{3}))?(?:\.0+)?$", r"\1\2", regex=True)
    frame["retired"] = frame["retired"].mask(frame["retired"].str.contains(r"\b9999\b"), "")  # stands for never
    for name in NUMBERS:
        frame[name] = reader.read(at[name], numbers[name], name) if name in at else np.nan
    if layout == PLANTS:
        return frame
    if not layout.name:
        read = listed((f"{name} = {sheet.header[index]}" for name, index in at.items()), len(at))
        unread = listed((name for index, name in enumerate(sheet.header) if name and index not in at.values()), 20)
        findings.note(
            f"read with {read}.{f' Not read, unless --column names them: {unread}.' * bool(unread)}", sheet.source
        )
    words = [frame[name].map(layout.spelt_out) for name in ("category", "detail")]
    frame["words"] = [f"{category} {detail}".strip() for category, detail in zip(*words, strict=True)]
    frame = _without_totals(frame, sheet, findings)
    frame["name"] = _names(frame, layout)
    if layout.has_ids and "status" not in at:  # EIA-860M's sheets of retired and of cancelled units
        frame["status"] = np.where(frame["retired"] != "", "RE", np.where(frame["in_service"] != "", "OP", "CN"))
    return frame


def _without_totals(frame: pd.DataFrame, sheet: Sheet, findings: Findings) -> pd.DataFrame:
    """Leave out the rows that are no units, and hold the sum of the others against the publisher's."""
    is_label = frame["unit"].map(is_total) | frame["unit"].str.contains(r"(?i)\b(?:sub)?totals?\b")
    is_label = is_label & ((frame["category"] == "") | frame["unit"].map(is_total))
    is_other = (frame["unit"] == "") | is_label
    units, others = frame[~is_other], frame[is_other & (frame["capacity_mw"].fillna(0) != 0)]
    for row, name, category, mw in others[["row", "unit", "category", "capacity_mw"]].itertuples(index=False):
        if is_sum(mw, units["capacity_mw"]):
            findings.note(f"its rows add up to the total in row {row}, {mw:,.1f} MW in summer.", sheet.source)
        elif category and not name:
            findings.refuse(
                Problem(f"has {mw:,g} MW but no name. Name the unit, or delete the row.", sheet.source, row)
            )
        else:
            message = (
                f"is left out as a total, but its {mw:,.1f} MW is not the sheet's {units['capacity_mw'].sum():,.1f}."
            )
            findings.warn(Problem(message, sheet.source, row))
    if len(bare := frame["row"][is_other].drop(others.index)):
        findings.note(f"rows with neither a unit nor MW are passed over: {listed(bare, 20)}.", sheet.source)
    return units.copy()


def _names(frame: pd.DataFrame, layout: Layout) -> pd.Series:
    """From a row's own identifiers, so that no name depends on the order of the rows or on which are kept."""
    pairs = zip(frame["plant"], frame["unit"], strict=True)
    names = [layout.unit_name.format(plant=plant, unit=_STATUS_IN_NAME.sub("", unit)) for plant, unit in pairs]
    return pd.Series([" ".join(name.removesuffix(" ()").split()) for name in names], frame.index, "str")
