"""Figures from two ISO New England documents: the 2014/15 ICR report and the FCA10 (2019/20) tie benefits study."""

from typing import NamedTuple


class UnitClass(NamedTuple):
    summer_mw: float
    eford: float
    maintenance_weeks: float


class LoadZone(NamedTuple):
    generation_mw: float
    intermittent_mw: float
    winter_intermittent_mw: float
    passive_mw: float  # on-peak and seasonal-peak together
    demand_response_mw: float
    demand_response_availability: float
    emergency_generation_mw: float
    emergency_generation_availability: float


# ICR report, Table 17.
UNIT_CLASSES = {
    "combined cycle": UnitClass(11_407, 0.042, 5.3),
    "fossil": UnitClass(9_421, 0.077, 4.3),
    "nuclear": UnitClass(4_630, 0.018, 3.0),
    "hydro": UnitClass(3_073, 0.030, 3.3),
    "combustion turbine": UnitClass(2_915, 0.067, 1.9),
    "diesel": UnitClass(232, 0.067, 1.0),
    "miscellaneous": UnitClass(133, 0.144, 1.2),
}

# ICR report, Tables 9, 10, 11 and 19.
LOAD_ZONES = {
    "Maine": LoadZone(3_004.048, 261.068, 348.702, 112.206, 311.220, 1.00, 35.023, 1.00),
    "New Hampshire": LoadZone(4_100.001, 157.650, 198.575, 70.963, 59.449, 0.74, 39.135, 0.74),
    "Vermont": LoadZone(893.441, 75.741, 119.925, 94.398, 51.060, 0.99, 18.240, 0.45),
    "Connecticut": LoadZone(7_993.822, 414.569, 428.405, 423.099, 370.481, 0.76, 300.301, 0.87),
    "Rhode Island": LoadZone(2_624.615, 5.889, 8.209, 85.076, 74.931, 0.48, 98.478, 0.17),
    "SEMA": LoadZone(6_015.601, 78.808, 82.310, 131.948, 165.573, 0.56, 78.637, 0.58),
    "WCMA": LoadZone(3_904.790, 48.174, 67.497, 146.906, 169.213, 0.67, 101.193, 0.72),
    "NEMA/Boston": LoadZone(3_274.882, 68.939, 71.307, 236.207, 285.866, 0.72, 143.624, 0.87),
}

# ICR report, Tables 8 and 15.
PEAK_50_50_MW = 29_025
PEAK_90_10_MW = 31_340
WINTER_PEAK_50_50_MW = 22_505
WINTER_PASSIVE_MW = 1_283

# FCA10 study: the N-1 limits for 2019, forward and reverse. None is a direction that has no stated limit.
INTERFACE_LIMITS_MW = {
    "Orrington South Export": (1_325, None),
    "Surowiec South": (1_500, None),
    "Maine-New Hampshire": (1_900, None),
    "Northern New England-Scobie + 394": (3_100, None),
    "North-South": (2_675, None),
    "East-West": (3_500, 2_200),
    "Boston Import": (5_700, None),
    "SEMA/RI Export": (3_400, 1_280),
    "Southeast New England Import": (5_700, None),
    "Connecticut Import": (2_950, None),
    "SW Connecticut Import": (3_200, None),
    "Norwalk-Stamford": (None, None),
    "New York-New England": (1_400, None),
}

# FCA10 study: the N-1-1 limits for 2019.
N_1_1_LIMITS_MW = {"Southeast New England Import": 4_600, "Connecticut Import": 1_750}

# FCA10 study: each tie's neighbour and capacity import capability, and the imports that Process 5 deducts.
TIES = {
    "New Brunswick": ("Maritimes", 700),
    "Phase II": ("Quebec", 1_400),
    "Highgate": ("Quebec", 200),
    "New York AC": ("New York", 1_400),
    "Cross Sound Cable": ("New York", 0),
}
IMPORTS = (("NYPA - CMR", "New York AC", 68.8), ("NYPA - VT", "New York AC", 14), ("VJO - Highgate", "Highgate", 6))

# FCA10 study: operating reserve, and local reserve in summer and winter.
OPERATING_RESERVE_MW = 2_375
MINIMUM_RESERVE_MW = 200
LOCAL_RESERVE_MW = {"CT": (714, 363), "SWCT": (138, 87), "BOSTON": (331, 0)}

# ISO New England's tie benefits design basis: blocks of unforced capacity.
NEW_YORK_PROXY_MW = 250
