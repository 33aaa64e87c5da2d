"""Split a change among groups of edits, so that the parts sum to it and depend on no order.

A study's figures have a row for the total, each area and each tie, and a column for the estimate and each resample.
Every part is a weighted sum of studies, so its resamples give its paired standard error.
"""

import itertools
import math
from collections.abc import Mapping, Sequence

import pandas as pd

MOST_GROUPS_FOR_SHAPLEY = 4

Subset = frozenset[str]


def subsets_needed(groups: Sequence[str]) -> list[Subset]:
    """The sets of edits to study, the smallest first."""
    count = len(groups)
    sizes = range(count + 1) if count <= MOST_GROUPS_FOR_SHAPLEY else (0, 1, count - 1, count)
    return [frozenset(some) for size in sizes for some in itertools.combinations(groups, size)]


def rule_for(groups: Sequence[str]) -> str:
    if len(groups) <= MOST_GROUPS_FOR_SHAPLEY:
        return "Each group's part is its Shapley value: its mean effect over every order of making the edits."
    return (
        "Each group's part is the mean of its effect when made first and when made last. The rest of the change is "
        "shared in proportion to how much those two differ."
    )


def split_change(groups: Sequence[str], figures: Mapping[Subset, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """`figures` has each of the `subsets_needed`, all with the same rows."""
    everything, count = frozenset(groups), len(groups)

    def effect(group: str, before: Subset) -> pd.DataFrame:
        return figures[before | {group}] - figures[before]

    nothing = 0 * figures[everything]
    if count <= MOST_GROUPS_FOR_SHAPLEY:
        return {
            group: sum(
                (
                    effect(group, some) / count / math.comb(count - 1, len(some))
                    for some in figures
                    if group not in some
                ),
                nothing,
            )
            for group in groups
        }
    ends = {group: (effect(group, frozenset()), effect(group, everything - {group})) for group in groups}
    parts = {group: (first + last) / 2 for group, (first, last) in ends.items()}
    left = figures[everything] - figures[frozenset()] - sum(parts.values(), nothing)
    # Edits may interact only three or more at a time, so that no group's two effects differ.
    gaps = {group: (last - first)[0].abs().sum() for group, (first, last) in ends.items()}
    sizes = {group: part[0].abs().sum() for group, part in parts.items()}
    weights = next(one for one in (gaps, sizes, dict.fromkeys(groups, 1.0)) if sum(one.values()) > 1e-9)
    return {group: part + left * weights[group] / sum(weights.values()) for group, part in parts.items()}
