"""Keep only the hours that can matter.

Those are the hours in which the study area is short alone, some other area may be short even with help, or a store
might not be recharging. More supply never adds to them, so what is kept at one adjustment serves for every higher one.
"""

from typing import NamedTuple

import numpy as np

from tiebenefits.engine.kernels.arrays import (
    Calendar,
    Chains,
    Charge,
    Flags,
    Floats,
    Hour,
    Integers,
    Limits,
    Solver,
    Stores,
    Supply,
)
from tiebenefits.engine.kernels.dispatch import any_zone_short, areas_at_risk
from tiebenefits.engine.kernels.groups import group
from tiebenefits.engine.kernels.idle_stores import NOT_FULL, RECHARGING, begin, condition, rest
from tiebenefits.engine.kernels.jit import inlined, inner, kernel
from tiebenefits.engine.kernels.lanes import WIDTH, bits, lesser, load, put
from tiebenefits.engine.kernels.least_charge import follow_stores
from tiebenefits.engine.kernels.outages import Trace, draw_year, first_hour
from tiebenefits.engine.kernels.reading import WHOLE_DAY, read_limits, read_margins
from tiebenefits.engine.kernels.simplex import restart


@group
class Screen(NamedTuple):
    zones: int
    quantum_mw: Floats  # (zone), and zero in the padding
    limits_change: bool  # within a day
    lowest_mw: Floats  # (zone): the lowest adjustment to be served
    ties_in: int  # the ties that help may count on
    kept_alone: int  # the areas whose shortfall counts even if help would cover it
    day_margin: Floats  # (level, day, zone): the day's worst margin at `lowest_mw`, before outages
    day_relieved: Floats  # the same with relief
    milder: Flags  # (level): whether no margin is ever lower than at the level before
    day_areas: Integers  # (day): the areas that may be short, at the level being screened
    hour_areas: Integers  # (hour)
    expanded: Flags  # (day): whether the arrays by hour are filled in for it
    outage: Integers  # (hour, column)
    worst_outage: Integers  # (column)
    levels: Integers  # (hour): the levels at which it is kept
    starts: Integers  # (hour): the levels at which it starts a spell


@group
class Records(NamedTuple):
    year: Integers
    hour: Integers
    levels: Integers
    starts: Integers
    ample: Integers  # the levels at which the reservoirs surely never run low in that year and weather
    outage: Integers


@inlined
def find_day_margins(now: Hour, screen: Screen, calendar: Calendar, supply: Supply) -> None:
    for level in range(len(screen.milder)):
        screen.milder[level] = level > 0
    for day in range(len(calendar.day_month)):
        for hour in range(calendar.day_start[day], calendar.day_start[day + 1]):
            for level in range(len(screen.milder)):
                read_margins(now, supply, screen.lowest_mw, now.down, hour, calendar.day_month[day], level)
                for zones in range(0, len(now.margin), WIDTH):
                    margin, place = load(now.margin, zones), (level, day, zones)
                    relieved = margin + load(now.relief, zones)
                    worse = bits(margin < load(now.trial, zones)) | bits(relieved < load(now.answer, zones))
                    screen.milder[level] &= worse == 0
                    put(now.trial, zones, margin)
                    put(now.answer, zones, relieved)
                    if hour > calendar.day_start[day]:
                        margin = lesser(margin, load(screen.day_margin, place))
                        relieved = lesser(relieved, load(screen.day_relieved, place))
                    put(screen.day_margin, place, margin)
                    put(screen.day_relieved, place, relieved)


@inlined
def expand_day(screen: Screen, trace: Trace, calendar: Calendar, day: int) -> None:
    start, stop = calendar.day_start[day], calendar.day_start[day + 1]
    opening = first_hour(calendar, calendar.day_weather[day])
    for column in range(screen.outage.shape[1]):
        outage = int(trace.day_opening[day, column])
        for hour in range(start, stop):
            outage += trace.hourly_change[column, np.uint64(hour - opening)]
            screen.outage[np.uint64(hour), column] = outage
    for hour in range(start, stop):
        screen.levels[hour] = screen.starts[hour] = 0
    screen.expanded[day] = True


@inner
def _mark_days(screen: Screen, trace: Trace, level: int, first: int, stop: int) -> None:
    """Clear `day_areas` where no zone would be short even if all of the day's outages met its worst hour."""
    for day in range(first, stop):
        suspects, short = screen.day_areas[day] if screen.milder[level] else -1, 0
        for zones in range(0, screen.zones if suspects != 0 else 0, WIDTH):
            outage = load(trace.day_opening, (day, zones)) + load(trace.day_rise, (day, zones))
            short |= bits(load(screen.day_relieved, (level, day, zones)) < outage * load(screen.quantum_mw, zones))
        screen.day_areas[day] = suspects if short != 0 else 0


@inner
def read_worst_of_day(
    solver: Solver, now: Hour, screen: Screen, trace: Trace, calendar: Calendar, limits: Limits, level: int, day: int
) -> None:
    """As if all of the day's outages met its worst hour."""
    for zones in range(0, len(now.margin), WIDTH):
        outage = load(trace.day_opening, (day, zones)) + load(trace.day_rise, (day, zones))
        margin = load(screen.day_margin, (level, day, zones))
        put(now.margin, zones, margin - outage * load(screen.quantum_mw, zones))
        put(now.relief, zones, load(screen.day_relieved, (level, day, zones)) - margin)
    opening = first_hour(calendar, calendar.day_weather[day])
    for column in range(screen.zones, len(screen.worst_outage)):
        flags, ever = int(trace.day_opening[day, column]), 0
        for hour in range(calendar.day_start[day] - opening, calendar.day_start[day + 1] - opening):
            flags += trace.hourly_change[column, np.uint64(hour)]
            ever |= flags
        screen.worst_outage[column] = ever
    read_limits(solver, limits, screen.worst_outage, day, WHOLE_DAY, screen.ties_in)


@inner
def screen_level(
    solver: Solver,
    now: Hour,
    charge: Charge,
    screen: Screen,
    trace: Trace,
    calendar: Calendar,
    supply: Supply,
    limits: Limits,
    stores: Stores,
    weather: int,
    level: int,
) -> None:
    first_day, stop = calendar.weather_start[weather], calendar.weather_start[weather + 1]
    _mark_days(screen, trace, level, first_day, stop)
    begin(stores, calendar, charge, calendar.day_start[first_day])
    previous, joined, state = -1, False, condition(stores, charge)
    for day in range(first_day, stop):
        if (screen.day_areas[day] == 0 and not state & RECHARGING) or not calendar.day_counted[day]:
            continue
        if screen.day_areas[day] != 0:
            read_worst_of_day(solver, now, screen, trace, calendar, limits, level, day)
            screen.day_areas[day] = areas_at_risk(solver, now, screen.day_areas[day], screen.kept_alone)
        areas = screen.day_areas[day]
        if areas == 0 and not state & RECHARGING:
            continue
        if not screen.expanded[day]:
            expand_day(screen, trace, calendar, day)
        if previous < 0:
            begin(stores, calendar, charge, calendar.day_start[day])
        else:
            rest(stores, calendar, charge.held_mwh, previous, calendar.day_start[day])
        read_limits(solver, limits, screen.outage[calendar.day_start[day]], day, WHOLE_DAY, screen.ties_in)
        any_kept, state = False, condition(stores, charge)
        for hour in range(calendar.day_start[day], calendar.day_start[day + 1]):
            suspects, short = areas & screen.hour_areas[hour] if screen.milder[level] else areas, 0
            if suspects != 0 or state & RECHARGING:
                read_margins(now, supply, screen.lowest_mw, screen.outage[hour], hour, calendar.day_month[day], level)
                if screen.limits_change:
                    read_limits(solver, limits, screen.outage[hour], day, hour, screen.ties_in)
                if any_zone_short(now):
                    short = areas_at_risk(solver, now, suspects, screen.kept_alone)
            screen.hour_areas[hour], previous = short, hour
            keep, joined = short != 0, joined and (any_kept or state != 0)
            if len(stores.zone) > 0 and (keep or state & NOT_FULL):
                keep = not follow_stores(solver, now, stores, charge, screen.outage[hour], short, hour)
                state = condition(stores, charge)
            if keep:
                screen.levels[hour] |= 1 << level
                screen.starts[hour] |= int(not joined) << level
                joined = any_kept = True


@inlined
def emit_records(screen: Screen, calendar: Calendar, records: Records, count: int, year: int) -> int:
    for day in range(len(screen.expanded)):
        if not screen.expanded[day]:
            continue
        screen.expanded[day] = False
        for hour in range(calendar.day_start[day], calendar.day_start[day + 1]):
            if screen.levels[hour] != 0:
                records.year[count], records.hour[count] = year, hour
                records.levels[count], records.starts[count] = screen.levels[hour], screen.starts[hour]
                for column in range(screen.outage.shape[1]):
                    records.outage[count, column] = screen.outage[hour, column]
                count += 1
    return count


@inlined
def any_day_counts(calendar: Calendar, weather: int) -> bool:
    found = False
    for day in range(calendar.weather_start[weather], calendar.weather_start[weather + 1]):
        found |= calendar.day_counted[day]
    return found


@kernel
def sample_years(
    solver: Solver,
    now: Hour,
    charge: Charge,
    screen: Screen,
    trace: Trace,
    calendar: Calendar,
    chains: Chains,
    supply: Supply,
    limits: Limits,
    stores: Stores,
    records: Records,
    seed: int,
    year: int,
    stop: int,
) -> tuple[int, int]:
    """Draw and screen years until `stop`, or until another might not fit. Return the next year and the record count."""
    find_day_margins(now, screen, calendar, supply)
    count = 0
    while year < stop and count + len(calendar.hour_day) <= len(records.hour):
        restart(solver)
        for weather in range(len(calendar.weather_start) - 1):
            if not any_day_counts(calendar, weather):
                continue
            draw_year(trace, calendar, chains, seed, year, weather)
            for level in range(len(screen.milder)):
                screen_level(solver, now, charge, screen, trace, calendar, supply, limits, stores, weather, level)
        count = emit_records(screen, calendar, records, count, year)
        year += 1
    return year, count
