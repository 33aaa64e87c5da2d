"""Match the headings in a file to a table's columns."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from tiebenefits.schemas.checks.findings import Findings, listed, nearest, shown
from tiebenefits.schemas.columns import Table
from tiebenefits.schemas.errors import Problem
from tiebenefits.tasks.inputs.forms.sheet import Sheet, cell_text, is_blank
from tiebenefits.tasks.inputs.forms.text import key
from tiebenefits.tasks.inputs.hours.time_columns import TIME_HEADINGS, WANTED

_REMARKS = {"note", "notes", "comment", "comments", "remarks", "source", "description"}
_UNIT = re.compile(r"\s*[(\[]\s*(?:mwh?|\$/mwh|%|fraction|p\.?u\.?|days/y(?:ea)?r)\s*[)\]]$|[ _](?:mw|pct|%)$", re.I)
_PERCENT = re.compile(r"%|[ _(](?:pct|percent)\)?$", re.I)
_TO_IGNORE = "To keep a column that is not read, begin its heading with #."


@dataclass
class Matched:
    """Where each column is in the sheet. `named` are those of a wide table that the user names."""

    described: dict[str, int] = field(default_factory=dict)
    named: dict[str, int] = field(default_factory=dict)
    complete: bool = True


def expected_headings(table: Table, names: Collection[str] = ()) -> set[str]:
    keys = {key(name) for name in (*(column.name for column in table.columns), *names)} - {""}
    return keys | set(TIME_HEADINGS) if table.hourly else keys


def wanted_headings(table: Table) -> str:
    required = WANTED if table.hourly else ", ".join(column.name for column in table.columns if column.required)
    return f"{required}, and {table.each.name}" if table.each else required


def says_percent(heading: str) -> bool:
    return bool(_PERCENT.search(heading))


def match_headings(
    sheet: Sheet, table: Table, names: Sequence[str], taken: Collection[int], findings: Findings
) -> Matched:
    """`names` are what a wide table's own columns may be called, and `taken` the columns that tell the time."""
    described = [column.name for column in table.columns if column.kind != "timestamp"]
    known, own = Spellings(described), Spellings(names)
    matched, unknown = Matched(), dict[str, int]()
    for index, heading in enumerate(sheet.header):
        if index in taken:
            continue
        if not heading:
            findings.refuse(_unheaded(sheet, index))
        elif heading in own.names and heading not in described:
            _claim(matched.named, heading, index, sheet, findings)
        elif heading.startswith("#"):
            continue
        elif name := known.find(heading):
            _claim(matched.described, name, index, sheet, findings)
        elif table.each and (name := own.find(heading)) and (table.each.refers_to or name not in sheet.header):
            findings.note(f"the heading {heading!r} is taken to be {name!r}.", sheet.source)
            _claim(matched.named, name, index, sheet, findings)
        elif key(heading) in _REMARKS:
            continue
        elif table.each and not (table.each.refers_to and names):
            _claim(matched.named, heading, index, sheet, findings)
        else:
            unknown[heading] = index
    absent = [name for name in described if name not in matched.described]
    absent_names = [name for name in names if name not in matched.named] if table.each and table.each.refers_to else []
    meant = _report_unknown(sheet, table, list(unknown), absent + absent_names, findings)
    for name, heading in meant.items():  # read on as if it were spelt right, to find the table's other problems
        (matched.named if name in absent_names else matched.described)[name] = unknown[heading]
    missing = [column.name for column in table.columns if column.required and column.name in absent] + absent_names
    findings.refuse(
        Problem(_missing(name, name in absent_names, table), sheet.source, sheet.header_row)
        for name in missing
        if name not in meant
    )
    matched.complete = set(missing) <= set(meant)
    order = {name: rank for rank, name in enumerate(names)}
    matched.named = dict(sorted(matched.named.items(), key=lambda item: (order.get(item[0], len(order)), item[0])))
    return matched


class Spellings:
    """Finds a name from a heading in any case or spacing, and with a unit after it, as long as only one fits."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = set(names)
        self._by_key: dict[str, list[str]] = {}
        for name in dict.fromkeys(names):
            self._by_key.setdefault(key(name), []).append(name)

    def find(self, heading: str) -> str | None:
        in_full = re.sub(r"\b(?:h|hrs?)\W*$", "hours", heading, flags=re.I)
        for spelling in (heading, _UNIT.sub("", heading), _PERCENT.sub("", heading), in_full):
            if key(spelling) and len(found := self._by_key.get(key(spelling), [])) == 1:
                return found[0]
        return None


def _claim(columns: dict[str, int], name: str, index: int, sheet: Sheet, findings: Findings) -> None:
    if columns.setdefault(name, index) != index:
        message = f"columns {columns[name] + 1} and {index + 1} are both {name!r}. Keep one."
        findings.refuse(Problem(message, sheet.source, sheet.header_row, sheet.header[index]))


def _unheaded(sheet: Sheet, index: int) -> Iterator[Problem]:
    cells = sheet.columns[index]
    filled = np.flatnonzero(~is_blank(cells))
    is_row_number = index == 0 and all(cell_text(cell).isdigit() for cell in cells)
    if len(filled) and not is_row_number:
        cause = " A name or number with a comma in it must be in quotation marks." if sheet.delimiter == "," else ""
        message = f"is in a column with no heading. Head it or delete it.{cause}"
        yield sheet.problem(int(filled[0]), index, message, str(index + 1))


def _report_unknown(
    sheet: Sheet, table: Table, unknown: list[str], absent: list[str], findings: Findings
) -> dict[str, str]:
    """A heading that may be misspelt is an error. Returns each such heading, by the column that it means."""
    meant = {heading: _meant(heading, absent, 0.6 if table.each else 0.75) for heading in unknown[:200]}
    home, _, noun = (table.each.refers_to or "" if table.each else "").partition(".")
    for heading, name in meant.items():
        if name or home:
            advice = f"Did you mean {name!r}?" if name else f"Add it to `{home}`."
            message = f"is not a known {noun or 'column'}. {advice} {_TO_IGNORE}"
            findings.refuse(Problem(message, sheet.source, sheet.header_row, shown(heading)))
    if not table.each and (ignored := [heading for heading in unknown if not meant.get(heading)]):
        message = f"these columns are not part of `{table.name}`, and are not read: {listed(ignored)}. {_TO_IGNORE}"
        findings.warn(Problem(message, sheet.source))
    return {name: heading for heading, name in meant.items() if name}


def _meant(heading: str, absent: list[str], likeness: float) -> str | None:
    by_key = {key(name): name for name in absent}
    if near := nearest(key(heading), by_key, cutoff=likeness):
        return by_key[near]
    words = set(re.split(r"[\W_]+", heading.casefold()))
    return next((name for name in absent if "_" in name and _stem(name) <= words), None)


def _stem(name: str) -> set[str]:
    """The words of a column's name without its unit, so that `Winter rating` is taken to mean `winter_mw`."""
    return set(name.casefold().split("_")) - {"mw", "mwh", "hours", "weeks"} or {name}


def _missing(name: str, is_named: bool, table: Table) -> str:
    if is_named:
        return f"has no column for {name!r}. Add one{', of zeros if it has no load' if table.hourly else ''}."
    return f"has no column `{name}`. Add it."
