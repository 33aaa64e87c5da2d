"""A sweep's points, put together as a result."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.tasks.outputs.folder import Result, build_result
from tiebenefits.tasks.runtime.store import Artifact
from tiebenefits.tasks.sweep.assumptions import Assumption
from tiebenefits.tasks.sweep.points import Point, changed_limits
from tiebenefits.tasks.sweep.report import sweep_report

_FIGURES = ["final_mw", "se_mw", "change_mw", "change_se_mw"]


def sweep_result(case: Case, assumption: Assumption, points: Sequence[Point], years: int, compared: Artifact) -> Result:
    tables = {name: compared.table(name) for name in ("sweep", "sweep_points", "sweep_calibration")}
    if assumption.kind != "load":
        tables["sweep_inputs"] = changed_limits(case, assumption, [point.value for point in points])
    summary = {
        "years": years,
        "seed": case.settings.simulation.seed,
        "sweep": {
            "assumption": assumption.kind,
            "name": assumption.name,
            "label": assumption.label,
            "unit": assumption.unit,
            "notes": list(assumption.notes),
            "points": [_summary(point, point.value == assumption.given, tables["sweep"]) for point in points],
        },
    }
    return build_result(case, "sweep", summary, tables, report=sweep_report, warnings=_warnings(assumption, points))


def _summary(point: Point, as_given: bool, sweep: pd.DataFrame) -> dict[str, Any]:
    opening = {"value": None if math.isinf(point.value) else point.value, "as_given": as_given}
    if not point.study:
        return opening | {"reached": False, "problem": point.problem}
    rows = sweep[sweep["value"].fillna(math.inf) == point.value].set_index("name")
    known = rows[_FIGURES].astype(object).where(rows[_FIGURES].notna(), None)
    total, areas, ties = (known[rows["scope"] == scope].to_dict("index") for scope in ("total", "area", "tie"))
    names = ["total_mw", "total_se_mw", *_FIGURES[2:]]
    figures = dict(zip(names, total["Total"].values(), strict=True))
    return opening | {"reached": True, **figures, "areas": areas, "ties": ties}


def _warnings(assumption: Assumption, points: Sequence[Point]) -> list[str]:
    """A warning that several points share is given once."""
    places: dict[str, list[str]] = {}
    for point in points:
        for warning in point.warnings if point.study else [f"There is no result. {point.problem}"]:
            places.setdefault(warning, []).append(assumption.text(point.value))
    return [text if len(at) == len(points) else f"At {'; '.join(at)}: {text}" for text, at in places.items()]
