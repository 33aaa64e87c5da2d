"""An hour's margins and limits, from the system and its outages."""

import numpy as np

from tiebenefits.engine.kernels.arrays import (
    BOUNDLESS,
    FLAGS_IN_A_COLUMN,
    Floats,
    Given,
    Hour,
    Integers,
    Limits,
    Rows,
    Solver,
    Supply,
)
from tiebenefits.engine.kernels.jit import inlined, inner, view
from tiebenefits.engine.kernels.lanes import WIDTH, greater, lesser, load, load_first, put
from tiebenefits.engine.kernels.sharing import zone_places
from tiebenefits.engine.kernels.simplex import restart

ALL_TIES = -1
WHOLE_DAY = -1


@inlined
def is_flagged(outage: Integers, flag: int) -> bool:
    """A flag of -1 is for what cannot fail."""
    place, width = np.uint32(flag), np.uint32(FLAGS_IN_A_COLUMN)  # Unsigned division is much the quicker.
    return flag >= 0 and outage[place // width] >> place % width & 1 == 1


@inlined
def read_margins(
    now: Hour, supply: Supply, adjustment: Floats, outage: Integers, hour: int, month: int, level: int
) -> None:
    for zones in range(0, len(now.margin), WIDTH):
        count = supply.load_mw.shape[1] - zones
        demand = load_first(supply.load_mw, (hour, zones), count)
        factor = load_first(supply.load_factor, (level, month, zones), count)
        before_outages = load_first(supply.base_mw, (hour, zones), count) - demand * factor
        out = load_first(outage, zones, count) * supply.quantum_mw
        put(now.margin, zones, before_outages + load(adjustment, zones) - out)
        relief = demand * load_first(supply.relief_factor, (level, month, zones), count)
        put(now.relief, zones, greater(load_first(supply.relief_mw, (month, zones), count) + relief, 0.0))


@inner
def read_limits(solver: Solver, limits: Limits, outage: Integers, day: int, hour: int, ties_in: int) -> None:
    """`hour` may be WHOLE_DAY, for the tightest limits of the day."""
    first = 2 * zone_places(solver)
    for some in range(0, len(limits.tie), WIDTH):
        count = len(limits.tie) - some
        put(solver.lower, first + some, greater(load_first(limits.lower_mw, (day, some), count), -BOUNDLESS))
        put(solver.upper, first + some, lesser(load_first(limits.upper_mw, (day, some), count), BOUNDLESS))
    for place in range(len(limits.profiled)):
        period = hour if hour != WHOLE_DAY else len(limits.profiled_lower_mw) - len(limits.lower_mw) + day
        solver.lower[first + limits.profiled[place]] = limits.profiled_lower_mw[period, place]
        solver.upper[first + limits.profiled[place]] = limits.profiled_upper_mw[period, place]
    for place in range(len(limits.condition_limit)):
        if is_flagged(outage, limits.condition_flag[place]):
            flow = first + limits.condition_limit[place]
            solver.lower[flow] = max(solver.lower[flow], limits.condition_lower_mw[day, place])
            solver.upper[flow] = min(solver.upper[flow], limits.condition_upper_mw[day, place])
    for place in range(len(solver.switched)):
        limit = solver.switched[place]
        out = (limits.tie[limit] & ~ties_in != 0) | is_flagged(outage, limits.outage_flag[limit])
        solver.lower[first + limit] *= not out
        solver.upper[first + limit] *= not out


@inner
def read_row_margins(now: Hour, given: Given, occasion: int, row: int) -> None:
    rows = given.rows
    record, month = rows.record[row], given.calendar.day_month[rows.day[occasion]]
    read_margins(
        now, given.supply, given.adjustment, rows.outage[record], rows.hour[record], month, rows.level[occasion]
    )


@inlined
def read_row(solver: Solver, now: Hour, given: Given, occasion: int, row: int, ties_in: int) -> None:
    read_row_margins(now, given, occasion, row)
    read_row_limits(solver, given, occasion, row, ties_in)


@inlined
def read_row_limits(solver: Solver, given: Given, occasion: int, row: int, ties_in: int) -> None:
    rows = given.rows
    read_limits(solver, given.limits, outage_of(rows, row), rows.day[occasion], hour_of(rows, row), ties_in)


@inner
def read_worst(solver: Solver, now: Hour, given: Given, occasion: int) -> None:
    """Set each margin and limit to its worst over the occasion. What can be served then can be in each of its rows."""
    rows, first_column = given.rows, given.supply.load_mw.shape[1]
    for zones in range(0, len(now.margin), WIDTH):
        put(now.trial, zones, BOUNDLESS)
        put(now.answer, zones, BOUNDLESS)
    for column in range(first_column, len(now.down)):
        now.down[column] = 0
    for row in range(rows.first_row[occasion], rows.first_row[occasion + 1]):
        read_row_margins(now, given, occasion, row)
        for zones in range(0, len(now.margin), WIDTH):
            put(now.trial, zones, lesser(load(now.trial, zones), load(now.margin, zones)))
            put(now.answer, zones, lesser(load(now.answer, zones), load(now.relief, zones)))
        for column in range(first_column, len(now.down)):
            now.down[column] |= outage_of(rows, row)[column]
    for zones in range(0, len(now.margin), WIDTH):
        put(now.margin, zones, load(now.trial, zones))
        put(now.relief, zones, load(now.answer, zones))
    read_limits(solver, given.limits, now.down, rows.day[occasion], WHOLE_DAY, ALL_TIES)


@inlined
def hour_of(rows: Rows, row: int) -> int:
    return rows.hour[rows.record[row]]  # type: ignore[no-any-return]


@view
def outage_of(rows: Rows, row: int) -> Integers:
    return rows.outage[rows.record[row]]  # type: ignore[no-any-return]


@inlined
def counted_areas(given: Given, row: int) -> int:
    """The areas for which a shortfall in this row makes a day of lost load."""
    return given.supply.peak_areas[hour_of(given.rows, row)] if given.peak_only else -1


@inlined
def restart_each_year(solver: Solver, rows: Rows, occasion: int) -> None:
    if occasion == 0 or rows.year[occasion] != rows.year[occasion - 1]:
        restart(solver)
