"""Compile the kernels side by side. Workers start from opposite ends, and load what the others have done from disk."""

from collections.abc import Callable

import numpy as np

from tiebenefits.engine import evaluate
from tiebenefits.engine.kernels.screen import Records
from tiebenefits.engine.pool import Pool
from tiebenefits.engine.sample import Sample, draw
from tiebenefits.engine.system.model import System


def _compile(system: System, backward: bool) -> None:
    none, adjustment = np.zeros(0, np.int64), system.no_adjustment
    narrow = none.astype(np.int32)
    empty = Sample.of(
        system, range(0), Records(narrow, narrow, none, none, none, narrow.reshape(0, system.outage_columns))
    )
    first_uses: list[Callable[[], object]] = [
        lambda: draw(system, adjustment, 0, range(1)),
        lambda: evaluate.critical_mw(system, empty, adjustment),
        lambda: evaluate.lost_in_states(system, empty, adjustment, none),
        lambda: evaluate.lost_areas(system, empty, adjustment),
        lambda: evaluate.shortfalls(system, empty, adjustment),
    ]
    for use in reversed(first_uses) if backward else first_uses:
        use()


def compile_kernels(pool: Pool, system: System) -> None:
    shared = pool.put(system)
    pool.gather([pool.submit(_compile, shared, worker % 2 == 1) for worker in range(pool.workers)])
