"""An invented three-zone system, and a project that lets 300 MW more into its City. Every figure is an assumption."""

import numpy as np
import pandas as pd

YEARS = np.arange(2030, 2040)
PEAK_MW = {"West": 1500, "Valley": 1000, "City": 2500}
CITY_LIMIT_MW = {"without": 700, "with": 1000}
UNIT_MW = {"West": range(110, 330, 19), "Valley": range(80, 250, 17), "City": range(55, 160, 5)}
_LOSSES = 1.02
_NUCLEAR_MW, _IMPORT_MW = 900, 150


def tables() -> dict[str, pd.DataFrame]:
    return {**_system(), **_market(), **_outlook()}


def _load(days: pd.DatetimeIndex, level: np.ndarray) -> pd.DataFrame:
    """Each day peaks at 16:00, at its `level` of the zones' peaks."""
    shape = 0.78 + 0.22 * np.cos((np.arange(24) - 16) * np.pi / 12)
    hours = days.repeat(24) + pd.to_timedelta(np.tile(np.arange(24), len(days)), unit="h")
    zones = {zone: (peak * np.outer(level, shape).ravel()).round() for zone, peak in PEAK_MW.items()}
    return pd.DataFrame({"timestamp": hours.strftime("%Y-%m-%d %H:%M"), **zones})


def _system() -> dict[str, pd.DataFrame]:
    units = [(f"{zone} {mw}", zone, mw, 0.05) for zone, sizes in UNIT_MW.items() for mw in sizes]
    weather = 0.92 + 0.08 * np.sin(0.7 * np.arange(31))
    return {
        "units": pd.DataFrame(units, columns=["unit", "zone", "capacity_mw", "eford"]),
        "load": _load(pd.date_range("2030-07-01", periods=31), weather),
    }


def _market() -> dict[str, pd.DataFrame]:
    """A week of July. The City takes all the upstate energy that it can, and burns gas for the rest."""
    load = _load(pd.date_range("2030-07-15", periods=7), np.array([0.88, 0.92, 0.95, 0.93, 0.9, 0.8, 0.78]))
    found = {"market_load": load}
    for scenario, limit_mw in CITY_LIMIT_MW.items():
        gas = (_LOSSES * load["City"] - limit_mw).round()
        hydro = (_LOSSES * load[list(PEAK_MW)].sum(axis=1) - gas - _NUCLEAR_MW - _IMPORT_MW).round()
        upstate, city = 22 + 0.004 * hydro, 32 + 0.02 * gas
        congestion = city - _LOSSES * upstate
        frames = {
            "generation": {"Falls": hydro, "Nuclear": _NUCLEAR_MW, "Harbour": gas, "Border": _IMPORT_MW},
            "lbmp": {"West": upstate, "Valley": 1.01 * upstate, "City": city},
            "congestion": dict.fromkeys(("West", "Valley", "Falls", "Nuclear", "Border"), 0)
            | dict.fromkeys(("City", "Harbour"), congestion),
        }
        for name, columns in frames.items():
            found[f"{name}_{scenario}"] = pd.DataFrame({"timestamp": load["timestamp"], **columns}).round(2)
    return found


def _outlook() -> dict[str, pd.DataFrame]:
    """Retirements use up the surplus by 2035."""
    retired = np.minimum(YEARS - YEARS[0], 5)
    capacity = {zone: sum(sizes) for zone, sizes in UNIT_MW.items()}
    regions = {"Example State": sum(capacity.values()) - 60 * retired, "City": capacity["City"] - 25 * retired}
    lole = 0.105 * 1.3 ** (YEARS - 2035.0)
    return {
        "capacity_forecast": pd.concat(
            pd.DataFrame({"region": region, "year": YEARS, "capacity_mw": mw}) for region, mw in regions.items()
        ),
        "lole_forecast": pd.DataFrame({"year": YEARS, "lole_without": lole, "lole_with": lole / 2}).round(3),
    }
