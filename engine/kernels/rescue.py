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
from tiebenefits.engine.kernels.resting import advance, all_full, charge_if_free, is_out
from tiebenefits.engine.kernels.sharing import CLEAR_MW, gap_mw, sum_in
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
    row: Integers  # (slot)
    tight: Integers  # the areas, as far as `serve_each_alone` has been run; otherwise -1
    served_with: Integers  # (slot): ties that are known to leave nobody short, or -1
    needy: Flags  # whether the area may be short alone
    supply: Floats  # (slot, zone)
    alone: Floats


@inner
def _is_needy(solver: Solver, now: Hour, given: Given, rescue: Rescue, occasion: int, row: int) -> bool:
    slot = row % SLOTS
    if rescue.row[slot] != row:
        read_row(solver, now, given, occasion, row, ALL_TIES)
        rescue.row[slot], rescue.tight[slot], rescue.served_with[slot] = row, -1, -1
        rescue.needy[slot] = short_alone(solver, now, rescue.area)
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
def _is_short_in(
    solver: Solver, now: Hour, given: Given, stores: Stores, charge: Charge, rescue: Rescue, row: int, ties_in: int
) -> bool:
    """Run the stores through the row that has been read."""
    area, slot = rescue.area, row % SLOTS
    if not rescue.needy[slot] and charge_if_free(solver, now, given, stores, charge, row):
        return False
    tight = _first_step(solver, now, rescue, row)
    if serve_together(solver, now, 1 << area) == 0.0:
        rescue.served_with[slot] = ties_in
    operate(solver, now, given, stores, charge, area, tight, row, 1 << area)
    return is_short(solver, area, now.short)


@inlined
def _may_be_short(rescue: Rescue, row: int, ties_in: int) -> bool:
    served_with = rescue.served_with[row % SLOTS]
    return bool(rescue.needy[row % SLOTS] and (served_with == -1 or served_with & ~ties_in != 0))


@inlined
def _follow(
    solver: Solver, now: Hour, given: Given, stores: Stores, charge: Charge, rescue: Rescue, first: int, state: int
) -> None:
    """From the spell's `first` occasion to its last doubtful one."""
    rows, previous, last, ties_in = given.rows, -1, rescue.doubtful[state], rescue.states[state]
    for occasion in range(first, last + 1):
        lost, start, stop = False, rows.first_row[occasion], rows.first_row[occasion + 1]
        while occasion == last and stop > start:
            if _is_needy(solver, now, given, rescue, occasion, stop - 1) and _may_be_short(rescue, stop - 1, ties_in):
                break
            stop -= 1
        for row in range(start, stop):
            advance(stores, given.calendar, charge, previous, hour_of(rows, row))
            previous = hour_of(rows, row)
            _is_needy(solver, now, given, rescue, occasion, row)
            if not _may_be_short(rescue, row, ties_in) and all_full(stores, charge):
                continue
            read_row(solver, now, given, occasion, row, ties_in)
            short = _is_short_in(solver, now, given, stores, charge, rescue, row, ties_in)
            lost |= short and counted_areas(given, row) >> rescue.area & 1 == 1
            if lost and occasion == last:
                break
        rescue.lost[occasion, state] &= lost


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
            _follow(solver, now, given, stores, charge, rescue, first, state)
