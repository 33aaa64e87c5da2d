"""Figures that we made up. They are of a plausible size, and none was fitted to a published tie benefit."""

from typing import NamedTuple

from tiebenefits.data.generators.new_england import published

SEED = 2043  # chosen for its weather: every area has at least five days within 6% of its peak
STUDY_AREA = "New England"
TIMEZONE = "America/New_York"


class Climate(NamedTuple):
    mean_c: float
    swing_c: float  # from the annual mean to midsummer
    base_mw: float  # the weekday peak in mild weather
    summer_peak_mw: float
    winter_peak_mw: float


CLIMATES = {
    "New England": Climate(10, 13, 16_500, published.PEAK_50_50_MW, published.WINTER_PEAK_50_50_MW),
    "New York": Climate(11, 13, 20_000, 33_500, 25_000),
    "Quebec": Climate(6, 15.5, 19_000, 22_000, 38_000),
    "Maritimes": Climate(6, 13, 3_100, 3_500, 5_400),
}

# Of the areas' daily departures from normal temperature, in the order of CLIMATES.
WEATHER_CORRELATION = (
    (1.00, 0.90, 0.75, 0.70),
    (0.90, 1.00, 0.70, 0.55),
    (0.75, 0.70, 1.00, 0.70),
    (0.70, 0.55, 0.70, 1.00),
)

LOAD_SHARES = {
    "New England": {
        "BHE": 0.011, "ME": 0.034, "SME": 0.029, "NH": 0.084, "VT": 0.040, "BOSTON": 0.208, "CMA/NEMA": 0.066,
        "WMA": 0.078, "SEMA": 0.116, "RI": 0.084, "CT": 0.122, "SWCT": 0.083, "NOR": 0.045,
    },
    "New York": {"NY Upstate": 0.35, "NY Hudson Valley": 0.13, "NY City": 0.355, "NY Long Island": 0.165},
    "Quebec": {"Quebec": 1.0},
    "Maritimes": {"Maritimes": 1.0},
}  # fmt: skip

# The real subareas cross the borders of the load zones. These do not.
SUBAREAS = {
    "Maine": ("BHE", "ME", "SME"),
    "New Hampshire": ("NH",),
    "Vermont": ("VT",),
    "Connecticut": ("CT", "SWCT", "NOR"),
    "Rhode Island": ("RI",),
    "SEMA": ("SEMA",),
    "WCMA": ("CMA/NEMA", "WMA"),
    "NEMA/Boston": ("BOSTON",),
}

# Seven levels, a standard deviation apart. New England's summer is skewed upward as the ICR report's Table 8 is.
LEVEL_PROBABILITIES = (0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006)
SUMMER_MONTHS = (6, 7, 8, 9)
SUMMER_MULTIPLIERS = {
    "New England": (0.92, 0.94, 0.96, 1.0, 1.06, 1.12, 1.17),
    "New York": (0.89, 0.92, 0.96, 1.0, 1.045, 1.09, 1.12),
    "Quebec": (0.955, 0.97, 0.985, 1.0, 1.015, 1.03, 1.045),
    "Maritimes": (0.94, 0.96, 0.98, 1.0, 1.02, 1.04, 1.06),
}
WINTER_MULTIPLIERS = {
    "New England": (0.925, 0.95, 0.975, 1.0, 1.025, 1.05, 1.075),
    "New York": (0.925, 0.95, 0.975, 1.0, 1.025, 1.05, 1.075),
    "Quebec": (0.895, 0.93, 0.965, 1.0, 1.035, 1.07, 1.105),
    "Maritimes": (0.88, 0.92, 0.96, 1.0, 1.04, 1.08, 1.12),
}
WINTER_90_10_RATIO = 1.032  # New England's winter multiplier at 1.28 standard deviations


class UnitDesign(NamedTuple):
    size_mw: float  # a zone's units of this class average no more than this
    winter_ratio: float
    mttr_hours: float


UNIT_DESIGNS = {
    "combined cycle": UnitDesign(450, 1.12, 40),
    "fossil": UnitDesign(450, 1.02, 60),
    "nuclear": UnitDesign(1_300, 1.01, 150),
    "hydro": UnitDesign(280, 1.0, 30),
    "combustion turbine": UnitDesign(100, 1.22, 30),
    "diesel": UnitDesign(50, 1.0, 30),
    "miscellaneous": UnitDesign(50, 1.0, 50),
}
LARGEST_DEMAND_RESPONSE_MW = 75
FAST_START_OUTAGE_RATE = 0.2  # for the transmission security analysis
UNIT_SIZE_RATIO = {"New England": 1.0, "New York": 1.0, "Quebec": 1.8, "Maritimes": 0.6}

# Summer MW by class, in the order of UNIT_DESIGNS. New England's rows only say roughly where each class is: they are
# scaled until both the class totals and the load zone totals are the published ones.
CAPACITY_MW = {
    "BHE": (490, 0, 0, 60, 150, 15, 20),
    "ME": (420, 100, 0, 330, 0, 10, 30),
    "SME": (510, 820, 0, 30, 20, 0, 0),
    "NH": (1_200, 1_080, 1_245, 470, 85, 10, 10),
    "VT": (0, 50, 604, 100, 110, 20, 10),
    "BOSTON": (1_600, 1_350, 0, 0, 290, 25, 10),
    "CMA/NEMA": (400, 0, 0, 20, 160, 40, 10),
    "WMA": (620, 250, 0, 1_940, 430, 25, 10),
    "SEMA": (2_050, 3_000, 677, 0, 240, 40, 10),
    "RI": (2_560, 0, 0, 0, 30, 25, 10),
    "CT": (750, 1_750, 2_104, 30, 560, 20, 10),
    "SWCT": (900, 750, 0, 100, 480, 5, 5),
    "NOR": (0, 330, 0, 0, 200, 0, 0),
    "NY Upstate": (4_800, 3_300, 3_300, 5_500, 300, 0, 0),
    "NY Hudson Valley": (0, 2_800, 2_000, 100, 100, 0, 0),
    "NY City": (3_600, 4_000, 0, 0, 2_500, 0, 0),
    "NY Long Island": (800, 2_500, 0, 0, 2_200, 0, 0),
    "Quebec": (500, 0, 0, 38_500, 500, 0, 0),
    "Maritimes": (500, 2_600, 660, 1_300, 600, 0, 0),
}
MIN_CAPACITY_MW = {"NY City": 9_000, "NY Long Island": 5_000}


class Reserve(NamedTuple):
    held_mw: float
    shared_mw: float  # released to help a neighbour too
    minimum_mw: float


NEIGHBOUR_RESERVES = {
    "New York": Reserve(2_000, 650, 0),
    "Quebec": Reserve(1_500, 500, 250),
    "Maritimes": Reserve(800, 250, 0),
}
NEW_YORK_VOLTAGE_REDUCTION = 0.015

RIGHTS_HOLDERS = {"Fictional Holder A": 0.5, "Fictional Holder B": 0.3, "Fictional Holder C": 0.2}
