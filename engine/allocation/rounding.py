"""Whole MW for display, by largest remainder, so that the parts add up to their sum."""

import math
from collections.abc import Iterable

# Enough to keep any real difference, and to make 141.9999999999 the 142 that it stands for.
_DECIMALS = 8


def nearest_mw(value_mw: float) -> int:
    """Halves go up, as they do in a spreadsheet."""
    return math.floor(round(value_mw, _DECIMALS) + 0.5)


def largest_remainder(names: Iterable[str], values_mw: Iterable[float], sum_mw: int) -> list[int]:
    """Round all down, then up by turns until they reach `sum_mw`. A draw goes to the larger value, then by name."""
    labels = list(names)
    values = [round(float(value), _DECIMALS) for value in values_mw]
    whole = [math.floor(value) for value in values]
    turns = sorted(range(len(values)), key=lambda i: (round(whole[i] - values[i], _DECIMALS), -values[i], labels[i]))
    for member in turns[: sum_mw - sum(whole)]:
        whole[member] += 1
    return whole
