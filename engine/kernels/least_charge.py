"""The least that each store can hold in any state of the ties, which tells the screen how long to keep watching."""

from tiebenefits.engine.kernels.arrays import Charge, Hour, Integers, Solver, Stores
from tiebenefits.engine.kernels.dispatch import network
from tiebenefits.engine.kernels.idle_stores import can_draw, inflow, is_out, wanted_mw
from tiebenefits.engine.kernels.jit import inlined, inner
from tiebenefits.engine.kernels.simplex import TOLERANCE_MW


@inlined
def _charge(stores: Stores, charge: Charge) -> None:
    for store in range(len(stores.zone)):
        charge.held_mwh[store] += charge.amount[store] * stores.efficiency[store]


@inlined
def _charge_surely(solver: Solver, now: Hour, stores: Stores, charge: Charge, outage: Integers) -> bool:
    """Charge the stores of each area that can surely fill them at full speed, and return whether every area can."""
    assured, drawing = True, 0
    for store in range(len(stores.zone)):
        draw = wanted_mw(stores, store, charge.held_mwh[store])
        if draw > 0.0 and is_out(stores, store, outage):
            assured, draw = False, 0.0
        charge.most[store] = charge.amount[store] = draw
        drawing |= (draw > 0.0) << stores.area[store]
    if drawing == 0 or can_draw(solver, now, stores, charge.amount):
        _charge(stores, charge)
        return assured
    for area in range(network(solver)):
        if drawing >> area & 1:
            for store in range(len(stores.zone)):
                charge.amount[store] = charge.most[store] * (stores.area[store] == area)
            if drawing != 1 << area and can_draw(solver, now, stores, charge.amount):
                _charge(stores, charge)
            else:
                assured = False
    return assured


@inner
def follow_stores(
    solver: Solver, now: Hour, stores: Stores, charge: Charge, outage: Integers, short: int, hour: int
) -> bool:
    """Go through an hour in which these areas may be `short`, and return whether all surely charge at full speed."""
    least = charge.held_mwh
    for store in range(len(least)):
        least[store] += inflow(stores, store, hour, hour + 1)
    for store in range(len(least) if short != 0 else 0):
        if short >> stores.area[store] & 1 and not is_out(stores, store, outage):
            least[store] = max(least[store] - stores.power_mw[store], 0.0)
            charge.calls[store] = int(stores.max_calls[store] >= 0)
    assured = short == 0 and _charge_surely(solver, now, stores, charge, outage)
    for store in range(len(least)):
        full = stores.energy_mwh[store]
        least[store] = full if least[store] > full - TOLERANCE_MW / 10 else least[store]
    return assured
