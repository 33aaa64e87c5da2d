"""An invented winter-peaking grid with wind and batteries, beside a hydro neighbour. Every figure is an assumption."""

import numpy as np
import pandas as pd

WEATHER_YEARS = {"wet": ("2029-05-01", "2030-04-30", 0.7), "dry": ("2030-05-01", "2031-04-30", 0.3)}
RUNOFF = {"wet": 1.15, "dry": 0.9}
PEAK_MW = {"City": 1500, "Shore": 700, "Lakes": 2000, "Plains": 1350}
AREA = {"City": "Coast", "Shore": "Coast", "Lakes": "North", "Plains": "West"}
GAS_MW = {"City": range(60, 160, 11), "Shore": range(70, 130, 15), "Plains": range(70, 200, 11)}
_HOURS = 365 * 24


def tables() -> dict[str, pd.DataFrame]:
    hourly = [_weather_year(name, seed) for seed, name in enumerate(WEATHER_YEARS)]
    years = [(name, weight, start, end) for name, (start, end, weight) in WEATHER_YEARS.items()]
    return {
        "zones": pd.DataFrame({"zone": list(AREA), "area": list(AREA.values())}),
        "weather_years": pd.DataFrame(years, columns=["weather_year", "weight", "start", "end"]),
        "load": pd.concat(load for load, _ in hourly),
        "profiles": pd.concat(profiles for _, profiles in hourly),
        "units": _units(),
        "storage": _storage(),
        **_network(),
    }


def _spells(random: np.random.RandomState, hours: float) -> np.ndarray:
    """A standard normal departure that lasts about this long."""
    window = np.exp(-0.5 * (np.arange(-3 * hours, 3 * hours + 1) / hours) ** 2)
    return np.convolve(random.standard_normal(_HOURS + len(window) - 1), window / np.linalg.norm(window), "valid")


def _weather_year(name: str, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """May to April, so that the reservoirs fill in spring and are lowest after the winter."""
    random, times = np.random.RandomState(seed), pd.date_range(WEATHER_YEARS[name][0], periods=_HOURS, freq="h")
    day, hour = np.asarray(times.day_of_year), np.asarray(times.hour)
    winter = 0.5 + 0.5 * np.cos(2 * np.pi * (day - 25) / 365)
    cold = winter**2 * (1 + 0.15 * _spells(random, 30))
    daily = 0.86 + 0.09 * np.cos((hour - 15) * np.pi / 12) + 0.05 * np.cos((hour - 19) * np.pi / 6)
    heating = {"City": 0.45, "Shore": 0.45, "Lakes": 0.7, "Plains": 0.25}
    shapes = {zone: (1 + share * cold) * daily for zone, share in heating.items()}
    load = {zone: (PEAK_MW[zone] * shape / shape.max()).round() for zone, shape in shapes.items()}
    profiles = {
        "wind": np.clip(0.3 + 0.2 * winter + 0.28 * _spells(random, 9), 0, 1),
        "cold outages": 0.7 + 1.5 * cold**2,
        "runoff": RUNOFF[name] * (0.45 + 1.1 * (1 - winter)),
        "line rating": 0.9 + 0.1 * winter,
    }
    stamps = {"timestamp": times.strftime("%Y-%m-%d %H:%M")}
    return pd.DataFrame(stamps | load), pd.DataFrame(stamps | profiles).round(2)


def _units() -> pd.DataFrame:
    gas = [(f"{zone} gas {mw}", zone, mw, 0.05, "gas", "", "cold outages") for zone in GAS_MW for mw in GAS_MW[zone]]
    others = [
        ("Shore nuclear", "Shore", 400, 0.04, "nuclear", "", ""),
        ("Shore wind", "Shore", 900, 0.0, "wind", "wind", ""),
        ("Lakes river", "Lakes", 300, 0.02, "run of river", "", ""),
    ]
    columns = ["unit", "zone", "capacity_mw", "eford", "category", "rating_profile", "outage_profile"]
    return pd.DataFrame(gas + others, columns=columns)


def _storage() -> pd.DataFrame:
    stores = [
        ("Upper reservoir", "Lakes", 1300, 2_000_000, 1.0, 0.0, 0, 0.3, 420, "runoff", "reservoir"),
        ("Lower reservoir", "Lakes", 900, 1_400_000, 1.0, 0.0, 0, 0.3, 290, "runoff", "reservoir"),
        ("City battery", "City", 150, 600, 0.85, 0.02, 150, 1.0, 0, "", "battery"),
        ("Plains battery", "Plains", 120, 240, 0.88, 0.02, 120, 1.0, 0, "", "battery"),
    ]
    columns = ["unit", "zone", "power_mw", "energy_mwh", "efficiency", "eford", "charge_mw", "initial_fraction"]
    return pd.DataFrame(stores, columns=[*columns, "inflow_mw", "inflow_profile", "category"]).assign(shared="true")


def _network() -> dict[str, pd.DataFrame]:
    links = [
        ("Shore to City", "Shore", "City", 900, 900, "", ""),
        ("Lakes to Shore", "Lakes", "Shore", 450, 150, "Hydro line", ""),
        ("Plains to City", "Plains", "City", 250, 250, "West line", "line rating"),
    ]
    columns = ["link", "from_zone", "to_zone", "forward_mw", "reverse_mw", "tie", "forward_profile"]
    condition = {"unit": "Shore nuclear", "link": "Lakes to Shore", "forward_mw": 300}
    return {"links": pd.DataFrame(links, columns=columns), "limit_conditions": pd.DataFrame([condition])}
