"""Which of the days that an area would lose its stores can save.

Stores never add to a shortfall, and never affect another area. So they need to be followed for one area at a time, only
up to the last day that is lost without them, and not at all for a day that even full stores could not save.
"""

from typing import NamedTuple

from tiebenefits.engine.kernels.arrays import Charge, Flags, Floats, Given, Hour, Integers, Solver, Stores
from tiebenefits.engine.kernels.dispatch import (
    claimants,
    is_short,
    network,
    serve_each_alone,
    serve_together,
    short_alone,
)
from tiebenefits.engine.kernels.groups import group
from tiebenefits.engine.kernels.jit import inlined, inner, kernel
from tiebenefits.engine.kernels.lanes import WIDTH, load, put
from tiebenefits.engine.kernels.reading import (
    ALL_TIES,
    counted_areas,
    hour_of,
    read_row,
    read_row_margins,
    restart_each_year,
)
from tiebenefits.engine.kernels.resting import advance, charge_if_free, is_out, pass_hour, recharging
from tiebenefits.engine.kernels.sharing import CLEAR_MW, gap_mw, sum_in
from tiebenefits.engine.kernels.simplex import TOLERANCE_MW
from tiebenefits.engine.kernels.states import mark_supersets
from tiebenefits.engine.kernels.storage import operate

SLOTS = 2048


@group
class Rescue(NamedTuple):
    """The question, and the first steps of recent rows, which are the same in every state."""

    area: int
    states: Integers  # those with fewer ties first
    lost: Flags  # (occasion, state)
    doubtful: Integers  # (state): the spell's last occasion that the stores might save, or -1
    hopeless: Flags  # (state)
    surely_held: Floats  # (store): the least that it holds now in any state with more ties
    row: Integers  # (slot)
    tight: Integers  # the areas, as far as `serve_each_alone` has been run; otherwise -1
    needy: Flags  # whether the area may be short alone
    served: Flags  # (slot, state): whether nobody is known to be short
    supply: Floats  # (slot, zone)
    alone: Floats


@inner
def _is_needy(solver: Solver, now: Hour, given: Given, rescue: Rescue, occasion: int, row: int) -> bool:
    slot = row % SLOTS
    if rescue.row[slot] != row:
        read_row(solver, now, given, occasion, row, ALL_TIES)
        rescue.row[slot], rescue.tight[slot], rescue.needy[slot] = row, -1, short_alone(solver, now, rescue.area)
        for state in range(len(rescue.states)):
            rescue.served[slot, state] = False
    return bool(rescue.needy[slot])


@inner
def _first_step(solver: Solver, now: Hour, rescue: Rescue, row: int) -> bool:
    """Set `supply` and `alone` for the row that has a slot and has been read, and return whether the area is tight."""
    slot = row % SLOTS
    if rescue.tight[slot] == -1:
        rescue.tight[slot] = serve_each_alone(solver, now)
        for zones in range(0, len(now.alone), WIDTH):
            put(rescue.supply, (slot, zones), load(now.supply, zones))
            put(rescue.alone, (slot, zones), load(now.alone, zones))
    for zones in range(0, len(now.alone), WIDTH):
        put(now.supply, zones, load(rescue.supply, (slot, zones)))
        put(now.alone, zones, load(rescue.alone, (slot, zones)))
    return bool(rescue.tight[slot] >> rescue.area & 1)


@inlined
def _worst_row(solver: Solver, now: Hour, given: Given, area: int, occasion: int) -> int:
    worst, least = -1, 0.0
    for row in range(given.rows.first_row[occasion], given.rows.first_row[occasion + 1]):
        if counted_areas(given, row) >> area & 1:
            read_row_margins(now, given, occasion, row)
            margin = sum_in(solver, area, now.margin)
            if worst < 0 or margin < least:
                worst, least = row, margin
    return worst


@inner
def _beyond_stores(
    solver: Solver, now: Hour, stores: Stores, outage: Integers, area: int, others_short: Floats
) -> bool:
    """Whether the area is short with its stores at full power, when other areas shed this much."""
    for zones in range(0, len(now.trial), WIDTH):
        shed = load(others_short, zones)
        put(now.trial, zones, load(now.supply, zones) + (shed - shed * load(solver.inside, (area, zones))))
    for store in range(len(stores.zone)):
        now.trial[stores.zone[store]] += 0.0 if is_out(stores, store, outage) else stores.power_mw[store]
    lacking = -sum_in(solver, network(solver), now.trial)
    return lacking > CLEAR_MW or gap_mw(solver, network(solver), now.trial, now.trial, 0.0) > CLEAR_MW


@inlined
def _find_doubts(solver: Solver, now: Hour, given: Given, stores: Stores, rescue: Rescue, occasion: int) -> None:
    states, area, row = rescue.states, rescue.area, -1
    for state in range(len(states)):
        rescue.hopeless[state] = False
    for state in range(len(states) - 1, -1, -1):
        if not rescue.lost[occasion, state] or rescue.hopeless[state] or rescue.doubtful[state] >= 0:
            continue
        if row < 0:
            row = _worst_row(solver, now, given, area, occasion)
            _is_needy(solver, now, given, rescue, occasion, row)
        read_row(solver, now, given, occasion, row, states[state])
        _first_step(solver, now, rescue, row)
        outage = given.rows.outage[given.rows.record[row]]
        if _beyond_stores(solver, now, stores, outage, area, now.alone):
            for fewer in range(state):
                rescue.hopeless[fewer] |= states[fewer] & ~states[state] == 0
            continue
        if claimants(solver, now) != 1 << area:
            serve_together(solver, now, 1 << area)
            if _beyond_stores(solver, now, stores, outage, area, now.helped):
                continue
        rescue.doubtful[state] = occasion


@inlined
def _run_hour(
    solver: Solver, now: Hour, given: Given, stores: Stores, charge: Charge, rescue: Rescue, row: int, state: int
) -> float:
    """Run the stores through the row that has been read, and return what all areas lacked before storage."""
    tight = _first_step(solver, now, rescue, row)
    lacking = serve_together(solver, now, 1 << rescue.area)
    if lacking == 0.0:
        mark_supersets(rescue.states, rescue.states[state], rescue.served[row % SLOTS])
    operate(solver, now, given, stores, charge, rescue.area, tight, row, 1 << rescue.area)
    return lacking


@inlined
def _could_always_give(stores: Stores, charge: Charge, surely_held: Floats) -> bool:
    """Whether the stores could give these amounts even had they run at full power in each hour of shortfall so far."""
    could = True
    for store in range(len(surely_held)):
        could &= charge.amount[store] <= max(surely_held[store], 0.0) * (stores.max_calls[store] < 0)
        surely_held[store] -= stores.power_mw[store]
    return could


@inlined
def _may_be_short(solver: Solver, now: Hour, given: Given, rescue: Rescue, occasion: int, row: int, state: int) -> bool:
    return _is_needy(solver, now, given, rescue, occasion, row) and not rescue.served[row % SLOTS, state]


@inlined
def _follow(
    solver: Solver, now: Hour, given: Given, stores: Stores, charge: Charge, rescue: Rescue, first: int, state: int
) -> bool:
    """From the spell's `first` occasion to its last doubtful one. Return whether more ties surely save them all too."""
    rows, area, last = given.rows, rescue.area, rescue.doubtful[state]
    previous, at_rest, more_ties_save = -1, False, True
    for occasion in range(first, last + 1):
        lost, start, stop = False, rows.first_row[occasion], rows.first_row[occasion + 1]
        while occasion == last and stop > start:
            if _may_be_short(solver, now, given, rescue, last, stop - 1, state):
                break
            stop -= 1
        for row in range(start, stop):
            at_risk = _may_be_short(solver, now, given, rescue, occasion, row, state)
            if at_rest and not at_risk:
                continue
            advance(stores, given.calendar, charge, previous, hour_of(rows, row))
            for store in range(len(stores.zone) if previous < 0 else 0):
                rescue.surely_held[store] = charge.held_mwh[store]
            previous, at_rest = hour_of(rows, row), not at_risk and not recharging(stores, charge)
            if at_rest:
                pass_hour(stores, charge, previous)
                continue
            read_row(solver, now, given, occasion, row, rescue.states[state])
            if not rescue.needy[row % SLOTS] and charge_if_free(solver, now, given, stores, charge, row):
                continue
            lacking = _run_hour(solver, now, given, stores, charge, rescue, row, state)
            if at_risk and lacking > 0.0:
                alone_short = lacking - sum_in(solver, area, now.helped) <= TOLERANCE_MW
                whole = sum_in(solver, area, now.short) == 0.0
                more_ties_save &= _could_always_give(stores, charge, rescue.surely_held) and alone_short and whole
            lost |= is_short(solver, area, now.short) and counted_areas(given, row) >> area & 1 == 1
            if lost and occasion == last:
                break
        rescue.lost[occasion, state] &= lost
    return more_ties_save


@inlined
def _save_supersets(rescue: Rescue, state: int, first: int, last: int) -> None:
    for more in range(state + 1, len(rescue.states)):
        if rescue.states[state] & ~rescue.states[more] == 0 and rescue.doubtful[more] <= last:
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
            _find_doubts(solver, now, given, stores, rescue, occasion)
        for state in range(len(rescue.states)):
            last = rescue.doubtful[state]
            if last >= 0 and _follow(solver, now, given, stores, charge, rescue, first, state):
                _save_supersets(rescue, state, first, last)
