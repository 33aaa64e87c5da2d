"""What a reconfiguration auction changes, read from the user's files and checked against the earlier case."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.allocation import counted_imports, imports_above_capability
from tiebenefits.schemas.checks.findings import Findings, in_cell, in_cells, suggestion
from tiebenefits.schemas.checks.names import duplicate_rows
from tiebenefits.schemas.columns import Table
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.schemas.tables import IMPORTS, TIES
from tiebenefits.tasks.inputs import read_table


@dataclass(frozen=True)
class Changes:
    """Whatever is left at its default stays as it was."""

    imports: Path | None = None
    ties: Path | None = None
    upper_limit_mw: float | None = None
    no_upper_limit: bool = False


def apply_changes(case: Case, changes: Changes) -> Case:
    """Raises InputError with the problems of both files at once."""
    if changes == Changes():
        raise InputError("nothing is changed. Give --imports, --ties, --upper-limit-mw or --no-upper-limit.")
    case = _with_upper_limit(case, changes)
    findings = Findings()
    if changes.imports:
        with findings.collecting():
            case = _with_table(case, IMPORTS, changes.imports, findings)
            findings.refuse(counted_imports(case))
    if changes.ties:
        with findings.collecting():
            case = _with_capability(case, changes.ties, findings)
    findings.raise_errors()
    return replace(case, warnings=(*findings.warnings, *imports_above_capability(case)))


def _with_upper_limit(case: Case, changes: Changes) -> Case:
    limit_mw = changes.upper_limit_mw
    if limit_mw is None:
        return case.with_settings("allocation", upper_limit_mw=None) if changes.no_upper_limit else case
    if changes.no_upper_limit:
        raise InputError("give --upper-limit-mw or --no-upper-limit, not both.")
    if not 0 <= limit_mw < math.inf:
        raise InputError(f"--upper-limit-mw must be a number of 0 or more, not {limit_mw}.")
    return case.with_settings("allocation", upper_limit_mw=limit_mw)


def _with_table(case: Case, table: Table, path: Path, findings: Findings) -> Case:
    """The case with a file in place of one of its tables. Each of the file's rows must name one of the case's ties."""
    own = Findings()
    frame = read_table(path, table, case.settings, findings=own)
    findings.warn(own.warnings)
    changed = replace(case, tables={**case.tables, table.name: frame}, files={**case.files, table.name: path.name})
    known = list(case["ties"]["tie"])
    findings.refuse(duplicate_rows(changed, table))
    findings.refuse(
        in_cell(changed, table.name, row, "tie", f"is not a tie of the earlier result. {suggestion(tie, known)}")
        for row, tie in frame["tie"].items()
        if tie not in known
    )
    return changed


def _with_capability(case: Case, path: Path, findings: Findings) -> Case:
    given = _with_table(case, TIES, path, findings)
    ties, rows = case["ties"], given["ties"]
    if rows.empty:
        findings.refuse(Problem("has no rows. List each tie whose import capability changes.", path.name))
    blank = rows["import_capability_mw"].isna()
    findings.refuse(in_cells(given, "ties", blank, "import_capability_mw", "is blank. Give the tie's new capability."))
    earlier_area = rows["tie"].map(dict(zip(ties["tie"], ties["area"], strict=True)))
    moved = (rows["area"] != "") & earlier_area.notna() & (rows["area"] != earlier_area)
    findings.refuse(in_cells(given, "ties", moved, "area", "is not the tie's area in the earlier result."))
    new_mw = ties["tie"].map(dict(zip(rows["tie"], rows["import_capability_mw"], strict=True)))
    return given.with_tables(ties=ties.assign(import_capability_mw=new_mw.fillna(ties["import_capability_mw"])))
