"""The system at the criterion: calibration and reliability as tables."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.engine.calibration.pilot import Estimate
from tiebenefits.engine.calibration.proxies import one_more_each, short_areas, spread_for
from tiebenefits.engine.calibration.refine import Calibrated, calibrate
from tiebenefits.engine.calibration.spread import Spread
from tiebenefits.engine.draws import Draws
from tiebenefits.engine.evaluate import BLOCKS
from tiebenefits.engine.slopes import nudges
from tiebenefits.engine.study.focus import focus_table
from tiebenefits.engine.system.model import System
from tiebenefits.schemas.case import Case

_LARGE_SHARE = 0.5  # of an area's capacity


def calibrate_study(
    case: Case, draws: Draws, pilot: Mapping[str, Any]
) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    """Tables, and plain values for later steps. `proxies` there differs from the pilot's if more are needed."""
    system, target, none = draws.system, case.settings.calibration.target_lole, np.zeros(0)
    spread, estimate = spread_for(case, system), Estimate(**{k: np.array(v) for k, v in pilot["estimate"].items()})
    values: dict[str, Any] = {"proxies": pilot["proxies"], "needed": system.no_adjustment.tolist()}
    if len(spread.areas):
        found = calibrate(draws, spread, target, estimate)
        if short := short_areas(case, system, spread, found.adjustment_mw):
            values["proxies"] = dict(Counter(pilot["proxies"]) + one_more_each(draws, short, found.zone_mw))
        points = nudges(spread, found.adjustment_mw, found.scale_mw)
        values["needed"], values["nudges"] = spread.by_zone(points).min(axis=0).tolist(), points.tolist()
    else:
        lole = draws.lole(system.no_adjustment)[0]
        found = Calibrated(none, system.no_adjustment, lole, none, none.astype(bool), [], [])
    days = draws.block_days(found.zone_mw)[0]
    areas = _area_table(system, spread, found)
    tables = {
        "calibration": areas,
        "calibration_zones": _zone_table(system, found, pilot["proxies"]),
        "calibration_steps": _step_table(system, spread, found, draws.years),
        "area_days": pd.DataFrame(
            {"block": np.repeat(range(BLOCKS), len(system.areas)), "area": system.areas * BLOCKS, "days": days.ravel()}
        ),
    }
    if system.focus:
        tables["variance_reduction"] = focus_table(system, system.focus)
    return tables, values | {"zone_mw": found.zone_mw.tolist(), "warnings": found.warnings + _warnings(system, areas)}


def _area_table(system: System, spread: Spread, found: Calibrated) -> pd.DataFrame:
    counted = system.calendar.day_counted[system.calendar.hour_day]
    table = pd.DataFrame(
        {
            "area": system.areas,
            "adjusted": np.isin(range(len(system.areas)), spread.areas),
            "capacity_mw": system.by_area(system.capacity.summer_mw),
            "peak_load_mw": system.by_area(system.supply.load_mw[counted]).max(axis=0),
            "proxy_mw": system.by_area(system.capacity.proxy_mw),
            "adjustment_mw": 0.0,
            "lole": found.lole,
            "at_jump": False,
        }
    )
    table.loc[spread.areas, "adjustment_mw"] = found.adjustment_mw
    table.loc[spread.areas, "at_jump"] = found.at_jump
    return table


def _zone_table(system: System, found: Calibrated, proxies: Mapping[str, int]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "zone": system.zones,
            "area": [system.areas[area] for area in system.zone_area],
            "capacity_mw": system.capacity.summer_mw,
            "proxy_units": [proxies.get(zone, 0) for zone in system.zones],
            "proxy_mw": system.capacity.proxy_mw,
            "adjustment_mw": found.zone_mw + 0.0,
        }
    )


def _step_table(system: System, spread: Spread, found: Calibrated, years: int) -> pd.DataFrame:
    rows = [
        (step, years, system.areas[area], tried[row], lole[row])
        for step, (tried, lole) in enumerate(found.steps, start=1)
        for row, area in enumerate(spread.areas)
    ]
    types = {"step": int, "years": int, "area": "str", "adjustment_mw": float, "lole": float}
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def _warnings(system: System, areas: pd.DataFrame) -> list[str]:
    capacity = system.capacity
    below = np.flatnonzero(capacity.summer_mw + capacity.proxy_mw < capacity.minimum_mw)
    large = areas[areas["adjustment_mw"] > _LARGE_SHARE * areas["capacity_mw"]]
    return [
        *(f"Zone {system.zones[zone]} starts below its min_capacity_mw, so it gives up nothing." for zone in below),
        *(
            f"{area} needs {mw:,.0f} MW more to meet the target, over half of what it has. Look in reliability_zones "
            "for a zone that is short behind a constraint."
            for area, mw in zip(large["area"], large["adjustment_mw"], strict=True)
        ),
    ]
