"""How LOLE responds to the areas' adjustments, measured by moving each a little either way.

That takes several passes for each area. So they see only a share of the occasions, chosen so that each area and state
keeps a thousand or so losses of equal weight, and of those only the ones that a move could decide.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tiebenefits.engine.calibration.spread import Spread
from tiebenefits.engine.draws import Draws
from tiebenefits.engine.evaluate import critical_mw, lost_areas, lost_in_states
from tiebenefits.engine.kernels.arrays import SHORT_MW, Flags, Floats, Integers
from tiebenefits.engine.sample import Sample
from tiebenefits.engine.system.model import System

NUDGE = 0.25  # of each area's scale in MW
_MOST_LOSSES = 1500
_TIMES_THE_AREAS = 3  # A state has many more losses than an area, but more than this would add little.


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
    def losses(self) -> Floats:
        """How many of equal weight would give each area's error."""
        return np.maximum(self.relative_error, 1e-6) ** -2


def nudges(spread: Spread, adjustment_mw: Floats, scale_mw: Floats) -> Floats:
    """Each area moved up in turn, then each moved down."""
    step = np.diag(NUDGE * scale_mw)
    return np.maximum(np.vstack([adjustment_mw + step, adjustment_mw - step]), spread.lowest_mw)


def measure_slopes(draws: Draws, spread: Spread, wide: Floats, found: Estimates) -> Slopes:
    """`wide` are the `nudges`."""
    # LOLE rises in steps, so the slope that counts is the one within two standard errors. It is measured there unless
    # losses are passed over, when so short a move would decide too few.
    share = np.clip(np.maximum(2 * found.relative_error / NUDGE, np.median(found.losses) / _MOST_LOSSES), 0.5, 1)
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


@dataclass(frozen=True)
class _Chosen:
    """Occasions that stand for the whole sample. The rest of their spells come along, with no weight."""

    system: System
    sample: Sample
    weight: Floats

    def only(self, weight: Floats) -> tuple["_Chosen", Flags]:
        """Those that have a new `weight`, and which of the present occasions remain."""
        remain = self.sample.in_spells_with(weight > 0)
        return _Chosen(self.system, self.sample.spells_with(self.system, weight > 0), weight[remain]), remain

    def thinned(self, least_weight: Floats | float) -> tuple["_Chosen", Flags]:
        """An occasion that weighs less is given this weight, and as much less chance to stay."""
        rows, own = self.sample.rows, self.sample.weight(self.system)
        # A reservoir's spell may last all year, and has to be followed whole.
        when = self.sample.weather(self.system) if self.system.stores.reservoir.any() else rows.day
        lot = (rows.year * (1 + 5**0.5) / 2 + when * 2**0.5 + rows.level * 3**0.5) % 1  # evenly spread
        return self.only(np.where(lot * least_weight < own, np.maximum(own, least_weight), 0.0))

    def days(self, lost: Callable[[Sample, Floats, Flags], Flags], points: Floats, at_lowest: Flags) -> Floats:
        """(point, column): days lost. `lost` need only answer where its flags are set."""
        points, place = np.unique(points, axis=0, return_inverse=True)
        losing, remain = self.only(self.weight * at_lowest.any(axis=1))
        asked = at_lowest[remain] & (losing.weight > 0)[:, None]
        always = asked & lost(losing.sample, points.max(axis=0), asked)
        edge, remain = losing.only(losing.weight * (asked & ~always).any(axis=1))
        undecided = (asked & ~always)[remain]
        on_edge = [edge.weight @ (undecided & lost(edge.sample, point, undecided)) for point in points]
        return losing.weight @ always + np.array(on_edge)[place]


def _nudged(
    system: System, sample: Sample, wide: Floats, near: Floats, found: Estimates
) -> tuple[Floats, Floats, Floats, Floats]:
    """Days lost at each point: by area when `wide` and when `near`, by state, and alone with each equivalent supply."""

    def in_areas(sample: Sample, adjustment: Floats, _: Flags | None = None) -> Flags:
        return lost_areas(system, sample, adjustment)

    def in_states(sample: Sample, adjustment: Floats, among: Flags | None = None) -> Flags:
        return lost_in_states(system, sample, adjustment, found.states, among)

    def in_isolation(sample: Sample, adjustment: Floats, _: Flags | None = None) -> Flags:
        return critical_mw(system, sample, adjustment)[:, None] > found.equivalent_mw + SHORT_MW

    losses = min(_TIMES_THE_AREAS * found.losses.max(), _MOST_LOSSES)
    chosen, _ = _Chosen(system, sample, sample.weight(system)).thinned(found.target_days / losses)
    areas = chosen.days(in_areas, np.vstack([wide, near]), in_areas(chosen.sample, wide.min(axis=0)))

    with_ties, alone = in_states(chosen.sample, near.min(axis=0)), in_isolation(chosen.sample, near.min(axis=0))
    days = np.maximum(found.state_days, found.target_days)
    chosen, remain = chosen.thinned(np.where(with_ties | alone, days, days.max()).min(axis=1) / losses)
    own_moves = near * (system.zone_area == system.study)
    return (
        areas[: len(wide)],
        areas[len(wide) :],
        chosen.days(in_states, near, with_ties[remain]),
        chosen.days(in_isolation, own_moves, alone[remain]),
    )
