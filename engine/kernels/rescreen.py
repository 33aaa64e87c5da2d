"""The screen again, over hours that it has kept, for a narrower question or a higher adjustment."""

from tiebenefits.engine.kernels.arrays import Charge, Given, Hour, Integers, Solver, Stores
from tiebenefits.engine.kernels.dispatch import areas_at_risk
from tiebenefits.engine.kernels.idle_stores import NOT_FULL, RECHARGING, advance, condition, pass_hour
from tiebenefits.engine.kernels.jit import kernel
from tiebenefits.engine.kernels.least_charge import follow_stores
from tiebenefits.engine.kernels.reading import ALL_TIES, hour_of, outage_of, read_row, read_worst, restart_each_year


@kernel
def rescreen(
    solver: Solver, now: Hour, given: Given, stores: Stores, charge: Charge, alone: int, levels: Integers,
    starts: Integers,
) -> None:  # fmt: skip
    """Set each record's `levels` and `starts`.

    If `alone` has an area's bit, they serve that area in any state. If it is zero, they serve all with all ties in.
    """
    rows, watched, ties_in = given.rows, alone or -1, 0 if alone else ALL_TIES
    for spell in range(len(rows.first_occasion) - 1):
        restart_each_year(solver, rows, rows.first_occasion[spell])
        previous, joined = -1, False
        for occasion in range(rows.first_occasion[spell], rows.first_occasion[spell + 1]):
            read_worst(solver, now, given, occasion)
            suspects, any_kept = areas_at_risk(solver, now, watched, alone), False
            for row in range(rows.first_row[occasion], rows.first_row[occasion + 1]):
                hour = hour_of(rows, row)
                advance(stores, given.calendar, charge, previous, hour)
                previous, state = hour, condition(stores, charge)
                joined = joined and (any_kept or state != 0)
                if suspects == 0 and not state & RECHARGING:
                    pass_hour(stores, charge, hour)
                    break
                read_row(solver, now, given, occasion, row, ties_in)
                short = areas_at_risk(solver, now, suspects, alone)
                if short == 0 and not state & NOT_FULL:
                    continue
                if not follow_stores(solver, now, stores, charge, outage_of(rows, row), short, hour):
                    levels[rows.record[row]] |= 1 << rows.level[occasion]
                    starts[rows.record[row]] |= int(not joined) << rows.level[occasion]
                    joined = any_kept = True
