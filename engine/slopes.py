"""How LOLE responds to the areas' adjustments, measured by moving each a little either way.

That takes several passes for each area. So they see only a share of the occasions, chosen so that each area and state
keeps a thousand or so losses of equal weight, and of those only the ones that a move could decide.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tiebenefits.engine.calibration.spread import Spread
from tiebenefits.engine.draws import Draws
from tiebenefits.engine.evaluate import critical_mw, lost_areas, lost_in_states, narrowed
from tiebenefits.engine.kernels.arrays import SHORT_MW, Flags, Floats, Integers
from tiebenefits.engine.sample import Sample
from tiebenefits.engine.system.model import System

NUDGE = 0.25  # of each area's scale in MW
_LOSSES_KEPT = (900, 2000)  # from a small sample, and at most


@dataclass(frozen=True)
class Slopes:
    """For a MW in each adjusted area (column), the change in the log of:"""

    areas: Floats  # each adjusted area's LOLE
    wide_areas: Floats  # the same, always over the whole nudge
    states: Floats  # each state's LOLE, over the isolated LOLE at that state's equivalent MW
    reach_mw: Floats  # how far they are trusted


@dataclass(frozen=True)
class Estimates:
    """What the whole sample gave. Days are summed over its years."""

    adjustment_mw: Floats
    target_days: float
    relative_error: Floats  # of each adjusted area's LOLE
    states: Integers
    state_days: Floats
    equivalent_mw: Floats

    @property
    def losses(self) -> float:
        """How many of equal weight would give a typical area's error."""
        return max(float(np.median(self.relative_error)), 1e-6) ** -2

    @property
    def losses_kept(self) -> float:
        """Of each area and state. A state has many more than an area, but over three times as many add little."""
        return min(float(np.clip(self.losses / 2, *_LOSSES_KEPT)), 3 * self.losses)


def nudges(spread: Spread, adjustment_mw: Floats, scale_mw: Floats) -> Floats:
    """Each area moved up in turn, then each moved down."""
    step = np.diag(NUDGE * scale_mw)
    return np.maximum(np.vstack([adjustment_mw + step, adjustment_mw - step]), spread.lowest_mw)


def measure_slopes(draws: Draws, spread: Spread, wide: Floats, found: Estimates) -> Slopes:
    """`wide` are the `nudges`."""
    # LOLE rises in steps, so the slope that counts is the one within two standard errors. It is measured there unless
    # losses are passed over, when so short a move would decide too few.
    share = np.clip(np.maximum(2 * found.relative_error / NUDGE, found.losses / found.losses_kept), 0.5, 1)
    near, count = wide + (1 - share) * (found.adjustment_mw - wide), len(spread.areas)
    parts = draws.ask(_nudged, spread.by_zone(wide), spread.by_zone(near), found)
    wide_areas, areas, in_states, isolated = (np.sum(values, axis=0) for values in zip(*parts, strict=True))
    trace = draws.system.weight.max() / 2  # Half a day keeps the logs finite.

    def slope(days: Floats, points: Floats) -> Floats:
        return np.log((days[:count] + trace) / (days[count:] + trace)).T / np.diag(points[:count] - points[count:])

    return Slopes(
        areas=slope(areas[:, spread.areas], near),
        wide_areas=slope(wide_areas[:, spread.areas], wide),
        states=slope(in_states, near) - slope(isolated, near),
        reach_mw=4 * np.diag(wide[:count] - wide[count:]),
    )


def _chosen(system: System, sample: Sample, least_weight: Floats) -> Flags:
    """(occasion, column). One that weighs less than its column's least is given that, and as much less chance."""
    rows = sample.rows
    lot = (rows.year * (1 + 5**0.5) / 2 + rows.day * 2**0.5 + rows.level * 3**0.5) % 1  # evenly spread
    return lot[:, None] * least_weight < sample.weight(system)[:, None]


def _days(
    system: System, sample: Sample, lost: Callable[[Sample, Floats, Flags], Flags], points: Floats, least_weight: Floats
) -> Floats:
    """(point, column): days lost. `lost` need only answer where its flags are set."""

    def those(sample: Sample, flags: Flags) -> tuple[Sample, Flags, Floats]:
        wanted = np.asarray(flags.any(axis=1))
        rest = sample.spells_with(system, wanted)
        return rest, flags[sample.in_spells_with(wanted)], np.maximum(rest.weight(system)[:, None], least_weight)

    (points, place), asked = np.unique(points, axis=0, return_inverse=True), _chosen(system, sample, least_weight)
    sample, asked, weight = those(sample, asked & lost(sample, points.min(axis=0), asked))
    always = asked & lost(sample, points.max(axis=0), asked)
    settled = weight.sum(axis=0, where=always)
    sample, asked, weight = those(sample, asked & ~always)
    return settled + np.array([weight.sum(axis=0, where=asked & lost(sample, one, asked)) for one in points])[place]


def _nudged(
    system: System, sample: Sample, wide: Floats, near: Floats, found: Estimates
) -> tuple[Floats, Floats, Floats, Floats]:
    """Days lost at each point: by area when `wide` and when `near`, by state, and alone with each equivalent supply."""

    def in_areas(sample: Sample, adjustment: Floats, _: Flags) -> Flags:
        return lost_areas(system, sample, adjustment)

    def in_states(sample: Sample, adjustment: Floats, asked: Flags) -> Flags:
        return lost_in_states(system, sample, adjustment, found.states, asked)

    def in_isolation(sample: Sample, adjustment: Floats, asked: Flags) -> Flags:
        least_mw = np.where(asked, found.equivalent_mw, np.inf).min(axis=1)
        return critical_mw(system, sample, adjustment, least_mw)[:, None] > found.equivalent_mw + SHORT_MW

    of_areas = np.full(len(system.areas), found.target_days / found.losses_kept)
    of_states = np.maximum(found.state_days, found.target_days) / found.losses_kept
    sample = sample.spells_with(system, _chosen(system, sample, of_areas[:1])[:, 0])
    areas = _days(system, narrowed(system, sample, wide.min(axis=0)), in_areas, np.vstack([wide, near]), of_areas)
    sample = narrowed(system, sample, near.min(axis=0), study_only=True)
    return (
        areas[: len(wide)],
        areas[len(wide) :],
        _days(system, sample, in_states, near, of_states),
        _days(system, sample, in_isolation, near * (system.zone_area == system.study), of_states),
    )
