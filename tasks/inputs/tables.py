"""Read one table from a file in any of the accepted forms."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tiebenefits.schemas.case import complete
from tiebenefits.schemas.checks.findings import Findings, listed
from tiebenefits.schemas.checks.sizes import MAX_FILE_BYTES, MAX_ROWS, MAX_UNTIDY_BYTES
from tiebenefits.schemas.columns import Column, Table
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.schemas.settings import Settings
from tiebenefits.tasks.inputs.cells import CellReader
from tiebenefits.tasks.inputs.forms.delimited import read_grid, read_plain
from tiebenefits.tasks.inputs.forms.parquet import read_parquet
from tiebenefits.tasks.inputs.forms.sheet import Grid, Sheet, below_header, find_header
from tiebenefits.tasks.inputs.forms.text import check_size, key, read_bytes, unreadable
from tiebenefits.tasks.inputs.forms.totals import without_total
from tiebenefits.tasks.inputs.forms.workbook import Workbook, is_workbook
from tiebenefits.tasks.inputs.headings import Matched, Spellings, expected_headings, match_headings, wanted_headings
from tiebenefits.tasks.inputs.hours.arrangement import Arrangement, Choices, arranged, value_columns, zones_of
from tiebenefits.tasks.inputs.hours.readings import read_hours
from tiebenefits.tasks.inputs.hours.series import Hours, side_by_side, whole_span, without_gaps
from tiebenefits.tasks.inputs.hours.sheets import NOT_QUANTITIES, has_readings, hourly_sheet
from tiebenefits.tasks.inputs.sources import WORKBOOK_SUFFIXES, Source
from tiebenefits.tasks.inputs.values.numbers import holds_words

_BYTES_A_ROW = 250


def read_table(
    path: Path | str,
    table: Table,
    settings: Settings | None = None,
    names: Sequence[str] = (),
    findings: Findings | None = None,
) -> pd.DataFrame:
    """One file as a clean table. An hourly one has `timestamp` in UTC, with every hour once and in order.

    `names` are what a wide table's own columns are expected to be called. Warnings go to `findings`, if it is given.
    """
    settings, findings = settings or Settings(), findings or Findings()
    content = None
    with findings.collecting():
        content = read_source(Source(Path(path)), table, settings, names, findings)
    findings.raise_errors()
    if not isinstance(content, Hours):
        return finished(table, pd.DataFrame() if content is None else content)
    return without_gaps(content, whole_span(content), settings, findings).frame()


def read_source(
    source: Source, table: Table, settings: Settings, names: Sequence[str], findings: Findings
) -> pd.DataFrame | Hours | None:
    """The table as it was written, with its blanks, or None if it has no rows.

    `names` are what other tables call its columns, if it is wide, or else its rows.
    Wrong cells go to `findings` and are left blank. InputError means that nothing more can be learnt from the table.
    """
    try:
        sheet = _open(source, table, names if table.each else (), settings.reading.encoding, findings)
    except OSError as error:
        raise unreadable(error, str(source)) from None
    if not len(sheet.rows):
        return None
    sheet = without_total(sheet, findings, names)
    if table.hourly:
        return _read_hourly(sheet, table, settings, names, findings)
    if len(sheet.rows) > MAX_ROWS:
        raise InputError(Problem(f"has {len(sheet.rows):,} rows, and the limit is {MAX_ROWS:,}.", sheet.source))
    matched = match_headings(sheet, table, names if table.each else (), (), findings)
    columns = _descriptions(table, matched)
    reader = CellReader.of(sheet, dict(columns.values()), settings, findings)
    values = {name: reader.read(*columns[name], name) for name in columns}
    if not matched.complete:
        raise InputError(())
    return pd.DataFrame(values, index=pd.Index(sheet.rows))


def _read_hourly(sheet: Sheet, table: Table, settings: Settings, names: Sequence[str], findings: Findings) -> Hours:
    assert table.each
    choices, own = Choices(settings), Spellings(names)
    found = arranged(sheet, choices, findings, names)
    sheet = found.sheet
    headed = any(map(own.find, sheet.header))
    if found.zone is not None and not headed and (names or holds_words(sheet.columns[found.zone])):
        return _read_by_zone(found, table.each, names, choices, findings)
    if found.layout.values and not headed and (len(names) == 1 or found.layout.named_by_file):
        if len(names) != 1:
            message = "does not say whose values it holds. Add a column `zone`, or use `tiebenefits import-load`."
            raise InputError(Problem(message, sheet.source))
        columns = {names[0]: value_columns(found, choices, findings, only_one=True)[0]}
        findings.note(f"its values are taken to be those of {names[0]!r}.", sheet.source)
    else:
        totals = [i for i in found.others() if found.is_total(sheet.header[i]) and not own.find(sheet.header[i])]
        if not names or not (table.each.refers_to or found.layout.name):  # any heading may name a profile or a bus
            totals = []
        if totals:
            findings.note(f"{listed(sheet.header[i] for i in totals)}: not a zone, so passed over.", sheet.source)
        matched = match_headings(sheet, table, names, {*found.times, *totals}, findings)
        if matched.complete and not matched.named:
            raise InputError(Problem(f"has times but no values. It needs {wanted_headings(table)}.", sheet.source))
        columns = matched.named
    return next(read_hours(found, columns, table.each, choices, findings, published=False))


def _read_by_zone(
    found: Arrangement, each: Column, names: Sequence[str], choices: Choices, findings: Findings
) -> Hours:
    """A table with a row for each zone and time, as publishers give it, may well hold more zones than the case."""
    source, spellings, zones = found.sheet.source, Spellings(names), zones_of(found, findings)
    meant = {zone.name: zone.name if zone.name in names or not names else spellings.find(zone.name) for zone in zones}
    for name in names:
        if (count := list(meant.values()).count(name)) != 1:
            problem = "spells" if count else "has no rows for"
            advice = "in several ways. Write them alike." if count else f"among {listed(meant, 12)}. Add them."
            raise InputError(Problem(f"{problem} {name!r} {advice}", source))
    if unused := [name for name in meant if not meant[name] and not found.is_total(name)]:
        findings.warn(Problem(f"the case has no use for {listed(unused)}, so their rows are not read.", source))
    kept = [replace(zone, name=own) for zone in zones if (own := meant[zone.name])]
    kept.sort(key=lambda zone: names.index(zone.name) if names else 0)
    (column,) = value_columns(found, choices, findings, only_one=True)
    return side_by_side(list(read_hours(found, {found.sheet.header[column]: column}, each, choices, findings, kept)))


def finished(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """Give a table all of its columns in their usual order, with blanks at their defaults."""
    described = [column.name for column in table.columns]
    named = [name for name in frame.columns if name not in described]
    frame = complete(table, frame)[described + named]
    dates = {column.name: "datetime64[us]" for column in table.columns if column.kind == "date"}
    flags = dict.fromkeys(named, bool) if table.each and table.each.kind == "flag" else {}
    for column in table.columns:
        if column.kind == "months":
            frame[column.name] = frame[column.name].where(frame[column.name].notna(), float("nan"))
    return frame.astype(dates | flags) if dates or flags else frame


def _descriptions(table: Table, matched: Matched) -> dict[str, tuple[int, Column]]:
    present = [column for column in table.columns if column.name in matched.described]
    columns = {column.name: (matched.described[column.name], column) for column in present}
    return columns | {name: (index, table.each) for name, index in matched.named.items() if table.each}


def _open(source: Source, table: Table, names: Sequence[str], code_page: str | None, findings: Findings) -> Sheet:
    """A file's content decides how it is read, since a suffix is often wrong."""
    expected, wanted, path, name = expected_headings(table, names), wanted_headings(table), source.path, str(source)
    cut = hourly_sheet if table.hourly else below_header
    if source.book:
        return cut(source.book.grid(source.sheet, name), expected, findings, wanted)
    if not path.is_file():
        raise InputError(Problem("is not a file that can be read.", name))
    check_size(path.stat().st_size, MAX_FILE_BYTES if table.hourly else MAX_ROWS * _BYTES_A_ROW, name)
    with path.open("rb") as file:
        start = file.read(8)
    if start.startswith(b"PAR1") or path.suffix.lower() == ".parquet":
        return read_parquet(path, name)
    in_workbook = is_workbook(start) or path.suffix.lower() in WORKBOOK_SUFFIXES
    if table.hourly and not in_workbook and (sheet := read_plain(path, name, expected, NOT_QUANTITIES)):
        return sheet
    data = read_bytes(path, name, MAX_UNTIDY_BYTES, " Save it as Parquet, or as UTF-8 CSV with bare numbers.")
    if in_workbook:
        grid = _only_sheet(Workbook(data, name), table, expected, findings)
    else:
        grid = read_grid(data, name, expected, code_page, findings)
    return cut(grid, expected, findings, wanted)


def _only_sheet(book: Workbook, table: Table, expected: Collection[str], findings: Findings) -> Grid:
    """The sheet that is named for the table, or else the only one that has its header."""
    names = [name for name in book.names if key(name) == key(table.name)] or book.names
    grids = {name: book.grid(name, book.source) for name in names}
    fitting = [name for name, grid in grids.items() if find_header(grid.rows, expected) is not None]
    if table.hourly and len(grids) > 1:
        fitting = [name for name, grid in grids.items() if has_readings(grid, expected)] or fitting
    if len(fitting) > 1:
        message = f"the sheets {listed(fitting)} could each be the table. Name the right one `{table.name}`."
        raise InputError(Problem(message, book.source))
    if fitting and len(book.names) > 1:
        findings.note(f"only the sheet {fitting[0]!r} is read.", book.source)
    return grids[fitting[0]] if fitting else next(iter(grids.values()), Grid(book.source, []))
