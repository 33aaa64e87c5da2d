"""Equivalent MW: the least firm supply that brings the isolated study area's LOLE down to a state's.

A day is short exactly when the supply is below its critical MW, so isolated LOLE is the tail of those values.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tiebenefits.engine.kernels.arrays import SHORT_MW, Floats, Integers

SAME = 1 + 1e-7  # Probabilities are rounded, so sums that should be equal may differ by this much.


def least_supply(supply_mw: Floats, isolated_days: Floats, days: Floats) -> Floats:
    """The first of the rising `supply_mw` at which `isolated_days` is at most `days`; infinity if there is none."""
    return np.r_[supply_mw, np.inf][np.searchsorted(-isolated_days, -days * SAME)]


@dataclass(frozen=True)
class CriticalDays:
    """The days on which the isolated study area is short, in order of critical MW."""

    block: Integers
    weather: Integers
    weight: Floats
    critical_mw: Floats

    @classmethod
    def joined(cls, parts: Sequence[Mapping[str, np.ndarray]]) -> "CriticalDays":
        columns = [np.concatenate([part[name] for part in parts]) for name in cls.__dataclass_fields__]
        order = np.lexsort(columns)
        return cls(*(values[order] for values in columns))

    def in_weather(self, weather: int) -> "CriticalDays":
        keep = self.weather == weather
        return CriticalDays(self.block[keep], self.weather[keep], self.weight[keep], self.critical_mw[keep])

    @cached_property
    def candidates_mw(self) -> Floats:
        return np.unique(np.r_[0.0, self.critical_mw[np.isfinite(self.critical_mw)]])

    def first_short(self, supply_mw: Floats) -> Integers:
        return np.searchsorted(self.critical_mw, supply_mw + SHORT_MW, side="right")

    def days_short(self, supply_mw: Floats) -> Floats:
        """Expected days, summed over the years."""
        return np.r_[self.weight[::-1].cumsum()[::-1], 0.0][self.first_short(supply_mw)]

    def equivalent_mw(self, days: Floats) -> Floats:
        return least_supply(self.candidates_mw, self.days_short(self.candidates_mw), days)

    def grid_mw(self, least_days: float, points: int) -> Floats:
        """Supplies at which the days short fall in equal ratios, down to about `least_days`."""
        most = float(self.weight.sum())
        if most == 0:
            return np.zeros(1)
        supplies = self.equivalent_mw(np.geomspace(most, np.clip(least_days, most * 1e-6, most), points))
        return np.unique(np.minimum(supplies, self.candidates_mw[-1]))
