"""The most stress that a model bears within a goal for its LOLE, and its reliability on either side of that."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tiebenefits.engine.calibration.search import GRID_MW
from tiebenefits.engine.crossing import bracket, narrow
from tiebenefits.engine.draws import split_years
from tiebenefits.engine.equivalent import SAME
from tiebenefits.engine.kernels.arrays import Floats
from tiebenefits.engine.pool import LocalPool, Pool
from tiebenefits.engine.requirements.stress import Stress, curve_sums, days_lost, draw_under, undecided
from tiebenefits.engine.sample import Sample
from tiebenefits.engine.system.model import System
from tiebenefits.engine.uncertainty import Resamples
from tiebenefits.schemas.errors import InputError
from tiebenefits.schemas.settings import Simulation

_PILOTS = ((8, 0.02), (160, 0.005))  # years, and the first step as a share of the peak
_DAYS_IN_ONE_JOB = 500
_MOST_RECORDS = 1e8


@dataclass(frozen=True)
class Question:
    stress: Stress
    goal: float  # LOLE
    reach: float  # The curve ends where the stress has added about this much LOLE.
    bounds_mw: tuple[float, float]
    peak_mw: float
    points: tuple[int, int]  # of the curve below the answer and, at least, above it
    with_energy: bool = True


@dataclass(frozen=True)
class Answer:
    mw: float
    points_mw: Floats  # rising, in equal steps, with `mw` at `place`
    place: int
    yearly: Floats  # (measure, point, block): each block's part of LOLE, EUE and EUE's rise for a MW

    @property
    def lole(self) -> Floats:
        return self.yearly[0].sum(axis=1)

    @property
    def step_mw(self) -> float:
        return float(self.points_mw[1] - self.points_mw[0])

    def resampled_lole(self, resamples: Resamples) -> Floats:
        """(resample, point)"""
        return resamples.counts @ self.yearly[0].T

    def resampled_mw(self, curves: Floats, goal: float) -> Floats:
        """The answer, and then where it moves to on each of these curves of LOLE."""
        found = np.array([np.interp(goal, np.maximum.accumulate(row), self.points_mw) for row in (self.lole, *curves)])
        return self.mw + (found - found[0])


class Trials:
    """One sample, on the workers. Asked about more stress than it was drawn for, it screens the years again."""

    def __init__(self, pool: Pool, shared: Any, stress: Stress, seed: int, years: int) -> None:
        self.pool, self.shared, self.stress, self.seed, self.years = pool, shared, stress, seed, years
        # Never by the number of workers, which would change the order of sums.
        self._spans = split_years(0, years, 1 if years <= 200 else min(max(4, years // 2000), 128))
        self._ceiling_mw, self._chunks = -math.inf, list[Any]()
        self._known: dict[tuple[Stress, float], float] = {}

    def cover(self, mw: float) -> None:
        if mw > self._ceiling_mw:
            self._ceiling_mw, self._chunks = mw, []
            self._chunks = [
                self.pool.submit(draw_under, self.shared, self.stress, mw, self.seed, s) for s in self._spans
            ]

    def submit(self, job: Callable[..., Any], *arguments: Any) -> list[Any]:
        return [self.pool.submit(job, self.shared, chunk, *arguments) for chunk in self._chunks]

    def lole(self, mw: float, milder: Stress | None = None) -> float:
        key = milder or self.stress, mw
        if key not in self._known:
            self.cover(mw)
            self._known[key] = sum(self.pool.gather(self.submit(days_lost, *key))) / self.years
        return self._known[key]

    def limit(self, goal: float, start_mw: float, step_mw: float, bounds_mw: tuple[float, float]) -> float:
        """The most MW, to a thousandth, at which LOLE is within the goal; or else the bound that was reached."""
        low, high = bracket(lambda mw: self.lole(mw) <= goal * SAME, start_mw, step_mw, 1.6, bounds_mw)
        if low == high:
            return low
        while (self.lole(high) - self.lole(low)) * self.years > _DAYS_IN_ONE_JOB and high - low > 1:
            middle = (low + high) / 2
            low, high = (middle, high) if self.lole(middle) <= goal * SAME else (low, middle)
        spare_days = (goal * SAME - self.lole(low)) * self.years
        parts = self.submit(undecided, self.stress, low, high)
        return self.pool.gather([self.pool.submit(_bisect, self.shared, self.stress, low, high, spare_days, *parts)])[0]

    def answer(self, question: Question, top_mw: float) -> Answer:
        """`top_mw` is the pilot's guess at where the curve ends."""
        self.cover(top_mw)
        mw = self.limit(question.goal, top_mw, 0.01 * question.peak_mw, question.bounds_mw)
        span_mw, (below, above) = max(top_mw - mw, 0.002 * question.peak_mw), question.points
        step_mw = _round_step(span_mw / above)
        count = int(span_mw / step_mw)
        steps = np.arange(-round(count * below / above), count + 1)
        points_mw = mw + step_mw * steps
        self.cover(points_mw[-1])
        nudge_mw = min(1.0, step_mw / 10) if question.with_energy else 0.0
        sums = self.pool.gather(self.submit(curve_sums, self.stress, points_mw, nudge_mw))
        return Answer(mw, points_mw, int(-steps[0]), np.sum(sums, axis=0) / self.years)


def solve(pool: Pool, system: System, simulation: Simulation, question: Question) -> tuple[Answer, Trials]:
    shared, seed, years = pool.put(system), simulation.seed, simulation.years
    top_mw, yearly_records = pool.gather([pool.submit(_pilot, shared, question, seed, years)])[0]
    if yearly_records * years > _MOST_RECORDS:
        raise InputError(
            f"{years:,} years of hours at risk would not fit in memory. "
            f"Simulate at most {_MOST_RECORDS / yearly_records:,.0f} years."
        )
    trials = Trials(pool, shared, question.stress, seed, years)
    return trials.answer(question, top_mw), trials


def _pilot(system: System, question: Question, seed: int, years: int) -> tuple[float, float]:
    """Where the curve should end, and the hours at risk in a year there. Few years go first: they may all be short."""
    lowest, highest = question.bounds_mw
    top_mw = min(max(0.0, lowest), highest)
    with LocalPool(1) as pool:
        for most_years, step in _PILOTS:
            trials = Trials(pool, system, question.stress, seed, min(years, most_years))
            trials.cover(top_mw)
            top_mw = trials.limit(
                trials.lole(lowest) + question.reach, top_mw, step * question.peak_mw, (lowest, highest)
            )
        return top_mw, sum(pool.gather(trials.submit(lambda _, sample: len(sample.records.hour)))) / trials.years


def _bisect(system: System, stress: Stress, low_mw: float, high_mw: float, spare_days: float, *parts: Sample) -> float:
    sample = Sample.joined(system, parts)
    most_days = days_lost(system, sample, stress, low_mw) + spare_days
    steps = math.floor(low_mw / GRID_MW + 1e-6), math.ceil(high_mw / GRID_MW - 1e-6)
    low, _ = narrow(lambda step: days_lost(system, sample, stress, round(step * GRID_MW, 3)) <= most_days, steps, 1)
    return round(low * GRID_MW, 3)


def _round_step(mw: float) -> float:
    """The largest round number that is no more than this."""
    power = 10.0 ** math.floor(math.log10(mw))
    return max(digit * power for digit in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8) if digit * power <= mw * SAME)
