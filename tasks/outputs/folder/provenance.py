"""The parts that every result shares: what it is, and what it was made from."""

import platform
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache
from importlib import metadata
from pathlib import PurePath
from typing import Any

import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.errors import Problem
from tiebenefits.tasks.inputs.canonical import canonical
from tiebenefits.tasks.outputs.folder.result import Result
from tiebenefits.tasks.outputs.report.model import Report
from tiebenefits.tasks.runtime.store import digest

ReportMaker = Callable[[Case, Mapping[str, Any], Mapping[str, pd.DataFrame], Mapping[str, Any]], Report]

_PACKAGES = ("tiebenefits", "numpy", "numba", "pandas", "pandera", "pyarrow", "prefect", "dask", "matplotlib")
_MAX_COPIED_ROWS = 250_000


def build_result(
    case: Case,
    kind: str,
    summary: Mapping[str, Any],
    tables: Mapping[str, pd.DataFrame],
    *,
    report: ReportMaker | Report | None = None,
    warnings: Iterable[str] = (),
    stages: Mapping[str, Any] | None = None,
) -> Result:
    """Complete a command's own figures with the case's name, note, warnings, input hashes and the versions in use.

    `kind` is the command's name. `report` is a `Report`, or a function of (case, summary, tables, run) such as
    `study_report`. The case's own warnings are added to `warnings`.
    """
    settings = case.settings
    concerns = [*sorted(map(_without_place, case.warnings)), *summary.get("warnings", ()), *warnings]
    common = {"kind": kind, "name": settings.name, "note": settings.note, "study_area": settings.study_area}
    whole = {**common, **summary, "warnings": list(dict.fromkeys(concerns))}
    given = {name: frame for name, frame in sorted(case.tables.items()) if len(frame)}
    sections = _sections(case)
    run = {
        "stages": dict(stages or {}),
        "flow_run_id": None,
        "versions": versions(),
        "inputs": {name: digest(canonical(name, frame)) for name, frame in given.items()}
        | {name: digest(values) for name, values in sections.items()},
        "settings": {
            f"{section}.{key}".removeprefix("settings.").removeprefix("general."): value
            for section, values in sections.items()
            for key, value in values.items()
        },
        "input_tables": {name: _describe(frame, case.files.get(name, "")) for name, frame in given.items()},
    }
    page = report(case, whole, tables, run) if callable(report) else report
    return Result(whole, tables, run, page, {name: frame for name, frame in given.items() if _is_copied(frame)})


def _without_place(problem: Problem) -> str:
    """The summary must not change with a file's folder, type or row order. `validate` gives the exact place."""
    return str(replace(problem, file=PurePath(problem.file).stem if problem.file else None, row=None))


def _sections(case: Case) -> dict[str, dict[str, Any]]:
    settings = case.settings.model_dump(mode="json")
    general = {key: value for key, value in settings.items() if value is not None and not isinstance(value, dict)}
    sections = {f"settings.{key}": value for key, value in settings.items() if isinstance(value, dict)}
    return {"settings.general": general, **sections}


@cache
def versions() -> dict[str, str]:
    return {name: metadata.version(name) for name in _PACKAGES} | {"python": platform.python_version()}


def _is_copied(frame: pd.DataFrame) -> bool:
    return "timestamp" not in frame and len(frame) <= _MAX_COPIED_ROWS


def _describe(frame: pd.DataFrame, file: str) -> dict[str, Any]:
    description: dict[str, Any] = {"file": PurePath(file).name, "rows": len(frame)}
    if not _is_copied(frame):
        description["columns"] = {str(name): _describe_column(frame[name]) for name in frame}
    return description


def _describe_column(values: pd.Series) -> dict[str, Any]:
    if values.dtype.kind in "iuf":
        numbers = values.to_numpy(dtype=float)
        return {"hash": digest(numbers), "peak": float(values.max()), "mean": float(values.mean())}
    span = {"first": str(values.min()), "last": str(values.max())} if values.dtype.kind == "M" else {}
    return {"hash": digest(values.to_frame()), **span}
