"""What is known of recent rows, so that following the stores in one state after another does not work it out again."""

from typing import NamedTuple

from tiebenefits.engine.kernels.arrays import Flags, Floats, Given, Hour, Integers, Solver, Stores
from tiebenefits.engine.kernels.dispatch import serve_each_alone, short_alone
from tiebenefits.engine.kernels.groups import group
from tiebenefits.engine.kernels.idle_stores import can_draw
from tiebenefits.engine.kernels.jit import inlined, inner
from tiebenefits.engine.kernels.lanes import WIDTH, load, put
from tiebenefits.engine.kernels.reading import ALL_TIES, read_row

SLOTS = 2048


@group
class LossDays(NamedTuple):
    """An area's days of lost load in each state, and recent rows' first steps, which all states share."""

    area: int
    states: Integers  # those with fewer ties first
    lost: Flags  # (occasion, state)
    lost_after: Flags  # storage, as far as it has been followed
    last_avoidable: Integers  # (state): the spell's last occasion that the stores might avoid, or -1
    unavoidable: Flags  # (state)
    within_power: Flags
    row: Integers  # (slot)
    in_deficit: Integers  # the areas, as far as `serve_each_alone` has been run; otherwise -1
    needs_help: Flags  # whether the area may be short alone
    surplus: Integers  # 1 if all the stores could charge at full power in every state, 0 if not, -1 if not yet asked
    served: Flags  # (slot, state): whether nobody is known to be short
    supply: Floats  # (slot, zone)
    alone: Floats


@inner
def row_needs_help(solver: Solver, now: Hour, given: Given, days: LossDays, occasion: int, row: int) -> bool:
    slot = row % SLOTS
    if days.row[slot] != row:
        read_row(solver, now, given, occasion, row, ALL_TIES)
        days.row[slot], days.in_deficit[slot], days.needs_help[slot] = row, -1, short_alone(solver, now, days.area)
        days.surplus[slot] = -1 if len(days.states) > 1 and not days.needs_help[slot] else 0
        for state in range(len(days.states)):
            days.served[slot, state] = False
    return bool(days.needs_help[slot])


@inner
def first_step(solver: Solver, now: Hour, days: LossDays, row: int) -> bool:
    """Set `supply` and `alone` for a row that has a slot and has been read. Return whether the area is in deficit."""
    slot = row % SLOTS
    if days.in_deficit[slot] == -1:
        days.in_deficit[slot] = serve_each_alone(solver, now)
        for zones in range(0, len(now.alone), WIDTH):
            put(days.supply, (slot, zones), load(now.supply, zones))
            put(days.alone, (slot, zones), load(now.alone, zones))
    for zones in range(0, len(now.alone), WIDTH):
        put(now.supply, zones, load(days.supply, (slot, zones)))
        put(now.alone, zones, load(days.alone, (slot, zones)))
    return bool(days.in_deficit[slot] >> days.area & 1)


@inlined
def has_surplus(
    solver: Solver, now: Hour, given: Given, stores: Stores, days: LossDays, occasion: int, row: int
) -> bool:
    slot = row % SLOTS
    if days.surplus[slot] == -1:
        read_row(solver, now, given, occasion, row, 0)
        days.surplus[slot] = can_draw(solver, now, stores, stores.charge_mw)
    return bool(days.surplus[slot] == 1)


@inlined
def may_be_short(solver: Solver, now: Hour, given: Given, days: LossDays, occasion: int, row: int, state: int) -> bool:
    return row_needs_help(solver, now, given, days, occasion, row) and not days.served[row % SLOTS, state]
