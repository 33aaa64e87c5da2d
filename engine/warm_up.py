"""Compile the kernels side by side. Each worker compiles some, and loads the rest from the cache on disk."""

from typing import Any

import numpy as np

from tiebenefits.engine import evaluate
from tiebenefits.engine.kernels.screen import Records
from tiebenefits.engine.pool import Pool
from tiebenefits.engine.sample import Sample, draw
from tiebenefits.engine.system.model import System


def _compile(system: System, kernel: str) -> None:
    none, adjustment = np.zeros(0, np.int64), system.no_adjustment
    narrow = none.astype(np.int32)
    empty = Sample.of(system, range(0), Records(narrow, narrow, none, none, narrow.reshape(0, system.outage_columns)))
    if kernel == "draw":
        draw(system, adjustment, 0, range(1))
    else:
        getattr(evaluate, kernel)(system, empty, adjustment, *([none] if kernel == "lost_in_states" else []))


def compile_kernels(pool: Pool, shared_system: Any) -> None:
    kernels = ("draw", "shortfalls", "lost_areas", "lost_in_states", "critical_mw")
    pool.gather([pool.submit(_compile, shared_system, kernel) for kernel in kernels])
