"""Compile the kernels side by side. Workers start from opposite ends, and load what the others have done from disk."""

import threading
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numba.core import event

from tiebenefits.engine import evaluate
from tiebenefits.engine.kernels.jit import CACHE_FOLDER
from tiebenefits.engine.kernels.screen import Records
from tiebenefits.engine.limited_by.hours import examine_hours
from tiebenefits.engine.pool import Pool
from tiebenefits.engine.sample import Sample, draw
from tiebenefits.engine.system.model import System

COMPILING = "Compiling the simulation. This happens once after an installation, and takes up to two minutes."


def has_compiled_before() -> bool:
    """Whether any kernel is on disk, without loading one."""
    return CACHE_FOLDER is not None and any(Path(CACHE_FOLDER).rglob("*.nbi"))


def warn_of_compiling(pool: Pool, say: Callable[[str], None]) -> None:
    """For work that needs few of the kernels, and compiles each as it comes to it."""
    if not pool.gather([pool.submit(has_compiled_before)])[0]:
        say(COMPILING)


def compile_kernels(pool: Pool, system: System, say: Callable[[str], None] = lambda text: None) -> None:
    """Have each worker load what this system needs. If any of it must be compiled, `say` so first."""
    shared = pool.put(system)
    if not all(pool.gather([pool.submit(_load, shared) for _ in range(pool.workers)])):
        say(COMPILING)
        pool.gather([pool.submit(_compile, shared, worker % 2 == 1) for worker in range(pool.workers)])


class _NotCompiledError(Exception):
    pass


class _RefuseToCompile(event.Listener):
    def __init__(self) -> None:
        self._thread = threading.current_thread()

    def on_start(self, event: event.Event) -> None:
        if threading.current_thread() is self._thread:
            raise _NotCompiledError

    def on_end(self, event: event.Event) -> None:
        pass


def _load(system: System) -> bool:
    try:
        with event.install_listener("numba:compile", _RefuseToCompile()):
            _compile(system, backward=False)
    except _NotCompiledError:
        return False
    return True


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
        lambda: evaluate.narrowed(system, sample, adjustment),
    ]
    if system.ties:
        none_out = np.zeros((len(system.calendar.day_month), len(system.topology.link_from)), bool)
        first_uses.append(lambda: examine_hours(system, sample, adjustment, none_out, 0))
    for use in reversed(first_uses) if backward else first_uses:
        use()
