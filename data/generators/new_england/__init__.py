"""The synthetic New England case. `published` holds the figures that have a source, and `assumed` the rest."""

import pandas as pd

from tiebenefits.data.generators.new_england import assumed, capacity_zones, emergency, fleet, load, network


def tables() -> dict[str, pd.DataFrame]:
    zones = [(zone, area) for area, shares in assumed.LOAD_SHARES.items() for zone in shares]
    return {
        "zones": pd.DataFrame(zones, columns=["zone", "area"]).assign(
            min_capacity_mw=lambda table: table["zone"].map(assumed.MIN_CAPACITY_MW)
        ),
        "units": fleet.units(),
        "proxy_units": fleet.proxy_units(),
        "load": load.hourly_load(),
        "load_levels": load.load_levels(),
        "links": network.links(),
        "interfaces": network.interfaces(),
        "interface_links": network.interface_links(),
        "ties": network.ties(),
        "imports": network.imports(),
        "emergency_steps": emergency.emergency_steps(),
        "voltage_reduction": emergency.voltage_reduction(),
        "rights_holders": pd.DataFrame(assumed.RIGHTS_HOLDERS.items(), columns=["holder", "share"]),
        **capacity_zones.tables(),
    }
