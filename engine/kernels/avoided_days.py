"""The days of lost load that an area's own stores avoid.

Stores never add to a shortfall, and never affect another area. So they need to be followed for one area at a time, only
up to the last day that is lost without them, and not at all for a day that even full stores could not avoid. A state
in which they avoid it often settles some with more ties, where that can be proved.
"""

import numpy as np

from tiebenefits.engine.kernels.arrays import Charge, Floats, Given, Hour, Limits, Solver, Stores
from tiebenefits.engine.kernels.avoidable_days import find_avoidable
from tiebenefits.engine.kernels.dispatch import areas_needing_help, is_short, network, serve_together
from tiebenefits.engine.kernels.idle_stores import charge_freely, charge_if_free, pass_hour
from tiebenefits.engine.kernels.jit import inlined, kernel
from tiebenefits.engine.kernels.lanes import WIDTH, bits, load, lowest_bit, magnitude
from tiebenefits.engine.kernels.reading import ALL_TIES, counted_areas, hour_of, read_row, restart_each_year
from tiebenefits.engine.kernels.recent_rows import SLOTS, LossDays, first_step, has_surplus, may_be_short
from tiebenefits.engine.kernels.sharing import CLEAR_MW, sum_in, zone_places
from tiebenefits.engine.kernels.simplex import TOLERANCE_MW, ZERO
from tiebenefits.engine.kernels.spell_walk import needs_dispatch, start_walk
from tiebenefits.engine.kernels.states import mark_supersets
from tiebenefits.engine.kernels.storage import operate


@inlined
def _idle_ties(solver: Solver, limits: Limits, day: int) -> int:
    """Ties that, by the prices of the network's last solution, would not lessen its shortfall if they were put in."""
    whole, idle = network(solver), ALL_TIES
    for columns in range(0, solver.columns[whole], WIDTH):
        priced = bits(magnitude(load(solver.cost, (whole, columns))) > ZERO)
        while priced != 0:
            column, priced = columns + lowest_bit(priced), priced & (priced - 1)
            limit = np.int64(solver.column_variable[whole, column]) - 2 * zone_places(solver)
            cost = solver.cost[whole, column]
            if limit >= 0 and min(cost * limits.lower_mw[day, limit], cost * limits.upper_mw[day, limit]) < 0.0:
                idle &= ~limits.tie[limit]
    return idle


@inlined
def _run_hour(
    solver: Solver, now: Hour, given: Given, stores: Stores, charge: Charge, days: LossDays, row: int, state: int
) -> tuple[float, int]:
    """Run the stores through the row that has been read.

    Returns what all areas lacked before storage, and ties that could be put in with no change to what the stores did.
    """
    in_deficit, own = first_step(solver, now, days, row), 1 << days.area
    lacking, needs_help = serve_together(solver, now, own), areas_needing_help(solver, now)
    in_turn = operate(solver, now, given, stores, charge, days.area, in_deficit, row, own, False)
    if lacking == 0.0:
        mark_supersets(days.states, days.states[state], days.served[row % SLOTS])
        return lacking, ALL_TIES if in_deficit or needs_help == 0 else 0
    if in_turn and needs_help == own and lacking > CLEAR_MW:
        return lacking, _idle_ties(solver, given.limits, given.calendar.hour_day[hour_of(given.rows, row)])
    return lacking, 0


@inlined
def _could_always_give(stores: Stores, charge: Charge, surely_held: Floats) -> bool:
    """Whether the stores could give these amounts even had they run at full power in each hour of shortfall so far."""
    could = True
    for store in range(len(surely_held)):
        could &= charge.amount[store] <= max(surely_held[store], 0.0) * (stores.max_calls[store] < 0)
        surely_held[store] -= stores.power_mw[store]
    return could


@inlined
def _follow_state(
    solver: Solver, now: Hour, given: Given, stores: Stores, charge: Charge, days: LossDays, first: int, state: int
) -> int:
    """From the spell's `first` occasion to its last avoidable one. Return ties that surely avoid them all too."""
    rows, area, last = given.rows, days.area, days.last_avoidable[state]
    more_ties_avoid, idle = True, ALL_TIES
    start_walk(given, stores, charge, first)
    for store in range(len(stores.zone)):
        days.surely_held[store] = charge.held_mwh[store]
    for occasion in range(first, last + 1):
        lost, start, stop = False, rows.first_row[occasion], rows.first_row[occasion + 1]
        while occasion == last and stop > start:
            if may_be_short(solver, now, given, days, last, stop - 1, state):
                break
            stop -= 1
        for row in range(start, stop):
            at_risk = may_be_short(solver, now, given, days, occasion, row, state)
            if not needs_dispatch(given, stores, charge, row, at_risk):
                continue
            if days.served[row % SLOTS, state] and days.in_deficit[row % SLOTS] >> area & 1 == 1:
                pass_hour(stores, charge, hour_of(rows, row))
                continue
            if has_surplus(solver, now, given, stores, days, occasion, row):
                charge_freely(given, stores, charge, row)
                continue
            read_row(solver, now, given, occasion, row, days.states[state])
            if not days.needs_help[row % SLOTS] and charge_if_free(solver, now, given, stores, charge, row):
                continue
            lacking, idle_now = _run_hour(solver, now, given, stores, charge, days, row, state)
            idle &= idle_now
            if at_risk and lacking > 0.0:
                alone_short = lacking - sum_in(solver, area, now.helped) <= TOLERANCE_MW
                whole = sum_in(solver, area, now.short) == 0.0
                more_ties_avoid &= _could_always_give(stores, charge, days.surely_held) and alone_short and whole
            lost |= is_short(solver, area, now.short) and counted_areas(given, row) >> area & 1 == 1
            if lost and occasion == last:
                break
        days.lost[occasion, state] &= lost
    return ALL_TIES if more_ties_avoid else idle


@inlined
def _avoid_in_supersets(days: LossDays, state: int, added: int, first: int, last: int) -> None:
    for more in range(state + 1, len(days.states)):
        ties_in = days.states[more]
        if days.states[state] | (ties_in & added) == ties_in and days.last_avoidable[more] <= last:
            days.last_avoidable[more] = -1
            for occasion in range(first, last + 1):
                days.lost[occasion, more] = False


@kernel
def remove_avoided_days(
    solver: Solver, now: Hour, given: Given, stores: Stores, charge: Charge, days: LossDays
) -> None:
    """On entry `lost` is without storage. The stores are the area's own."""
    rows = given.rows
    for spell in range(len(rows.first_occasion) - 1):
        first = rows.first_occasion[spell]
        restart_each_year(solver, rows, first)
        for state in range(len(days.states)):
            days.last_avoidable[state] = -1
        for occasion in range(rows.first_occasion[spell + 1] - 1, first - 1, -1):
            find_avoidable(solver, now, given, stores, days, occasion)
        for state in range(len(days.states)):
            last = days.last_avoidable[state]
            added = _follow_state(solver, now, given, stores, charge, days, first, state) if last >= 0 else 0
            if added != 0:
                _avoid_in_supersets(days, state, added, first, last)
