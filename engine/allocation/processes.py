"""The arithmetic of Processes 2 to 7.

Every array's first axis is the sample: the estimate itself, then any bootstrap replicates of it. The standard errors
therefore come from the very arithmetic that gives the result.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tiebenefits.engine.allocation.states import Flags

MW = NDArray[np.float64]
Rows = NDArray[np.intp]

# Differences that cancel on paper leave crumbs in floating point, and a crumb must not win an area's whole value.
NEGLIGIBLE_MW = 1e-9


class PairRows(NamedTuple):
    """Where in the states table one area's or one tie's pairs are."""

    with_it: Rows
    without_it: Rows


class Scaling(NamedTuple):
    """Averages scaled to a known sum. Each array is (sample, member)."""

    average_mw: MW
    by_capability: Flags  # no average in the group was positive
    weight: MW
    share: MW
    initial_mw: MW


def process_2_initial_total(equivalent_mw: MW, cut_none: int, cut_all: int) -> MW:
    """All ties in, less all ties out."""
    return np.maximum(equivalent_mw[:, cut_none] - equivalent_mw[:, cut_all], 0)


def process_3_areas(equivalent_mw: MW, pairs: Sequence[PairRows], total_mw: MW, capability_mw: MW) -> Scaling:
    """Each neighbour's average over its pairs of states, scaled to sum to the total."""
    return _scale(_averages(equivalent_mw, pairs), total_mw, capability_mw)


def process_4_ties(
    equivalent_mw: MW, pairs: Sequence[PairRows], area_mw: MW, members: Sequence[Flags], capability_mw: MW
) -> Scaling:
    """Each tie's average over its pairs of states, scaled to sum to its area's value."""
    average_mw = _averages(equivalent_mw, pairs)
    areas = [_scale(average_mw[:, own], area_mw[:, area], capability_mw[own]) for area, own in enumerate(members)]
    tie_order = np.argsort(np.concatenate([np.flatnonzero(own) for own in members]))
    return Scaling._make(np.hstack(parts)[:, tie_order] for parts in zip(*areas, strict=True))


def remaining_capability(capability_mw: MW, imports_mw: MW) -> MW:
    return np.maximum(capability_mw - imports_mw, 0)


def process_5_import_cap(tie_mw: MW, capability_mw: MW, imports_mw: MW) -> MW:
    """No tie is worth more than the room that capacity imports leave on it. What is cut off goes to no other tie."""
    return np.minimum(tie_mw, remaining_capability(capability_mw, imports_mw))


def process_6_area_sums(tie_mw: MW, members: Sequence[Flags], initial_area_mw: MW) -> MW:
    """Each neighbour is worth the sum of its ties."""
    return _tidied(np.column_stack([ordered_sum(tie_mw[:, own]) for own in members]), initial_area_mw)


def process_7_total(area_mw: MW, initial_total_mw: MW) -> MW:
    """The total is the sum of the neighbours."""
    return _tidied(ordered_sum(area_mw), initial_total_mw)


def upper_limit_factor(total_mw: MW, upper_limit_mw: float | None) -> MW:
    """What every area and tie is multiplied by, to bring the total down to the upper operational limit."""
    factor = np.ones_like(total_mw)
    if upper_limit_mw is not None:
        np.divide(upper_limit_mw, total_mw, out=factor, where=total_mw > upper_limit_mw)
    return factor


def ordered_sum(values: MW) -> MW:
    """Adds along the last axis, smallest first, so that not even the last bit depends on the order of rows or ties."""
    return np.cumsum(np.sort(values), axis=-1)[..., -1]


def _tidied(sum_mw: MW, initial_mw: MW) -> MW:
    """Where no cap binds, the shares of 1,990 add up to 1,990 again and not to 1,990.0000000000002."""
    return np.where(np.abs(sum_mw - initial_mw) < NEGLIGIBLE_MW, initial_mw, sum_mw)


def _averages(equivalent_mw: MW, pairs: Sequence[PairRows]) -> MW:
    differences = (equivalent_mw[:, rows.with_it] - equivalent_mw[:, rows.without_it] for rows in pairs)
    average_mw = np.column_stack([ordered_sum(each) / each.shape[1] for each in differences])
    return np.where(np.abs(average_mw) < NEGLIGIBLE_MW, 0.0, average_mw)


def _scale(average_mw: MW, sum_mw: MW, capability_mw: MW) -> Scaling:
    by_capability = np.broadcast_to((average_mw <= 0).all(axis=1, keepdims=True), average_mw.shape)
    # With no capability either, the split is even, and Process 5 then takes all of it away.
    fallback = capability_mw if capability_mw.any() else np.ones_like(capability_mw)
    weight = np.where(by_capability, fallback, np.maximum(average_mw, 0))
    share = weight / ordered_sum(weight)[:, np.newaxis]
    return Scaling(average_mw, by_capability, weight, share, share * sum_mw[:, np.newaxis])
