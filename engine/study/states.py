"""Process 1: the study area's LOLE in each interconnection state, and its equivalent MW."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.engine.calibration.proxies import spread_for
from tiebenefits.engine.draws import Draws
from tiebenefits.engine.equivalent import CriticalDays
from tiebenefits.engine.evaluate import BLOCKS, critical_days, state_loss_days
from tiebenefits.engine.kernels.arrays import Floats
from tiebenefits.engine.slopes import Estimates, measure_slopes
from tiebenefits.engine.study.scope import States
from tiebenefits.engine.study.search_check import check_search, search_warnings
from tiebenefits.engine.system.model import System
from tiebenefits.engine.uncertainty import REPLICATES, Resamples
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.errors import UnreachableTargetError

_CURVE_POINTS = 120
_FEW_LOSSES = 0.15  # a relative standard error


def state_days(
    draws: Draws, zone_mw: Sequence[float], states: Sequence[int], progress: Callable[[float, float], None]
) -> pd.DataFrame:
    """The study area's expected days of lost load by block of years, weather year and state, which is given as bits."""
    jobs = draws.submit(state_loss_days, np.array(zone_mw), np.array(states))
    days = np.zeros((BLOCKS, len(draws.system.weather_years), len(states)))
    for done, job in enumerate(jobs, start=1):
        blocks, found = draws.pool.gather([job])[0]
        days[blocks] += found
        progress(done, len(jobs))
    block, weather, state = np.indices(days.shape).reshape(3, -1)
    return pd.DataFrame({"block": block, "weather": weather, "state": np.array(states)[state], "days": days.ravel()})


def isolated_days(draws: Draws, zone_mw: Sequence[float]) -> pd.DataFrame:
    return pd.DataFrame(vars(CriticalDays.joined(draws.ask(critical_days, np.array(zone_mw)))))


@dataclass(frozen=True)
class Simulated:
    """What the earlier steps found."""

    states: States
    state_days: pd.DataFrame
    critical_days: pd.DataFrame
    calibration: pd.DataFrame
    area_days: pd.DataFrame
    calibrated: Mapping[str, Any]


def equivalent_tables(case: Case, draws: Draws, found: Simulated) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    system, years, ties, names = draws.system, draws.years, list(found.states.ties), found.states.names
    by_state = found.state_days.groupby("state")["days"]
    days = np.stack([by_state.get_group(state).to_numpy().reshape(BLOCKS, -1) for state in found.states.bits], axis=2)
    critical = CriticalDays(**{str(name): values.to_numpy() for name, values in found.critical_days.items()})
    by_block = days.sum(axis=1)
    equivalent_mw, lole = critical.equivalent_mw(by_block.sum(axis=0)), by_block.sum(axis=0) / years
    for state in np.flatnonzero(np.isinf(equivalent_mw)):
        raise UnreachableTargetError(
            f'"{names[state]}" has no equivalent MW: no firm supply at the landing zones brings the isolated LOLE down '
            f"to its {lole[state]:.3g}. Flow on a tie must be relieving an interface: check its signs."
        )
    resamples = Resamples(draws.seed, years, system.focus)
    adjustment_se_mw, log_shift = _recalibration(case, draws, found, resamples, by_block.sum(axis=0), equivalent_mw)
    replicates = resamples.equivalent_mw(critical, by_block, log_shift)
    lole_se = resamples.standard_error(by_block / years)
    curve_mw = critical.grid_mw(0.3 * lole.min() * years, _CURVE_POINTS)
    calibration = found.calibration.copy()
    calibration.insert(list(calibration).index("lole"), "adjustment_se_mw", 0.0)
    calibration.loc[calibration["adjusted"], "adjustment_se_mw"] = adjustment_se_mw
    figures = {
        "lole": lole,
        "lole_se": lole_se,
        "equivalent_mw": equivalent_mw,
        "se_mw": replicates.std(axis=0, ddof=1),
    }
    tables = {
        "states": pd.DataFrame(found.states.is_in.astype(int), columns=ties).assign(
            lole=lole, equivalent_mw=equivalent_mw
        ),
        "state_details": pd.DataFrame({"state": names, **figures}).round({"se_mw": 6}),
        "replicates": _long(replicates),
        "isolated_curve": pd.DataFrame({"firm_mw": curve_mw, "lole": critical.days_short(curve_mw) / years}),
        "calibration": calibration,
    }
    if len(system.weather_years) > 1:
        tables |= _by_weather_year(system, critical, days, resamples, log_shift)
    warnings, zone_mw = _imprecision(system, years, lole, lole_se), np.array(found.calibrated["zone_mw"])
    if (check := check_search(draws, zone_mw, critical, names, by_block.sum(axis=0), equivalent_mw)) is not None:
        tables["search_check"] = check
        warnings += search_warnings(check)
    return tables, {"warnings": warnings}


def _recalibration(
    case: Case, draws: Draws, found: Simulated, resamples: Resamples, state_days: Floats, equivalent_mw: Floats
) -> tuple[Floats, Floats]:
    """The adjustments' standard errors, and what each resample's own adjustments do to each state's log LOLE."""
    spread, target_days = spread_for(case, draws.system), case.settings.calibration.target_lole * draws.years
    if not len(spread.areas):
        return np.zeros(0), np.zeros((REPLICATES, 1))
    area_days = found.area_days["days"].to_numpy().reshape(BLOCKS, -1)[:, spread.areas]
    error = np.nan_to_num(resamples.standard_error(area_days / target_days))
    adjustment_mw = found.calibration["adjustment_mw"].to_numpy()[spread.areas]
    estimates = Estimates(adjustment_mw, target_days, error, found.states.bits, state_days, equivalent_mw)
    slopes = measure_slopes(draws, spread, np.array(found.calibrated["nudges"]), estimates)
    # An area that a large jump holds far from the target would be held there in any other sample too.
    movable = (np.abs(area_days.sum(axis=0) / target_days - 1) <= np.maximum(2 * error, 0.01)) & area_days.any(axis=0)
    moves, wide_moves = (
        resamples.recalibration_mw(area_days, one, slopes.reach_mw, movable)
        for one in (slopes.areas, slopes.wide_areas)
    )
    # An adjustment tends to land on a step of LOLE, where the slope nearby is too steep.
    return np.maximum(moves.std(axis=0, ddof=1), wide_moves.std(axis=0, ddof=1)), moves @ slopes.states.T


def _long(replicates: Floats) -> pd.DataFrame:
    replicate, state = np.indices(replicates.shape).reshape(2, -1)
    return pd.DataFrame({"replicate": replicate, "state": state, "equivalent_mw": replicates.ravel()})


def _by_weather_year(
    system: System, critical: CriticalDays, days: Floats, resamples: Resamples, log_shift: Floats
) -> dict[str, pd.DataFrame]:
    """The same calibrated system, as it fares in each weather year alone."""
    estimates, replicates = [], []
    for weather, (name, weight) in enumerate(zip(system.weather_years, system.weight.sum(axis=1), strict=True)):
        own, by_block = critical.in_weather(weather), days[:, weather]
        equivalent_mw = own.equivalent_mw(by_block.sum(axis=0))
        if weight > 0 and np.isfinite(equivalent_mw).all():
            columns = {"weather_year": name, "weight": round(weight, 9)}
            estimates.append(pd.DataFrame({**columns, "equivalent_mw": equivalent_mw}))
            replicates.append(_long(resamples.equivalent_mw(own, by_block, log_shift)).assign(weather_year=name))
    if not estimates:
        return {}
    return {"weather_states": pd.concat(estimates), "weather_replicates": pd.concat(replicates)}


def _imprecision(system: System, years: int, lole: Floats, lole_se: Floats) -> list[str]:
    area, best = system.areas[system.study], int(lole.argmin())
    if lole.max() == 0:
        return [f"{area} lost no load in {years:,} years even with no ties, so the result is imprecise: all zero."]
    if lole[best] == 0 or lole_se[best] > _FEW_LOSSES * lole[best]:
        return [
            f"The result is imprecise: with its ties, {area} lost load on too few days in {years:,} years for "
            "equivalent MW or its standard error to be trusted. Simulate more years."
        ]
    return []
