"""Forced outages, drawn event by event from a stream that depends only on the seed, a name and the year."""

import math
from typing import NamedTuple

import numpy as np

from tiebenefits.engine.kernels.arrays import Calendar, Chains, Floats, Integers
from tiebenefits.engine.kernels.groups import group
from tiebenefits.engine.kernels.jit import inlined, inner, kernel
from tiebenefits.engine.kernels.lanes import WIDTH, filled, load, put
from tiebenefits.engine.kernels.streams import STEP, fill_exponentials, mix, uniform

DRAWS_AT_ONCE = 64
_DRAWS_AN_OUTAGE = 3  # at most


@group
class Trace(NamedTuple):
    """One year's outages as changes, so that only the days at risk need to be added up hour by hour."""

    hourly_change: Integers  # (column, hour)
    day_opening: Floats  # (day, column): the outage just before the day begins
    day_rise: Floats  # (day, column): all the increases during it
    exponentials: Floats  # scratch


@inlined
def _change(trace: Trace, calendar: Calendar, column: int, hour: int, quanta: int) -> None:
    day = calendar.hour_day[hour]
    trace.hourly_change[column, hour] += quanta
    trace.day_opening[day + 1, column] += quanta
    trace.day_rise[day, column] += max(quanta, 0)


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
    for _ in range(2):  # Without a branch, which could not be predicted.
        segment += chains.segment_end[segment] <= hour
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
    trace: Trace, calendar: Calendar, chains: Chains, chain: int, key: np.uint64, start: int, stop: int
) -> None:
    first, last = chains.first_state[chain], chains.first_state[chain + 1] - 1
    out, repair = chains.state_bound[last], chains.mttr_hours[chain]
    mean_up, profile = repair * (1 - out) / out, chains.outage_profile[chain]
    out_at_start = out
    if profile >= 0 and out < 1:
        odds = chains.profiles[profile, start] * out / (1 - out)
        out_at_start = odds / (1 + odds)
    running = uniform(key, 0) >= out_at_start
    now, segment = float(start), chains.first_segment[chain]
    likely_draws = int(min(2.6 * (stop - start) * out / repair + 4, DRAWS_AT_ONCE - WIDTH)) // WIDTH * WIDTH + WIDTH
    position = ready_from = ready_to = 1
    while now < stop:
        if position + _DRAWS_AN_OUTAGE > ready_to:
            fill_exponentials(trace.exponentials, key, position, likely_draws)
            ready_from, ready_to = position, position + likely_draws
        if running:
            exposure, position = mean_up * trace.exponentials[position - ready_from], position + 1
            if profile >= 0 and out < 1:
                now = _time_of_failure(chains.profiles[profile], chains.profile_sums[profile], now, exposure)
            else:
                now += exposure
            if now >= stop:
                return
        state = first
        if last > first:
            pick, position = uniform(key, position) * out, position + 1
            while state < last and pick > chains.state_bound[state]:
                state += 1
        repaired, position = min(now + repair * trace.exponentials[position - ready_from], float(stop)), position + 1
        if math.ceil(now) < repaired:
            share = chains.state_share[state]
            segment = _record(trace, calendar, chains, chain, segment, math.ceil(now), math.ceil(repaired), share)
        now, running = repaired, True


@inlined
def _clear(table: Integers | Floats) -> None:
    for row in range(table.shape[0]):
        for column in range(table.shape[1]):
            table[row, column] = 0


@kernel
def draw_year(trace: Trace, calendar: Calendar, chains: Chains, seed: int, year: int) -> None:
    """Fill the trace. Each weather year replays the same streams, so they differ only by their weather."""
    _clear(trace.hourly_change)
    _clear(trace.day_opening)
    _clear(trace.day_rise)
    year_key = mix(mix(np.uint64(seed) + STEP) + np.uint64(year) * STEP)
    for weather in range(len(calendar.weather_start) - 1):
        start = calendar.day_start[calendar.weather_start[weather]]
        stop = calendar.day_start[calendar.weather_start[weather + 1]]
        for chain in range(len(chains.key)):
            _draw_chain(trace, calendar, chains, chain, mix(chains.key[chain] ^ year_key), start, stop)
    for columns in range(0, trace.day_opening.shape[1], WIDTH):
        outage = filled(0.0)
        for day in range(len(trace.day_opening)):
            outage = outage + load(trace.day_opening, (day, columns))
            put(trace.day_opening, (day, columns), outage)
