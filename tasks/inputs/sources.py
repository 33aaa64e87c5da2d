"""Find the file or worksheet that holds each table of a case."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from tiebenefits.schemas.case import TABLES
from tiebenefits.schemas.checks.findings import Findings, listed, nearest
from tiebenefits.schemas.checks.sizes import MAX_UNTIDY_BYTES
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.tasks.inputs.forms.text import key, read_bytes, unreadable
from tiebenefits.tasks.inputs.forms.workbook import Workbook

SETTINGS_FILE = "study.toml"
SETTINGS_SHEET = "study"
GUIDE_SHEET = "guide"
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TABLE_SUFFIXES = (".parquet", ".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)

_BY_KEY = {key(name): name for name in TABLES}


@dataclass(frozen=True)
class Source:
    """A file, or one sheet of a workbook that is already open."""

    path: Path
    book: Workbook | None = None
    sheet: str = ""

    def __str__(self) -> str:
        return f"{self.path.name}, sheet {self.sheet}" if self.book else self.path.name


@dataclass
class Sources:
    folder: Path
    settings: list[Source] = field(default_factory=list)
    tables: dict[str, list[Source]] = field(default_factory=dict)
    misnamed: set[str] = field(default_factory=set)  # tables that seem to be there under a wrong name


def case_files(path: Path | str) -> list[Path]:
    """The files that the case at `path` is made of."""
    sources = find_sources(Path(path), Findings())
    found = [*sources.settings, *(source for name in TABLES for source in sources.tables.get(name, ()))]
    return list(dict.fromkeys(source.path for source in found))


def find_sources(path: Path, findings: Findings) -> Sources:
    """`path` is a case's folder, its study.toml or its workbook."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Give a case's folder or workbook; `tiebenefits init` makes one.")
    is_workbook = path.is_file() and path.suffix.lower() in WORKBOOK_SUFFIXES and _table_of(path) is None
    if not path.is_dir() and not is_workbook and not _is_settings(path):
        raise InputError(f"{path} is not a case. Give the folder that holds {SETTINGS_FILE}, or a case's workbook.")
    sources = Sources(path if path.is_dir() else path.parent)
    files, strays = _files(sources.folder), list[tuple[str, str]]()
    if is_workbook:
        strays += _add_workbook(sources, path)
        sources.settings = sources.settings or [Source(file) for file in files if _is_settings(file)]
        if beside := [file.name for file in files if (name := _table_of(file)) and name not in sources.tables]:
            message = f"only this workbook is read, not {listed(beside)} beside it. To read both, give the folder."
            findings.warn(Problem(message, path.name))
    else:
        for file in files:
            strays += _add_file(sources, file, findings)
    if not sources.settings:
        if {"summary.json", "run.json"} <= {file.name for file in files}:
            kept = f" This review's case is in {path / 'inputs'}." if (path / "inputs").is_dir() else ""
            raise InputError(f"{path} holds results, and is not a case. Give the case that they were made from.{kept}")
        findings.raise_errors()
        near = "".join(f" Is it {file.name}?" for file in files if ".toml" in file.name.lower())
        sheet = f"sheet `{SETTINGS_SHEET}` and no " if is_workbook else ""
        raise InputError(f"{path} has no {sheet}{SETTINGS_FILE}, so it is not a case.{near}")
    _report_strays(sources, strays, findings)
    return sources


def _files(folder: Path) -> list[Path]:
    try:
        # Office's lock files and the Mac's resource forks borrow the names of the files that they belong to.
        return sorted(file for file in folder.iterdir() if not file.name.startswith(("~$", ".")) and not file.is_dir())
    except OSError as error:
        raise unreadable(error, str(folder)) from None


def _is_settings(file: Path) -> bool:
    return file.name.lower() in (SETTINGS_FILE, f"{SETTINGS_FILE}.txt")  # Notepad adds .txt


def _stem(file: Path) -> str:
    """Windows hides suffixes, which is how files come to be called units.csv.csv."""
    return Path(file.stem).stem if Path(file.stem).suffix.lower() in TABLE_SUFFIXES else file.stem


def _table_of(file: Path) -> str | None:
    return _BY_KEY.get(key(_stem(file))) if file.suffix.lower() in TABLE_SUFFIXES else None


def _add_file(sources: Sources, file: Path, findings: Findings) -> list[tuple[str, str]]:
    """Returns the name and place of whatever might be a table but is not named as one."""
    if _is_settings(file):
        sources.settings.append(Source(file))
    elif name := _table_of(file):
        sources.tables.setdefault(name, []).append(Source(file))
    elif file.suffix.lower() in WORKBOOK_SUFFIXES:
        with findings.collecting():
            return _add_workbook(sources, file)
    elif file.suffix.lower() in TABLE_SUFFIXES or key(file.name.split(".")[0]) in _BY_KEY:
        return [(_stem(file) if file.suffix.lower() in TABLE_SUFFIXES else file.name.split(".")[0], file.name)]
    return []


def _add_workbook(sources: Sources, file: Path) -> list[tuple[str, str]]:
    book = Workbook(read_bytes(file, file.name, MAX_UNTIDY_BYTES), file.name)
    sheets = [Source(file, book, name) for name in book.names]
    if not any(key(sheet.sheet) in (*_BY_KEY, SETTINGS_SHEET) for sheet in sheets):
        return [(_stem(file), file.name)]
    strays = []
    for sheet in sheets:
        if key(sheet.sheet) in (SETTINGS_SHEET, "settings"):
            sources.settings.append(sheet)
        elif name := _BY_KEY.get(key(sheet.sheet)):
            sources.tables.setdefault(name, []).append(sheet)
        elif key(sheet.sheet) != GUIDE_SHEET:
            strays.append((sheet.sheet, str(sheet)))
    return strays


def _report_strays(sources: Sources, strays: Iterable[tuple[str, str]], findings: Findings) -> None:
    unrelated = []
    for stem, place in strays:
        misspelt = _BY_KEY.get(nearest(key(stem), _BY_KEY, cutoff=0.8) or "")
        meant = misspelt or _named_within(stem, TABLES)
        if meant is None:
            unrelated.append(place)
        elif meant in sources.tables:
            findings.warn(Problem(f"is not read: `{meant}` comes from {sources.tables[meant][0]}.", place))
        else:
            problem = Problem(f"is not read. If it is the `{meant}` table, name it {meant}.csv or the like.", place)
            if misspelt:
                sources.misnamed.add(meant)
                findings.refuse(Problem(f"{problem.message} If not, rename it or move it away.", place))
            else:
                findings.warn(problem)
    if unrelated:
        findings.note(f"Not read, because no table has such a name: {listed(unrelated, 12)}.")


def _named_within(stem: str, tables: Collection[str]) -> str | None:
    """The table in a name such as `units (2)` or `Copy of load`."""
    words = f"_{re.sub(r'[^a-z]+', '_', stem.lower())}_"
    return max((name for name in tables if f"_{name}_" in words), key=len, default=None)
