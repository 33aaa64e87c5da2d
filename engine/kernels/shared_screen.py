"""The hours that can matter where stores are shared.

Those are the hours in which a store may be drawn on or may not be recharging, in any state of the ties and at any
higher adjustment. Reservoirs that surely stay ample need no following, so their hours are not kept.
"""

from typing import NamedTuple

from tiebenefits.engine.kernels.ample_water import AT_FULL_POWER, BY_HOUR, Water, stays_ample
from tiebenefits.engine.kernels.arrays import (
    Calendar,
    Chains,
    Charge,
    Floats,
    Hour,
    Integers,
    Limits,
    Solver,
    Stores,
    Supply,
)
from tiebenefits.engine.kernels.dispatch import network
from tiebenefits.engine.kernels.groups import group
from tiebenefits.engine.kernels.idle_stores import (
    NOT_FULL,
    RECHARGING,
    advance,
    begin,
    condition,
    inflow,
    is_out,
    wanted_mw,
)
from tiebenefits.engine.kernels.jit import inlined, inner, kernel
from tiebenefits.engine.kernels.lanes import WIDTH, load, put
from tiebenefits.engine.kernels.outages import Trace, draw_year
from tiebenefits.engine.kernels.reading import read_limits, read_margins
from tiebenefits.engine.kernels.screen import (
    Records,
    Screen,
    any_day_counts,
    emit_records,
    expand_day,
    find_day_margins,
    read_worst_of_day,
    screen_level,
)
from tiebenefits.engine.kernels.shared_margins import (
    SharedHour,
    add_reservoirs,
    leave_out_stores,
    read_steps,
    set_wanted,
    surplus_covers,
    top_up_reservoirs,
)
from tiebenefits.engine.kernels.sharing import all_served
from tiebenefits.engine.kernels.simplex import TOLERANCE_MW, restart


@group
class Borders(NamedTuple):
    """What shows that other stores are left in peace while reservoirs are drawn on."""

    only_reservoirs: bool  # whether there is no other store
    watched_areas: int  # those with other shared stores, if an interface could make them the cheaper source
    separable_areas: int  # those whose inner links share no interface with another link
    entangled_study: int  # the study area, if flow between others can relieve one of its interfaces, or else -1
    export_mw: Floats  # (day, zone): the most that can leave its area from there
    ample_levels: Integers  # (weather year), scratch


@inlined
def _served_in_isolation_too(solver: Solver, borders: Borders, margin: Floats) -> bool:
    """For a margin that the network serves with no ties. Equivalent MW counts on no flow outside the study area."""
    return borders.entangled_study < 0 or all_served(solver, borders.entangled_study, margin)


@inner
def _covers_any_export(solver: Solver, now: Hour, borders: Borders, areas: int, day: int) -> bool:
    """Whether each of these areas can serve `trial` by itself, while it exports at every limit."""
    for zones in range(0, len(now.trial), WIDTH):
        put(now.trial, zones, load(now.trial, zones) - load(borders.export_mw, (day, zones)))
    for area in range(network(solver)):
        if areas >> area & 1 and not (borders.separable_areas >> area & 1 and all_served(solver, area, now.trial)):
            return False
    return True


@inner
def _at_risk(
    solver: Solver, now: Hour, stores: Stores, borders: Borders, outage: Integers, day: int, ample: bool
) -> bool:
    """Whether load may be lost or a followed store drawn on, from margins without the stores."""
    if all_served(solver, network(solver), now.margin) and _served_in_isolation_too(solver, borders, now.margin):
        return False
    if not ample:
        return True
    for zones in range(0, len(now.trial), WIDTH):
        put(now.trial, zones, load(now.margin, zones))
        put(now.answer, zones, load(now.margin, zones))
    add_reservoirs(now.answer, stores, outage)
    if not (all_served(solver, network(solver), now.answer) and _served_in_isolation_too(solver, borders, now.answer)):
        return True
    return not _covers_any_export(solver, now, borders, borders.watched_areas, day)


@inlined
def _charge_surely(
    solver: Solver,
    now: Hour,
    stores: Stores,
    charge: Charge,
    shared: SharedHour,
    borders: Borders,
    outage: Integers,
    day: int,
    ample: bool,
) -> bool:
    """Charge the stores in service if they can surely all go at full speed, and return whether every store did."""
    set_wanted(stores, charge, outage)
    drawing, all_in_service = 0, True
    for store in range(len(stores.zone)):
        drawing |= int(charge.amount[store] > 0.0) << solver.zone_area[stores.zone[store]]
        all_in_service &= charge.amount[store] == wanted_mw(stores, store, charge.held_mwh[store])
    is_sure = drawing == 0 or (
        surplus_covers(solver, now, stores, shared, charge.amount)
        and _served_in_isolation_too(solver, borders, now.trial)
    )
    if not is_sure and ample:
        for zones in range(0, len(now.trial), WIDTH):
            put(now.trial, zones, load(now.margin, zones) - load(shared.steps, zones))
        for store in range(len(stores.zone)):
            now.trial[stores.zone[store]] -= charge.amount[store]
        is_sure = _covers_any_export(solver, now, borders, drawing, day)
    for store in range(len(stores.zone) if is_sure else 0):
        charge.held_mwh[store] += charge.amount[store] * stores.efficiency[store]
    return is_sure and all_in_service


@inlined
def _drain(stores: Stores, charge: Charge, outage: Integers) -> None:
    for store in range(len(stores.zone)):
        if not is_out(stores, store, outage):
            charge.held_mwh[store] = max(charge.held_mwh[store] - stores.power_mw[store], 0.0)
            charge.calls[store] = int(stores.max_calls[store] >= 0)


@inlined
def _close_hour(stores: Stores, charge: Charge, ample: bool) -> int:
    """Return the stores' `condition`."""
    for store in range(len(stores.zone)):
        if charge.held_mwh[store] > stores.energy_mwh[store] - TOLERANCE_MW / 10 or (ample and stores.reservoir[store]):
            charge.held_mwh[store] = stores.energy_mwh[store]
    return condition(stores, charge)


@inner
def _screen_with_stores(
    solver: Solver,
    now: Hour,
    charge: Charge,
    shared: SharedHour,
    screen: Screen,
    borders: Borders,
    trace: Trace,
    calendar: Calendar,
    supply: Supply,
    limits: Limits,
    stores: Stores,
    weather: int,
    level: int,
    ample: bool,
) -> None:
    """`charge` holds the least that each store can have. `day_areas` and `hour_areas` are every area or none."""
    first_day, milder = calendar.weather_start[weather], screen.milder[level]
    begin(stores, calendar, charge, calendar.day_start[first_day])
    previous, joined, state = -1, False, _close_hour(stores, charge, ample)
    for day in range(first_day, calendar.weather_start[weather + 1]):
        risky_day = calendar.day_counted[day] and (not milder or screen.day_areas[day] != 0)
        if risky_day:
            read_worst_of_day(solver, now, screen, trace, calendar, limits, level, day)
            leave_out_stores(now, stores, screen.worst_outage)
            risky_day = _at_risk(solver, now, stores, borders, screen.worst_outage, day, ample)
        screen.day_areas[day] = -int(risky_day)
        if not risky_day and not (state & RECHARGING and calendar.day_counted[day]):
            continue
        if not screen.expanded[day]:
            expand_day(screen, trace, calendar, day)
        advance(stores, calendar, charge, previous, calendar.day_start[day])
        if ample:
            top_up_reservoirs(stores, charge)
        any_kept, state, month = False, condition(stores, charge), calendar.day_month[day]
        for hour in range(calendar.day_start[day], calendar.day_start[day + 1]):
            outage, risky = screen.outage[hour], risky_day and (not milder or screen.hour_areas[hour] != 0)
            if risky or state & RECHARGING:
                read_margins(now, supply, screen.lowest_mw, outage, hour, month, level)
                read_limits(solver, limits, outage, day, hour, screen.ties_in)
                leave_out_stores(now, stores, outage)
                risky = risky and _at_risk(solver, now, stores, borders, outage, day, ample)
            screen.hour_areas[hour], previous = -int(risky), hour
            keep, joined = risky, joined and (any_kept or state != 0)
            if risky or state & NOT_FULL:
                for store in range(len(stores.zone)):
                    charge.held_mwh[store] += inflow(stores, store, hour, hour + 1)
                if risky:
                    _drain(stores, charge, outage)
                elif state & RECHARGING:
                    read_steps(shared, supply, hour, month, level)
                    keep = not _charge_surely(solver, now, stores, charge, shared, borders, outage, day, ample)
                state = _close_hour(stores, charge, ample)
            if keep:
                screen.levels[hour] |= 1 << level
                screen.starts[hour] |= int(not joined) << level
                joined = any_kept = True


@kernel
def sample_shared_years(
    solver: Solver,
    now: Hour,
    charge: Charge,
    screen: Screen,
    shared: SharedHour,
    borders: Borders,
    water: Water,
    no_stores: Stores,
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
    """As `sample_years`."""
    find_day_margins(now, screen, calendar, supply)
    count = 0
    while year < stop and count + len(calendar.hour_day) <= len(records.hour):
        restart(solver)
        for weather in range(len(calendar.weather_start) - 1):
            if not any_day_counts(calendar, weather):
                continue
            draw_year(trace, calendar, chains, seed, year, weather)
            ample, borders.ample_levels[weather] = False, 0
            for level in range(len(screen.milder)):
                ample &= screen.milder[level]
                for detail in range(AT_FULL_POWER, BY_HOUR + 1 if len(water.store) > 0 else 0):
                    ample = ample or stays_ample(
                        solver, now, screen, trace, calendar, supply, limits, stores, water, weather, level, detail
                    )
                borders.ample_levels[weather] |= int(ample) << level
                if ample and borders.only_reservoirs:
                    screen_level(
                        solver, now, charge, screen, trace, calendar, supply, limits, no_stores, weather, level
                    )
                else:
                    _screen_with_stores(
                        solver, now, charge, shared, screen, borders, trace, calendar, supply, limits, stores,
                        weather, level, ample,
                    )  # fmt: skip
        first, count = count, emit_records(screen, calendar, records, count, year)
        for record in range(first, count):
            records.ample[record] = borders.ample_levels[calendar.day_weather[calendar.hour_day[records.hour[record]]]]
        year += 1
    return year, count
