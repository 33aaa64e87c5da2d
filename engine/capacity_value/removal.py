"""The system without a resource, and with everything else just as it was."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from tiebenefits.engine.kernels.arrays import Floats
from tiebenefits.engine.system.build import build_system, fleet_of
from tiebenefits.engine.system.model import System
from tiebenefits.schemas.case import Case


@dataclass(frozen=True)
class Removal:
    system: System
    highest_mw: Floats  # by zone: the most that the resource could deliver there in any hour
    has_stores: bool
    holds_up_limits: bool  # whether some limit is lower while it is out


def remove(case: Case, names: Collection[str]) -> Removal:
    """Take out the units and stores of these names.

    Deleting a unit's row would move other units' automatic maintenance. So it stays in the case, where it never fails,
    and its output is then subtracted hour by hour. A limit that is lower while it is out is now lower all the time.
    """
    units, states, storage = case["units"], case["unit_states"], case["storage"]
    stores = storage[storage["unit"].isin(names)]
    conditions = case["limit_conditions"]
    depends = conditions["unit"].isin(names)
    system = build_system(
        case.with_tables(
            limit_conditions=conditions.assign(unit=conditions["unit"].mask(depends, "")),
            units=units.assign(eford=units["eford"].mask(units["unit"].isin(names), 0.0)),
            unit_states=states[~states["unit"].isin(names)],
            storage=storage[~storage["unit"].isin(names)],
        )
    )
    output_mw = _hourly_output_mw(case, system, names)
    power_mw = stores.groupby("zone")["power_mw"].sum().reindex(list(system.zones), fill_value=0.0).to_numpy(float)
    supply = system.supply._replace(base_mw=system.supply.base_mw - output_mw)
    return Removal(
        replace(system, supply=supply), output_mw.max(axis=0) + power_mw, not stores.empty, bool(depends.any())
    )


def _hourly_output_mw(case: Case, system: System, names: Collection[str]) -> Floats:
    """(hour, zone), after maintenance and before forced outages."""
    fleet = fleet_of(case)
    own = replace(fleet, rating_mw=fleet.rating_mw * fleet.units["unit"].isin(names).to_numpy()[:, None])
    return own.available_mw(system.calendar.hour_day, len(system.zones))
