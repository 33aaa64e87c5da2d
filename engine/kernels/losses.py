"""Passes over the hours at risk with all ties in: who is short each day, and by how much each hour."""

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
    network,
    read_limits,
    read_margins,
    serve_each_alone,
    serve_together,
    short_alone,
    short_areas,
)
from tiebenefits.engine.kernels.jit import inlined, kernel
from tiebenefits.engine.kernels.sharing import all_served
from tiebenefits.engine.kernels.simplex import restart
from tiebenefits.engine.kernels.storage import begin, operate, rest


@inlined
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


@inlined
def restart_each_year(solver: Solver, rows: Rows, occasion: int) -> None:
    before = occasion - 1
    if before < 0 or rows.year[occasion] != rows.year[before] or rows.level[occasion] != rows.level[before]:
        restart(solver)


@inlined
def advance(stores: Stores, calendar: Calendar, charge: Charge, track: int, previous: int, hour: int) -> None:
    """Bring the stores to `hour` from the spell's previous row, which is -1 at its first."""
    if previous < 0:
        begin(stores, calendar, charge, track, hour)
    else:
        rest(stores, calendar, charge.held_mwh[track], previous, hour)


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
        found = 0
        for turn in range(count):
            row = first + (turn + count // 2) % count  # The middle hour is the likeliest to settle the day.
            open_areas = ~found & (supply.peak_areas[rows.hour[rows.record[row]]] if peak_only else -1)
            if open_areas == 0:
                continue
            read_row(solver, now, calendar, supply, limits, rows, adjustment, occasion, row)
            suspect = False
            for area in range(network(solver)):
                suspect = suspect or (open_areas >> area & 1 == 1 and short_alone(solver, now, area))
            if suspect and not all_served(solver, network(solver), now.margin, now.weight):
                serve_each_alone(solver, now)
                serve_together(solver, now)
                found |= open_areas & short_areas(solver, now.helped)
        lost[occasion] = found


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
            for row in range(rows.first_row[occasion], rows.first_row[occasion + 1]):
                hour = read_row(solver, now, calendar, supply, limits, rows, adjustment, occasion, row)
                tight = serve_each_alone(solver, now)
                serve_together(solver, now)
                final = now.helped
                if len(stores.zone) > 0:
                    advance(stores, calendar, charge, 0, previous, hour)
                    outage, day = rows.outage[rows.record[row]], rows.day[occasion]
                    for area in range(network(solver)):
                        operate(solver, now, stores, charge, outage, 0, area, tight >> area & 1 == 1, hour, day)
                    final, previous = now.short, hour
                row_areas[row] = short_areas(solver, final)
                if row_areas[row] != 0 and len(shortfall) > 0:
                    for zone in range(shortfall.shape[1]):
                        shortfall[written, zone] = final[zone]
                    written += 1
