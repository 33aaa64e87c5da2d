"""Sampling error of equivalent MW, by resampling blocks of years.

Other years would have been calibrated to other adjustments. Each resample is therefore recalibrated, to first order,
with slopes that are measured by moving each area's adjustment a little either way.
"""

from dataclasses import dataclass

import numpy as np

from tiebenefits.engine.calibration.spread import Spread
from tiebenefits.engine.draws import Draws
from tiebenefits.engine.equivalent import CriticalDays, least_supply
from tiebenefits.engine.evaluate import BLOCKS, critical_mw, loss_days, lost_in_states
from tiebenefits.engine.kernels.arrays import SHORT_MW, Floats, Integers
from tiebenefits.engine.sample import Sample
from tiebenefits.engine.system.model import System

REPLICATES = 500
NUDGE = 0.25  # of each area's scale in MW
_GRID_POINTS = 3000
_SLOPE_NOISE = 0.05  # Slopes are measured on enough years to know LOLE to this share.


@dataclass(frozen=True)
class Slopes:
    """For a MW in each adjusted area (column), the change in the log of:"""

    areas: Floats  # each adjusted area's LOLE
    states: Floats  # each state's LOLE, over the isolated LOLE at that state's equivalent MW
    reach_mw: Floats  # how far they are trusted


def years_for_slopes(years: int, noise: Floats, study_row: int) -> int:
    """The neighbours' slopes matter less to the result than the study area's, so they may be rougher."""
    return min(years, max(250, int((max(noise[study_row], noise.max() / 5) / _SLOPE_NOISE) ** 2)))


def _nudged(
    system: System, sample: Sample, adjustments: Floats, states: Integers, supply_mw: Floats, stride: int
) -> tuple[Floats, Floats, Floats]:
    """For each adjustment: days lost by area, by state, and in isolation with each state's equivalent supply."""
    sample = sample.spells_with(system, sample.rows.year % stride == 0)
    weight, study_zones = sample.weight(system), system.zone_area == system.study
    isolated: dict[bytes, Floats] = {}
    for own in adjustments:
        if own[study_zones].tobytes() not in isolated:
            critical = critical_mw(system, sample, own)
            isolated[own[study_zones].tobytes()] = weight @ (critical[:, None] > supply_mw + SHORT_MW)
    # Stores save most days in most states, and a day that they save with every area lowered stays saved.
    has_stores = system.has_shared_stores or (system.stores.area == system.study).any()
    among = lost_in_states(system, sample, adjustments.min(axis=0), states) if has_stores else None
    return (
        loss_days(system, sample, adjustments),
        np.array([weight @ lost_in_states(system, sample, adjustment, states, among) for adjustment in adjustments]),
        np.array([isolated[adjustment[study_zones].tobytes()] for adjustment in adjustments]),
    )


def nudges(spread: Spread, adjustment_mw: Floats, scale_mw: Floats) -> Floats:
    """Each area moved up in turn, then each moved down."""
    step = np.diag(NUDGE * scale_mw)
    return np.maximum(np.vstack([adjustment_mw + step, adjustment_mw - step]), spread.lowest_mw)


def measure_slopes(
    draws: Draws, spread: Spread, points: Floats, states: Integers, equivalent_mw: Floats, years: int
) -> Slopes:
    """`points` are the `nudges`. The `years` are spaced evenly, so that every worker has some."""
    parts = draws.ask(_nudged, spread.by_zone(points), states, equivalent_mw, draws.years // years)
    areas, in_states, isolated = (np.sum(values, axis=0) for values in zip(*parts, strict=True))
    count, trace = len(spread.areas), draws.system.weight.max() / 2  # Half a day keeps the logs finite.
    width = np.diag(points[:count] - points[count:])

    def slope(days: Floats) -> Floats:
        return np.log((days[:count] + trace) / (days[count:] + trace)).T / width

    return Slopes(slope(areas[:, spread.areas]), slope(in_states) - slope(isolated), 4 * width)


class Resamples:
    """How often each block of years occurs in each resample, scaled so that every resample has as many years."""

    def __init__(self, seed: int, years: int) -> None:
        blocks = min(years, BLOCKS)
        self.counts = np.zeros((REPLICATES, BLOCKS))
        self.counts[:, :blocks] = np.random.default_rng(seed).multinomial(blocks, [1 / blocks] * blocks, REPLICATES)
        sizes = years // BLOCKS + (np.arange(BLOCKS) < years % BLOCKS)
        self.counts *= (years / (self.counts @ sizes))[:, None]
        self._shares = sizes[:blocks] / years

    def standard_error(self, by_block: Floats) -> Floats:
        """Of the sum over blocks, for each column. A single year gives NaN."""
        blocks = len(self._shares)
        residual = by_block[:blocks] - np.outer(self._shares, by_block.sum(axis=0))
        return np.sqrt(np.square(residual).sum(axis=0) * (blocks / (blocks - 1) if blocks > 1 else np.nan)).round(12)

    def recalibration_mw(self, area_days: Floats, slopes: Slopes, movable: np.ndarray) -> Floats:
        """(resample, adjusted area): the moves that put each resample's areas back at the calibrated LOLE."""
        moves = np.zeros((REPLICATES, len(movable)))
        if movable.any():
            days, reach = area_days[:, movable], slopes.reach_mw[movable]
            error = np.log(np.maximum(self.counts @ days / days.sum(axis=0), 0.05))
            inverse = np.linalg.pinv(slopes.areas[np.ix_(movable, movable)] * reach, rcond=0.01)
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
