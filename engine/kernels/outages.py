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
    """The outages of a year in one weather as changes, so that only the days at risk need be added up hour by hour."""

    hourly_change: Integers  # (column, hour since that weather year began)
    day_opening: Floats  # (day, column): the outage just before the day begins
    day_rise: Floats  # (day, column): all the increases during it, which means nothing for flags
    exponentials: Floats  # scratch


@inlined
def first_hour(calendar: Calendar, weather: int) -> int:
    return calendar.day_start[calendar.weather_start[weather]]  # type: ignore[no-any-return]


@inlined
def _change(trace: Trace, calendar: Calendar, column: int, opening: int, hour: int, quanta: int) -> None:
    # Unsigned, so that numba need not test for negative indices.
    day, place = np.uint64(calendar.hour_day[np.uint64(hour)]), np.uint64(column)
    trace.hourly_change[place, np.uint64(hour - opening)] += quanta
    trace.day_opening[day + np.uint64(1), place] += quanta
    trace.day_rise[day, place] += max(quanta, 0)


@inlined
def _quanta(rating: float) -> int:
    """Rounded down, so that supply which just equals load is never made short."""
    return int(rating + 1e-4)


@inlined
def _record(
    trace: Trace,
    calendar: Calendar,
    chains: Chains,
    chain: int,
    segment: int,
    year: tuple[int, int],
    start: int,
    stop: int,
    share: float,
) -> int:
    """Add an outage from hour `start` up to `stop`, within the hours of `year`. Return the segment where it ends."""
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
        _change(trace, calendar, column, year[0], hour, _quanta(rating) - lost)
        hour, lost = until, _quanta(rating)
    if stop < year[1]:
        _change(trace, calendar, column, year[0], stop, -lost)
    return segment


@inner
def _time_of_failure(chains: Chains, profile: int, now: float, exposure: float, stop: int) -> float:
    """When an hourly multiplier of the failure rate, summed from `now`, reaches `exposure`, or else `stop`."""
    rate, sums, hour = chains.profiles[profile], chains.profile_sums[profile], int(now)
    wanted = sums[hour] + (now - hour) * rate[hour] + exposure
    if wanted >= sums[stop]:
        return float(stop)
    hour = max(hour, chains.profile_marks[profile, int(wanted / sums[-1] * len(rate))])
    while sums[hour + 1] <= wanted:
        hour += 1
    return max(now, hour + (wanted - sums[hour]) / rate[hour])


@inlined
def _draw_chain(trace: Trace, calendar: Calendar, chains: Chains, chain: int, key: np.uint64, weather: int) -> None:
    start, stop = first_hour(calendar, weather), first_hour(calendar, weather + 1)
    first, last = chains.first_state[chain], chains.first_state[chain + 1] - 1
    out, repair = chains.state_bound[last], chains.mttr_hours[chain]
    mean_up, profile = repair * (1 - out) / out, chains.outage_profile[chain]
    out_at_start = out
    if profile >= 0 and out < 1:
        odds = chains.profiles[profile, start] * out / (1 - out)
        out_at_start = odds / (1 + odds)
    running = uniform(key, 0) >= out_at_start
    now, segment = float(start), chains.first_segment[weather, chain]
    likely_draws = int(min(2.6 * (stop - start) * out / repair + 4, DRAWS_AT_ONCE - WIDTH)) // WIDTH * WIDTH + WIDTH
    position = ready_from = ready_to = 1
    while now < stop:
        if position + _DRAWS_AN_OUTAGE > ready_to:
            fill_exponentials(trace.exponentials, key, position, likely_draws)
            ready_from, ready_to = position, position + likely_draws
        if running:
            exposure, position = mean_up * trace.exponentials[position - ready_from], position + 1
            if profile >= 0 and out < 1:
                now = _time_of_failure(chains, profile, now, exposure, stop)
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
            share, failed, mended = chains.state_share[state], math.ceil(now), math.ceil(repaired)
            segment = _record(trace, calendar, chains, chain, segment, (start, stop), failed, mended, share)
        now, running = repaired, True


@inlined
def _clear(table: Integers | Floats, first_row: int, stop_row: int) -> None:
    for row in range(first_row, stop_row):
        cells = table[row]
        for column in range(len(cells)):
            cells[column] = 0


@kernel
def draw_year(trace: Trace, calendar: Calendar, chains: Chains, seed: int, year: int, weather: int) -> None:
    """Fill the trace. Each weather year replays the same streams, so they differ only by their weather."""
    first_day, stop_day = calendar.weather_start[weather], calendar.weather_start[weather + 1]
    _clear(trace.day_opening, first_day, stop_day + 1)
    _clear(trace.day_rise, first_day, stop_day)
    year_key, cleared = mix(mix(np.uint64(seed) + STEP) + np.uint64(year) * STEP), 0
    for chain in range(len(chains.key)):
        # A column is cleared just before its first chain, which brings it into the processor's cache.
        _clear(trace.hourly_change, cleared, chains.column[chain] + 1)
        cleared = max(cleared, chains.column[chain] + 1)
        _draw_chain(trace, calendar, chains, chain, mix(chains.key[chain] ^ year_key), weather)
    for columns in range(0, trace.day_opening.shape[1], WIDTH):
        outage = filled(0.0)
        for day in range(first_day, stop_day):
            outage = outage + load(trace.day_opening, (day, columns))
            put(trace.day_opening, (day, columns), outage)
