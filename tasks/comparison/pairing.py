"""Paired errors. Two studies with one seed share their outages and their resamples, so much of their error cancels."""

from collections.abc import Mapping
from typing import Any

from tiebenefits.engine.study.benefits import change_and_error, sampled_figures
from tiebenefits.schemas.settings import Allocation
from tiebenefits.tasks.comparison.figures import KeyPath
from tiebenefits.tasks.outputs.folder import Result

_NEEDED = {"states", "replicates", "ties", "imports"}


def paired_errors(first: Result, second: Result) -> dict[KeyPath, float]:
    """Of the change in the total and in each area and tie that both have, if the results pair."""
    seed = first.summary.get("seed")
    if (
        seed is None
        or seed != second.summary.get("seed")
        or not all(one.tables.keys() >= _NEEDED for one in (first, second))
    ):
        return {}
    before, after = (sampled_figures(one.tables, _allocation(one.run["settings"])) for one in (first, second))
    errors = change_and_error((after - before).dropna())["change_se_mw"]
    return {
        ("total_mw",) if scope == "total" else (f"{scope}s", name, "final_mw"): float(error)
        for (scope, name), error in zip(errors.index, errors, strict=True)
    }


def _allocation(settings: Mapping[str, Any]) -> Allocation:
    return Allocation(method=settings["allocation.method"], upper_limit_mw=settings["allocation.upper_limit_mw"])
