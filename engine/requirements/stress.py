"""Load that is added to a model, MW by MW, and what a worker finds out about it on its part of the sample.

More stress never relieves a shortfall, so the hours at risk under one stress serve for every lower one.
"""

from dataclasses import dataclass, replace

import numpy as np

from tiebenefits.engine.evaluate import BLOCKS, lost_areas, shortfalls
from tiebenefits.engine.kernels.arrays import SHORT_MW, Floats
from tiebenefits.engine.sample import Sample, draw
from tiebenefits.engine.system.model import System


@dataclass(frozen=True)
class Stress:
    """Each MW scales all load by `scale` and adds `firm` load to each zone, on top of the firm load `already_mw`."""

    scale: float = 0.0
    firm: tuple[float, ...] = (0.0,)
    already_mw: tuple[float, ...] = (0.0,)

    def applied(self, system: System, mw: float) -> tuple[System, Floats]:
        """The system and its adjustment by zone."""
        if self.scale:
            supply, factor = system.supply, 1 + self.scale * mw
            scaled = supply._replace(
                load_factor=supply.load_factor * factor,
                relief_factor=supply.relief_factor * factor,
                steps_factor=supply.steps_factor * factor,
            )
            system = replace(system, supply=scaled)
        return system, -(np.array(self.already_mw) + mw * np.array(self.firm))


def draw_under(system: System, stress: Stress, mw: float, seed: int, years: range) -> Sample:
    return draw(*stress.applied(system, mw), seed, years)


def _lost(system: System, sample: Sample, stress: Stress, mw: float) -> np.ndarray:
    stressed, adjustment = stress.applied(system, mw)
    return lost_areas(stressed, sample, adjustment)[:, 0]


def days_lost(system: System, sample: Sample, stress: Stress, mw: float) -> float:
    """Expected days, summed over the sample's years."""
    return float(sample.weight(system) @ _lost(system, sample, stress, mw))


def undecided(system: System, sample: Sample, stress: Stress, low_mw: float, high_mw: float) -> Sample:
    """The part of the sample in which some day is lost at one of these stresses and not at the other."""
    return sample.spells_with(system, _lost(system, sample, stress, low_mw) != _lost(system, sample, stress, high_mw))


def _unserved_mwh(system: System, sample: Sample, stress: Stress, mw: float) -> Floats:
    stressed, adjustment = stress.applied(system, mw)
    short, by_zone = shortfalls(stressed, sample, adjustment)
    energy = np.bincount(sample.row_occasion[short != 0], by_zone.sum(axis=1).round(9), len(sample.rows.day))
    return energy.astype(float)


def curve_sums(system: System, sample: Sample, stress: Stress, points_mw: Floats, nudge_mw: float) -> Floats:
    """(measure, point, block) at rising stresses: days lost and, given a nudge, unserved MWh and their slope."""
    weight, block = sample.weight(system), sample.rows.year % BLOCKS
    sums, values = np.zeros((3, len(points_mw), BLOCKS)), np.zeros((3, len(weight)))
    least = _unserved_mwh(system, sample, stress, points_mw[0] - nudge_mw) if nudge_mw else np.zeros(len(weight))
    kept = np.arange(len(weight))
    for point in reversed(range(len(points_mw))):
        mw = points_mw[point]
        values[0, kept] = _lost(system, sample, stress, mw)
        if nudge_mw:
            values[1, kept] = _unserved_mwh(system, sample, stress, mw)
        # What is no worse here than at the lowest stress stays the same all the way down.
        moving = values[int(nudge_mw > 0), kept] > least[kept] + SHORT_MW
        values[2] = 0.0
        if (still := sample.in_spells_with(moving)).sum() < 0.7 * len(kept):
            kept, sample = kept[still], sample.spells_with(system, moving)
        if nudge_mw:
            values[2, kept] = (values[1, kept] - _unserved_mwh(system, sample, stress, mw - nudge_mw)) / nudge_mw
        for measure in range(3 if nudge_mw else 1):
            sums[measure, point] = np.bincount(block, weight * values[measure], BLOCKS)
    return sums
