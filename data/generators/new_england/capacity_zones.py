"""Capacity zones behind three of the published interfaces."""

import pandas as pd

from tiebenefits.data.generators.new_england import assumed, published

_IMPORTING = {"Connecticut": "Connecticut Import", "Southeast New England": "Southeast New England Import"}
_MEMBERS = {
    "Connecticut": assumed.SUBAREAS["Connecticut"],
    "Southeast New England": ("BOSTON", "SEMA", "RI"),
    "Maine": assumed.SUBAREAS["Maine"],
}


def tables() -> dict[str, pd.DataFrame]:
    limit_mw = {name: limits[0] for name, limits in published.INTERFACE_LIMITS_MW.items()}
    zones = [(name, limit_mw[into], published.N_1_1_LIMITS_MW[into], None) for name, into in _IMPORTING.items()]
    members = [(name, zone) for name, own in _MEMBERS.items() for zone in own]
    return {
        "capacity_zones": pd.DataFrame(
            [*zones, ("Maine", None, None, limit_mw["Maine-New Hampshire"])],
            columns=["capacity_zone", "import_limit_mw", "n_1_1_limit_mw", "export_limit_mw"],
        ),
        "capacity_zone_members": pd.DataFrame(members, columns=["capacity_zone", "zone"]),
        "tsa_outage_rates": pd.DataFrame(
            [{"category": "combustion turbine", "outage_rate": assumed.FAST_START_OUTAGE_RATE}]
        ),
    }
