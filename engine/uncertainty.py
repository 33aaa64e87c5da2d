"""Sampling error of equivalent MW, by resampling blocks of years.

Other years would have been calibrated to other adjustments. Each resample is therefore recalibrated, to first order,
with the slopes that `slopes.py` measures.
"""

from itertools import pairwise

import numpy as np

from tiebenefits.engine.equivalent import CriticalDays, least_supply
from tiebenefits.engine.evaluate import BLOCKS
from tiebenefits.engine.kernels.arrays import Flags, Floats
from tiebenefits.engine.system.model import Focus

REPLICATES = 500
LEAST_STRATUM = 25  # blocks
_GRID_POINTS = 1500


class Resamples:
    """How often each block of years occurs in each resample, scaled so that every resample has as many years.

    Under variance reduction, blocks differ in what was simulated. Each *stratum* of like blocks then keeps its years.
    """

    def __init__(self, seed: int, years: int, focus: Focus | None = None) -> None:
        blocks = min(years, BLOCKS)
        self.counts = np.zeros((REPLICATES, BLOCKS))
        self.counts[:, :blocks] = np.random.default_rng(seed).multinomial(blocks, [1 / blocks] * blocks, REPLICATES)
        self._sizes = years // BLOCKS + (np.arange(BLOCKS) < years % BLOCKS)
        ends = np.r_[focus.day_years, focus.level_years] if focus else np.zeros(0, int)
        edges = np.unique(np.r_[0, ends[ends != blocks] % BLOCKS // LEAST_STRATUM * LEAST_STRATUM, blocks]).tolist()
        self._strata = [slice(*pair) for pair in pairwise(edges)]
        for stratum in self._strata:
            counts, sizes = self.counts[:, stratum], self._sizes[stratum]
            counts *= (sizes.sum() / (counts @ sizes))[:, None]

    def standard_error(self, by_block: Floats) -> Floats:
        """Of the sum over blocks, for each column. A single year gives NaN."""
        variance = np.zeros(by_block.shape[1])
        for stratum in self._strata:
            values, sizes = by_block[stratum], self._sizes[stratum]
            residual = values - np.outer(sizes / sizes.sum(), values.sum(axis=0))
            variance += np.square(residual).sum(axis=0) * (len(sizes) / (len(sizes) - 1) if len(sizes) > 1 else np.nan)
        return np.sqrt(variance).round(12)

    def recalibration_mw(self, area_days: Floats, slopes: Floats, reach_mw: Floats, movable: Flags) -> Floats:
        """(resample, adjusted area): the moves that put each resample's areas back at the calibrated LOLE."""
        moves = np.zeros((REPLICATES, len(movable)))
        if movable.any():
            days, reach = area_days[:, movable], reach_mw[movable]
            error = np.log(np.maximum(self.counts @ days / days.sum(axis=0), 0.05))
            inverse = np.linalg.pinv(slopes[np.ix_(movable, movable)] * reach, rcond=0.01)
            moves[:, movable] = np.clip(-error @ inverse.T, -1, 1) * reach
        return moves

    def equivalent_mw(self, critical: CriticalDays, state_days: Floats, log_shift: Floats) -> Floats:
        """(resample, state), from days by (block, state) and the effect of each resample's recalibration."""
        days = self.counts @ state_days * np.exp(log_shift)
        estimate = np.minimum(critical.equivalent_mw(state_days.sum(axis=0)), critical.candidates_mw[-1])
        grid = np.union1d(critical.grid_mw(0.5 * days.min(), _GRID_POINTS), estimate)
        # A day is short at the first `reach` points of the grid.
        reach = np.searchsorted(critical.first_short(grid), np.arange(len(critical.weight)), side="right")
        cells = np.bincount(critical.block * (len(grid) + 1) + reach, critical.weight, BLOCKS * (len(grid) + 1))
        curves = self.counts @ cells.reshape(BLOCKS, -1)[:, :0:-1].cumsum(axis=1)[:, ::-1]
        found = [least_supply(grid, np.minimum.accumulate(curve), row) for curve, row in zip(curves, days, strict=True)]
        return np.minimum(found, grid[-1])
