"""Taking the stores through a spell's rows in order, past the rows in which they have nothing to do."""

from tiebenefits.engine.kernels.arrays import Charge, Given, Stores
from tiebenefits.engine.kernels.idle_stores import advance, pass_hour, recharging
from tiebenefits.engine.kernels.jit import inlined
from tiebenefits.engine.kernels.reading import hour_of

_HOUR, _IDLE = 0, 1  # places in `Charge.walk`


@inlined
def go_to_row(given: Given, stores: Stores, charge: Charge, row: int) -> None:
    """Bring the stores to the start of the row's hour, unless they are there."""
    hour = hour_of(given.rows, row)
    if charge.walk[_HOUR] != hour:
        advance(stores, given.calendar, charge, charge.walk[_HOUR], hour)
        charge.walk[_HOUR], charge.walk[_IDLE] = hour, False


@inlined
def start_walk(given: Given, stores: Stores, charge: Charge, occasion: int) -> None:
    """From an occasion before which nothing has happened to the stores."""
    charge.walk[_HOUR] = -1
    go_to_row(given, stores, charge, given.rows.first_row[occasion])


@inlined
def needs_dispatch(given: Given, stores: Stores, charge: Charge, row: int, at_risk: bool) -> bool:
    """Whether the row is at risk or a store may charge in it. If so, the stores are now at the start of its hour."""
    if charge.walk[_IDLE] and not at_risk:
        return False
    go_to_row(given, stores, charge, row)
    if at_risk or recharging(stores, charge):
        charge.walk[_IDLE] = False
        return True
    pass_hour(stores, charge, charge.walk[_HOUR])
    charge.walk[_IDLE] = True
    return False
