"""One hour with shared stores: shortfalls as if they were units, the least draw, recharging, then the other stores."""

import numpy as np

from tiebenefits.engine.kernels.arrays import SHARED, Charge, Given, Hour, Integers, Solver, Stores
from tiebenefits.engine.kernels.dispatch import network, serve_each_alone, serve_together
from tiebenefits.engine.kernels.idle_stores import charge_freely, inflow, is_out
from tiebenefits.engine.kernels.jit import inlined, inner
from tiebenefits.engine.kernels.lanes import WIDTH, load, put
from tiebenefits.engine.kernels.reading import hour_of, outage_of
from tiebenefits.engine.kernels.shared_flows import least_added, share_draw, share_surplus
from tiebenefits.engine.kernels.shared_margins import SharedHour, set_wanted, surplus_covers, top_up_reservoirs
from tiebenefits.engine.kernels.sharing import BY_ZONE, all_served, least_total, sum_in, zone_places, zones_of
from tiebenefits.engine.kernels.simplex import TOLERANCE_MW, ZERO, read_solution
from tiebenefits.engine.kernels.storage import operate
from tiebenefits.engine.kernels.store_order import deliver, enlist_to_charge, enlist_to_discharge


@inlined
def _offer(now: Hour, stores: Stores, charge: Charge, shared: SharedHour, outage: Integers, hour: int, day: int) -> int:
    """Add what each shared store can deliver to the margin, and return how many are listed."""
    for zones in range(0, len(now.margin), WIDTH):
        put(shared.offer, zones, 0.0)
    count = 0
    for store in range(len(stores.zone)):
        charge.amount[store] = charge.delivered_mw[store] = charge.most[store] = 0.0
        if stores.area[store] == SHARED:
            charge.held_mwh[store] += inflow(stores, store, hour, hour + 1)
            if not is_out(stores, store, outage):
                count = enlist_to_discharge(stores, charge, count, store, day)
                shared.offer[stores.zone[store]] += charge.most[store]
        shared.offered_mw[store] = charge.most[store]
    for zones in range(0, len(now.margin), WIDTH):
        put(shared.margin, zones, load(now.margin, zones))
        put(now.margin, zones, load(now.margin, zones) + load(shared.offer, zones))
    return count


@inlined
def _note_settled(now: Hour, shared: SharedHour) -> None:
    for zones in range(0, len(now.margin), WIDTH):
        called = load(now.supply, zones) - load(now.margin, zones)
        put(shared.called, zones, called)
        put(shared.settled, zones, load(shared.margin, zones) + called + load(now.helped, zones))


@inlined
def _settle_shortfalls(solver: Solver, now: Hour, shared: SharedHour) -> float:
    """Set `helped`, and return the least stored energy that gives it. The solver is left at that solution."""
    whole, has_relief = network(solver), sum_in(solver, network(solver), now.relief) > 0.0
    for zones in range(0, len(now.margin), WIDTH):
        put(now.supply, zones, load(now.margin, zones))
        put(now.helped, zones, 0.0)
    if has_relief:
        serve_each_alone(solver, now)
    _note_settled(now, shared)
    if sum_in(solver, whole, now.supply) >= -TOLERANCE_MW:
        drawn_mw = least_total(solver, whole, shared.settled, shared.offer)
        if drawn_mw < np.inf:
            return drawn_mw
    if not has_relief:
        serve_each_alone(solver, now)
    serve_together(solver, now, BY_ZONE)
    _note_settled(now, shared)
    return least_added(solver, shared.settled, shared.offer)


@inlined
def _recharge(solver: Solver, now: Hour, stores: Stores, charge: Charge, shared: SharedHour, outage: Integers) -> None:
    count = 0
    for store in range(len(stores.zone)):
        charge.amount[store] = 0.0
        may_charge = stores.area[store] == SHARED and charge.delivered_mw[store] == 0.0
        if may_charge and not shared.scarce[stores.zone[store]] and not is_out(stores, store, outage):
            count = enlist_to_charge(stores, charge, count, store)
    if count > 0 and sum_in(solver, network(solver), shared.settled) > TOLERANCE_MW:
        share_surplus(solver, now, stores, charge, shared, count)
        for store in charge.order[:count]:
            charge.held_mwh[store] += charge.amount[store] * stores.efficiency[store]
            shared.settled[stores.zone[store]] -= charge.amount[store]


@inlined
def _run_unshared(
    solver: Solver, now: Hour, given: Given, stores: Stores, charge: Charge, shared: SharedHour, row: int
) -> None:
    """They meet the network as the shared stores have left it."""
    for zones in range(0, len(now.margin), WIDTH):
        put(now.margin, zones, load(shared.margin, zones))
        put(now.supply, zones, load(shared.settled, zones) - load(now.helped, zones))
        put(now.short, zones, load(now.helped, zones))
    for area in range(network(solver)):
        if shared.unshared_areas >> area & 1:
            in_deficit = not all_served(solver, area, now.margin)
            operate(solver, now, given, stores, charge, area, in_deficit, row, BY_ZONE, True)


@inner
def dispatch_shared(
    solver: Solver, now: Hour, given: Given, stores: Stores, charge: Charge, shared: SharedHour, occasion: int, row: int
) -> bool:
    """Run every store through a row that was read without them, and set `short`.

    Returns whether generation and shared steps were enough by themselves.
    """
    hour, outage, day = hour_of(given.rows, row), outage_of(given.rows, row), given.rows.day[occasion]
    if given.rows.ample[occasion]:
        top_up_reservoirs(stores, charge)
    count, whole = _offer(now, stores, charge, shared, outage, hour, day), network(solver)
    drawn_mw = _settle_shortfalls(solver, now, shared)
    read_solution(solver, whole)
    for zone in zones_of(solver, whole):
        shared.scarce[zone] = now.helped[zone] > 0.0 or solver.solution_cost[zone_places(solver) + zone] > ZERO
    if drawn_mw > TOLERANCE_MW:
        share_draw(solver, now, stores, charge, shared, count, drawn_mw)
        for store in charge.order[:count]:
            deliver(charge, store, day)
            shared.settled[stores.zone[store]] += charge.amount[store]
    if given.rows.ample[occasion]:
        top_up_reservoirs(stores, charge)
    _recharge(solver, now, stores, charge, shared, outage)
    for store in range(len(stores.zone)):
        charge.held_mwh[store] = min(charge.held_mwh[store], stores.energy_mwh[store])
    _run_unshared(solver, now, given, stores, charge, shared, row)
    return drawn_mw <= TOLERANCE_MW and sum_in(solver, whole, now.helped) + sum_in(solver, whole, shared.called) == 0.0


@inner
def charge_if_surplus(
    solver: Solver, now: Hour, given: Given, stores: Stores, charge: Charge, shared: SharedHour, row: int
) -> bool:
    """If generation serves all load and lets every store charge as fast as it wants, do that and return true."""
    set_wanted(stores, charge, outage_of(given.rows, row))
    if not surplus_covers(solver, now, stores, shared, charge.amount):
        return False
    charge_freely(given, stores, charge, row)
    return True
