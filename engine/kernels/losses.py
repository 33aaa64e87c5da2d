"""Passes over the hours at risk with all ties in: who is short each day, and by how much each hour."""

from tiebenefits.engine.kernels.arrays import Charge, Floats, Given, Hour, Integers, Solver, Stores
from tiebenefits.engine.kernels.dispatch import (
    areas_at_risk,
    areas_needing_help,
    areas_short_alone,
    network,
    serve_each_alone,
    serve_together,
    short_after_help,
    short_areas,
    surely_helped,
)
from tiebenefits.engine.kernels.idle_stores import advance, charge_if_free, pass_hour, recharging
from tiebenefits.engine.kernels.jit import inlined, kernel
from tiebenefits.engine.kernels.kept_hours import keep_hour, keep_offers, may_skip
from tiebenefits.engine.kernels.reading import ALL_TIES, counted_areas, hour_of, read_row, read_worst, restart_each_year
from tiebenefits.engine.kernels.sharing import BY_ZONE
from tiebenefits.engine.kernels.storage import operate
from tiebenefits.engine.kernels.store_use import Use, note_use


@kernel
def find_loss_days(solver: Solver, now: Hour, given: Given, lost: Integers) -> None:
    """Set the areas that lose load on each occasion, before storage."""
    rows = given.rows
    for occasion in range(len(rows.day)):
        restart_each_year(solver, rows, occasion)
        first, count = rows.first_row[occasion], rows.first_row[occasion + 1] - rows.first_row[occasion]
        read_worst(solver, now, given, occasion)
        suspects, found = 0 if surely_helped(solver, now) else areas_short_alone(solver, now, -1), 0
        for turn in range(count):
            row = first + (turn + count // 2) % count  # The middle hour is the likeliest to settle the day.
            open_areas = suspects & ~found & counted_areas(given, row)
            if open_areas == 0:
                continue
            read_row(solver, now, given, occasion, row, ALL_TIES)
            if areas_at_risk(solver, now, open_areas, 0) != 0:
                serve_each_alone(solver, now)
                found |= open_areas & short_after_help(solver, now, areas_needing_help(solver, now))[0]
        lost[occasion] = found


@inlined
def _dispatch(solver: Solver, now: Hour, given: Given, stores: Stores, charge: Charge, row: int) -> None:
    """Set `short`."""
    in_deficit = serve_each_alone(solver, now)
    serve_together(solver, now, BY_ZONE)
    for area in range(network(solver)):
        operate(solver, now, given, stores, charge, area, in_deficit >> area & 1 == 1, row, BY_ZONE, False)


@kernel
def find_shortfalls(
    solver: Solver,
    now: Hour,
    given: Given,
    stores: Stores,
    charge: Charge,
    use: Use,
    row_areas: Integers,
    shortfall: Floats,
) -> None:
    """Set the areas that are short in each row, and each zone's MW in the short rows, packed from the top in order."""
    rows, written = given.rows, 0
    for spell in range(len(rows.first_occasion) - 1):
        restart_each_year(solver, rows, rows.first_occasion[spell])
        previous = -1
        for occasion in range(rows.first_occasion[spell], rows.first_occasion[spell + 1]):
            first, stop = rows.first_row[occasion], rows.first_row[occasion + 1]
            advance(stores, given.calendar, charge, previous, hour_of(rows, first))
            previous = hour_of(rows, first)
            if stop - first > 1 and not recharging(stores, charge):
                read_worst(solver, now, given, occasion)
                if may_skip(solver, now, use.kept) or (not use.kept.before_help and surely_helped(solver, now)):
                    pass_hour(stores, charge, previous)
                    continue
            for row in range(first, stop):
                read_row(solver, now, given, occasion, row, ALL_TIES)
                if row > first:
                    advance(stores, given.calendar, charge, previous, hour_of(rows, row))
                previous = hour_of(rows, row)
                if may_skip(solver, now, use.kept):
                    continue
                if not use.kept.before_help and charge_if_free(solver, now, given, stores, charge, row):
                    continue
                keep_offers(given, stores, charge, use.kept, occasion, row)
                _dispatch(solver, now, given, stores, charge, row)
                keep_hour(solver, now, use.kept, row)
                row_areas[row] = short_areas(solver, now.short)
                if len(use.by_store) > 0:
                    note_use(given, stores, charge, use, solver.zone_area, occasion, row, row_areas[row])
                if row_areas[row] != 0:
                    for zone in range(shortfall.shape[1]):
                        shortfall[written, zone] = now.short[zone]
                    written += 1
