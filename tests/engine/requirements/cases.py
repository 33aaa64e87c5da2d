"""A small area of two zones, and its exact reliability by convolution."""

import numpy as np
import pandas as pd
from scipy.optimize import bisect

from tests.engine.cases import fleet, hourly, make_case, rows
from tests.engine.convolution import available, chance_below
from tiebenefits.flows.requirements import capacity_requirements
from tiebenefits.flows.running import in_this_process

DAYS = 20
LEVELS = ((0.8, 1.0), (0.2, 1.06))
UNITS = pd.concat(
    [
        fleet("City", 5, 37.0, 0.08),
        fleet("City", 4, 23.0, 0.05),
        fleet("Land", 9, 61.0, 0.06),
        fleet("Land", 7, 29.0, 0.04),
    ]
)
_RANDOM = np.random.default_rng(2)
PEAKS = {zone: peak * _RANDOM.uniform(0.88, 1, DAYS) for zone, peak in (("City", 300), ("Land", 480))}
_SHAPE = 0.8 - 0.2 * np.cos(2 * np.pi * (np.arange(24) - 4) / 24)
LOAD = {zone: np.outer(peaks, _SHAPE).ravel() for zone, peaks in PEAKS.items()}
ZONES = {
    "capacity_zones": rows(
        "capacity_zone import_limit_mw export_limit_mw tsa_mw", ("In", 150, None, 0), ("Out", None, 120, None)
    ),
    "capacity_zone_members": rows("capacity_zone zone", ("In", "City"), ("Out", "Land")),
}
IMPORTING = ZONES | {"capacity_zones": ZONES["capacity_zones"].iloc[:1]}


def small_case(years=4000, seed=1, requirements=None, units=UNITS, load=None, **tables):
    settings = {
        "simulation": {"years": years, "seed": seed, "lole": "daily-peak"},
        "requirements": {"tie_benefits_mw": 0, "hqicc_mw": 0} | (requirements or {}),
    }
    levels = rows("level probability area multiplier", *((f"{m}", p, "A", m) for p, m in LEVELS))
    load = hourly(**LOAD) if load is None else load
    return make_case(load, units, {"City": "A", "Land": "A"}, settings, **{"load_levels": levels} | tables)


def found(case, previous=None, workers=1):
    return in_this_process(lambda case, pool: capacity_requirements(case, pool, previous), case, workers)


def figures(case):
    return found(case).summary["requirements"]


def one_bus_lole(units, scale=1.0, firm_load_mw=0.0, load=PEAKS):
    total, probability = load["City"] + load["Land"], available(units)
    return sum(p * chance_below(probability, total * m * scale + firm_load_mw).sum() for p, m in LEVELS)


def two_bus_lole(units, zone, limit_mw, firm_load_mw):
    """`zone` imports at most `limit_mw`, and `firm_load_mw` is by zone."""
    (other,) = set(PEAKS) - {zone}
    own, rest = (available(units[units["zone"] == name]) for name in (zone, other))
    lole = 0.0
    for p, m in LEVELS:
        need = (PEAKS[zone] * m + firm_load_mw[zone])[:, None] - np.arange(len(own))
        short = chance_below(rest, need + (PEAKS[other] * m + firm_load_mw[other])[:, None])
        lole += p * (np.where(need > limit_mw + 1e-6, 1.0, short) @ own).sum()
    return lole


def root(lole, goal):
    return bisect(lambda mw: lole(mw) - goal, -500, 500, xtol=1e-4)


def exact_alcc(units, tie_benefits_mw=0.0):
    peak = (PEAKS["City"] + PEAKS["Land"]).max()
    return root(lambda mw: one_bus_lole(units, 1 + mw / peak, -tie_benefits_mw), 0.1), peak


def exact_lra(units, zone, limit_mw, tie_benefits_mw):
    """Only the totals on each side matter, so the surplus is put on the other one."""
    (other,) = set(PEAKS) - {zone}
    surplus = root(lambda mw: one_bus_lole(units, 1, mw - sum(tie_benefits_mw.values())), 0.1)

    def lole(mw):
        firm = {zone: mw - tie_benefits_mw[zone], other: surplus - mw - tie_benefits_mw[other]}
        return two_bus_lole(units, zone, limit_mw, firm)

    own = units[units["zone"] == zone]
    return own["capacity_mw"].sum() - root(lole, 0.105) / (1 - np.average(own["eford"], weights=own["capacity_mw"]))
