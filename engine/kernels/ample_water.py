"""Whether the reservoirs surely never run low in a year, in any state of the ties and at any higher adjustment.

If they can serve all load with no tie and no other store, then no state draws more from them than that takes. In any
other hour they may give their full power. `engine/system/reservoirs.py` says what is bounded, and why that is safe.
"""

from typing import NamedTuple

import numpy as np

from tiebenefits.engine.kernels.arrays import Calendar, Flags, Floats, Hour, Integers, Limits, Solver, Stores, Supply
from tiebenefits.engine.kernels.dispatch import network
from tiebenefits.engine.kernels.groups import group
from tiebenefits.engine.kernels.idle_stores import is_out
from tiebenefits.engine.kernels.jit import inlined, inner
from tiebenefits.engine.kernels.lanes import WIDTH, lowest_bit, put
from tiebenefits.engine.kernels.outages import Trace
from tiebenefits.engine.kernels.reading import read_limits, read_margins
from tiebenefits.engine.kernels.screen import Screen, expand_day, read_worst_of_day
from tiebenefits.engine.kernels.shared_margins import add_reservoirs, leave_out_stores
from tiebenefits.engine.kernels.sharing import least_total

AT_FULL_POWER, BY_DAY, BY_HOUR = 0, 1, 2  # ever closer and dearer


@group
class Water(NamedTuple):
    """Lower bounds, in hours at full power. A *body* is a reservoir or, after those, a fleet of them in one zone."""

    store: Integers  # (reservoir)
    fleet: Integers  # (reservoir): its fleet's body
    power_mw: Floats  # (body)
    initial_hours: Floats
    full_hours: Floats
    least_hours: Floats  # below which it may be low
    unevenness: Floats  # what is added to the draw of an hour at part power
    inflow_sums: Floats  # (hour, body), running totals from zero
    budget: Integers  # (day, body)
    hours_left: Floats  # (body), scratch
    in_service_mw: Floats
    ran_low: Flags


@inlined
def _most_asked_mw(solver: Solver, now: Hour, screen: Screen, stores: Stores, water: Water, outage: Integers) -> float:
    for zones in range(0, len(now.weight), WIDTH):
        put(now.weight, zones, 0.0)
    leave_out_stores(now, stores, outage)
    add_reservoirs(now.weight, stores, outage)
    for body in range(len(water.power_mw)):
        water.in_service_mw[body] = water.power_mw[body]
    for body in range(len(water.store)):
        water.in_service_mw[water.fleet[body]] -= water.power_mw[body] * is_out(stores, water.store[body], outage)
    asked_mw = least_total(solver, network(solver), now.margin, now.weight)
    if screen.kept_alone != 0:  # Isolated, the study area cannot count on others' flows to relieve its interfaces.
        asked_mw = max(asked_mw, least_total(solver, lowest_bit(screen.kept_alone), now.margin, now.weight))
    return asked_mw


@inner
def _draw_down(water: Water, start: int, stop: int, asked_mw: float) -> bool:
    """Through these hours, with the draw before the inflow or after it, whichever is worse. Return if all is well."""
    for body in range(len(water.power_mw)):
        share = 0.0
        if asked_mw > 0.0:
            share = min(asked_mw / max(water.in_service_mw[body], 1e-9) + water.unevenness[body], 1.0)
        drawn, inflow = share * (stop - start), water.inflow_sums[stop, body] - water.inflow_sums[start, body]
        water.ran_low[body] |= water.hours_left[body] - drawn < water.least_hours[body]
        water.hours_left[body] = min(water.hours_left[body] + inflow, water.full_hours[body]) - drawn
    is_ample = True
    for body in range(len(water.store)):
        is_ample &= not (water.ran_low[body] and water.ran_low[water.fleet[body]])
    return is_ample


@inner
def stays_ample(
    solver: Solver,
    now: Hour,
    screen: Screen,
    trace: Trace,
    calendar: Calendar,
    supply: Supply,
    limits: Limits,
    stores: Stores,
    water: Water,
    weather: int,
    level: int,
    detail: int,
) -> bool:
    first_day = calendar.weather_start[weather]
    for body in range(len(water.power_mw)):
        water.hours_left[body], water.ran_low[body] = water.initial_hours[body], False
    for day in range(first_day, calendar.weather_start[weather + 1]):
        for body in range(len(water.power_mw) if day > first_day else 0):
            if water.budget[day, body] != water.budget[day - 1, body]:
                water.hours_left[body] = water.full_hours[body]
        start, stop = calendar.day_start[day], calendar.day_start[day + 1]
        asked_mw = np.inf if calendar.day_counted[day] else 0.0
        if asked_mw > 0.0 and detail != AT_FULL_POWER:
            read_worst_of_day(solver, now, screen, trace, calendar, limits, level, day)
            asked_mw = _most_asked_mw(solver, now, screen, stores, water, screen.worst_outage)
        if asked_mw <= 0.0 or detail != BY_HOUR:
            if not _draw_down(water, start, stop, asked_mw):
                return False
            continue
        if not screen.expanded[day]:
            expand_day(screen, trace, calendar, day)
        for hour in range(start, stop):
            read_margins(now, supply, screen.lowest_mw, screen.outage[hour], hour, calendar.day_month[day], level)
            read_limits(solver, limits, screen.outage[hour], day, hour, screen.ties_in)
            if not _draw_down(
                water, hour, hour + 1, _most_asked_mw(solver, now, screen, stores, water, screen.outage[hour])
            ):
                return False
    return True
