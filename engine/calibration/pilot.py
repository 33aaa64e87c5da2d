"""A first calibration on a few hundred years, to find the range of adjustments that the full sample must serve."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from tiebenefits.engine.calibration.search import Search, scale_mw
from tiebenefits.engine.calibration.spread import Spread
from tiebenefits.engine.calibration.unreachable import unreachable
from tiebenefits.engine.draws import Draws, TrialDraws
from tiebenefits.engine.kernels.arrays import Flags, Floats
from tiebenefits.engine.study.scope import MOST_PILOT_YEARS
from tiebenefits.engine.system.model import System

_HEADROOM = 0.6  # of each area's scale in MW: room for measuring slopes, and for a usual step


@dataclass(frozen=True)
class Estimate:
    adjustment_mw: Floats  # by adjusted area
    slopes: Floats
    noise: Floats  # the relative standard error of each area's LOLE, for one simulated year


def pilot_years(system: System, target: float, years: int) -> int:
    """Enough for some dozens of losses. Load levels and weather years multiply the losses that a year shows."""
    return min(years, int(np.clip((100 if system.weight.size == 1 else 25) / target, 250, MOST_PILOT_YEARS)))


def first_guess(system: System, spread: Spread, target: float) -> tuple[Floats, Floats]:
    """Each area's adjustment and scale in MW if it were one isolated bus with normally distributed outages."""
    supply, calendar, capacity = system.supply, system.calendar, system.capacity
    month = calendar.day_month[calendar.hour_day]
    hourly = (
        system.by_area(supply.base_mw + supply.relief_mw[month] - supply.load_mw * factor[month])
        for factor in supply.load_factor - supply.relief_factor
    )
    margin = np.array([np.minimum.reduceat(values, calendar.day_start[:-1]) for values in hourly])
    margin = (margin - system.by_area(capacity.outage_mean_mw))[..., spread.areas]
    least_mw = 0.001 * spread.highest_mw
    deviation = np.maximum(np.sqrt(system.by_area(capacity.outage_variance))[spread.areas], least_mw)
    weight = system.weight[calendar.day_weather].T * calendar.day_counted

    def solve(lole: float) -> Floats:
        low, high = spread.lowest_mw, spread.highest_mw
        for _ in range(24):
            middle = (low + high) / 2
            short = np.tensordot(weight, ndtr(-(margin + middle) / deviation)) > lole
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return high

    guess = solve(target)
    return guess, np.maximum(guess - solve(math.e * target), least_mw)


def search_on(draws: Draws, spread: Spread, target: float) -> Search:
    def evaluate(points: Floats) -> Floats:
        return draws.lole(spread.by_zone(points))[:, spread.areas]

    return Search(evaluate, target, spread.lowest_mw, spread.highest_mw)


def _approach(
    draws: Draws, spread: Spread, search: Search, point: Floats, scale: Floats, rough: bool
) -> tuple[Floats, Floats]:
    """Move each area that is far off by itself, then all together. Return the point and the slopes near it."""
    tolerance = 0.25 if rough else 0.08
    for _ in range(3 if rough else 5):
        start, draws.headroom_mw = point, spread.added_share.T @ scale * _HEADROOM
        for area in range(len(point)):
            if abs(error := search.error(point)[area]) > 0.6:
                point = search.solve_area(point, area, scale[area] * min(abs(error), 1.0), 0.3)
        point, slopes = search.newton(point, search.slopes(point, scale), tolerance / 2, 5)
        scale, pinned = np.minimum(scale_mw(slopes), spread.highest_mw / 4), search.pinned(point)
        for area in np.flatnonzero((search.miss(point) > 2 * tolerance) & ~pinned).tolist():
            point = search.solve_area(point, area, scale[area] * tolerance, tolerance)
        if (search.miss(point)[~pinned] < 2 * tolerance).all() or (np.abs(point - start) < 0.05 * scale).all():
            break
    return point, slopes


def estimate(draws: Draws, spread: Spread, target: float, *, may_stay_short: Flags | bool = False) -> Estimate:
    """An area that `may_stay_short` is left at its upper bound if that is not enough, for proxy units to mend."""
    search, (guess, scale) = search_on(draws, spread, target), first_guess(draws.system, spread, target)
    few = TrialDraws(draws.pool, draws.system, draws.seed, max(draws.years // 6, 1))
    point, slopes = _approach(few, spread, search_on(few, spread, target), search.bounded(guess), scale, rough=True)
    scale = np.clip(scale_mw(slopes), scale / 4, np.minimum(4 * scale, spread.highest_mw / 4))
    point, slopes = _approach(draws, spread, search, point, scale, rough=False)
    pinned = search.pinned(point)
    error = search.error(point)
    hopeless = pinned & (np.abs(error) > 1.0)
    if hopeless.any() and not (hopeless & may_stay_short & (error > 0)).any():
        raise unreachable(draws, spread, point, hopeless, target)
    days = draws.block_days(spread.by_zone(point))[0][: draws.years, spread.areas]
    deviation = days.std(axis=0) * np.sqrt(len(days) / draws.years)
    return Estimate(point, slopes, deviation / np.maximum(search.lole(point), target))
