"""Keep only the hours that can matter.

Those are the hours in which the study area is short alone, some other area may be short even with help, or a store
might not be recharging. More supply never adds to them, so what is kept at one adjustment serves for every higher one.
"""

from typing import NamedTuple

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
from tiebenefits.engine.kernels.dispatch import (
    areas_at_risk,
    network,
    read_limits,
    read_margins,
)
from tiebenefits.engine.kernels.groups import group
from tiebenefits.engine.kernels.jit import inlined, inner, kernel
from tiebenefits.engine.kernels.outages import Trace, draw_year
from tiebenefits.engine.kernels.resting import begin, can_draw, inflow, is_out, rest, wanted_mw
from tiebenefits.engine.kernels.simplex import TOLERANCE_MW, restart


@group
class Screen(NamedTuple):
    floor_mw: Floats  # (zone): the lowest adjustment to be served
    ties_in: int  # the ties that help may count on
    kept_alone: int  # the areas whose shortfall counts even if help would cover it
    day_margin: Floats  # (level, day, zone): the day's worst margin at the floor, before outages
    day_relief: Floats  # what relief adds to that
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
    outage: Integers


@inlined
def _expand(screen: Screen, trace: Trace, calendar: Calendar, day: int) -> None:
    start, stop = calendar.day_start[day], calendar.day_start[day + 1]
    for column in range(screen.outage.shape[1]):
        outage = trace.day_opening[column, day]
        for hour in range(start, stop):
            outage += trace.hourly_change[column, hour]
            screen.outage[hour, column] = outage
    for hour in range(start, stop):
        screen.levels[hour] = screen.starts[hour] = 0
    screen.expanded[day] = True


@inlined
def _screen_day(
    solver: Solver, now: Hour, screen: Screen, trace: Trace, limits: Limits, quantum: float, level: int, day: int
) -> int:
    """The areas that would be short if all of the day's outages met each zone's worst hour."""
    suspects = screen.day_areas[day] if screen.milder[level] else -1
    if suspects == 0:
        return 0
    worst = 0.0
    for zone in range(len(screen.floor_mw)):
        outage = trace.day_opening[zone, day] + trace.day_rise[zone, day]
        now.margin[zone] = screen.day_margin[level, day, zone] - outage * quantum
        now.relief[zone] = screen.day_relief[level, day, zone]
        worst = min(worst, now.margin[zone] + now.relief[zone])
    if worst >= 0.0:
        return 0
    for column in range(len(screen.floor_mw), len(screen.worst_outage)):
        screen.worst_outage[column] = trace.day_opening[column, day] + trace.day_rise[column, day]
    read_limits(solver, limits, screen.worst_outage, day, screen.ties_in)
    return areas_at_risk(solver, now, suspects, screen.kept_alone)


@inlined
def _recharging(stores: Stores, least: Floats) -> bool:
    found = False
    for store in range(len(least)):
        found |= stores.charge_mw[store] > 0.0 and least[store] < stores.energy_mwh[store]
    return found


@inlined
def _carries_history(stores: Stores, charge: Charge) -> bool:
    found = False
    for store in range(len(stores.zone)):
        found |= charge.held_mwh[0, store] < stores.energy_mwh[store] or charge.calls[0, store] > 0
    return found


@inlined
def _charge_surely(solver: Solver, now: Hour, stores: Stores, charge: Charge, outage: Integers) -> bool:
    """Charge the stores of each area that can surely fill them at full speed, and return whether every area can."""
    least, assured = charge.held_mwh[0], True
    for area in range(network(solver)):
        wanted = 0.0
        for store in range(len(least)):
            draw = wanted_mw(stores, store, least[store]) if stores.area[store] == area else 0.0
            if draw > 0.0 and is_out(stores, store, outage):
                assured, draw = False, 0.0
            charge.amount[store] = draw
            wanted += draw
        if wanted == 0.0:
            continue
        if can_draw(solver, now, stores, charge.amount):
            for store in range(len(least)):
                least[store] += charge.amount[store] * stores.efficiency[store]
        else:
            assured = False
    return assured


@inner
def _follow_stores(
    solver: Solver, now: Hour, stores: Stores, charge: Charge, outage: Integers, short: int, hour: int
) -> bool:
    """Track the least that each store can hold in any state, and return whether all surely charge at full speed."""
    least, assured = charge.held_mwh[0], False
    for store in range(len(least)):
        least[store] += inflow(stores, store, hour, hour + 1)
        if short >> stores.area[store] & 1:
            least[store] = max(least[store] - stores.power_mw[store], 0.0)
            charge.calls[0, store] = int(stores.max_calls[store] >= 0)
    if short == 0:
        assured = _charge_surely(solver, now, stores, charge, outage)
    for store in range(len(least)):
        if least[store] > stores.energy_mwh[store] - TOLERANCE_MW / 10:
            least[store] = stores.energy_mwh[store]
    return assured


@inner
def _screen_level(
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
    first_day, has_stores = calendar.weather_start[weather], len(stores.zone) > 0
    begin(stores, calendar, charge, 0, calendar.day_start[first_day])
    previous, joined = -1, False
    for day in range(first_day, calendar.weather_start[weather + 1]):
        if not calendar.day_counted[day]:
            continue
        areas = _screen_day(solver, now, screen, trace, limits, supply.quantum_mw, level, day)
        screen.day_areas[day] = areas
        if areas == 0 and not _recharging(stores, charge.held_mwh[0]):
            continue
        if not screen.expanded[day]:
            _expand(screen, trace, calendar, day)
        if previous < 0:
            begin(stores, calendar, charge, 0, calendar.day_start[day])
        else:
            rest(stores, calendar, charge.held_mwh[0], previous, calendar.day_start[day])
        joined = joined and _carries_history(stores, charge)
        for hour in range(calendar.day_start[day], calendar.day_start[day + 1]):
            suspects, short = areas & screen.hour_areas[hour] if screen.milder[level] else areas, 0
            if suspects != 0 or _recharging(stores, charge.held_mwh[0]):
                read_margins(now, supply, screen.floor_mw, screen.outage[hour], hour, calendar.day_month[day], level)
                read_limits(solver, limits, screen.outage[hour], day, screen.ties_in)
                short = areas_at_risk(solver, now, suspects, screen.kept_alone)
            screen.hour_areas[hour], previous = short, hour
            keep = short != 0
            if has_stores:
                keep = not _follow_stores(solver, now, stores, charge, screen.outage[hour], short, hour)
            if keep:
                screen.levels[hour] |= 1 << level
                screen.starts[hour] |= int(not joined) << level
                joined = True


@inlined
def _emit(screen: Screen, calendar: Calendar, records: Records, count: int, year: int) -> int:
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
    count = 0
    while year < stop and count + len(calendar.hour_day) <= len(records.hour):
        draw_year(trace, calendar, chains, seed, year)
        restart(solver)
        for weather in range(len(calendar.weather_start) - 1):
            for level in range(len(screen.milder)):
                _screen_level(solver, now, charge, screen, trace, calendar, supply, limits, stores, weather, level)
        count = _emit(screen, calendar, records, count, year)
        year += 1
    return year, count
