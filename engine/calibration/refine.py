"""Calibration on the full sample. The last steps look only at the few days that could still go either way."""

from dataclasses import dataclass

import numpy as np

from tiebenefits.engine.calibration.pilot import Estimate, search_on
from tiebenefits.engine.calibration.search import GRID_MW, TOLERANCE, Search, on_grid, scale_mw
from tiebenefits.engine.calibration.spread import Spread
from tiebenefits.engine.calibration.unreachable import unreachable
from tiebenefits.engine.draws import Draws
from tiebenefits.engine.evaluate import loss_days, lost_areas, narrowed
from tiebenefits.engine.kernels.arrays import Flags, Floats
from tiebenefits.engine.sample import Sample
from tiebenefits.engine.system.model import System
from tiebenefits.schemas.errors import UnreachableTargetError

_WARN_BEYOND = 0.01
_MANY_DAYS = 3  # A miss of up to this many lost days in the sample is its coarseness, not the system's.


@dataclass(frozen=True)
class Calibrated:
    adjustment_mw: Floats  # by adjusted area
    zone_mw: Floats
    lole: Floats  # of every area
    scale_mw: Floats
    at_jump: Flags
    steps: list[tuple[Floats, Floats]]  # each adjustment tried on the full sample, with its LOLE
    warnings: list[str]


def _undecided(system: System, sample: Sample, corners: Floats) -> Sample:
    """The spells whose outcome differs between the lowest and the highest corner of a box of adjustments."""
    sample = narrowed(system, sample, corners[0])
    lost_low = lost_areas(system, sample, corners[0])
    any_lost = np.asarray(lost_low.any(axis=1))
    at_risk, lost_low = sample.spells_with(system, any_lost), lost_low[sample.in_spells_with(any_lost)]
    return at_risk.spells_with(system, (lost_low != lost_areas(system, at_risk, corners[1])).any(axis=1))


def _finish_on_edge(
    system: System, spread: Spread, box: Floats, start: tuple[Floats, Floats, Floats], target: float, *parts: Sample
) -> tuple[Floats, Floats, bool]:
    """Return the final point, the LOLE expected there, and whether every area settled."""
    edge, (point, lole, slopes) = Sample.joined(system, parts), start

    def edge_lole(points: Floats) -> Floats:
        return loss_days(system, edge, spread.by_zone(points))[:, spread.areas] / len(edge.years)

    decided = lole - edge_lole(point[None])[0]
    search = Search(lambda points: (decided + edge_lole(points)).round(12), target, box[0], box[1])
    point, settled = search.finish(point, slopes)
    inside = (point > search.lowest_mw) & (point < search.highest_mw)
    at_limit = (point < spread.lowest_mw + 0.999 * GRID_MW) | (point >= on_grid(spread.highest_mw))
    confined = search.pinned(point) & ~inside & ~at_limit
    return point, np.where(confined, np.nan, search.lole(point)), settled


def _finish(draws: Draws, spread: Spread, search: Search, point: Floats, estimate: Estimate) -> tuple[Floats, bool]:
    point, slopes = search.newton(point, estimate.slopes, 0.04, 6)
    scale = scale_mw(slopes)
    least_reach = 0.01 + np.minimum(4 * estimate.noise**2 / draws.years, 0.1)  # room for a few single days
    for widening in (1, 3, 6):
        reach = np.minimum(widening * (2 * np.abs(search.newton_step(point, slopes)) + least_reach * scale), scale)
        box = np.array([search.bounded(point - reach), search.bounded(point + reach)])
        parts = draws.submit(_undecided, spread.by_zone(box))
        start = point, search.lole(point), slopes
        job = draws.pool.submit(_finish_on_edge, draws.shared_system, spread, box, start, search.target, *parts)
        ((point, expected, settled),) = draws.pool.gather([job])
        # Interfaces and storage can, rarely, change a day that was the same at both corners.
        if np.allclose(search.lole(point), expected, rtol=1e-9, atol=1e-11):
            return point, settled
    return search.finish(point, slopes)


def calibrate(draws: Draws, spread: Spread, target: float, estimate: Estimate) -> Calibrated:
    search, names = search_on(draws, spread, target), [draws.system.areas[area] for area in spread.areas]
    draws.headroom_mw = spread.added_share.T @ scale_mw(estimate.slopes) / 2
    point, settled = _finish(draws, spread, search, search.bounded(estimate.adjustment_mw), estimate)
    if search.pinned(point).any():
        raise unreachable(draws, spread, point, search.pinned(point), target)
    miss, lole = search.miss(point), search.lole(point)
    coarseness = _MANY_DAYS * (focus.most_repeats if (focus := draws.system.focus) else 1) / (target * draws.years)
    off_target = [f"{names[row]} at {lole[row]:.4g}" for row in np.flatnonzero(miss > TOLERANCE)]
    if not settled and miss.max() > max(_WARN_BEYOND, coarseness):
        raise UnreachableTargetError(
            f"No adjustments were found that bring all areas to an LOLE of {target:g} at once: the best leaves "
            f"{', '.join(off_target)}. Each area's move undoes another's, which happens where a few large units "
            'decide LOLE. Try more years, load levels, or calibration.conditions = "as-is".'
        )
    warnings = [
        f"{names[row]} is calibrated to an LOLE of {lole[row]:.4g}, {miss[row]:.1%} from the target of {target:g}: "
        "LOLE jumps there, and any less capacity would put it above the target."
        for row in np.flatnonzero(miss > _WARN_BEYOND)
    ]
    if (miss > coarseness + _WARN_BEYOND).sum() > 1:
        warnings.append(
            "Several areas are at large jumps. Other adjustments may meet the target equally well and give other tie "
            "benefits, which the standard errors leave out."
        )
    if not settled:
        warnings = [f"Calibration did not quite settle, and leaves {', '.join(off_target)}. More years would mend it."]
    zone_mw = spread.by_zone(point)
    steps = [(np.array(tried), found) for tried, found in search.seen.items()]
    at_jump = (miss > TOLERANCE) & settled
    return Calibrated(point, zone_mw, draws.lole(zone_mw)[0], scale_mw(estimate.slopes), at_jump, steps, warnings)
