"""Stores that are not shared: they cover their area's shortfall after outside help, and recharge from its surplus."""

from tiebenefits.engine.kernels.arrays import Charge, Floats, Given, Hour, Integers, Solver, Stores
from tiebenefits.engine.kernels.dispatch import network, serve_together
from tiebenefits.engine.kernels.idle_stores import inflow, is_out
from tiebenefits.engine.kernels.jit import inlined, inner
from tiebenefits.engine.kernels.lanes import WIDTH, bits, load, put, where
from tiebenefits.engine.kernels.reading import hour_of, outage_of
from tiebenefits.engine.kernels.sharing import BY_ZONE, all_served, least_total, share, sum_in, zones_of
from tiebenefits.engine.kernels.simplex import TOLERANCE_MW
from tiebenefits.engine.kernels.store_order import (
    deliver,
    enlist_to_charge,
    enlist_to_discharge,
    fill_in_order,
    put_in_order,
)


@inner
def _missing(
    solver: Solver, now: Hour, program: int, sites: Integers, amounts: Floats, sign: float, zone: int, most_mw: float
) -> float:
    """The least MW, up to `most_mw`, that `zone` must add for `answer` plus the stores' signed amounts to suffice."""
    for zones in range(0, len(now.trial), WIDTH):
        put(now.trial, zones, load(now.answer, zones))
        put(now.weight, zones, 0.0)
    for store in range(len(sites)):
        now.trial[sites[store]] += sign * amounts[store]
    if most_mw == 0.0:
        return 0.0 if all_served(solver, program, now.trial) else 1.0
    now.weight[zone] = most_mw
    return min(least_total(solver, program, now.trial, now.weight), most_mw)


@inlined
def _reaches(solver: Solver, now: Hour, stores: Stores, charge: Charge, area: int) -> bool:
    """Whether the stores' amounts can bring the area down to its `short`, with other areas as help left them."""
    for zones in range(0, len(now.trial), WIDTH):
        shed = where(load(solver.inside, (area, zones)) > 0.0, load(now.short, zones), load(now.helped, zones))
        put(now.answer, zones, load(now.supply, zones) + shed)
    return _missing(solver, now, network(solver), stores.zone, charge.amount, 1.0, 0, 0.0) == 0.0


@inlined
def _offer_all(solver: Solver, now: Hour, stores: Stores, charge: Charge, area: int, count: int) -> None:
    """Set `trial` and `weight` for sharing what the area lacks with the listed stores at their most."""
    for zones in range(0, len(now.trial), WIDTH):
        own = load(now.helped, zones) * load(solver.inside, (area, zones))
        put(now.trial, zones, load(now.supply, zones) + (load(now.helped, zones) - own))
        put(now.weight, zones, own)
    for store in charge.order[:count]:
        now.trial[stores.zone[store]] += charge.most[store]


@inner
def _discharge(
    solver: Solver, now: Hour, stores: Stores, charge: Charge, area: int, count: int, total_only: int
) -> bool:
    """Lessen the area's `short` as far as the listed stores can, and set the `amount` that each gives.

    Returns whether they cover it all by simply taking turns.
    """
    whole, lacking, offered = network(solver), sum_in(solver, area, now.helped), 0.0
    for store in charge.order[:count]:
        offered += charge.most[store]
    if lacking <= offered:
        fill_in_order(charge, count, lacking)
        for zone in zones_of(solver, area):
            now.short[zone] = 0.0
        if _reaches(solver, now, stores, charge, area):
            return True
    if total_only != BY_ZONE:
        serve_together(solver, now, BY_ZONE)
    _offer_all(solver, now, stores, charge, area, count)
    removed = lacking - share(solver, whole, now.trial, now.weight, now.answer, total_only)
    if total_only != BY_ZONE and TOLERANCE_MW < removed < offered - TOLERANCE_MW:
        share(solver, whole, now.trial, now.weight, now.answer, BY_ZONE)
    for zone in zones_of(solver, area):
        now.short[zone] = now.answer[zone]
    fill_in_order(charge, count, removed)
    if removed >= offered - TOLERANCE_MW or removed <= TOLERANCE_MW or _reaches(solver, now, stores, charge, area):
        return False
    # The first stores cannot reach the shortfall. From the last back, each gives only what those before it cannot.
    fill_in_order(charge, count, offered)
    for place in range(count - 1, -1, -1):
        store = charge.order[place]
        charge.amount[store] = 0.0
        needed = _missing(solver, now, whole, stores.zone, charge.amount, 1.0, stores.zone[store], charge.most[store])
        offered -= charge.most[store]
        charge.amount[store] = min(max(needed, removed - offered), charge.most[store])
        offered += charge.amount[store]
    return False


@inner
def _excess_charge(
    solver: Solver, now: Hour, sites: Integers, amounts: Floats, area: int, helping: bool, zone: int, most_mw: float
) -> float:
    """What `zone` must forgo for the charging to come from the area's own surplus, and take no help from others."""
    for zones in range(0, len(now.trial), WIDTH):
        put(now.answer, zones, load(now.margin, zones))
    excess = _missing(solver, now, area, sites, amounts, -1.0, zone, most_mw)
    if helping:
        for zones in range(0, len(now.trial), WIDTH):
            put(now.answer, zones, load(now.supply, zones) + load(now.helped, zones))
        excess = max(excess, _missing(solver, now, network(solver), sites, amounts, -1.0, zone, most_mw))
    return excess


@inlined
def _recharge(solver: Solver, now: Hour, stores: Stores, charge: Charge, area: int, count: int, helping: bool) -> None:
    """Set the `amount` that each listed store draws: in turn, as much as it can."""
    for zones in range(0, len(now.alone), WIDTH):
        helping |= bits(load(now.helped, zones) < load(now.alone, zones)) != 0
    fill_in_order(charge, count, sum_in(solver, area, now.margin))
    if _excess_charge(solver, now, stores.zone, charge.amount, area, helping, 0, 0.0) == 0.0:
        return
    fill_in_order(charge, count, 0.0)
    for store in charge.order[:count]:
        zone, most = stores.zone[store], charge.most[store]
        charge.amount[store] = most
        charge.amount[store] -= _excess_charge(solver, now, stores.zone, charge.amount, area, helping, zone, most)


@inner
def operate(
    solver: Solver,
    now: Hour,
    given: Given,
    stores: Stores,
    charge: Charge,
    area: int,
    in_deficit: bool,
    row: int,
    total_only: int,
    after_shared: bool,
) -> bool:
    """Run one area's stores for an hour, and set its `short`. An area `in_deficit` has no surplus to charge from.

    If the area is `total_only`, only the totals of its `helped` and `short` are right. `after_shared` says that shared
    stores may be using the network. Returns whether the stores covered a shortfall by simply taking turns.
    """
    hour, outage = hour_of(given.rows, row), outage_of(given.rows, row)
    held, day, lacking, count = charge.held_mwh, given.calendar.hour_day[hour], 0.0, 0
    for zone in zones_of(solver, area):
        now.short[zone] = now.helped[zone]
        lacking += now.helped[zone]
    for store in range(len(held)):
        charge.amount[store] = 0.0
        if stores.area[store] != area:
            continue
        held[store] += inflow(stores, store, hour, hour + 1)
        if is_out(stores, store, outage):
            continue
        if lacking > 0.0:
            count = enlist_to_discharge(stores, charge, count, store, day)
        elif not in_deficit:
            count = enlist_to_charge(stores, charge, count, store)
    put_in_order(charge, count)
    in_turn = False
    if count > 0 and lacking > 0.0:
        in_turn = _discharge(solver, now, stores, charge, area, count, total_only)
        for store in charge.order[:count]:
            deliver(charge, store, day)
    elif count > 0:
        _recharge(solver, now, stores, charge, area, count, after_shared)
        for store in charge.order[:count]:
            held[store] += charge.amount[store] * stores.efficiency[store]
    for store in range(len(held)):
        held[store] = min(held[store], stores.energy_mwh[store])
    return in_turn
