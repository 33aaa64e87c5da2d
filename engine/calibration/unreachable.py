"""Why a target cannot be reached."""

import numpy as np

from tiebenefits.engine.calibration.spread import Spread
from tiebenefits.engine.draws import Draws
from tiebenefits.engine.kernels.arrays import Flags, Floats
from tiebenefits.engine.reliability import zone_lole
from tiebenefits.schemas.errors import Problem, UnreachableTargetError


def unreachable(draws: Draws, spread: Spread, point: Floats, pinned: Flags, target: float) -> UnreachableTargetError:
    system, adjustment = draws.system, spread.by_zone(point)
    lole, by_zone = draws.lole(adjustment)[0], zone_lole(draws, adjustment)
    problems = []
    # An area that is short beyond help is the likelier cause of the others' trouble too.
    too_short = pinned & (lole[spread.areas] > target)
    for row in np.flatnonzero(too_short if too_short.any() else pinned):
        area = spread.areas[row]
        inside = system.zone_area == area
        opening = f"{system.areas[area]} cannot reach the target LOLE of {target:g} days a year: "
        if too_short[row]:
            zone = int(np.argmax(np.where(inside, by_zone, -1)))
            reason = (
                f"with {point[row]:,.0f} MW added its LOLE is still {lole[area]:.3g}. Zone {system.zones[zone]} is "
                f"short on {by_zone[zone]:.3g} days a year, and gets only {spread.added_share[row, zone]:.1%} of what "
                "is added. If it lies behind a constraint, raise its link or interface limits, give it more capacity, "
                "or give the area proxy_units."
            )
        elif system.capacity.minimum_mw[inside].any():
            reason = (
                f"its LOLE is only {lole[area]:.3g} with {-point[row]:,.0f} MW removed, and the min_capacity_mw of "
                'its zones allows no more. Lower those floors, or use calibration.conditions = "as-is".'
            )
        else:
            reason = (
                f"its LOLE is only {lole[area]:.3g} with all {-point[row]:,.0f} MW removed that may be. Its load is "
                "met by its ties, storage, contracts or zones with no surplus to remove, or the load table has too "
                "few days. Check its load and ties, or leave it unadjusted."
            )
        problems.append(Problem(opening + reason))
    return UnreachableTargetError(problems)
