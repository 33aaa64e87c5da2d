"""An area's risk against firm MW added to some of its zones, and the MW at which it meets a target."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from tiebenefits.engine.confidence import Z_95
from tiebenefits.engine.crossing import bracket
from tiebenefits.engine.draws import Draws
from tiebenefits.engine.equivalent import SAME
from tiebenefits.engine.evaluate import BLOCKS, lost_areas, shortfalls
from tiebenefits.engine.kernels.arrays import Floats
from tiebenefits.engine.sample import Sample
from tiebenefits.engine.system.model import System
from tiebenefits.engine.uncertainty import Resamples

Metric = Literal["lole", "eue"]

_TOLERANCE_MW = 0.005
_SHARE = 1e-4  # A large value is found to within this share of itself.
_WORTH_NARROWING = 0.4
_MWH_GRID = 2.0**28  # Energies on this grid add up exactly, however the years are cut into chunks.


@dataclass(frozen=True)
class Risk:
    """What is held equal: one area's days of lost load, or its unserved MWh, with all ties in."""

    area: int
    metric: Metric

    def by_occasion(self, system: System, sample: Sample, adjustment: Floats) -> Floats:
        if self.metric == "lole":
            return lost_areas(system, sample, adjustment)[:, self.area].astype(float)
        areas, by_zone = shortfalls(system, sample, adjustment)
        rows = np.flatnonzero(areas)
        short_mw = by_zone[:, system.zone_area == self.area].sum(axis=1) * (areas[rows] >> self.area & 1)
        return np.bincount(sample.row_occasion[rows], short_mw.round(7), len(sample.rows.day)).astype(float)

    def by_block(self, system: System, sample: Sample, adjustment: Floats) -> Floats:
        expected = self.by_occasion(system, sample, adjustment) * sample.weight(system)
        if self.metric == "eue":
            expected = np.rint(expected * _MWH_GRID) / _MWH_GRID
        return np.bincount(sample.rows.year % BLOCKS, expected, BLOCKS).astype(float)

    def spells_with_loss(self, system: System, sample: Sample, adjustment: Floats) -> Sample:
        return sample.spells_with(system, self.by_occasion(system, sample, adjustment) > 0)

    def of(self, draws: Draws, adjustment: Floats) -> Floats:
        """Summed over each block of years."""
        return np.sum(draws.ask(self.by_block, adjustment), axis=0)


class Curve:
    """`added_mw` is spread over zones by `shares`, on top of `zone_mw`. Below zero, it is firm load."""

    def __init__(self, draws: Draws, risk: Risk, zone_mw: Floats, shares: Floats, bounds: tuple[float, float]) -> None:
        self.years, self.bounds = draws.years, bounds
        self.tried: dict[float, Floats] = {}
        self._draws, self._risk, self._zone_mw, self._shares = draws, risk, zone_mw, shares
        self._resamples = Resamples(draws.seed, draws.years)
        # A spell that is served at some MW is served with more too. So workers keep only the spells with a loss, at a
        # few of the MW tried, and each answers for all higher ones.
        self._losses: dict[float, list[Any]] = {}

    def by_block(self, added_mw: float) -> Floats:
        if added_mw in self.tried:
            return self.tried[added_mw]
        draws, adjustment = self._draws, self._zone_mw + added_mw * self._shares
        if added_mw < min(self._losses, default=np.inf):
            self._losses = {added_mw: draws.submit(self._risk.spells_with_loss, adjustment)}
            draws.forget()

        def ask(job: Callable[..., Any], at_mw: float) -> list[Any]:
            return [draws.pool.submit(job, draws.shared_system, one, adjustment) for one in self._losses[at_mw]]

        below_mw = max(mw for mw in self._losses if mw <= added_mw)
        found = self.tried[added_mw] = np.sum(draws.pool.gather(ask(self._risk.by_block, below_mw)), axis=0)
        if found.sum() < _WORTH_NARROWING * self.tried[below_mw].sum():
            self._losses[added_mw] = ask(self._risk.spells_with_loss, below_mw)
        return found

    def meets(self, added_mw: float, target: float) -> bool:
        return bool(self.by_block(added_mw).sum() <= target * SAME)

    def equals(self, added_mw: float, target: float) -> bool:
        return bool(target / SAME <= self.by_block(added_mw).sum() <= target * SAME)

    def least_mw(self, target: float, start_mw: float, step_mw: float, precision: float = 0.0) -> float:
        """The least MW that brings the risk down to `target`, or else the nearer bound.

        The search goes out from `start_mw` in growing steps, since each step down draws the years again. It may stop
        when it knows the distance from there to within the share `precision`.
        """
        start_mw = float(np.clip(start_mw, *self.bounds))
        low, high = bracket(lambda mw: not self.meets(mw, target), start_mw, step_mw, 1.7, self.bounds)
        if low == high:
            return float(low)
        high = min(mw for mw in self.tried if low < mw <= high and self.meets(mw, target))
        low = max(mw for mw in self.tried if mw < high)
        halved = True
        while (gap := high - low) > max(_TOLERANCE_MW, _SHARE * abs(high), precision * abs(high - start_mw)):
            trial = low + gap * (self._crossing(low, high, target) if halved else 0.5)
            low, high = (low, trial) if self.meets(trial, target) else (trial, high)
            halved = high - low <= 0.51 * gap
        return (low + high) / 2 if precision else high

    def _crossing(self, low_mw: float, high_mw: float, target: float) -> float:
        """How far from `low_mw` to `high_mw` the target would lie if risk fell by equal ratios."""
        above, below = self.tried[low_mw].sum(), self.tried[high_mw].sum()
        if not 0 < below < target < above:
            return 0.5
        return float(np.clip(np.log(above / target) / np.log(above / below), 0.05, 0.95))

    def error_of_sum(self, by_block: Floats) -> float:
        return float(self._resamples.standard_error(by_block[:, None])[0])

    def standard_error_mw(self, found_mw: float, target_by_block: Floats) -> float:
        """Woodruff's method: the MW at the ends of the paired difference's 95% interval. It needs no slope."""
        error = self.error_of_sum(self.by_block(found_mw) - target_by_block)
        if error <= (SAME - 1) * target_by_block.sum():
            return 0.0
        halves, cut_off = [], []
        for side in (-1, 1):
            # The lowest point tried is as far as the search can go without drawing again.
            reach_mw = found_mw - min(self.tried) if side > 0 else max(self.tried) - found_mw
            step_mw = max(reach_mw, 0.02 * abs(found_mw), _TOLERANCE_MW) * (1 - 1e-9)
            end_mw = self.least_mw(target_by_block.sum() + side * Z_95 * error, found_mw, step_mw, precision=0.1)
            halves.append(abs(end_mw - found_mw))
            cut_off.append(end_mw in self.bounds)
        return float(max(halves) if any(cut_off) else np.mean(halves)) / Z_95
