"""Passes over the hours at risk with all ties in: who is short each day, and by how much each hour."""

import numpy as np

from tiebenefits.engine.kernels.arrays import (
    Calendar,
    Charge,
    Floats,
    Hour,
    Integers,
    Limits,
    Rows,
    Solver,
    Stores,
    Supply,
)
from tiebenefits.engine.kernels.dispatch import (
    ALL_TIES,
    areas_at_risk,
    areas_short_alone,
    claimants,
    network,
    read_limits,
    read_margins,
    serve_each_alone,
    serve_together,
    short_after_help,
    short_areas,
)
from tiebenefits.engine.kernels.jit import inlined, inner, kernel
from tiebenefits.engine.kernels.resting import advance, all_full, can_draw, charge_freely, is_out, wanted_mw
from tiebenefits.engine.kernels.simplex import restart
from tiebenefits.engine.kernels.storage import operate


@inner
def read_row(
    solver: Solver,
    now: Hour,
    calendar: Calendar,
    supply: Supply,
    limits: Limits,
    rows: Rows,
    adjustment: Floats,
    occasion: int,
    row: int,
) -> int:
    """Set the margins and limits, and return the hour."""
    record, day = rows.record[row], rows.day[occasion]
    hour, outage = rows.hour[record], rows.outage[record]
    read_margins(now, supply, adjustment, outage, hour, calendar.day_month[day], rows.level[occasion])
    read_limits(solver, limits, outage, day, ALL_TIES)
    return hour


@inner
def read_worst(
    solver: Solver,
    now: Hour,
    calendar: Calendar,
    supply: Supply,
    limits: Limits,
    rows: Rows,
    adjustment: Floats,
    occasion: int,
) -> None:
    """Set each margin and limit to its worst over the occasion. What can be served then can be in each of its rows."""
    day, zones = rows.day[occasion], len(adjustment)
    for zone in range(zones):
        now.trial[zone] = now.answer[zone] = np.inf
    for column in range(zones, len(now.down)):
        now.down[column] = 0
    for row in range(rows.first_row[occasion], rows.first_row[occasion + 1]):
        hour, outage = rows.hour[rows.record[row]], rows.outage[rows.record[row]]
        read_margins(now, supply, adjustment, outage, hour, calendar.day_month[day], rows.level[occasion])
        for zone in range(zones):
            now.trial[zone] = min(now.trial[zone], now.margin[zone])
            now.answer[zone] = min(now.answer[zone], now.relief[zone])
        for column in range(zones, len(now.down)):
            now.down[column] |= outage[column]
    for zone in range(zones):
        now.margin[zone], now.relief[zone] = now.trial[zone], now.answer[zone]
    read_limits(solver, limits, now.down, day, ALL_TIES)


@inlined
def restart_each_year(solver: Solver, rows: Rows, occasion: int) -> None:
    before = occasion - 1
    if before < 0 or rows.year[occasion] != rows.year[before] or rows.level[occasion] != rows.level[before]:
        restart(solver)


@kernel
def find_loss_days(
    solver: Solver,
    now: Hour,
    calendar: Calendar,
    supply: Supply,
    limits: Limits,
    rows: Rows,
    adjustment: Floats,
    peak_only: bool,
    lost: Integers,
) -> None:
    """Set the areas that lose load on each occasion, in a system without storage."""
    for occasion in range(len(rows.day)):
        restart_each_year(solver, rows, occasion)
        first, count = rows.first_row[occasion], rows.first_row[occasion + 1] - rows.first_row[occasion]
        read_worst(solver, now, calendar, supply, limits, rows, adjustment, occasion)
        suspects, found = areas_at_risk(solver, now, -1, 0), 0
        for turn in range(count):
            row = first + (turn + count // 2) % count  # The middle hour is the likeliest to settle the day.
            open_areas = suspects & ~found & (supply.peak_areas[rows.hour[rows.record[row]]] if peak_only else -1)
            if open_areas == 0:
                continue
            read_row(solver, now, calendar, supply, limits, rows, adjustment, occasion, row)
            if turn == 0 or areas_short_alone(solver, now, open_areas) != 0:
                serve_each_alone(solver, now)
                found |= open_areas & short_after_help(solver, now, claimants(solver, now))[0]
        lost[occasion] = found


@inlined
def _is_quiet(solver: Solver, now: Hour, stores: Stores, charge: Charge, outage: Integers) -> bool:
    """Whether nobody is short, and every store can charge as fast as it wants."""
    wanted = 0.0
    for store in range(len(stores.zone)):
        out = is_out(stores, store, outage)
        charge.amount[store] = 0.0 if out else wanted_mw(stores, store, charge.held_mwh[0, store])
        wanted += charge.amount[store]
    return can_draw(solver, now, stores, charge.amount) if wanted > 0.0 else areas_short_alone(solver, now, -1) == 0


@kernel
def find_shortfalls(
    solver: Solver,
    now: Hour,
    charge: Charge,
    calendar: Calendar,
    supply: Supply,
    limits: Limits,
    stores: Stores,
    rows: Rows,
    adjustment: Floats,
    row_areas: Integers,
    shortfall: Floats,
) -> None:
    """Set the areas that are short in each row and, unless `shortfall` has no rows, each zone's MW in the short rows.

    Those are packed from the top of `shortfall`, in order.
    """
    written = 0
    for spell in range(len(rows.first_occasion) - 1):
        restart_each_year(solver, rows, rows.first_occasion[spell])
        previous = -1
        for occasion in range(rows.first_occasion[spell], rows.first_occasion[spell + 1]):
            first, stop, day = rows.first_row[occasion], rows.first_row[occasion + 1], rows.day[occasion]
            advance(stores, calendar, charge, 0, previous, rows.hour[rows.record[first]])
            previous = rows.hour[rows.record[stop - 1]]
            if all_full(stores, charge.held_mwh[0]):
                read_worst(solver, now, calendar, supply, limits, rows, adjustment, occasion)
                if areas_at_risk(solver, now, -1, 0) == 0:
                    continue
            for row in range(first, stop):
                hour = read_row(solver, now, calendar, supply, limits, rows, adjustment, occasion, row)
                outage, final = rows.outage[rows.record[row]], now.helped
                if row > first:
                    advance(stores, calendar, charge, 0, rows.hour[rows.record[row - 1]], hour)
                if len(stores.zone) > 0 and _is_quiet(solver, now, stores, charge, outage):
                    charge_freely(stores, charge.held_mwh[0], outage, hour)
                    continue
                tight = serve_each_alone(solver, now)
                serve_together(solver, now)
                for area in range(network(solver) if len(stores.zone) > 0 else 0):
                    operate(solver, now, stores, charge, outage, 0, area, tight >> area & 1 == 1, hour, day)
                    final = now.short
                row_areas[row] = short_areas(solver, final)
                if row_areas[row] != 0 and len(shortfall) > 0:
                    for zone in range(shortfall.shape[1]):
                        shortfall[written, zone] = final[zone]
                    written += 1
