"""Every number in two summaries, paired up and set against its sampling error."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from tiebenefits.engine.confidence import Z_95
from tiebenefits.tasks.outputs.report.formatting import error_names, is_number

KeyPath = tuple[str, ...]
Estimate = tuple[float | None, float | None]  # a figure and its standard error
_NOT_FIGURES = ("format", "seed", "years", "changes", "since")
_LEADING = ("total_mw", "areas", "ties", "initial_total_mw", "isolated_lole")


@dataclass(frozen=True)
class FigureChange:
    """`path` leads to the figure in a summary, as ("ties", "Highgate", "final_mw"). None is a figure that is absent.

    `change` is second less first, and `se` is its standard error. `beyond_error` is None where that cannot be judged,
    because the figure is on one side only or neither side gives a standard error.
    """

    path: KeyPath
    first: float | None
    second: float | None
    change: float | None
    se: float | None
    beyond_error: bool | None
    paired: bool = False  # whether `se` allows for shared outages, or takes the two as independent


def figure_changes(
    first: Mapping[str, Any], second: Mapping[str, Any], paired: Mapping[KeyPath, float]
) -> list[FigureChange]:
    """Results of different kinds are compared on the parts that both have. `paired` has any errors of the changes."""
    before, after = (
        {path: (value, se) for path, value, se in _figures(summary, ()) if path[0] not in _NOT_FIGURES}
        for summary in (first, second)
    )
    paths = [*before, *(path for path in after if path not in before)]
    if first.get("kind") != second.get("kind"):
        shared = {path[0] for path in before} & {path[0] for path in after}
        paths = [path for path in paths if path[0] in shared]
    paths.sort(key=lambda path: (_LEADING.index(path[0]) if path[0] in _LEADING else len(_LEADING), path[0]))
    absent = (None, None)
    return [_change(path, before.get(path, absent), after.get(path, absent), paired.get(path)) for path in paths]


def _figures(node: Any, path: KeyPath) -> Iterator[tuple[KeyPath, float, float | None]]:
    if isinstance(node, list):
        node = {str(at): item for at, item in enumerate(node, 1)}
    if not isinstance(node, Mapping):
        return
    errors = {name for key in node for name in error_names(key)}
    for key, value in node.items():
        if not is_number(value):
            yield from _figures(value, (*path, key))
        elif key not in errors:
            yield (
                (*path, key),
                value,
                next((node[name] for name in error_names(key) if is_number(node.get(name))), None),
            )


def _change(path: KeyPath, before: Estimate, after: Estimate, paired_se: float | None) -> FigureChange:
    """A figure with no error, such as a published value, is taken as exact."""
    (first, first_se), (second, second_se) = before, after
    if first is None or second is None:
        return FigureChange(path, first, second, None, None, None)
    change = 0.0 if math.isclose(first, second, rel_tol=1e-10) else second - first
    se = None if first_se is None and second_se is None else math.hypot(first_se or 0, second_se or 0)
    se = se if paired_se is None else paired_se
    beyond = False if change == 0 else None if se is None else abs(change) > Z_95 * se
    return FigureChange(path, first, second, change, se, beyond, paired_se is not None)
