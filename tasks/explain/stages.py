"""The cached tasks that set studies against one another. Those with one seed resample the same years, and so pair."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from tiebenefits.engine.explain.split import Subset, rule_for, split_change
from tiebenefits.engine.study.benefits import change_and_error
from tiebenefits.schemas.artifacts.explain import EXPLAIN_TABLES
from tiebenefits.tasks.explain.steps import Step
from tiebenefits.tasks.runtime.stage import stage
from tiebenefits.tasks.runtime.store import Output
from tiebenefits.tasks.study.result import Study
from tiebenefits.tasks.sweep.points import Point

STAGE = "explain"
SAMPLING = "sampling"
_KEYS = {"tie": "ties", "interface": "interfaces", "load": "load"}


@stage(STAGE, "What moves the figure", EXPLAIN_TABLES)
def compare_steps(given: Study, stepped: Sequence[tuple[Step, Point]]) -> Output:
    """The change in the total and in each neighbour's value, for each step."""
    before, tables, warnings = given.figures(), [], []
    summary: dict[str, dict[str, Any]] = {key: {} for key in _KEYS.values()}
    for step, point in stepped:
        entry = summary[_KEYS[step.kind]][step.name] = {"step": step.size, "total_mw": None, "se_mw": None}
        entry |= {"direction": step.direction} if step.direction else {}
        if point.study is None:
            entry["problem"] = point.problem
            warnings.append(f"The step in the {step.kind} {step.name} has no result. {point.problem}")
            continue
        change = change_and_error(point.study.figures() - before)
        areas = change.loc["area"]
        entry |= _total(change) | {
            "areas": areas["change_mw"].to_dict(),
            "areas_se_mw": areas["change_se_mw"].to_dict(),
        }
        rows = change.drop("tie", level="scope").rename_axis(["scope", "of"]).reset_index()
        tables.append(rows.assign(kind=step.kind, name=step.name, step=step.size))
    table = {"sensitivities": pd.concat(tables)[list(EXPLAIN_TABLES["sensitivities"].columns)]} if tables else {}
    return Output(table, {"summary": {"sensitivities": summary}, "warnings": warnings})


@stage(STAGE, "Why the figure changed", EXPLAIN_TABLES)
def attribute_change(name: str, old: Study, studies: Sequence[tuple[Subset, Study]], sampling: bool) -> Output:
    """Split the change from the study `old`, of that `name`, to the last of the `studies`.

    Those have the groups of edits named, and the new seed and years. `sampling` is whether the old one had others.
    """
    found = [old.figures(), *(study.figures() for _, study in studies)]
    rows = pd.concat(found).index.unique()
    # A tie or an area that a study lacks is worth nothing there.
    before, *others = (figures.reindex(rows, fill_value=0.0) for figures in found)
    figures = {some: one for (some, _), one in zip(studies, others, strict=True)}
    groups = sorted(studies[-1][0])
    parts = split_change(groups, figures) | ({SAMPLING: figures[frozenset()] - before} if sampling else {})
    changes = {group: change_and_error(part) for group, part in parts.items()}
    whole = _total(change_and_error(others[-1] - before))
    since = {"name": name, "total_mw": old.summary["total_mw"], "rule": rule_for(groups)}
    since |= {"change_mw": whole["total_mw"], "change_se_mw": whole["se_mw"]}
    summary = {group: _total(change) | _by_name(change) for group, change in changes.items()}
    tables = {"changes_by_group": pd.concat(changes, names=["group"]).reset_index()} if changes else {}
    return Output(tables, {"summary": {"changes": summary, "since": since}})


def _total(change: pd.DataFrame) -> dict[str, float]:
    (row,) = change.loc["total"].to_dict("records")
    return {"total_mw": row["change_mw"], "se_mw": row["change_se_mw"]}


def _by_name(change: pd.DataFrame) -> dict[str, Any]:
    return {f"{scope}s": change.loc[scope, "change_mw"].to_dict() for scope in ("area", "tie")}
