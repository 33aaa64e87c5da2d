"""The order in which stores are drawn on and recharged, shared or not."""

from tiebenefits.engine.kernels.arrays import SHORT_MW, Charge, Stores
from tiebenefits.engine.kernels.idle_stores import wanted_mw
from tiebenefits.engine.kernels.jit import inlined
from tiebenefits.engine.kernels.lanes import WIDTH, filled, load, put, where
from tiebenefits.engine.kernels.simplex import TOLERANCE_MW


@inlined
def _enlist(charge: Charge, count: int, store: int, most_mw: float, rank: float) -> int:
    """Return the new count. A rank is a whole number."""
    charge.most[store], charge.listed[count], charge.rank[count] = most_mw, store, rank
    return count + 1


@inlined
def _hours_left(stores: Stores, store: int, held_mwh: float) -> float:
    """In millionths, so that rounding cannot reorder stores that are equal."""
    return float(int(min(held_mwh / max(stores.power_mw[store], 1e-9), 1e8) * 1e6 + 0.5))


@inlined
def is_out_of_calls(stores: Stores, charge: Charge, store: int, day: int) -> bool:
    return 0 <= stores.max_calls[store] <= charge.calls[store] and charge.last_call[store] != day  # type: ignore[no-any-return]


@inlined
def enlist_to_discharge(stores: Stores, charge: Charge, count: int, store: int, day: int) -> int:
    """The most hours left first, and those with limited calls after all the others. Return the new count."""
    held_mwh, limited = charge.held_mwh[store], stores.max_calls[store] >= 0
    most_mw = min(stores.power_mw[store], held_mwh)
    if most_mw <= TOLERANCE_MW or is_out_of_calls(stores, charge, store, day):
        return count
    return _enlist(charge, count, store, most_mw, 1e15 * limited - _hours_left(stores, store, held_mwh))


@inlined
def enlist_to_charge(stores: Stores, charge: Charge, count: int, store: int) -> int:
    """The fewest hours left first. Return the new count."""
    most_mw = wanted_mw(stores, store, charge.held_mwh[store])
    if most_mw <= TOLERANCE_MW:
        return count
    return _enlist(charge, count, store, most_mw, _hours_left(stores, store, charge.held_mwh[store]))


@inlined
def put_in_order(charge: Charge, count: int) -> None:
    """Lowest rank first, then lowest number. Counting the stores ahead of each has no branches to mispredict."""
    for some in range(0, count, WIDTH):
        rank, number, ahead = load(charge.rank, some), load(charge.listed, some), filled(0.0)
        for other in range(count):
            lead = (rank - charge.rank[other]) + (number - charge.listed[other]) * 1e-9
            ahead = ahead + where(lead > 0.0, 1.0, 0.0)
        put(charge.ahead, some, ahead)
    for place in range(count):
        charge.order[int(charge.ahead[place])] = int(charge.listed[place])


@inlined
def fill_in_order(charge: Charge, count: int, total_mw: float) -> None:
    for store in charge.order[:count]:
        charge.amount[store] = min(charge.most[store], max(total_mw, 0.0))
        total_mw -= charge.amount[store]


@inlined
def deliver(charge: Charge, store: int, day: int) -> None:
    """Take the store's `amount` out of it, and count the call."""
    charge.held_mwh[store] -= charge.amount[store]
    charge.delivered_mw[store] = charge.amount[store]
    if charge.amount[store] > SHORT_MW and charge.last_call[store] != day:
        charge.calls[store] += 1
        charge.last_call[store] = day
