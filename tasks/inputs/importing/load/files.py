"""Open the files, folders and zip archives that publishers hand out."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath

import numpy as np

from tiebenefits.schemas.checks.findings import Findings
from tiebenefits.schemas.checks.sizes import MAX_FILE_BYTES, MAX_UNTIDY_BYTES
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.tasks.inputs.forms.delimited import read_grid
from tiebenefits.tasks.inputs.forms.parquet import read_parquet
from tiebenefits.tasks.inputs.forms.sheet import Grid, Sheet, below_header, cell_text, find_header
from tiebenefits.tasks.inputs.forms.text import check_size, read_bytes
from tiebenefits.tasks.inputs.forms.workbook import Workbook, is_workbook
from tiebenefits.tasks.inputs.hours.labels import TIME_HEADINGS, WANTED, time_columns
from tiebenefits.tasks.inputs.sources import TABLE_SUFFIXES
from tiebenefits.tasks.inputs.values.dates import read_moments

_WANTED = f"{WANTED}, and the load"


def contents_of(paths: Iterable[Path], findings: Findings) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file, one at a time."""
    for path in paths:
        files = sorted(filter(_is_data, path.iterdir())) if path.is_dir() else [path]
        if not files:
            findings.refuse(Problem("holds no tables or zip archives.", str(path)))
        for file in files:
            with findings.collecting():
                yield from _unpacked(read_bytes(file, file.name, MAX_UNTIDY_BYTES), file.name, findings)


def _is_data(path: Path | PurePosixPath) -> bool:
    return path.suffix.lower() in (*TABLE_SUFFIXES, ".zip") and not path.name.startswith((".", "~$"))


def _unpacked(data: bytes, name: str, findings: Findings, depth: int = 0) -> Iterator[tuple[str, bytes]]:
    if not data.startswith(b"PK"):
        yield name, data
        return
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):  # a workbook is a zip archive too
            yield name, data
            return
        members = [member for member in archive.infolist() if _is_data(PurePosixPath(member.filename))]
        if not members or depth > 1:
            raise InputError(Problem("holds no tables, or holds archives within archives within archives.", name))
        check_size(sum(member.file_size for member in members), MAX_FILE_BYTES, f"{name}, unpacked")
        for member in sorted(members, key=lambda member: member.filename):
            inner = f"{name}/{member.filename}"
            check_size(member.file_size, MAX_UNTIDY_BYTES, inner)
            yield from _unpacked(archive.read(member), inner, findings, depth + 1)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError) as error:
        raise InputError(Problem(f"is a damaged or locked zip archive ({error}). Fetch it again.", name)) from None


def sheets_of(name: str, data: bytes, code_page: str | None, findings: Findings) -> dict[str, Sheet]:
    """Each table of readings in a file, by the name of its worksheet."""
    if data.startswith(b"PAR1"):
        return {"": read_parquet(data, name)}
    if not is_workbook(data):
        grid = _without_row_marks(read_grid(data, name, TIME_HEADINGS, code_page, findings))
        return {"": below_header(grid, TIME_HEADINGS, findings, _WANTED)}
    book, sheets = Workbook(data, name), {}
    for title in book.names:
        grid = _without_row_marks(book.grid(title, f"{name}, sheet {title}"))
        if _has_readings(grid):
            sheets[title] = below_header(grid, TIME_HEADINGS, findings, _WANTED)
        else:
            findings.note("holds no readings, so it is passed over.", grid.source)
    if not sheets:
        raise InputError(Problem(f"has no sheet with {_WANTED}.", name))
    return sheets


def _has_readings(grid: Grid) -> bool:
    """A sheet of notes may name the columns too, but it has no dates under them."""
    top = find_header(grid.rows, TIME_HEADINGS)
    if top is None:
        return False
    start = below_header(replace(grid, rows=grid.rows[: top + 30]), TIME_HEADINGS, Findings(), _WANTED)
    roles = time_columns(start)
    dated = (not np.isnan(read_moments(start.columns[index]).days).all() for index in roles)
    return {"year", "month", "day"} <= set(roles.values()) or any(dated)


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
