"""What a pass with all ties in can leave behind, so that some of its hours can be looked at again."""

from typing import NamedTuple

from tiebenefits.engine.kernels.arrays import Charge, Floats, Given, Hour, Integers, Solver, Stores
from tiebenefits.engine.kernels.dispatch import is_short, short_alone
from tiebenefits.engine.kernels.groups import group
from tiebenefits.engine.kernels.idle_stores import inflow, is_out
from tiebenefits.engine.kernels.jit import inner
from tiebenefits.engine.kernels.lanes import WIDTH, load, put
from tiebenefits.engine.kernels.reading import hour_of, outage_of
from tiebenefits.engine.kernels.store_order import is_out_of_calls

SUPPLY, UNUSED_STEPS, ALONE, HELPED = range(4)
LOWER, UPPER = range(2)


@group
class Kept(NamedTuple):
    area: int  # Or -1. The hours in which it is short are kept. Others are skipped, so there must be no stores.
    before_help: bool  # whether it is enough that it is short alone
    found: Integers  # one number, which goes on rising when there is no more room
    row: Integers  # (hour)
    by_zone: Floats  # (hour, quantity, zone)
    bounds: Floats  # (hour, LOWER or UPPER, limit)
    offered_mw: Floats  # (row, store): what it could deliver; empty if that is not wanted


@inner
def may_skip(solver: Solver, now: Hour, kept: Kept) -> bool:
    return kept.area >= 0 and not short_alone(solver, now, kept.area)


@inner
def keep_hour(solver: Solver, now: Hour, kept: Kept, row: int) -> None:
    """After the row's dispatch, if it is one of those wanted."""
    if kept.area < 0 or not is_short(solver, kept.area, now.alone if kept.before_help else now.helped):
        return
    hour, first = kept.found[0], 2 * len(now.margin)
    kept.found[0] = hour + 1
    if hour >= len(kept.by_zone):
        return
    kept.row[hour] = row
    for zones in range(0, len(now.margin), WIDTH):
        supply = load(now.supply, zones)
        put(kept.by_zone, (hour, SUPPLY, zones), supply)
        put(kept.by_zone, (hour, UNUSED_STEPS, zones), load(now.margin, zones) + load(now.relief, zones) - supply)
        put(kept.by_zone, (hour, ALONE, zones), load(now.alone, zones))
        put(kept.by_zone, (hour, HELPED, zones), load(now.helped, zones))
    for some in range(0, kept.bounds.shape[2], WIDTH):
        put(kept.bounds, (hour, LOWER, some), load(solver.lower, first + some))
        put(kept.bounds, (hour, UPPER, some), load(solver.upper, first + some))


@inner
def keep_offers(given: Given, stores: Stores, charge: Charge, kept: Kept, occasion: int, row: int) -> None:
    """With the stores at the start of the row's hour."""
    hour, day = hour_of(given.rows, row), given.rows.day[occasion]
    for store in range(len(stores.zone) if len(kept.offered_mw) > 0 else 0):
        ample = given.rows.ample[occasion] and stores.reservoir[store]
        held_mwh = stores.energy_mwh[store] if ample else charge.held_mwh[store]
        most_mw = min(stores.power_mw[store], held_mwh + inflow(stores, store, hour, hour + 1))
        idle = is_out(stores, store, outage_of(given.rows, row)) or is_out_of_calls(stores, charge, store, day)
        kept.offered_mw[row, store] = 0.0 if idle else max(most_mw, 0.0)
