"""What is known of recent rows, so that following the stores in one state after another does not work it out again."""

from typing import NamedTuple

from tiebenefits.engine.kernels.arrays import Flags, Floats, Given, Hour, Integers, Solver, Stores
from tiebenefits.engine.kernels.dispatch import serve_each_alone, short_alone
from tiebenefits.engine.kernels.groups import group
from tiebenefits.engine.kernels.jit import inlined, inner
from tiebenefits.engine.kernels.lanes import WIDTH, load, put
from tiebenefits.engine.kernels.reading import ALL_TIES, read_row
from tiebenefits.engine.kernels.resting import can_draw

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
    ample: Integers  # 1 if all the stores could charge at full power in every state, 0 if not, -1 if not yet asked
    served: Flags  # (slot, state): whether nobody is known to be short
    supply: Floats  # (slot, zone)
    alone: Floats


@inner
def is_needy(solver: Solver, now: Hour, given: Given, rescue: Rescue, occasion: int, row: int) -> bool:
    slot = row % SLOTS
    if rescue.row[slot] != row:
        read_row(solver, now, given, occasion, row, ALL_TIES)
        rescue.row[slot], rescue.tight[slot], rescue.needy[slot] = row, -1, short_alone(solver, now, rescue.area)
        rescue.ample[slot] = -1 if len(rescue.states) > 1 and not rescue.needy[slot] else 0
        for state in range(len(rescue.states)):
            rescue.served[slot, state] = False
    return bool(rescue.needy[slot])


@inner
def first_step(solver: Solver, now: Hour, rescue: Rescue, row: int) -> bool:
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
def is_ample(solver: Solver, now: Hour, given: Given, stores: Stores, rescue: Rescue, occasion: int, row: int) -> bool:
    slot = row % SLOTS
    if rescue.ample[slot] == -1:
        read_row(solver, now, given, occasion, row, 0)
        rescue.ample[slot] = can_draw(solver, now, stores, stores.charge_mw)
    return bool(rescue.ample[slot] == 1)


@inlined
def may_be_short(solver: Solver, now: Hour, given: Given, rescue: Rescue, occasion: int, row: int, state: int) -> bool:
    return is_needy(solver, now, given, rescue, occasion, row) and not rescue.served[row % SLOTS, state]
