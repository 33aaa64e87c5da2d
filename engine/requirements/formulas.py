"""The ICR report's formulas. Each takes numbers, or arrays with one entry for each resample."""

from typing import Any

MW = Any


def installed_capacity_requirement(
    capacity_mw: MW, tie_benefits_mw: MW, load_relief_mw: MW, alcc_mw: MW, peak_mw: MW, hqicc_mw: MW
) -> MW:
    """Figure 2. `capacity_mw` includes the tie benefits and the load relief."""
    return (capacity_mw - tie_benefits_mw - load_relief_mw) / (1 + alcc_mw / peak_mw) + hqicc_mw


def resulting_reserves(net_icr_mw: MW, peak_mw: MW) -> MW:
    """Figure 1, as a fraction of the peak."""
    return net_icr_mw / peak_mw - 1


def local_resource_adequacy(resources_mw: MW, proxy_mw: MW, surplus_mw: MW, firm_load_mw: MW, outage_rate: MW) -> MW:
    """Figures 3 and 4. `surplus_mw` is the surplus or proxy units adjustment, if it was made in this zone."""
    return resources_mw + proxy_mw - (surplus_mw + firm_load_mw) / (1 - outage_rate)


def transmission_security(need_mw: MW, import_limit_mw: MW, unavailable_mw: MW, resources_mw: MW) -> MW:
    """Figure 5."""
    return (need_mw - import_limit_mw) / (1 - (unavailable_mw / resources_mw if resources_mw > 0 else 0))


def maximum_capacity_limit(net_icr_mw: MW, rest_lra_mw: MW) -> MW:
    """Figure 6."""
    return net_icr_mw - rest_lra_mw
