"""A case's settings and tables as they were written, before anything is derived from them."""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from tiebenefits.schemas.case import TABLES
from tiebenefits.schemas.checks.findings import Findings
from tiebenefits.schemas.columns import Table
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.schemas.settings import Settings
from tiebenefits.tasks.inputs.forms.totals import is_total
from tiebenefits.tasks.inputs.hours.series import Hours
from tiebenefits.tasks.inputs.letter_case import Speller
from tiebenefits.tasks.inputs.settings import read_settings
from tiebenefits.tasks.inputs.sources import Source, find_sources
from tiebenefits.tasks.inputs.tables import finished, read_source


@dataclass
class Contents:
    settings: Settings
    frames: dict[str, pd.DataFrame] = field(default_factory=dict)
    hours: dict[str, Hours] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    broken: set[str] = field(default_factory=set)  # tables and settings that are there, but could not be read


def read_contents(path: Path, findings: Findings, wanted: Collection[str] = TABLES) -> Contents:
    sources = find_sources(path, findings)
    contents = _with_settings(sources.settings, findings)
    contents.broken |= sources.misnamed & set(wanted)
    speller = Speller(contents.frames, contents.hours, contents.files, contents.settings.study_area, findings)
    tables = [table for name, table in TABLES.items() if name in wanted and name in sources.tables]
    narrow, wide = ([table for table in tables if bool(table.each) == is_wide] for is_wide in (False, True))
    for table in narrow:
        _read_table(contents, table, sources.tables[table.name], findings)
    for table in narrow:  # a last row called Total is no sum after all, if another table names it
        if any(map(is_total, _names_in_use(contents, table))):
            file = contents.files.get(table.name)
            findings.notes, findings.warnings = (
                [found for found in kind if found.file != file] for kind in (findings.notes, findings.warnings)
            )
            _read_table(contents, table, sources.tables[table.name], findings)
    speller.respell_tables()
    for table in wide:  # these come last, because their headings are names from the others
        _read_table(contents, table, sources.tables[table.name], findings)
    speller.respell_tables()
    contents.settings = speller.respelt(contents.settings)
    return contents


def _read_table(contents: Contents, table: Table, sources: list[Source], findings: Findings) -> None:
    contents.broken.add(table.name)
    with findings.collecting():
        _add_table(contents, table, sources, findings)
        contents.broken.remove(table.name)


def _with_settings(sources: list[Source], findings: Findings) -> Contents:
    # Without its settings the tables can still be checked, except for their times.
    contents = Contents(Settings(), broken={"settings", "timezone", "study_area"})
    try:
        settings, wrong = read_settings(sources[0], findings)
        contents = Contents(settings, files={"settings": str(sources[0])}, broken=wrong - set(TABLES))
        for other in sources[1:]:
            if read_settings(other, Findings())[0] != settings:
                findings.refuse(Problem(f"its settings differ from those in {sources[0]}. Keep one.", str(other)))
    except InputError as error:
        if any("case format" in problem.message for problem in error.problems):
            raise
        findings.refuse(error.problems)
    return contents


def _add_table(contents: Contents, table: Table, sources: list[Source], findings: Findings) -> None:
    if table.hourly and "timezone" in contents.broken:
        raise InputError(())
    names = _names_in_use(contents, table)
    versions = [(source, read_source(source, table, contents.settings, names, findings)) for source in sources]
    filled = [(source, content) for source, content in versions if content is not None]
    if not filled:
        if not sources[0].book:
            findings.note("has a header but no rows, so the case has no such table.", str(sources[0]))
        return
    source, content = filled[0]
    for other, other_content in filled[1:]:
        if not _same(table, content, other_content):
            message = f"{source} holds the same table, with different content. Keep the one that you mean."
            raise InputError(Problem(message, str(other)))
    contents.files[table.name] = str(source)
    if isinstance(content, Hours):
        contents.hours[table.name] = content
    else:
        contents.frames[table.name] = content


def _same(table: Table, one: pd.DataFrame | Hours, other: pd.DataFrame | Hours) -> bool:
    if isinstance(one, Hours) and isinstance(other, Hours):
        same_hours = one.names == other.names and np.array_equal(one.utc, other.utc)
        return same_hours and np.array_equal(one.values, other.values, equal_nan=True)
    return finished(table, one).reset_index(drop=True).equals(finished(table, other).reset_index(drop=True))


def _names_in_use(contents: Contents, table: Table) -> list[str]:
    """The names that other tables give to a wide table's columns, or to another table's rows."""
    is_listed = bool(table.each and table.each.refers_to)
    if table.each and table.each.refers_to:
        places = [tuple(table.each.refers_to.split("."))]
        places += [("links", "tie")] if table.each.refers_to == "ties.tie" else []
        if any(name in contents.broken for name, _ in places):
            return []
    else:
        homes = [f"{table.name}.{name}" for name in ("*", *table.key)]
        places = [
            (name, column.name) for name in TABLES for column in TABLES[name].columns if column.refers_to in homes
        ]
        places += [("links", "tie")] if table.name == "ties" else []
    frames = contents.frames
    columns = [frames[name][column] for name, column in places if name in frames and column in frames[name]]
    names = list(dict.fromkeys(name for column in columns for name in column.dropna()))
    return names if is_listed else sorted(names)
