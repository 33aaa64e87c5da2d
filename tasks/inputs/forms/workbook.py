"""Excel and OpenDocument workbooks."""

import html
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from tiebenefits.schemas.checks.sizes import MAX_FILE_BYTES, MAX_UNTIDY_CELLS
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.tasks.inputs.forms.sheet import Grid, check_shape
from tiebenefits.tasks.inputs.forms.text import check_size

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_UNCALCULATED = "a formula that was never calculated; open the workbook in Excel and save it"

_PLACE = rb'\br="([A-Z]{1,3})(\d{1,7})"'
_FILLED_CELL = re.compile(rb"<c [^>]*?" + _PLACE + rb"[^>]*(?<!/)>")
_ERROR_CELL = re.compile(rb'<c (?=[^>]*\bt="e")[^>]*?' + _PLACE + rb"[^>]*(?<!/)>.*?<v>([^<]*)</v>", re.DOTALL)
_BARE_FORMULA = re.compile(
    rb'<c (?![^>]*\bt="str")[^>]*?' + _PLACE + rb"[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"
)


class Unusable(str):
    """A cell that holds an error such as #REF!. The library reads it as blank, which would pass for a default."""


def is_workbook(start: bytes) -> bool:
    return start.startswith(_SIGNATURES)


class Workbook:
    def __init__(self, data: bytes, source: str) -> None:
        self.source = source
        with self._opening():
            self._archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
            if self._archive:
                unpacked = sum(member.file_size for member in self._archive.infolist())
                check_size(unpacked, MAX_FILE_BYTES // 2, f"{source}, unpacked")
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            self.names: list[str] = self._book.sheet_names

    def grid(self, name: str, source: str) -> Grid:
        with self._opening():
            xml = self._xml(name)
            _check_extent(xml, source)
            sheet = self._book.get_sheet_by_name(name)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False) if sheet.height else []
            for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
                for row in rows[top + 1 : bottom + 1]:
                    row[left : left + 1] = rows[top][left : left + 1]
            for index, column, text in _unusable_cells(xml):
                rows += [[] for _ in range(index + 1 - len(rows))]
                rows[index] += [""] * (column + 1 - len(rows[index]))
                rows[index][column] = Unusable(text)
        return Grid(source, rows)

    def _xml(self, name: str) -> bytes:
        if self._archive is None or "xl/workbook.xml" not in self._archive.namelist():
            return b""
        sheets = ElementTree.fromstring(self._archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        ids = [value for sheet in sheets if sheet.get("name") == name for value in sheet.attrib.values()]
        for relation in ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels")):
            if relation.get("Id") in ids and relation.get("Type", "").endswith("worksheet"):
                return self._archive.read(str(PurePosixPath("/xl") / relation.attrib["Target"]).lstrip("/"))
        return b""

    @contextmanager
    def _opening(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException as error:  # a panic in the library's Rust code is not an Exception
            message = f"is damaged, has a password or is not a workbook ({error}). Open it in Excel and save it again."
            raise InputError(Problem(message, self.source)) from None


def _column_index(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _check_extent(xml: bytes, source: str) -> None:
    """One stray cell in a far corner would make the library allocate the whole rectangle."""
    last_row = re.match(rb'<row r="(\d{1,7})"', xml[xml.rfind(b"<row r=") :][:20])
    widest = 16_384 if re.search(rb'r="[A-Z]{3}\d', xml) else 702
    if last_row and int(last_row[1]) * widest <= MAX_UNTIDY_CELLS:
        return
    rows, letters = 0, set()
    for cell in _FILLED_CELL.finditer(xml):
        rows = max(rows, int(cell[2]))
        letters.add(cell[1])
    check_shape(rows, max(map(_column_index, letters), default=0) + 1, source, MAX_UNTIDY_CELLS)


def _unusable_cells(xml: bytes) -> Iterator[tuple[int, int, str]]:
    if b't="e"' in xml:
        for letters, row, text in _ERROR_CELL.findall(xml):
            yield int(row) - 1, _column_index(letters), html.unescape(text.decode())
    if b"<f" in xml:
        for letters, row in _BARE_FORMULA.findall(xml):
            yield int(row) - 1, _column_index(letters), _UNCALCULATED
