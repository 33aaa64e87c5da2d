"""The sample stage. A stored sample serves any adjustment above its lowest, and is extended for more years."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from tiebenefits.engine.draws import Draws, year_chunks
from tiebenefits.engine.pool import Pool
from tiebenefits.engine.sample import draw
from tiebenefits.engine.sample_size import check_size
from tiebenefits.engine.study.sample_range import choose_lowest_mw, with_ties_closed
from tiebenefits.engine.system.model import Focus, System
from tiebenefits.engine.warm_up import compile_kernels
from tiebenefits.schemas.case import Case
from tiebenefits.tasks.runtime.progress import progress
from tiebenefits.tasks.runtime.run import current_run, say, starting_up
from tiebenefits.tasks.runtime.stage import stage
from tiebenefits.tasks.runtime.store import Artifact, Output, Unkeyed, digest
from tiebenefits.tasks.study.assumptions import Model
from tiebenefits.tasks.study.sample_files import decode_sample, encode_if_within

# Dask's scheduler keeps a copy of all that is sent to the workers. So only the first years of a large sample are
# stored, which take this much memory on the workers and about a quarter of it as files.
STORED_BYTES = 500e6


@dataclass(frozen=True)
class Outages:
    """A model's simulated years. No answer depends on which sample serves it, or on where."""

    model: Model
    years: int
    sample: Unkeyed[Artifact]
    pool: Unkeyed[Pool]
    focus: Focus | None

    def reaches(self, adjustment_mw: Sequence[float]) -> bool:
        return _reaches(self.sample, adjustment_mw)

    @property
    def complete(self) -> "Outages":
        """Only the years that variance reduction left whole."""
        return replace(self, focus=None, years=self.focus.complete_years) if self.focus else self

    def draws(self) -> Draws:
        """The sample on the workers, which are sent any part that they lack, or draw it again if it was not stored."""
        self.pool.start()
        system, seed = _focused(self.model, self.focus), self.model.rules.settings.simulation.seed
        draws = Draws(self.pool, system, seed, self.years)
        held, lowest_mw = _held(self.pool, self.sample.values["draw"]), np.array(self.sample.values["lowest_mw"])
        spans = [span for span in _spans(self.sample) if span.start < self.years]
        for span in spans:
            if span not in held and _name(span) in self.sample.files:
                content = self.sample.content(_name(span))
                held[span] = self.pool.submit(decode_sample, draws.shared_system, span, content)
            elif span not in held:
                held[span] = self.pool.submit(draw, draws.shared_system, lowest_mw, draws.seed, span)
        draws.adopt(lowest_mw, spans, [held[span] for span in spans])
        return draws


def start_workers(pool: Pool, model: Model) -> None:
    """With the kernels that the model needs. The wait counts as start-up, and not toward the task."""
    pool.start()
    with starting_up():
        compile_kernels(pool, model.system, say)


def outages_of(
    model: Model, years: int, pilot: Artifact, needed_mw: Sequence[float], pool: Pool, focus: Focus | None
) -> Outages:
    """From a stored sample that reaches down to `needed_mw`, or else from a new one that leaves room below it."""
    case = with_ties_closed(model.case).with_settings("simulation", lole="any-hour").without("calibration")
    family = current_run().store.related(digest(case, model.months, focus))
    stored = [one for one in family if _reaches(one, needed_mw)]
    if earlier := max(stored, key=lambda sample: _merit(sample, years), default=None):
        lowest_mw, sampled = earlier.values["lowest_mw"], max(years, earlier.values["years"])
    else:
        chosen_mw = choose_lowest_mw(pilot.values["choices"], years, pool)
        lowest_mw, sampled = np.minimum(needed_mw, chosen_mw).tolist(), years
    sample = sample_outages(case, model.months, focus, sampled, lowest_mw, model, earlier, pilot, pool)
    return Outages(model, years, sample, pool, focus)


@stage("sample", "Sample outages", {})
def sample_outages(
    case: Case,
    months: tuple[int, ...] | None,
    focus: Focus | None,
    years: int,
    lowest_mw: list[float],
    model: Unkeyed[Model],
    earlier: Unkeyed[Artifact | None],
    pilot: Unkeyed[Artifact],
    pool: Unkeyed[Pool],
) -> Output:
    """Draw each year's outages, and keep the hours that are at risk when no zone's adjustment is below `lowest_mw`.

    The `case` is all that they depend on. It is part of the `model`, whose system the workers have already. The years
    that an `earlier`, shorter sample has are not drawn again. The `pilot` only gives the graph its edge.
    """
    pool.start()
    spans, seed, built = _spans(earlier) if earlier else [], case.settings.simulation.seed, _focused(model, focus)
    added = year_chunks(built, spans[-1].stop if spans else 0, years)
    shared = earlier.files if earlier and added else {}
    check_size(pool, built, np.array(lowest_mw), seed, years)
    system, family = pool.put(built), digest(case, months, focus)
    held, new = _held(pool, digest(family, lowest_mw)), added or spans
    held.update({span: pool.submit(draw, system, np.array(lowest_mw), seed, span) for span in new})

    def tables() -> Iterator[tuple[str, Any]]:
        yield from shared.items()
        jobs = [pool.submit(encode_if_within, held[span], STORED_BYTES) for span in new]
        for done, span in enumerate(new, start=1):
            if content := pool.gather([jobs.pop(0)])[0]:
                yield _name(span), content
            progress(done, len(new))

    bounds = [(span.start, span.stop) for span in (*spans, *added)]
    values = {"draw": digest(family, lowest_mw), "lowest_mw": lowest_mw, "years": years, "spans": bounds}
    return Output(tables(), values, family)


def _focused(model: Model, focus: Focus | None) -> System:
    return _with_focus(model, focus) if focus else model.system


@lru_cache(maxsize=1)  # The pool sends a system again unless it is the very one that it sent last.
def _with_focus(model: Model, focus: Focus) -> System:
    return replace(model.system, focus=focus)


def _held(pool: Pool, draw: str) -> dict[range, Any]:
    """The chunks that the workers have. They keep one sample at a time, so this lets any other go."""
    pool.kept = {draw: pool.kept.get(draw, {})}
    return pool.kept[draw]


def _merit(sample: Artifact, years: int) -> tuple[int, int, float]:
    """The most of the years wanted and, after that, the fewest years beyond them and the fewest hours."""
    return min(sample.values["years"], years), -sample.values["years"], sum(sample.values["lowest_mw"])


def _reaches(sample: Artifact, adjustment_mw: Sequence[float]) -> bool:
    return bool(np.less_equal(sample.values["lowest_mw"], adjustment_mw).all())


def _spans(sample: Artifact) -> list[range]:
    return [range(*span) for span in sample.values["spans"]]


def _name(span: range) -> str:
    return f"years-{span.start}-{span.stop}"
