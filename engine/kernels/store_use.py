"""What each store delivers, and when it is empty in an hour of shortfall."""

from typing import NamedTuple

from tiebenefits.engine.kernels.arrays import SHARED, SHORT_MW, Charge, Floats, Given, Integers, Stores
from tiebenefits.engine.kernels.groups import group
from tiebenefits.engine.kernels.idle_stores import is_out
from tiebenefits.engine.kernels.jit import inner
from tiebenefits.engine.kernels.kept_hours import Kept
from tiebenefits.engine.kernels.reading import outage_of
from tiebenefits.engine.kernels.store_order import is_out_of_calls

OWN_AREA_MWH, OTHER_AREAS_MWH, EMPTY_HOURS = 0, 1, 2
SHORTFALL_HOURS, ENERGY_LIMITED_HOURS, ENERGY_LIMITED_MWH = 0, 1, 2


@group
class Use(NamedTuple):
    """Totals, weighted by probability."""

    first_year: int
    study: int
    weight: Floats  # (occasion)
    exported_share: Floats  # (area): of what its shared stores deliver in the hour in hand
    by_store: Floats  # (year, measure, store)
    by_area: Floats  # (area, 0 for its own shortfall or 1 for the study area's, weather year, month, measure)
    kept: Kept


@inner
def note_use(
    given: Given, stores: Stores, charge: Charge, use: Use, area_of: Integers, occasion: int, row: int, short: int
) -> None:
    """After an hour in which these areas were `short`."""
    year, weight, day = given.rows.year[occasion] - use.first_year, use.weight[occasion], given.rows.day[occasion]
    for store in range(len(stores.zone)):
        is_shared, delivered = stores.area[store] == SHARED, weight * charge.delivered_mw[store]
        exported = delivered * use.exported_share[area_of[stores.zone[store]]] if is_shared else 0.0
        use.by_store[year, OWN_AREA_MWH, store] += delivered - exported
        use.by_store[year, OTHER_AREAS_MWH, store] += exported
        charge.delivered_mw[store] = 0.0
        needed = short != 0 if is_shared else short >> stores.area[store] & 1 == 1
        if needed and not is_out(stores, store, outage_of(given.rows, row)):
            is_empty = charge.held_mwh[store] <= SHORT_MW or is_out_of_calls(stores, charge, store, day)
            use.by_store[year, EMPTY_HOURS, store] += weight * is_empty
