"""Days of lost load with shared stores, which join every area's fate, in one state of the ties or in many.

A spell is followed in each state, but only up to the last hour in which the stores could decide a day. What holds
whatever the stores have left is worked out once, and carried to the states for which it is certain.
"""

from typing import NamedTuple

from tiebenefits.engine.kernels.arrays import SHARED, Charge, Flags, Given, Hour, Integers, Solver, Stores
from tiebenefits.engine.kernels.avoidable_days import worst_row
from tiebenefits.engine.kernels.dispatch import areas_short_alone, network, short_areas, surely_helped
from tiebenefits.engine.kernels.groups import group
from tiebenefits.engine.kernels.idle_stores import charge_freely, is_out
from tiebenefits.engine.kernels.jit import inlined, inner, kernel
from tiebenefits.engine.kernels.lanes import WIDTH, greater, load, lowest_bit, put, where
from tiebenefits.engine.kernels.reading import (
    WHOLE_DAY,
    counted_areas,
    outage_of,
    read_limits,
    read_row,
    read_row_limits,
    read_worst,
    restart_each_year,
)
from tiebenefits.engine.kernels.shared_dispatch import charge_if_surplus, dispatch_shared
from tiebenefits.engine.kernels.shared_margins import SharedHour, add_reservoirs, read_without_stores, surplus_covers
from tiebenefits.engine.kernels.sharing import CLEAR_MW, all_served, gap_mw
from tiebenefits.engine.kernels.spell_walk import needs_dispatch, start_walk
from tiebenefits.engine.kernels.states import mark_supersets

_UNKNOWN = -1


@group
class SharedDays(NamedTuple):
    """The question, and what is known of the spell in hand. A *place* is a row, counted from the spell's first."""

    states: Integers  # those with fewer ties first
    common_ties: int  # in all of them
    areas: int  # all that are asked about
    asked: Integers  # (occasion, state): the areas whose day is still open
    lost: Integers  # (occasion, state): the areas that lose it
    short_alone: Integers  # (place): the areas that may be short without help
    surplus: Integers  # (place): 1 if all the stores can charge at full power in every state, or 0
    no_draw: Flags  # (place, state): whether all load is known to be served without stores
    no_loss: Flags  # (place, state): whether it is known to be served with relief and ample reservoirs


@inlined
def _settle_safe_days(solver: Solver, now: Hour, given: Given, stores: Stores, days: SharedDays, occasion: int) -> bool:
    """Close what is served at the day's worst even with empty stores. Return whether any is still open."""
    states, asked, still_open = days.states, days.asked[occasion], 0
    for state in range(len(states)):
        still_open |= asked[state]
    if still_open == 0:
        return False
    read_worst(solver, now, given, occasion)
    for store in range(len(stores.zone)):
        followed = stores.area[store] == SHARED and not (stores.reservoir[store] and given.rows.ample[occasion])
        now.margin[stores.zone[store]] -= stores.power_mw[store] * followed
    suspects = 0 if len(states) == 1 and surely_helped(solver, now) else areas_short_alone(solver, now, still_open)
    still_open = 0
    for state in range(len(states)):
        asked[state] &= suspects
        if asked[state] != 0 and len(states) > 1:
            read_limits(solver, given.limits, now.down, given.rows.day[occasion], WHOLE_DAY, states[state])
            for more in range(state, len(states) if surely_helped(solver, now) else 0):
                asked[more] *= states[state] & ~states[more] != 0
        still_open |= asked[state]
    return still_open != 0


@inlined
def _settle_certain_losses(
    solver: Solver, now: Hour, given: Given, stores: Stores, days: SharedDays, occasion: int
) -> None:
    """The one area asked about is short even with all stores at full power, and with no other zone asking for help."""
    area, states = lowest_bit(days.areas), days.states
    row = worst_row(solver, now, given, area, occasion)
    if row < 0:
        return
    read_row(solver, now, given, occasion, row, 0)
    for zones in range(0, len(now.trial), WIDTH):
        relieved = load(now.margin, zones) + load(now.relief, zones)
        put(now.trial, zones, where(load(solver.inside, (area, zones)) > 0.0, relieved, greater(relieved, 0.0)))
    for store in range(len(stores.zone)):
        if stores.area[store] != SHARED and not is_out(stores, store, outage_of(given.rows, row)):
            now.trial[stores.zone[store]] += stores.power_mw[store]
    if all_served(solver, area, now.trial):
        return
    for state in range(len(states) - 1, -1, -1):
        if days.asked[occasion, state] != 0:
            read_row_limits(solver, given, occasion, row, states[state])
            if gap_mw(solver, network(solver), now.trial, now.trial, 0.0) > CLEAR_MW:
                for fewer in range(state + 1):
                    if states[fewer] & ~states[state] == 0:
                        days.lost[occasion, fewer] |= days.asked[occasion, fewer]
                        days.asked[occasion, fewer] = 0


@inner
def _may_lose(
    solver: Solver,
    now: Hour,
    given: Given,
    stores: Stores,
    shared: SharedHour,
    days: SharedDays,
    occasion: int,
    row: int,
    place: int,
    state: int,
) -> bool:
    """Whether the row could cost an open area its day, if the stores had nothing left."""
    open_areas = days.asked[occasion, state] & counted_areas(given, row) & days.short_alone[place]
    if open_areas == 0 or days.no_loss[place, state]:
        return False
    read_without_stores(solver, now, given, stores, shared, occasion, row, days.states[state])
    if given.rows.ample[occasion]:
        add_reservoirs(now.margin, stores, outage_of(given.rows, row))
    if surely_helped(solver, now):
        mark_supersets(days.states, days.states[state], days.no_loss[place])
        return False
    if days.short_alone[place] == _UNKNOWN:
        days.short_alone[place] = areas_short_alone(solver, now, days.areas)
    return bool(open_areas & days.short_alone[place] != 0)


@inlined
def _last_open_row(
    solver: Solver,
    now: Hour,
    given: Given,
    stores: Stores,
    shared: SharedHour,
    days: SharedDays,
    spell: int,
    state: int,
) -> int:
    rows = given.rows
    first = rows.first_occasion[spell]
    for occasion in range(rows.first_occasion[spell + 1] - 1, first - 1, -1):
        if days.asked[occasion, state] != 0:
            for row in range(rows.first_row[occasion + 1] - 1, rows.first_row[occasion] - 1, -1):
                if _may_lose(
                    solver, now, given, stores, shared, days, occasion, row, row - rows.first_row[first], state
                ):
                    return row
    return -1


@inlined
def _follow_state(
    solver: Solver,
    now: Hour,
    given: Given,
    stores: Stores,
    charge: Charge,
    shared: SharedHour,
    days: SharedDays,
    first: int,
    last_row: int,
    state: int,
) -> None:
    rows, occasion, ties_in = given.rows, first, days.states[state]
    start_walk(given, stores, charge, first)
    drew = False  # in the last row, which says what is worth trying first
    for row in range(rows.first_row[first], last_row + 1):
        occasion += row == rows.first_row[occasion + 1]
        place = row - rows.first_row[first]
        if days.surplus[place] == _UNKNOWN:
            read_without_stores(solver, now, given, stores, shared, occasion, row, days.common_ties)
            days.surplus[place] = surplus_covers(solver, now, stores, shared, stores.charge_mw)
            if days.surplus[place] == 1:
                mark_supersets(days.states, days.common_ties, days.no_draw[place])
        drew &= not days.no_draw[place, state]
        if not needs_dispatch(given, stores, charge, row, not days.no_draw[place, state]):
            continue
        if days.surplus[place] == 1:
            charge_freely(given, stores, charge, row)
            continue
        read_without_stores(solver, now, given, stores, shared, occasion, row, ties_in)
        if not drew and charge_if_surplus(solver, now, given, stores, charge, shared, row):
            mark_supersets(days.states, ties_in, days.no_draw[place])
            continue
        drew = not dispatch_shared(solver, now, given, stores, charge, shared, occasion, row)
        if not drew:
            mark_supersets(days.states, ties_in, days.no_draw[place])
            mark_supersets(days.states, ties_in, days.no_loss[place])
            continue
        lost = short_areas(solver, now.short) & counted_areas(given, row) & days.asked[occasion, state]
        days.lost[occasion, state] |= lost
        days.asked[occasion, state] &= ~lost
        if days.asked[occasion, state] == 0 and rows.first_row[occasion + 1] > last_row:
            return


@kernel
def find_shared_losses(
    solver: Solver, now: Hour, given: Given, stores: Stores, charge: Charge, shared: SharedHour, days: SharedDays
) -> None:
    """Set `lost`, for what is `asked`."""
    rows = given.rows
    for spell in range(len(rows.first_occasion) - 1):
        first, stop, any_asked = rows.first_occasion[spell], rows.first_occasion[spell + 1], False
        restart_each_year(solver, rows, first)
        for occasion in range(first, stop):
            is_asked = _settle_safe_days(solver, now, given, stores, days, occasion)
            if is_asked and len(days.states) > 1:
                _settle_certain_losses(solver, now, given, stores, days, occasion)
            any_asked |= is_asked
        if not any_asked:
            continue
        for place in range(rows.first_row[stop] - rows.first_row[first]):
            days.short_alone[place], days.surplus[place] = _UNKNOWN, _UNKNOWN if len(days.states) > 1 else 0
            for state in range(len(days.states)):
                days.no_draw[place, state] = days.no_loss[place, state] = False
        for state in range(len(days.states)):
            last_row = _last_open_row(solver, now, given, stores, shared, days, spell, state)
            if last_row >= 0:
                _follow_state(solver, now, given, stores, charge, shared, days, first, last_row, state)
