"""Stores in the hours when nothing stands in their way, which need no dispatch."""

from tiebenefits.engine.kernels.arrays import Calendar, Charge, Floats, Given, Hour, Integers, Solver, Stores
from tiebenefits.engine.kernels.dispatch import network, pool_margins
from tiebenefits.engine.kernels.jit import inlined, inner
from tiebenefits.engine.kernels.reading import hour_of, is_flagged, outage_of
from tiebenefits.engine.kernels.sharing import all_served

RECHARGING, NOT_FULL, CALLED = 1, 2, 4


@inlined
def is_out(stores: Stores, store: int, outage: Integers) -> bool:
    return is_flagged(outage, stores.outage_flag[store])


@inlined
def inflow(stores: Stores, store: int, start: int, stop: int) -> float:
    column = stores.inflow_column[store]
    return stores.inflow_sums[stop, column] - stores.inflow_sums[start, column] if column >= 0 else 0.0


@inner
def rest(stores: Stores, calendar: Calendar, held: Floats, previous: int, hour: int) -> None:
    """Go from the end of hour `previous` to the start of `hour`, with every store free to charge in between."""
    last_day, day = calendar.hour_day[previous], calendar.hour_day[hour]
    if hour == previous + 1 and day == last_day:
        return
    for store in range(len(stores.zone)):
        gain = (hour - previous - 1) * stores.charge_mw[store] * stores.efficiency[store]
        held[store] = min(held[store] + gain + inflow(stores, store, previous + 1, hour), stores.energy_mwh[store])
        if stores.budget[day, store] != stores.budget[last_day, store]:
            held[store] = stores.energy_mwh[store]


@inner
def begin(stores: Stores, calendar: Calendar, charge: Charge, hour: int) -> None:
    """Set the stores as they are at the start of `hour`, if they have rested since the year began."""
    day = calendar.hour_day[hour]
    first_day = calendar.weather_start[calendar.day_weather[day]]
    start = calendar.day_start[first_day]
    for store in range(len(stores.zone)):
        gain = (hour - start) * stores.charge_mw[store] * stores.efficiency[store] + inflow(stores, store, start, hour)
        refilled = stores.budget[day, store] != stores.budget[first_day, store]
        full = stores.energy_mwh[store]
        charge.held_mwh[store] = full if refilled else min(stores.initial_mwh[store] + gain, full)
        charge.calls[store], charge.last_call[store] = 0, -1


@inlined
def advance(stores: Stores, calendar: Calendar, charge: Charge, previous: int, hour: int) -> None:
    """Bring the stores to `hour` from the spell's previous row, which is -1 at its first."""
    if previous < 0:
        begin(stores, calendar, charge, hour)
    else:
        rest(stores, calendar, charge.held_mwh, previous, hour)


@inner
def condition(stores: Stores, charge: Charge) -> int:
    """What may be so of some store, as bits. With none of them, nothing that has happened still matters."""
    found = 0
    for store in range(len(stores.zone)):
        not_full = charge.held_mwh[store] < stores.energy_mwh[store]
        found |= not_full * (NOT_FULL + RECHARGING * (stores.charge_mw[store] > 0.0))
        found |= CALLED * (charge.calls[store] > 0)
    return found


@inlined
def recharging(stores: Stores, charge: Charge) -> bool:
    """If not, an hour without a shortfall does nothing that `advance` would not."""
    return condition(stores, charge) & RECHARGING != 0


@inlined
def pass_hour(stores: Stores, charge: Charge, hour: int) -> None:
    """An hour in which no store charges or discharges."""
    held = charge.held_mwh
    for store in range(len(held)):
        held[store] = min(held[store] + inflow(stores, store, hour, hour + 1), stores.energy_mwh[store])


@inlined
def wanted_mw(stores: Stores, store: int, held_mwh: float) -> float:
    return max(min(stores.charge_mw[store], (stores.energy_mwh[store] - held_mwh) / stores.efficiency[store]), 0.0)


@inner
def can_draw(solver: Solver, now: Hour, stores: Stores, draws: Floats) -> bool:
    """Whether each area can supply these draws from its own surplus, with nobody short."""
    pool_margins(solver, now)
    drawing = 0
    for store in range(len(draws)):
        now.trial[stores.zone[store]] -= draws[store]
        drawing |= int(draws[store] > 0.0) << stores.area[store]
    for area in range(network(solver)):
        if drawing >> area & 1 and not all_served(solver, area, now.trial):
            return False
    return all_served(solver, network(solver), now.trial)


@inlined
def charge_freely(given: Given, stores: Stores, charge: Charge, row: int) -> None:
    held, hour, outage = charge.held_mwh, hour_of(given.rows, row), outage_of(given.rows, row)
    for store in range(len(held)):
        drawn = 0.0 if is_out(stores, store, outage) else stores.charge_mw[store]
        gain = drawn * stores.efficiency[store] + inflow(stores, store, hour, hour + 1)
        held[store] = min(held[store] + gain, stores.energy_mwh[store])


@inner
def charge_if_free(solver: Solver, now: Hour, given: Given, stores: Stores, charge: Charge, row: int) -> bool:
    """If nobody is short in the row and every store can charge as fast as it wants, do that and return true."""
    held, outage = charge.held_mwh, outage_of(given.rows, row)
    for store in range(len(held)):
        charge.amount[store] = 0.0 if is_out(stores, store, outage) else wanted_mw(stores, store, held[store])
    if not can_draw(solver, now, stores, charge.amount):
        return False
    charge_freely(given, stores, charge, row)
    return True
