"""Simulate once, ask many times: a sample that stays with the workers, in chunks of years."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from tiebenefits.engine.evaluate import block_loss_days
from tiebenefits.engine.kernels.arrays import Floats
from tiebenefits.engine.pool import Pool
from tiebenefits.engine.sample import Sample, draw
from tiebenefits.engine.sample_size import check_size
from tiebenefits.engine.system.model import System

CHUNK_YEARS = 250  # counting each weather year
_CHUNKS = (8, 128)  # at least and at most, whatever the years


def split_years(start: int, stop: int, pieces: int | None = None, *, weathers: float = 1) -> list[range]:
    """The years in chunks, as many as `pieces` if that is given."""
    count = stop - start
    if count <= 0:
        return []
    usual = np.clip(-(-count * weathers // CHUNK_YEARS), *_CHUNKS)
    size = -(-count // (pieces or int(usual)))
    return [range(first, min(first + size, stop)) for first in range(start, stop, size)]


def year_chunks(system: System, start: int, stop: int, pieces: int | None = None) -> list[range]:
    """The same for a system. Under variance reduction its complete years stand apart, as the others are lighter."""
    weathers, complete = len(system.weather_years), system.focus.complete_years if system.focus else stop
    whole = split_years(start, min(complete, stop), pieces, weathers=weathers)
    return whole + split_years(max(complete, start), stop, pieces, weathers=weathers / 4)


def _ask(job: Callable[..., Any], system: System, sample: Sample, years: int, *arguments: Any) -> Any:
    return job(system, sample.until(system, years), *arguments)


def _block_days(system: System, sample: Sample, adjustments: Floats) -> Floats:
    return np.array([block_loss_days(system, sample, adjustment) for adjustment in adjustments])


class Draws:
    """It holds the hours at risk down to the adjustment `lowest_mw`. Asked about a lower one, it screens again."""

    def __init__(self, pool: Pool, system: System, seed: int, years: int, *, pieces: int | None = None) -> None:
        self.pool, self.system, self.seed, self.years = pool, system, seed, years
        self.shared_system = pool.put(system)
        self.spans = year_chunks(system, 0, years, pieces)
        self.lowest_mw: Floats | None = None
        self.headroom_mw = system.no_adjustment  # how far below a request a new sample reaches
        self.chunks: list[Any] = []
        self._known: dict[bytes, Floats] = {}

    def adopt(self, lowest_mw: Floats, spans: Sequence[range], chunks: Sequence[Any]) -> None:
        """Use chunks that were drawn earlier, from year 0 on, and draw any years that they lack."""
        more = year_chunks(self.system, spans[-1].stop if spans else 0, self.years)
        self.lowest_mw, self.spans = lowest_mw, [*spans, *more]
        self.chunks = [*chunks, *self._draw(more)]

    def forget(self) -> None:
        self.lowest_mw, self.chunks = None, []

    def cover(self, adjustments: Floats) -> None:
        """Make sure that the sample holds every hour that is at risk at these adjustments by zone."""
        lowest = np.atleast_2d(adjustments).min(axis=0)
        if self.lowest_mw is None or (lowest < self.lowest_mw).any():
            wanted = lowest - self.headroom_mw
            self.lowest_mw = wanted if self.lowest_mw is None else np.minimum(wanted, self.lowest_mw)
            check_size(self.pool, self.system, self.lowest_mw, self.seed, self.years)
            self.chunks = []  # Let the old ones go before the new ones arrive.
            self.chunks = self._draw(self.spans)

    def _draw(self, spans: Sequence[range]) -> list[Any]:
        return [self.pool.submit(draw, self.shared_system, self.lowest_mw, self.seed, span) for span in spans]

    def submit(self, job: Callable[..., Any], adjustments: Floats, *arguments: Any) -> list[Any]:
        """Start `job(system, sample, adjustments, *arguments)` on each chunk."""
        self.cover(adjustments)
        return [
            self.pool.submit(_ask, job, self.shared_system, chunk, self.years, adjustments, *arguments)
            for chunk in self.chunks
        ]

    def ask(self, job: Callable[..., Any], adjustments: Floats, *arguments: Any) -> list[Any]:
        return self.pool.gather(self.submit(job, adjustments, *arguments))

    def block_days(self, adjustments: Floats) -> Floats:
        """(adjustment, block, area): expected days of lost load, with all ties in."""
        points = np.atleast_2d(adjustments)
        new = np.array([point for point in points if point.tobytes() not in self._known])
        if len(new):
            found = np.sum(self.ask(_block_days, new), axis=0)
            self._known.update((point.tobytes(), days) for point, days in zip(new, found, strict=True))
        return np.array([self._known[point.tobytes()] for point in points])

    def lole(self, adjustments: Floats) -> Floats:
        """(adjustment, area), with all ties in."""
        return self.block_days(adjustments).sum(axis=1) / self.years


class TrialDraws(Draws):
    """For a search that roams, with all ties in. It keeps far fewer hours, and only for where the search is now."""

    def __init__(self, pool: Pool, system: System, seed: int, years: int) -> None:
        super().__init__(pool, system, seed, years, pieces=pool.workers)

    def cover(self, adjustments: Floats) -> None:
        if self.lowest_mw is not None and (adjustments < self.lowest_mw).any():
            self.forget()
        super().cover(adjustments)

    def _draw(self, spans: Sequence[range]) -> list[Any]:
        return [self.pool.submit(draw, self.shared_system, self.lowest_mw, self.seed, span, True) for span in spans]
