"""An hour's margins without the shared stores, and whether all stores can charge from them with nothing in the way."""

from typing import NamedTuple

from tiebenefits.engine.kernels.arrays import (
    SHARED,
    Charge,
    Flags,
    Floats,
    Given,
    Hour,
    Integers,
    Solver,
    Stores,
    Supply,
)
from tiebenefits.engine.kernels.dispatch import network
from tiebenefits.engine.kernels.groups import group
from tiebenefits.engine.kernels.idle_stores import is_out, wanted_mw
from tiebenefits.engine.kernels.jit import inlined, inner
from tiebenefits.engine.kernels.lanes import WIDTH, load, load_first, put
from tiebenefits.engine.kernels.reading import hour_of, outage_of, read_row
from tiebenefits.engine.kernels.sharing import all_served


@group
class SharedHour(NamedTuple):
    """What an hour with shared stores needs besides `Hour`, in MW by zone."""

    unshared_areas: int  # those that have stores of their own
    margin: Floats  # without any store
    steps: Floats  # the shared emergency steps in that
    offer: Floats  # what the shared stores can deliver
    called: Floats  # relief
    settled: Floats  # the margin with relief and shortfall, and then with what shared stores give and take
    quota: Floats  # scratch
    closed: Flags  # scratch
    scarce: Flags  # whether more load there would take more stored energy
    offered_mw: Floats  # (store)


@inner
def leave_out_stores(now: Hour, stores: Stores, outage: Integers) -> None:
    for store in range(len(stores.zone)):
        counted_mw = stores.left_when_out_mw[store] if is_out(stores, store, outage) else stores.power_mw[store]
        now.margin[stores.zone[store]] -= counted_mw * (stores.area[store] == SHARED)


@inlined
def read_steps(shared: SharedHour, supply: Supply, hour: int, month: int, level: int) -> None:
    for zones in range(0, len(shared.steps), WIDTH):
        count = supply.load_mw.shape[1] - zones
        share = load_first(supply.steps_factor, (level, month, zones), count)
        fixed_mw = load_first(supply.steps_mw, (month, zones), count)
        put(shared.steps, zones, fixed_mw + load_first(supply.load_mw, (hour, zones), count) * share)


@inner
def read_without_stores(
    solver: Solver, now: Hour, given: Given, stores: Stores, shared: SharedHour, occasion: int, row: int, ties_in: int
) -> None:
    rows = given.rows
    read_row(solver, now, given, occasion, row, ties_in)
    leave_out_stores(now, stores, outage_of(rows, row))
    month = given.calendar.day_month[rows.day[occasion]]
    read_steps(shared, given.supply, hour_of(rows, row), month, rows.level[occasion])


@inner
def add_reservoirs(by_zone: Floats, stores: Stores, outage: Integers) -> None:
    for store in range(len(stores.zone)):
        if stores.reservoir[store] and not is_out(stores, store, outage):
            by_zone[stores.zone[store]] += stores.power_mw[store]


@inlined
def top_up_reservoirs(stores: Stores, charge: Charge) -> None:
    """Ample reservoirs are not followed. Taken as full, they give their whole power and come before other stores."""
    for store in range(len(stores.zone)):
        if stores.reservoir[store]:
            charge.held_mwh[store] = stores.energy_mwh[store]


@inlined
def set_wanted(stores: Stores, charge: Charge, outage: Integers) -> None:
    """Set each `amount` to what the store would draw if nothing stood in its way."""
    for store in range(len(stores.zone)):
        wanted = wanted_mw(stores, store, charge.held_mwh[store])
        charge.amount[store] = 0.0 if is_out(stores, store, outage) else wanted


@inner
def surplus_covers(solver: Solver, now: Hour, stores: Stores, shared: SharedHour, draws: Floats) -> bool:
    """Whether generation alone serves all load and these draws, those of unshared stores from within their areas.

    If so, `trial` is what is left of it in each zone.
    """
    for zones in range(0, len(now.trial), WIDTH):
        put(now.trial, zones, load(now.margin, zones))
    drawing = 0
    for store in range(len(draws) if shared.unshared_areas != 0 else 0):
        if stores.area[store] != SHARED and draws[store] > 0.0:
            now.trial[stores.zone[store]] -= draws[store]
            drawing |= 1 << stores.area[store]
    for area in range(network(solver)):
        if drawing >> area & 1 and not all_served(solver, area, now.trial):
            return False
    for zones in range(0, len(now.trial), WIDTH):
        put(now.trial, zones, load(now.trial, zones) - load(shared.steps, zones))
    for store in range(len(draws)):
        now.trial[stores.zone[store]] -= draws[store] * (stores.area[store] == SHARED)
    return all_served(solver, network(solver), now.trial)
