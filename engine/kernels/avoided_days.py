"""The days of lost load that an area's own stores avoid.

Stores never add to a shortfall, and never affect another area. So they need to be followed for one area at a time, only
up to the last day that is lost without them, and not at all for a day that even full stores could not avoid. A state
in which they avoid it often settles some with more ties, where that can be proved.
"""

from typing import NamedTuple

import numpy as np

from tiebenefits.engine.kernels.arrays import Charge, Flags, Floats, Given, Hour, Integers, Limits, Solver, Stores
from tiebenefits.engine.kernels.avoidable_days import find_avoidable
from tiebenefits.engine.kernels.dispatch import areas_needing_help, is_short, network, serve_together
from tiebenefits.engine.kernels.groups import group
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


@group
class Walks(NamedTuple):
    """A *walk* takes the stores through a spell in one state. A *wave* is the states with equally many ties."""

    first_state: Integers  # (wave), then the number of states
    state: Integers  # (walk)
    stop: Integers  # the row before which it ends
    more_ties_avoid: Flags  # whether the stores have surely done as well so far in every state with more ties
    idle: Integers  # the ties that would have changed nothing so far
    reached: Integers  # (walk, place), as `Charge.walk`
    held_mwh: Floats  # (walk, store)
    calls: Integers
    last_call: Integers
    surely_held: Floats  # the least that it holds now in any state with more ties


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
def _load_charge(charge: Charge, walks: Walks, walk: int) -> None:
    for store in range(len(charge.held_mwh)):
        charge.held_mwh[store] = walks.held_mwh[walk, store]
        charge.calls[store], charge.last_call[store] = walks.calls[walk, store], walks.last_call[walk, store]
    charge.walk[0], charge.walk[1] = walks.reached[walk, 0], walks.reached[walk, 1]


@inlined
def _save_charge(charge: Charge, walks: Walks, walk: int) -> None:
    for store in range(len(charge.held_mwh)):
        walks.held_mwh[walk, store] = charge.held_mwh[store]
        walks.calls[walk, store], walks.last_call[walk, store] = charge.calls[store], charge.last_call[store]
    walks.reached[walk, 0], walks.reached[walk, 1] = charge.walk[0], charge.walk[1]


@inlined
def _add_walk(solver: Solver, now: Hour, given: Given, charge: Charge, days: LossDays, walks: Walks, walk: int) -> None:
    """It ends after the last row of its last avoidable occasion in which the area may be short."""
    rows, state = given.rows, walks.state[walk]
    last = days.last_avoidable[state]
    stop = rows.first_row[last + 1]
    while stop > rows.first_row[last] and not may_be_short(solver, now, given, days, last, stop - 1, state):
        stop -= 1
    walks.stop[walk], walks.more_ties_avoid[walk], walks.idle[walk] = stop, True, ALL_TIES
    _save_charge(charge, walks, walk)
    for store in range(len(charge.held_mwh)):
        walks.surely_held[walk, store] = charge.held_mwh[store]


@inlined
def _step(
    solver: Solver, now: Hour, given: Given, stores: Stores, charge: Charge, days: LossDays, walks: Walks,
    walk: int, occasion: int, row: int,
) -> bool:  # fmt: skip
    """Take one state's stores through the row, and return whether the area is short."""
    area, state = days.area, walks.state[walk]
    at_risk = may_be_short(solver, now, given, days, occasion, row, state)
    if not needs_dispatch(given, stores, charge, row, at_risk):
        return False
    if days.served[row % SLOTS, state] and days.in_deficit[row % SLOTS] >> area & 1 == 1:
        pass_hour(stores, charge, hour_of(given.rows, row))
        return False
    if has_surplus(solver, now, given, stores, days, occasion, row):
        charge_freely(given, stores, charge, row)
        return False
    read_row(solver, now, given, occasion, row, days.states[state])
    if not days.needs_help[row % SLOTS] and charge_if_free(solver, now, given, stores, charge, row):
        return False
    lacking, idle = _run_hour(solver, now, given, stores, charge, days, row, state)
    walks.idle[walk] &= idle
    if at_risk and lacking > 0.0 and walks.more_ties_avoid[walk]:
        alone_short = lacking - sum_in(solver, area, now.helped) <= TOLERANCE_MW
        whole = sum_in(solver, area, now.short) == 0.0
        walks.more_ties_avoid[walk] = (
            alone_short and whole and _could_always_give(stores, charge, walks.surely_held[walk])
        )
    return is_short(solver, area, now.short)


@inlined
def _follow(
    solver: Solver, now: Hour, given: Given, stores: Stores, charge: Charge, days: LossDays, walks: Walks,
    count: int, first: int,
) -> None:  # fmt: skip
    """From the spell's `first` occasion. All take an hour in turn, which leaves the solver little to change."""
    rows, occasion, stop = given.rows, first, 0
    start_walk(given, stores, charge, first)
    for walk in range(count):
        _add_walk(solver, now, given, charge, days, walks, walk)
        stop = max(stop, walks.stop[walk])
    loaded = 0
    for row in range(rows.first_row[first], stop):
        occasion += row == rows.first_row[occasion + 1]
        for turn in range(count):
            walk = turn if row % 2 == 0 else count - 1 - turn
            if row >= walks.stop[walk]:
                continue
            if walk != loaded:
                _save_charge(charge, walks, loaded)
                _load_charge(charge, walks, walk)
                loaded = walk
            is_loss = _step(solver, now, given, stores, charge, days, walks, walk, occasion, row)
            if is_loss and counted_areas(given, row) >> days.area & 1:
                days.lost_after[occasion, walks.state[walk]] = True
                if occasion == days.last_avoidable[walks.state[walk]]:
                    walks.stop[walk] = row


@inlined
def _settle(days: LossDays, walks: Walks, walk: int, first: int) -> None:
    """Its own state's days, and those of states with more ties that surely avoid them all too."""
    state = walks.state[walk]
    last, added = days.last_avoidable[state], ALL_TIES if walks.more_ties_avoid[walk] else walks.idle[walk]
    for occasion in range(first, last + 1):
        days.lost[occasion, state] &= days.lost_after[occasion, state]
    for more in range(state + 1, len(days.states) if added != 0 else 0):
        ties_in = days.states[more]
        if days.states[state] | (ties_in & added) == ties_in and days.last_avoidable[more] <= last:
            days.last_avoidable[more] = -1
            for occasion in range(first, last + 1):
                days.lost[occasion, more] = False


@kernel
def remove_avoided_days(
    solver: Solver, now: Hour, given: Given, stores: Stores, charge: Charge, days: LossDays, walks: Walks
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
        for wave in range(len(walks.first_state) - 1):
            count = 0
            for state in range(walks.first_state[wave], walks.first_state[wave + 1]):
                walks.state[count] = state
                count += days.last_avoidable[state] >= 0
            if count > 0:
                _follow(solver, now, given, stores, charge, days, walks, count, first)
            for walk in range(count):
                _settle(days, walks, walk, first)
