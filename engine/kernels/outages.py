"""Forced outages, drawn event by event from a stream that depends only on the seed, a name and the year."""

import math
from typing import NamedTuple

import numpy as np

from tiebenefits.engine.kernels.arrays import Calendar, Chains, Floats, Integers
from tiebenefits.engine.kernels.groups import group
from tiebenefits.engine.kernels.jit import inlined, inner, kernel

_STEP = np.uint64(0x9E3779B97F4A7C15)


@group
class Trace(NamedTuple):
    """One year's outages as changes, so that only the days at risk need to be added up hour by hour."""

    hourly_change: Integers  # (column, hour)
    day_opening: Integers  # (column, day): the outage just before the day begins
    day_rise: Integers  # (column, day): all the increases during it


@inlined
def _mix(bits: np.uint64) -> np.uint64:
    """The output function of SplitMix64 (Steele, Lea and Flood, 2014)."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def _uniform(counter: np.uint64) -> float:
    """Strictly between 0 and 1."""
    return (float(np.int64(_mix(counter) >> np.uint64(12))) + 0.5) * 2.0**-52


@inlined
def _change(trace: Trace, calendar: Calendar, column: int, hour: int, quanta: int) -> None:
    day = calendar.hour_day[hour]
    trace.hourly_change[column, hour] += quanta
    trace.day_opening[column, day + 1] += quanta
    trace.day_rise[column, day] += max(quanta, 0)


@inlined
def _quanta(rating: float) -> int:
    """Rounded down, so that supply which just equals load is never made short."""
    return int(rating + 1e-4)


@inlined
def _record(
    trace: Trace, calendar: Calendar, chains: Chains, chain: int, segment: int, start: int, stop: int, share: float
) -> int:
    """Add an outage from hour `start` up to `stop`, and return the rating segment in which it ends."""
    column, profile = chains.column[chain], chains.rating_profile[chain]
    hour, lost = start, 0
    while hour < stop:
        while chains.segment_end[segment] <= hour:
            segment += 1
        rating, until = chains.segment_rating[segment] * share, chains.segment_end[segment]
        if profile >= 0:
            rating, until = rating * chains.profiles[profile, hour], hour + 1
        _change(trace, calendar, column, hour, _quanta(rating) - lost)
        hour, lost = until, _quanta(rating)
    if stop < len(calendar.hour_day):
        _change(trace, calendar, column, stop, -lost)
    return segment


@inner
def _time_of_failure(rate: Floats, rate_sums: Floats, now: float, exposure: float) -> float:
    """When an hourly multiplier of the failure rate, summed from `now`, reaches `exposure`."""
    low, high = int(now), len(rate)
    wanted = rate_sums[low] + (now - low) * rate[low] + exposure
    if wanted >= rate_sums[high]:
        return float(high)
    while high - low > 1:
        middle = (low + high) // 2
        if rate_sums[middle] <= wanted:
            low = middle
        else:
            high = middle
    return max(now, low + (wanted - rate_sums[low]) / rate[low])


@inlined
def _draw_chain(
    trace: Trace, calendar: Calendar, chains: Chains, chain: int, counter: np.uint64, start: int, stop: int
) -> None:
    first, last = chains.first_state[chain], chains.first_state[chain + 1] - 1
    out, repair = chains.state_bound[last], chains.mttr_hours[chain]
    mean_up, profile = repair * (1 - out) / out, chains.outage_profile[chain]
    out_at_start = out
    if profile >= 0 and out < 1:
        odds = chains.profiles[profile, start] * out / (1 - out)
        out_at_start = odds / (1 + odds)
    running = _uniform(counter) >= out_at_start
    now, segment = float(start), chains.first_segment[chain]
    while now < stop:
        if running:
            counter += _STEP
            exposure = -mean_up * math.log(_uniform(counter))
            if profile >= 0 and out < 1:
                now = _time_of_failure(chains.profiles[profile], chains.profile_sums[profile], now, exposure)
            else:
                now += exposure
            if now >= stop:
                return
        state = first
        if last > first:
            counter += _STEP
            pick = _uniform(counter) * out
            while state < last and pick > chains.state_bound[state]:
                state += 1
        counter += _STEP
        repaired = min(now - repair * math.log(_uniform(counter)), float(stop))
        if math.ceil(now) < repaired:
            share = chains.state_share[state]
            segment = _record(trace, calendar, chains, chain, segment, math.ceil(now), math.ceil(repaired), share)
        now, running = repaired, True


@inlined
def _clear(table: Integers) -> None:
    for row in range(table.shape[0]):
        for column in range(table.shape[1]):
            table[row, column] = 0


@kernel
def draw_year(trace: Trace, calendar: Calendar, chains: Chains, seed: int, year: int) -> None:
    """Fill the trace. Each weather year replays the same streams, so they differ only by their weather."""
    _clear(trace.hourly_change)
    _clear(trace.day_opening)
    _clear(trace.day_rise)
    year_key = _mix(_mix(np.uint64(seed) + _STEP) + np.uint64(year) * _STEP)
    for weather in range(len(calendar.weather_start) - 1):
        start = calendar.day_start[calendar.weather_start[weather]]
        stop = calendar.day_start[calendar.weather_start[weather + 1]]
        for chain in range(len(chains.key)):
            _draw_chain(trace, calendar, chains, chain, _mix(chains.key[chain] ^ year_key), start, stop)
    for column in range(trace.day_opening.shape[0]):
        outage = 0
        for day in range(trace.day_opening.shape[1]):
            outage += trace.day_opening[column, day]
            trace.day_opening[column, day] = outage
