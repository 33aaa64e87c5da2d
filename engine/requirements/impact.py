"""Marginal reliability impact (MRI): the fall in expected unserved energy for a MW of capacity, against capacity.

A MW of capacity is worth one less the average outage rate in firm MW, as in the LRA's formula.
"""

import numpy as np
import pandas as pd

from tiebenefits.engine.requirements import accounts
from tiebenefits.engine.requirements.system_wide import Requirement
from tiebenefits.engine.requirements.zonal import Adequacy


def impact_curves(
    requirement: Requirement, system_curve: pd.DataFrame, adequacies: list[Adequacy], net_cone: float | None
) -> pd.DataFrame:
    """A zone's curve is for a MW that moves into it from the rest of the area, so it adds to the system's."""
    net_icr_mw, rate = float(requirement.net_icr_mw[0]), accounts.outage_rate(requirement.resources)
    curves = [_curve(system_curve, net_icr_mw, rate, 1).assign(scope="system", capacity_zone="")]
    for one in adequacies:
        side, lra_mw = one.side, float(one.lra_mw[0])
        anchor_mw, sign = (lra_mw, 1) if side.constraint == "import" else (net_icr_mw - lra_mw, -1)
        curve = _curve(one.curve, anchor_mw, side.outage_rate, sign)
        curves.append(curve.assign(scope=side.constraint, capacity_zone=side.capacity_zone))
    table = pd.concat(curves, ignore_index=True)
    at_net_icr = float(system_curve["eue_rise"][system_curve["beyond_mw"] == 0].iloc[0]) * (1 - rate)
    scaling = net_cone / at_net_icr if net_cone and at_net_icr > 0 else np.nan
    table = table[["scope", "capacity_zone", *table.columns[:-2]]]
    return table.assign(price_per_kw_month=table["mri_hours"] * scaling)[table["capacity_mw"] >= 0]


def _curve(curve: pd.DataFrame, anchor_mw: float, outage_rate: float, sign: int) -> pd.DataFrame:
    firm = max(1 - outage_rate, 1e-9)
    columns = {
        "capacity_mw": anchor_mw - sign * curve["beyond_mw"] / firm,
        "mri_hours": sign * firm * curve["eue_rise"] + 0.0,
        "mri_hours_se": firm * curve["eue_rise_se"],
    }
    return pd.DataFrame(columns).join(curve[["lole", "lole_se", "eue_mwh", "eue_mwh_se"]]).sort_values("capacity_mw")
