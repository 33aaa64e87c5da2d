"""Which of the days that an area would lose its stores can save.

Stores never add to a shortfall, and never affect another area. So they need to be followed for one area at a time, only
up to the last day that is lost without them, and not at all for a day that even full stores could not save. A state
that they save often settles some with more ties, where that can be proved.
"""

import numpy as np

from tiebenefits.engine.kernels.arrays import Charge, Floats, Given, Hour, Limits, Solver, Stores
from tiebenefits.engine.kernels.dispatch import claimants, is_short, network, serve_together
from tiebenefits.engine.kernels.doubts import find_doubts
from tiebenefits.engine.kernels.jit import inlined, kernel
from tiebenefits.engine.kernels.lanes import WIDTH, bits, load, lowest_bit, magnitude
from tiebenefits.engine.kernels.reading import ALL_TIES, counted_areas, hour_of, read_row, restart_each_year
from tiebenefits.engine.kernels.recent_rows import SLOTS, Rescue, first_step, is_ample, may_be_short
from tiebenefits.engine.kernels.resting import advance, charge_freely, charge_if_free, pass_hour, recharging
from tiebenefits.engine.kernels.sharing import CLEAR_MW, sum_in, zone_places
from tiebenefits.engine.kernels.simplex import TOLERANCE_MW, ZERO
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
    solver: Solver, now: Hour, given: Given, stores: Stores, charge: Charge, rescue: Rescue, row: int, state: int
) -> tuple[float, int]:
    """Run the stores through the row that has been read.

    Returns what all areas lacked before storage, and ties that could be put in with no change to what the stores did.
    """
    tight, own = first_step(solver, now, rescue, row), 1 << rescue.area
    lacking, needy = serve_together(solver, now, own), claimants(solver, now)
    in_turn = operate(solver, now, given, stores, charge, rescue.area, tight, row, own)
    if lacking == 0.0:
        mark_supersets(rescue.states, rescue.states[state], rescue.served[row % SLOTS])
        return lacking, ALL_TIES if tight or needy == 0 else 0
    if in_turn and needy == own and lacking > CLEAR_MW:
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
def _follow(
    solver: Solver, now: Hour, given: Given, stores: Stores, charge: Charge, rescue: Rescue, first: int, state: int
) -> int:
    """From the spell's `first` occasion to its last doubtful one. Return ties with which all are surely saved too."""
    rows, area, last = given.rows, rescue.area, rescue.doubtful[state]
    previous, at_rest, more_ties_save, idle = -1, False, True, ALL_TIES
    for occasion in range(first, last + 1):
        lost, start, stop = False, rows.first_row[occasion], rows.first_row[occasion + 1]
        while occasion == last and stop > start:
            if may_be_short(solver, now, given, rescue, last, stop - 1, state):
                break
            stop -= 1
        for row in range(start, stop):
            at_risk = may_be_short(solver, now, given, rescue, occasion, row, state)
            if at_rest and not at_risk:
                continue
            advance(stores, given.calendar, charge, previous, hour_of(rows, row))
            for store in range(len(stores.zone) if previous < 0 else 0):
                rescue.surely_held[store] = charge.held_mwh[store]
            previous, at_rest = hour_of(rows, row), not at_risk and not recharging(stores, charge)
            if at_rest or (rescue.served[row % SLOTS, state] and rescue.tight[row % SLOTS] >> area & 1 == 1):
                pass_hour(stores, charge, previous)
                continue
            if is_ample(solver, now, given, stores, rescue, occasion, row):
                charge_freely(given, stores, charge, row)
                continue
            read_row(solver, now, given, occasion, row, rescue.states[state])
            if not rescue.needy[row % SLOTS] and charge_if_free(solver, now, given, stores, charge, row):
                continue
            lacking, idle_now = _run_hour(solver, now, given, stores, charge, rescue, row, state)
            idle &= idle_now
            if at_risk and lacking > 0.0:
                alone_short = lacking - sum_in(solver, area, now.helped) <= TOLERANCE_MW
                whole = sum_in(solver, area, now.short) == 0.0
                more_ties_save &= _could_always_give(stores, charge, rescue.surely_held) and alone_short and whole
            lost |= is_short(solver, area, now.short) and counted_areas(given, row) >> area & 1 == 1
            if lost and occasion == last:
                break
        rescue.lost[occasion, state] &= lost
    return ALL_TIES if more_ties_save else idle


@inlined
def _save_supersets(rescue: Rescue, state: int, added: int, first: int, last: int) -> None:
    for more in range(state + 1, len(rescue.states)):
        ties_in = rescue.states[more]
        if rescue.states[state] | (ties_in & added) == ties_in and rescue.doubtful[more] <= last:
            rescue.doubtful[more] = -1
            for occasion in range(first, last + 1):
                rescue.lost[occasion, more] = False


@kernel
def save_days(solver: Solver, now: Hour, given: Given, stores: Stores, charge: Charge, rescue: Rescue) -> None:
    """On entry `lost` is without storage. The stores are the area's own."""
    rows = given.rows
    for spell in range(len(rows.first_occasion) - 1):
        first = rows.first_occasion[spell]
        restart_each_year(solver, rows, first)
        for state in range(len(rescue.states)):
            rescue.doubtful[state] = -1
        for occasion in range(rows.first_occasion[spell + 1] - 1, first - 1, -1):
            find_doubts(solver, now, given, stores, rescue, occasion)
        for state in range(len(rescue.states)):
            last = rescue.doubtful[state]
            added = _follow(solver, now, given, stores, charge, rescue, first, state) if last >= 0 else 0
            if added != 0:
                _save_supersets(rescue, state, added, first, last)
