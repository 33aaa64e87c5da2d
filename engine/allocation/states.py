"""Interconnection states, and the pairs of them that Processes 3 and 4 compare.

A state is a row of booleans, one for each row of `ties`: True where that tie is in.
"""

from collections.abc import Iterable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Flags = NDArray[np.bool_]


class StatePairs(NamedTuple):
    """States, shaped (pair, tie), that differ only in whether one area or one tie is in."""

    with_it: Flags
    without_it: Flags


def state_name(tie_names: Sequence[str], is_in: Iterable[bool]) -> str:
    """A state's name in the style of the FCA10 study, such as "Cut Phase II & Highgate"."""
    cut = [name for name, connected in zip(tie_names, is_in, strict=True) if not connected]
    if not cut:
        return "Cut none"
    if len(cut) == len(tie_names):
        return "Cut all"
    return f"Cut {cut[0]}" if len(cut) == 1 else f"Cut {', '.join(cut[:-1])} & {cut[-1]}"


def area_members(ties: pd.DataFrame) -> dict[str, Flags]:
    """Which ties belong to each neighbour, in the order in which the neighbours first appear."""
    areas = ties["area"].to_numpy()
    return {area: areas == area for area in dict.fromkeys(areas)}


def area_pairs(ties: pd.DataFrame, method: str) -> dict[str, StatePairs]:
    """Process 3's pairs: every other neighbour is switched whole."""
    members = area_members(ties)
    return {
        area: _pairs(own, [group for other, group in members.items() if other != area], method)
        for area, own in members.items()
    }


def tie_pairs(ties: pd.DataFrame, method: str) -> dict[str, StatePairs]:
    """Process 4's pairs: ties to the same neighbour are switched singly, and other neighbours whole."""
    members = area_members(ties)
    alone = np.eye(len(ties), dtype=bool)
    pairs = {}
    for row, (tie, area) in enumerate(zip(ties["tie"], ties["area"], strict=True)):
        neighbours = [group for other, group in members.items() if other != area]
        siblings = list(alone[members[area] & ~alone[row]])
        pairs[tie] = _pairs(alone[row], neighbours + siblings, method)
    return pairs


def all_states(ties: pd.DataFrame) -> Flags:
    """All 2^n states as (state, tie): Cut all, Cut none, then by the number of ties cut."""
    return _in_published_order(_switchings(list(np.eye(len(ties), dtype=bool)), len(ties)))


def needed_states(ties: pd.DataFrame, method: str) -> Flags:
    """Only the states that Processes 2 to 4 read, in the order of `all_states`."""
    pairs = [*area_pairs(ties, method).values(), *tie_pairs(ties, method).values()]
    isolated = np.zeros((1, len(ties)), dtype=bool)
    return _in_published_order(np.vstack([isolated, *(side for pair in pairs for side in pair)]))


def needed_state_count(ties: pd.DataFrame, method: str) -> int:
    """The length of `needed_states`, without listing them."""
    sizes = [int(group.sum()) for group in area_members(ties).values()]
    if not sizes:
        return 1
    if method == "marginal":
        return 2 + (len(sizes) if len(sizes) > 1 else 0) + sum(size for size in sizes if size > 1)
    partly_in = sum(2**size - 2 for size in sizes)
    return 2 ** len(sizes) + partly_in * 2 ** (len(sizes) - 1)


def _pairs(target: Flags, others: list[Flags], method: str) -> StatePairs:
    without_it = ~target[np.newaxis] if method == "marginal" else _switchings(others, len(target))
    return StatePairs(without_it | target, without_it)


def _switchings(groups: list[Flags], tie_count: int) -> Flags:
    """Every state in which each group is wholly in or wholly out, and all other ties are out."""
    choices = np.array(list(product((True, False), repeat=len(groups))), dtype=bool)
    return choices @ np.array(groups, dtype=bool).reshape(len(groups), tie_count)


def _in_published_order(states: Flags) -> Flags:
    states = np.unique(states, axis=0)
    cut = (~states).sum(axis=1)
    return states[np.argsort(np.where(states.any(axis=1), cut, -1), kind="stable")]
