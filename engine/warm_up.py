"""Compile the kernels side by side. Workers start from opposite ends, and load what the others have done from disk."""

from collections.abc import Callable

import numpy as np

from tiebenefits.engine import evaluate
from tiebenefits.engine.kernels.screen import Records
from tiebenefits.engine.limited_by.hours import examine_hours
from tiebenefits.engine.pool import Pool
from tiebenefits.engine.sample import Sample, draw
from tiebenefits.engine.system.model import System


def _compile(system: System, backward: bool) -> None:
    adjustment, one, hour = system.no_adjustment, np.ones(1, np.int64), np.zeros(1, np.int32)
    ample, outage = one * system.stores.reservoir.all(), np.zeros((1, system.outage_columns), np.int32)
    sample = Sample.of(system, range(1), Records(hour, hour, one, one, ample, outage))
    first_uses: list[Callable[[], object]] = [
        lambda: draw(system, adjustment, 0, range(1)),
        lambda: evaluate.critical_mw(system, sample, adjustment),
        lambda: evaluate.lost_in_states(system, sample, adjustment, one),
        lambda: evaluate.lost_areas(system, sample, adjustment),
        lambda: evaluate.shortfalls(system, sample, adjustment),
    ]
    if system.ties:
        none_out = np.zeros((len(system.calendar.day_month), len(system.topology.link_from)), bool)
        first_uses.append(lambda: examine_hours(system, sample, adjustment, none_out, 0))
    for use in reversed(first_uses) if backward else first_uses:
        use()


def compile_kernels(pool: Pool, system: System) -> None:
    shared = pool.put(system)
    pool.gather([pool.submit(_compile, shared, worker % 2 == 1) for worker in range(pool.workers)])
