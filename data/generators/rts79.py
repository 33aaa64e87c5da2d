"""The IEEE Reliability Test System of 1979, from its published generation and load tables."""

import numpy as np
import pandas as pd

PEAK_MW = 2850

# Size in MW, number of units, forced outage rate, mean time to repair in hours.
UNIT_TYPES = (
    (12, 5, 0.02, 60),
    (20, 4, 0.10, 50),
    (50, 6, 0.01, 20),
    (76, 4, 0.02, 40),
    (100, 3, 0.04, 50),
    (155, 4, 0.04, 40),
    (197, 3, 0.05, 50),
    (350, 1, 0.08, 100),
    (400, 2, 0.12, 150),
)

# Each week's peak as a percentage of the year's, each day's of its week's, and each hour's of its day's.
WEEKLY_PERCENT = (
    86.2, 90.0, 87.8, 83.4, 88.0, 84.1, 83.2, 80.6, 74.0, 73.7, 71.5, 72.7, 70.4,
    75.0, 72.1, 80.0, 75.4, 83.7, 87.0, 88.0, 85.6, 81.1, 90.0, 88.7, 89.6, 86.1,
    75.5, 81.6, 80.1, 88.0, 72.2, 77.6, 80.0, 72.9, 72.6, 70.5, 78.0, 69.5, 72.4,
    72.4, 74.3, 74.4, 80.0, 88.1, 88.5, 90.9, 94.0, 89.0, 94.2, 97.0, 100.0, 95.2,
)  # fmt: skip
DAILY_PERCENT = (93, 100, 98, 96, 94, 77, 75)  # from Monday
WEEKDAY_PERCENT = {
    "winter": (67, 63, 60, 59, 59, 60, 74, 86, 95, 96, 96, 95, 95, 95, 93, 94, 99, 100, 100, 96, 91, 83, 73, 63),
    "summer": (64, 60, 58, 56, 56, 58, 64, 76, 87, 95, 99, 100, 99, 100, 100, 97, 96, 96, 93, 92, 92, 93, 87, 72),
    "between": (63, 62, 60, 58, 59, 65, 72, 85, 95, 99, 100, 99, 93, 92, 90, 88, 90, 92, 96, 98, 96, 90, 80, 70),
}
WEEKEND_PERCENT = {
    "winter": (78, 72, 68, 66, 64, 65, 66, 70, 80, 88, 90, 91, 90, 88, 87, 87, 91, 100, 99, 97, 94, 92, 87, 81),
    "summer": (74, 70, 66, 65, 64, 62, 62, 66, 81, 86, 91, 93, 93, 92, 91, 91, 92, 94, 95, 95, 100, 93, 88, 80),
    "between": (75, 73, 69, 66, 65, 65, 68, 74, 83, 89, 92, 94, 91, 90, 90, 86, 85, 88, 92, 100, 97, 95, 90, 85),
}
_FIRST_MONDAY = "2018-01-01"


def one_area() -> dict[str, pd.DataFrame]:
    return _system({"A": ""})


def two_areas() -> dict[str, pd.DataFrame]:
    link = {"link": "B-A", "from_zone": "B", "to_zone": "A", "forward_mw": 300, "reverse_mw": 300, "tie": "AB"}
    return _system({"A": "A-", "B": "B-"}) | {"links": pd.DataFrame([link])}


def _system(unit_prefixes: dict[str, str]) -> dict[str, pd.DataFrame]:
    zones = list(unit_prefixes)
    units = [
        (f"{prefix}U{size_mw}-{number}", zone, size_mw, eford, mttr_hours)
        for zone, prefix in unit_prefixes.items()
        for size_mw, count, eford, mttr_hours in UNIT_TYPES
        for number in range(1, count + 1)
    ]
    load_mw = _hourly_load_mw()
    hours = pd.date_range(_FIRST_MONDAY, periods=len(load_mw), freq="h").strftime("%Y-%m-%d %H:%M")
    return {
        "zones": pd.DataFrame({"zone": zones, "area": zones}),
        "units": pd.DataFrame(units, columns=["unit", "zone", "capacity_mw", "eford", "mttr_hours"]),
        "load": pd.DataFrame({"timestamp": hours} | dict.fromkeys(zones, load_mw)),
    }


def _hourly_load_mw() -> np.ndarray:
    days = [
        weekly * daily * np.array((WEEKDAY_PERCENT if day < 5 else WEEKEND_PERCENT)[_season(week)])
        for week, weekly in enumerate(WEEKLY_PERCENT, start=1)
        for day, daily in enumerate(DAILY_PERCENT)
    ]
    return np.round(PEAK_MW * np.concatenate(days) / 100**3, 6)  # the products have no more decimals than this


def _season(week: int) -> str:
    if week <= 8 or week >= 44:
        return "winter"
    return "summer" if 18 <= week <= 30 else "between"
