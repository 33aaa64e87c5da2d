"""How LOLE responds to the areas' adjustments, measured by moving each a little either way.

That takes several passes for each area. So they see only a share of the occasions, chosen so that each area and state
keeps a thousand or so losses of equal weight, and of those only the ones that a move could decide.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from tiebenefits.engine.calibration.spread import Spread
from tiebenefits.engine.draws import Draws
from tiebenefits.engine.evaluate import critical_mw, lost_areas, lost_in_isolation, lost_in_states, narrowed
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
        return min(float(np.clip(self.losses / 10, *_LOSSES_KEPT)), 3 * self.losses)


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
    centre, own = spread.by_zone(found.adjustment_mw), spread.areas.tolist().index(draws.system.study)
    moves = [_Moves(centre, spread.by_zone(one[:count]), spread.by_zone(one[count:]), own) for one in (wide, near)]
    parts = draws.ask(_nudged, spread.by_zone(wide), *moves, found)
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
class _Moves:
    """Adjustments by zone. `up` and `down` have a row for each area, and `own` is the study area's."""

    centre: Floats
    up: Floats
    down: Floats
    own: int

    @property
    def lowest(self) -> Floats:
        return self.down.min(axis=0)


@dataclass(frozen=True)
class _Asked:
    """The occasions and columns that are still in question, in a sample that holds only their spells."""

    system: System
    sample: Sample
    flags: Flags  # (occasion, column)
    least_weight: Floats  # (column)

    @classmethod
    def by_lot(cls, system: System, sample: Sample, least_weight: Floats) -> "_Asked":
        """An occasion that weighs less than its column's least is given that, and as much less chance."""
        rows = sample.rows
        lot = (rows.year * (1 + 5**0.5) / 2 + rows.day * 2**0.5 + rows.level * 3**0.5) % 1  # evenly spread
        chosen = lot[:, None] * least_weight < sample.weight(system)[:, None]
        return cls(system, sample, chosen, least_weight).where(chosen)

    def where(self, flags: Flags) -> "_Asked":
        flags = flags & self.flags
        wanted = np.asarray(flags.any(axis=1))
        rest = self.sample.spells_with(self.system, wanted)
        return replace(self, sample=rest, flags=flags[self.sample.in_spells_with(wanted)])

    def days(self, flags: Flags) -> Floats:
        weight = np.maximum(self.sample.weight(self.system)[:, None], self.least_weight)
        return weight.sum(axis=0, where=flags & self.flags)


def _changed(asked: _Asked, changes: Callable[[_Asked, Floats], Flags], moves: _Moves, points: Floats) -> Floats:
    """(area, column): the days that each move changes. The others' are tried singly only where together they do."""
    others = np.delete(points, moves.own, axis=0)
    by_others = (
        asked.where(changes(asked, moves.centre + (others - moves.centre).sum(axis=0))) if len(others) else asked
    )
    each = (asked if area == moves.own else by_others for area in range(len(points)))
    return np.array([some.days(changes(some, point)) for some, point in zip(each, points, strict=True)])


def _days(asked: _Asked, lost: Callable[[_Asked, Floats], Flags], moves: _Moves) -> Floats:
    """(move, column): days lost. A move up can only save one that is lost at the centre, and a move down add one."""
    at_centre = lost(asked, moves.centre)
    saved = _changed(asked.where(at_centre), lambda *question: ~lost(*question), moves, moves.up)
    added = _changed(asked.where(~at_centre), lost, moves, moves.down)
    return asked.days(at_centre) + np.vstack([-saved, added])


def _area_days(system: System, sample: Sample, wide: _Moves, near: _Moves, found: Estimates) -> tuple[Floats, Floats]:
    def lost(some: _Asked, point: Floats) -> Flags:
        return lost_areas(system, some.sample, point)

    least_weight = np.full(len(system.areas), found.target_days / found.losses_kept)
    asked = _Asked.by_lot(system, narrowed(system, sample, wide.lowest), least_weight)
    asked = asked.where(lost(asked, wide.lowest))
    days = _days(asked, lost, wide)
    return days, days if np.array_equal(wide.up, near.up) else _days(asked, lost, near)


def _state_days(system: System, sample: Sample, moves: _Moves, found: Estimates) -> tuple[Floats, Floats]:
    """In each state, and alone with each state's equivalent supply."""

    def lost_alone(some: _Asked, point: Floats) -> Flags:
        least_mw = np.where(some.flags, found.equivalent_mw, np.inf).min(axis=1)
        return critical_mw(system, some.sample, point, least_mw)[:, None] > found.equivalent_mw + SHORT_MW

    def lost_in_state(some: _Asked, point: Floats) -> Flags:
        return lost_in_states(system, some.sample, point, found.states, some.flags)

    least_weight = np.maximum(found.state_days, found.target_days) / found.losses_kept
    asked = _Asked.by_lot(system, narrowed(system, sample, moves.lowest, study_only=True), least_weight)
    if len(system.stores.zone) and not system.has_shared_stores:
        # Ties hardly ever lose a day that the stores save without them, but it takes long to prove that.
        asked = asked.where(lost_in_isolation(system, asked.sample, moves.lowest, 0.0)[:, None])
    alone = asked.where(lost_alone(asked, moves.down[moves.own]))
    isolated = np.tile(alone.days(alone.flags), (2 * len(moves.up), 1))  # Only its own move makes any difference.
    isolated[moves.own] = alone.days(lost_alone(alone, moves.up[moves.own]))
    return _days(asked.where(lost_in_state(asked, moves.lowest)), lost_in_state, moves), isolated


def _nudged(system: System, sample: Sample, _: Floats, wide: _Moves, near: _Moves, found: Estimates) -> list[Floats]:
    """Days lost at each move: by area when `wide` and when `near`, by state, and alone with each equivalent supply."""
    sample = _Asked.by_lot(system, sample, np.array([found.target_days / found.losses_kept])).sample
    return [*_area_days(system, sample, wide, near, found), *_state_days(system, sample, near, found)]
