"""Proxy units for an area that is short: one at a time, each to the zone of worst LOLE."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from tiebenefits.engine.calibration.pilot import Estimate, estimate, pilot_years
from tiebenefits.engine.calibration.spread import Spread
from tiebenefits.engine.draws import Draws, TrialDraws
from tiebenefits.engine.kernels.arrays import Flags, Floats
from tiebenefits.engine.pool import Pool
from tiebenefits.engine.reliability import zone_lole
from tiebenefits.engine.system.build import build_system
from tiebenefits.engine.system.fleet import with_proxy_units
from tiebenefits.engine.system.model import System
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.errors import UnreachableTargetError

MOST_PROXY_UNITS = 200


def spread_for(case: Case, system: System) -> Spread:
    rule = case.settings.calibration
    areas = {"at-criteria": range(len(system.areas)), "as-is": [system.study], "none": []}[rule.conditions]
    return Spread.of(system, np.array(areas, np.int64), rule.removal)


def takes_proxies(case: Case, system: System, spread: Spread) -> Flags:
    return np.isin(np.array(system.areas)[spread.areas], case["proxy_units"]["area"].to_numpy(str))


def short_areas(case: Case, system: System, spread: Spread, adjustment_mw: Floats) -> list[int]:
    """The areas that take proxy units, and would otherwise need firm MW added."""
    return spread.areas[takes_proxies(case, system, spread) & (adjustment_mw > 0)].tolist()


def one_more_each(draws: Draws, areas: list[int], zone_mw: Floats) -> Counter[str]:
    """Each area's zone of worst LOLE with no firm MW added to it. Of equals, the one with the highest peak."""
    system = draws.system
    lole = zone_lole(draws, np.where(np.isin(system.zone_area, areas), 0.0, zone_mw))
    ranked = np.lexsort((-system.capacity.peak_load_mw, -lole))
    return Counter(system.zones[ranked[system.zone_area[ranked] == area][0]] for area in areas)


def estimate_with_proxies(
    case: Case, system: System, pool: Pool, months: tuple[int, ...] | None, target: float, proxies: Mapping[str, int]
) -> tuple[Estimate, dict[str, int], System]:
    """The pilot calibration, with as many units added to the `proxies` in `system` as leave no such area short."""
    simulation, counts = case.settings.simulation, Counter(proxies)
    years = pilot_years(system, target, simulation.years)
    draws = TrialDraws(pool, system, simulation.seed, years)
    while True:
        spread = spread_for(case, system)
        found = estimate(draws, spread, target, may_stay_short=takes_proxies(case, system, spread))
        short = short_areas(case, system, spread, found.adjustment_mw)
        if not short:
            return found, dict(sorted(counts.items())), system
        zone_mw = spread.by_zone(np.where(np.isin(spread.areas, short), 0.0, found.adjustment_mw))
        while short:
            counts += one_more_each(draws, short, zone_mw)
            if counts.total() > MOST_PROXY_UNITS:
                raise UnreachableTargetError(
                    f"{system.areas[short[0]]} is still short of the target LOLE after {MOST_PROXY_UNITS} proxy "
                    f"units, most of them in {counts.most_common(1)[0][0]}. Check its load, or use larger units."
                )
            system = build_system(with_proxy_units(case, counts), months=months)
            draws = TrialDraws(pool, system, simulation.seed, years)
            lole = draws.lole(zone_mw)[0]
            short = [area for area in short if lole[area] > target]
