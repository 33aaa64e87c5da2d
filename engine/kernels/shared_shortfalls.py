"""Each hour's shortfalls with shared stores and all ties in, and what the stores had to do with them."""

from tiebenefits.engine.kernels.arrays import SHARED, SHORT_MW, Charge, Floats, Given, Hour, Integers, Solver, Stores
from tiebenefits.engine.kernels.dispatch import network, serve_alone, serve_each_alone, serve_together, short_areas
from tiebenefits.engine.kernels.idle_stores import is_out
from tiebenefits.engine.kernels.jit import inlined, inner, kernel
from tiebenefits.engine.kernels.kept_hours import keep_offers
from tiebenefits.engine.kernels.lanes import WIDTH, load, put
from tiebenefits.engine.kernels.reading import ALL_TIES, outage_of, restart_each_year
from tiebenefits.engine.kernels.shared_dispatch import charge_if_surplus, dispatch_shared
from tiebenefits.engine.kernels.shared_margins import SharedHour, read_without_stores
from tiebenefits.engine.kernels.sharing import BY_ZONE, least_total, sum_in
from tiebenefits.engine.kernels.spell_walk import go_to_row, start_walk
from tiebenefits.engine.kernels.store_use import (
    ENERGY_LIMITED_HOURS,
    ENERGY_LIMITED_MWH,
    SHORTFALL_HOURS,
    Use,
    note_use,
)


@inlined
def _with_offers(now: Hour, shared: SharedHour) -> None:
    for zones in range(0, len(now.margin), WIDTH):
        put(now.margin, zones, load(shared.margin, zones) + load(shared.offer, zones))


@inlined
def _find_exports(solver: Solver, now: Hour, stores: Stores, charge: Charge, shared: SharedHour, use: Use) -> None:
    """An area's stores serve others with what they deliver beyond what the area would need of them alone."""
    for area in range(network(solver)):
        use.exported_share[area] = 0.0
    for store in range(len(stores.zone)):
        use.exported_share[solver.zone_area[stores.zone[store]]] += charge.delivered_mw[store] * (
            stores.area[store] == SHARED
        )
    _with_offers(now, shared)
    for area in range(network(solver)):
        delivered_mw = use.exported_share[area]
        if delivered_mw > 0.0:
            serve_alone(solver, now, area)
            for zones in range(0, len(now.trial), WIDTH):
                put(now.trial, zones, load(now.supply, zones) + load(now.alone, zones) - load(shared.offer, zones))
            beyond_mw = delivered_mw - least_total(solver, area, now.trial, shared.offer)
            use.exported_share[area] = beyond_mw / delivered_mw if beyond_mw > SHORT_MW else 0.0


@inner
def _note_energy_limits(
    solver: Solver,
    now: Hour,
    given: Given,
    stores: Stores,
    shared: SharedHour,
    use: Use,
    occasion: int,
    row: int,
    short: int,
) -> None:
    """For each area: what it and the study area would each have been spared, had its shared stores not been low."""
    day, weight, lacking = given.rows.day[occasion], use.weight[occasion], shared.quota
    weather, month = given.calendar.day_weather[day], given.calendar.day_month[day]
    for zones in range(0, len(lacking), WIDTH):
        put(lacking, zones, load(now.helped, zones))
    for area in range(network(solver)):
        concerned = 1 << area | (1 << use.study if use.study >= 0 else 0)
        if short & concerned == 0:
            continue
        _with_offers(now, shared)
        withheld_mw = 0.0
        for store in range(len(stores.zone)):
            zone, in_service = stores.zone[store], not is_out(stores, store, outage_of(given.rows, row))
            if stores.area[store] == SHARED and solver.zone_area[zone] == area and in_service:
                now.margin[zone] += stores.power_mw[store] - shared.offered_mw[store]
                withheld_mw += stores.power_mw[store] - shared.offered_mw[store]
        if withheld_mw > SHORT_MW:
            serve_each_alone(solver, now)
            serve_together(solver, now, BY_ZONE)
        for other in range(network(solver)):
            if (short & concerned) >> other & 1:
                totals = use.by_area[area, int(other != area), weather, month]
                totals[SHORTFALL_HOURS] += weight
                spared_mw = sum_in(solver, other, lacking) - sum_in(solver, other, now.helped)
                if withheld_mw > SHORT_MW and spared_mw > SHORT_MW:
                    totals[ENERGY_LIMITED_HOURS] += weight
                    totals[ENERGY_LIMITED_MWH] += weight * min(spared_mw, sum_in(solver, other, now.short))


@kernel
def find_shared_shortfalls(
    solver: Solver,
    now: Hour,
    given: Given,
    stores: Stores,
    charge: Charge,
    shared: SharedHour,
    use: Use,
    row_areas: Integers,
    shortfall: Floats,
) -> None:
    """As `find_shortfalls`."""
    rows, written = given.rows, 0
    for spell in range(len(rows.first_occasion) - 1):
        restart_each_year(solver, rows, rows.first_occasion[spell])
        start_walk(given, stores, charge, rows.first_occasion[spell])
        for occasion in range(rows.first_occasion[spell], rows.first_occasion[spell + 1]):
            for row in range(rows.first_row[occasion], rows.first_row[occasion + 1]):
                go_to_row(given, stores, charge, row)
                keep_offers(given, stores, charge, use.kept, occasion, row)
                read_without_stores(solver, now, given, stores, shared, occasion, row, ALL_TIES)
                if charge_if_surplus(solver, now, given, stores, charge, shared, row):
                    continue
                dispatch_shared(solver, now, given, stores, charge, shared, occasion, row)
                short = row_areas[row] = short_areas(solver, now.short)
                if short != 0:
                    for zone in range(shortfall.shape[1]):
                        shortfall[written, zone] = now.short[zone]
                    written += 1
                if len(use.by_store) > 0:
                    if short != 0:
                        _note_energy_limits(solver, now, given, stores, shared, use, occasion, row, short)
                    _find_exports(solver, now, stores, charge, shared, use)
                    note_use(given, stores, charge, use, solver.zone_area, occasion, row, short)
