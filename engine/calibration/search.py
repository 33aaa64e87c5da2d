"""Root finding on LOLE: a step function, close to log-linear near the target and zero far from it."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from tiebenefits.engine.kernels.arrays import Flags, Floats

GRID_MW = 0.001
TOLERANCE = 0.001  # of the target
_AIM = 0.0002
_PLAIN_SWEEPS, _MOST_SWEEPS = 4, 60
_SLOPE_SPAN = 0.3  # Slopes are measured over about this change in log LOLE, each way.


def on_grid(adjustment_mw: Floats) -> Floats:
    return np.round(adjustment_mw, 3) + 0.0


def log_ratio(lole: Floats, target: float) -> Floats:
    """Finite even where no loss was seen."""
    return np.log((lole + 0.01 * target) / (1.01 * target))


def scale_mw(slopes: Floats) -> Floats:
    """The MW over which each area's own LOLE changes by a factor of e."""
    return -1 / np.diag(slopes)


@dataclass
class Search:
    """`evaluate` gives the adjusted areas' LOLE for each of a stack of adjustments."""

    evaluate: Callable[[Floats], Floats]
    target: float
    lowest_mw: Floats
    highest_mw: Floats
    seen: dict[tuple[float, ...], Floats] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.lowest_mw = on_grid(np.ceil(self.lowest_mw / GRID_MW - 1e-6) * GRID_MW)
        self.highest_mw = on_grid(self.highest_mw)

    def bounded(self, adjustment_mw: Floats) -> Floats:
        return np.clip(on_grid(adjustment_mw), self.lowest_mw, self.highest_mw)

    def lole_at(self, points: Floats) -> Floats:
        new = [point for point in dict.fromkeys(map(tuple, points)) if point not in self.seen]
        if new:
            self.seen.update(zip(new, self.evaluate(np.array(new)), strict=True))
        return np.array([self.seen[tuple(point)] for point in points])

    def lole(self, point: Floats) -> Floats:
        return self.lole_at(point[None])[0]

    def error(self, point: Floats) -> Floats:
        return log_ratio(self.lole(point), self.target)

    def miss(self, point: Floats) -> Floats:
        return np.abs(self.lole(point) / self.target - 1).round(12)

    def pinned(self, point: Floats) -> Flags:
        """The areas that are off target and at a bound."""
        error = np.where(self.miss(point) > TOLERANCE, self.error(point), 0.0)
        return ((point >= self.highest_mw) & (error > 0)) | ((point <= self.lowest_mw) & (error < 0))

    def solve_area(self, point: Floats, area: int, step_mw: float, tolerance: float) -> Floats:
        """Move one area to within `tolerance`, or to a bound, or else to the least MW that meets the target."""

        def at(mw: float) -> Floats:
            return self.bounded(np.where(np.arange(len(point)) == area, mw, point))

        def error(trial: Floats) -> float:
            return float(self.error(trial)[area])

        near = far = point
        direction = np.sign(error(point))
        while np.sign(error(far)) == direction:
            near, far = far, at(far[area] + direction * max(step_mw, GRID_MW))
            if far[area] == near[area] or self.miss(far)[area] <= tolerance:
                return far
            step_mw *= 1.7
        short, ample = (near, far) if direction > 0 else (far, near)
        interpolate = True
        while (gap := ample[area] - short[area]) > 1.5 * GRID_MW:
            share = np.clip(error(short) / (error(short) - error(ample)), 0.1, 0.9) if interpolate else 0.5
            trial = at(short[area] + np.clip(share * gap, GRID_MW, gap - GRID_MW))
            if self.miss(trial)[area] <= tolerance:
                return trial
            short, ample = (trial, ample) if error(trial) > 0 else (short, trial)
            interpolate = not interpolate
        return short if self.miss(short)[area] <= TOLERANCE < self.miss(ample)[area] else ample

    def slopes(self, point: Floats, guess_mw: Floats) -> Floats:
        """The change in each area's log LOLE (row) for a MW in each area (column), given a guess at their scales."""
        step, count = _SLOPE_SPAN * guess_mw, len(point)
        for attempt in range(3):
            above, below = self.bounded(point + np.diag(step)), self.bounded(point - np.diag(step))
            errors = log_ratio(self.lole_at(np.vstack([above, below])), self.target)
            change, width = (errors[:count] - errors[count:]).T, np.maximum(np.diag(above - below), GRID_MW)
            excess = np.clip(-np.diag(change) / (2 * _SLOPE_SPAN), 0.25, 4)
            if attempt == 2 or ((excess > 0.5) & (excess < 2)).all():
                break
            step = np.where((excess > 0.5) & (excess < 2), step, step / excess)
        slopes = np.minimum(change, 0) / width
        np.fill_diagonal(slopes, np.minimum(np.diag(change), -_SLOPE_SPAN / 2) / width)
        return slopes

    def newton_step(self, point: Floats, slopes: Floats) -> Floats:
        """Damped, since closely tied areas can trade capacity with little effect on either."""
        free, scale = ~self.pinned(point), scale_mw(slopes)
        scaled = (slopes * scale)[np.ix_(free, free)]
        step = np.zeros(len(point))
        step[free] = np.linalg.solve(scaled.T @ scaled + 1e-3 * np.eye(free.sum()), -scaled.T @ self.error(point)[free])
        return step / max(1.0, np.abs(step).max() / 1.5) * scale

    def newton(self, point: Floats, slopes: Floats, tolerance: float, steps: int) -> tuple[Floats, Floats]:
        """Step while that helps, learning the slopes on the way (Broyden). Return the best point and the slopes."""
        for _ in range(steps):
            free, error = ~self.pinned(point), self.error(point)
            if (self.miss(point)[free] <= tolerance).all():
                break
            step = self.newton_step(point, slopes)
            trials = (self.bounded(point + share * step) for share in (1, 0.4))
            better = next(
                (t for t in trials if np.linalg.norm(self.error(t)[free]) < np.linalg.norm(error[free])), None
            )
            if better is None:
                break
            moved, scale = better - point, scale_mw(slopes)
            if np.abs(moved / scale).max() > 0.03:  # Over shorter moves the steps of LOLE hide its slope.
                surprise = self.error(better) - error - slopes @ moved
                learnt = slopes + np.outer(surprise, moved / scale**2) / np.sum((moved / scale) ** 2)
                slopes = learnt if (np.diag(learnt) < np.diag(slopes) / 3).all() else slopes
            point = better
        return point, slopes

    def _is_at_jump(self, point: Floats, area: int) -> bool:
        """Whether the area meets the target, and with any less would be clearly above it."""
        less = self.bounded(point - GRID_MW * (np.arange(len(point)) == area))
        return bool(self.error(point)[area] < 0 < self.error(less)[area] and self.miss(less)[area] > TOLERANCE)

    def _sweep(self, point: Floats, scale: Floats) -> Floats:
        for area in range(len(point)):
            if self.miss(point)[area] > TOLERANCE and not self._is_at_jump(point, area):
                point = self.solve_area(point, area, abs(self.error(point)[area]) * scale[area], _AIM)
        return point

    def finish(self, point: Floats, slopes: Floats) -> tuple[Floats, bool]:
        """Bring every area within tolerance, or to a jump or a bound. Return the point and whether that was done."""
        point, _ = self.newton(point, slopes, _AIM, 8)
        visited: list[Floats] = []
        valley = _Valley()
        while len(visited) < _MOST_SWEEPS and not any((point == earlier).all() for earlier in visited):
            visited.append(point)
            point = self._sweep(point, scale_mw(slopes))
            if (point == visited[-1]).all():
                return point, True
            # After a leap, one sweep falls back into the valley and the next shows which way it runs.
            if len(visited) >= _PLAIN_SWEEPS and len(visited) % 2 == 0:
                point = self.bounded(valley.leap(point, point - visited[-1]))
        return min(visited, key=lambda trial: self.miss(trial).max()), False


class _Valley:
    """Closely tied areas undo each other's moves, and creep along a line. Leap along it, then halve any overshoot."""

    def __init__(self) -> None:
        self._heading: Floats | None = None
        self._behind: Floats
        self._beyond: Floats | None = None

    def leap(self, point: Floats, drift: Floats) -> Floats:
        if self._heading is None:
            self._heading, self._behind = drift, point - drift
        travelled = point - self._behind
        if drift @ self._heading > 0:
            self._behind = point
        else:
            self._beyond = point
        if self._beyond is None:
            return point + 2 * travelled
        is_narrow = np.linalg.norm(self._beyond - self._behind) < 2 * np.linalg.norm(drift)
        return point if is_narrow else (self._behind + self._beyond) / 2
