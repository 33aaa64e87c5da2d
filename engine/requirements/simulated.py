"""The three searches: the ALCC, the surplus on one bus, and the load that can be shifted behind an interface.

Each gives tables and plain values. The table `resampled` holds the estimate and then its value in each resample of the
years. These are the tie benefits study's resamples too, so errors can be carried through any formula.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.engine.calibration.proxies import MOST_PROXY_UNITS
from tiebenefits.engine.crossing import bracket, narrow
from tiebenefits.engine.pool import Pool
from tiebenefits.engine.requirements import accounts
from tiebenefits.engine.requirements.buses import INSIDE, NO_LIMIT_MW, with_fixed_maintenance, with_proxies
from tiebenefits.engine.requirements.search import Answer, Question, Trials, solve
from tiebenefits.engine.requirements.stress import Stress
from tiebenefits.engine.system.build import build_system
from tiebenefits.engine.system.model import System
from tiebenefits.engine.uncertainty import Resamples
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.errors import UnreachableTargetError

Found = tuple[dict[str, pd.DataFrame], dict[str, Any]]


def carrying_capability(pool: Pool, bus: Case) -> Found:
    """The ALCC, after as few proxy units as meet the target. An area with no proxy unit may have a negative one."""
    bus, target, peak_mw = with_fixed_maintenance(bus), bus.settings.calibration.target_lole, accounts.peak_mw(bus)
    if peak_mw <= 0:
        raise UnreachableTargetError("the study area has no load, so it has no capacity requirement.")
    bounds_mw = -0.999 * peak_mw, _far_mw(bus)
    question = Question(Stress(scale=1 / peak_mw), target, 1.5 * target, bounds_mw, peak_mw, (8, 5), with_energy=False)
    answer, proxies = _solved(pool, bus, question), 0
    if answer.mw < 0 and len(bus["proxy_units"]):
        proxies = _proxies_needed(pool, bus, -answer.mw)
        answer = _solved(pool, with_proxies(bus, proxies, INSIDE), question)
    resamples = _resamples(bus)
    tables, values = _found(answer, resamples, answer.resampled_mw(answer.resampled_lole(resamples), target))
    return tables, values | {"proxy_units": proxies}


def firm_surplus(pool: Pool, bus: Case) -> Found:
    """The firm load that brings one bus to the target."""
    target, far_mw = bus.settings.calibration.target_lole, _far_mw(bus)
    question = Question(Stress(firm=(1.0,)), target, 2.5 * target, (-far_mw, far_mw), accounts.peak_mw(bus), (15, 5))
    answer, resamples = _solved(pool, bus, question), _resamples(bus)
    curves, lole = answer.resampled_lole(resamples), answer.lole[answer.place]
    tables, values = _found(answer, resamples, answer.resampled_mw(curves, target))
    tables["resampled"]["lole"] = np.r_[lole, curves[:, answer.place]]
    return tables, values | {"step_mw": answer.step_mw, "step_lole": float(lole - answer.lole[answer.place - 1])}


def load_shift(
    pool: Pool,
    buses: Case,
    surplus: Mapping[str, Any],
    surplus_lole: np.ndarray,
    surplus_inside: bool,
    allowance: float,
) -> Found:
    """The firm load that can move inside, after the `surplus`, before LOLE passes the target plus the allowance.

    It stops where the zone would need no resources at all, and then `reached` is false.
    """
    side = np.array([surplus_inside, not surplus_inside], float)
    stress = Stress(firm=(1.0, -1.0), already_mw=tuple(surplus["mw"] * side))
    held, goal = accounts.resources(buses, [INSIDE]), buses.settings.calibration.target_lole + allowance
    most_mw = float(held["mw"].sum() * (1 - accounts.outage_rate(held)) - stress.already_mw[0])
    bounds_mw = -min(_far_mw(buses), NO_LIMIT_MW / 2), most_mw
    question = Question(stress, goal, 8 * allowance, bounds_mw, accounts.peak_mw(buses), (8, 10))
    answer, trials = solve(pool, build_system(buses), buses.settings.simulation, question)
    # Other years would have had another surplus. Its effect here is in proportion to its effect on one bus.
    milder = replace(stress, already_mw=tuple((surplus["mw"] - surplus["step_mw"]) * side))
    effect = answer.lole[answer.place] - trials.lole(answer.mw, milder)
    ratio = effect / surplus["step_lole"] if surplus["step_lole"] > 0 else 1.0
    resamples = _resamples(buses)
    curves = answer.resampled_lole(resamples) - ratio * (surplus_lole[1:, None] - surplus_lole[0])
    tables, values = _found(answer, resamples, answer.resampled_mw(curves, goal))
    if answer.mw <= bounds_mw[0]:
        raise UnreachableTargetError(
            f"however much load leaves it, LOLE stays at {values['lole']:.4g} days a year and cannot reach {goal:g}. "
            "Raise requirements.transmission_lole, or simulate more years."
        )
    return tables, values | {"reached": answer.mw < most_mw}


def _resamples(case: Case) -> Resamples:
    return Resamples(case.settings.simulation.seed, case.settings.simulation.years)


def _far_mw(case: Case) -> float:
    """More than any answer."""
    supply = (case["units"]["capacity_mw"], case["storage"]["power_mw"], case["emergency_steps"]["mw"])
    return 10 * float(accounts.peak_mw(case) + sum(mw.abs().sum() for mw in (*supply, case["contracts"]["mw"])))


def _solved(pool: Pool, bus: Case, question: Question) -> Answer:
    system = build_system(bus)
    _check_days(system, question.goal)
    answer, _ = solve(pool, system, bus.settings.simulation, question)
    if answer.mw in question.bounds_mw:
        how = "even with almost no load" if answer.mw < 0 else "at many times its load"
        raise UnreachableTargetError(
            f"the study area cannot be brought to {question.goal:g} days a year: its LOLE is "
            f"{answer.lole[answer.place]:.3g} {how}. Check its units, its sales and the reserve that it holds."
        )
    return answer


def _check_days(system: System, target: float) -> None:
    if target >= (days := int(np.diff(system.calendar.weather_start).max())):
        raise UnreachableTargetError(
            f"calibration.target_lole is {target:g} days a year, but the load covers only {days}. Lower the target."
        )


def _proxies_needed(pool: Pool, bus: Case, short_mw: float) -> int:
    simulation, unit = bus.settings.simulation, bus["proxy_units"].iloc[0]

    @cache
    def is_too_few(count: int) -> bool:
        if not 0 < count <= MOST_PROXY_UNITS:
            return count == 0  # The search's two ends need no simulation.
        shared = pool.put(build_system(with_proxies(bus, count, INSIDE)))
        lole = Trials(pool, shared, Stress(), simulation.seed, simulation.years).lole(0.0)
        return lole > bus.settings.calibration.target_lole * (1 + 1e-9)

    guess = min(math.ceil(short_mw / (unit["capacity_mw"] * max(1 - unit["eford"], 0.01))), MOST_PROXY_UNITS)
    _, count = narrow(is_too_few, bracket(is_too_few, guess, 1, 2, (0, MOST_PROXY_UNITS + 1)), 1)
    if count > MOST_PROXY_UNITS:
        raise UnreachableTargetError(
            f"the study area is still short of the target LOLE after {MOST_PROXY_UNITS} proxy units of "
            f"{unit['capacity_mw']:,g} MW. Check its load, or use larger units."
        )
    return count


def _found(answer: Answer, resamples: Resamples, resampled_mw: np.ndarray) -> Found:
    curve = pd.DataFrame({"beyond_mw": (answer.points_mw - answer.mw).round(6)})
    for name, yearly in zip(("lole", "eue_mwh", "eue_rise"), answer.yearly, strict=True):
        curve[name], curve[f"{name}_se"] = yearly.sum(axis=1).round(10), resamples.standard_error(yearly.T)
    tables = {"curve": curve, "resampled": pd.DataFrame({"mw": resampled_mw})}
    return tables, {"mw": answer.mw, "lole": float(answer.lole[answer.place])}
