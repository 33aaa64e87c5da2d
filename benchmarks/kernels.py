"""What each extension of numba buys: `python -m benchmarks.kernels CASE [--only NAME ...]`.

Each variant puts plain numba in the place of one extension, in a process of its own. The processes take turns, a
fraction of a second each, because a shared machine's speed drifts by more than some of the differences.
"""

import argparse
import multiprocessing
import os
import statistics
import tempfile
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import psutil
from numba.extending import register_jitable

from benchmarks.measure import hardware
from tiebenefits.engine.kernels import groups, jit, lanes, subroutines

STUDY_YEARS, ASSESS_YEARS = 1000, 50_000
TURN_SECONDS = 0.1
MOST_CPU_SECONDS = 300


def without_groups() -> None:
    groups.group = lambda named_tuple: named_tuple


def without_constant_fields() -> None:
    groups._load_constant = lambda builder, address, kind: builder.load(address)


def without_subroutines() -> None:
    options = {"_nrt": False, "error_model": "numpy"}
    jit.subroutine = lambda function, inline: register_jitable(forceinline=inline, **options)(function)


def without_unfinished_libraries() -> None:
    subroutines._UnfinishedLibrary = subroutines.JITCodeLibrary


def without_lanes() -> None:
    """With one lane, each loop is the scalar one that LLVM is free to vectorise."""

    def put(array: Any, place: Any, value: float) -> None:
        array[place] = value

    scalar: dict[str, Callable[..., Any]] = {
        "filled": lambda value: float(value),
        "load": lambda array, place: float(array[place]),
        "load_first": lambda array, place, count: float(array[place]) if count > 0 else 0.0,
        "load_across": lambda array, place: array[place],
        "gather": lambda values, indices, place: values[indices[place]],
        "put": put,
        "lesser": lambda one, other: one if one < other else other,
        "greater": lambda one, other: one if one > other else other,
        "magnitude": lambda value: abs(value),
        "where": lambda mask, one, other: one if mask else other,
        "is_lane": lambda number: number == 0,
        "total": lambda value: value,
        "largest": lambda value: value,
        "smallest": lambda value: value,
        "bits": lambda mask: np.int64(mask),
        "counting": lambda first: np.uint64(first),
        "as_words": lambda value: np.float64(value).view(np.uint64),
        "as_lanes": lambda word: np.uint64(word).view(np.float64),
    }
    vars(lanes).update({name: jit.inlined(function) for name, function in scalar.items()}, WIDTH=1)


VARIANTS: dict[str, Callable[[], None]] = {
    "nothing": lambda: None,
    "groups": without_groups,
    "groups:constant": without_constant_fields,
    "subroutines": without_subroutines,
    "subroutines:unfinished": without_unfinished_libraries,
    "lanes": without_lanes,
}


def serve(case_path: str, variant: str, parent: Any) -> None:
    """Do each piece of work that the parent names, and answer with its CPU seconds."""
    VARIANTS[variant]()
    # The kernels take up their decorators on import, so the variant has to come first.
    from tiebenefits.engine.pool import LocalPool
    from tiebenefits.engine.system.build import build_system
    from tiebenefits.engine.warm_up import start_compiling
    from tiebenefits.flows import api

    case, rts = api.read_case(case_path), api.read_case(api.example_path("rts79"))
    system, pool = build_system(case), LocalPool(1)
    works = {
        "start": lambda: None,
        "compile": lambda: pool.gather(start_compiling(pool, system)),
        "study": lambda: api.run(case, years=STUDY_YEARS, workers=1),
        "assess": lambda: api.assess(rts, years=ASSESS_YEARS, workers=1),
    }
    while True:
        work, started = works[parent.recv()], time.process_time()
        work()
        parent.send(time.process_time() - started)


class Variant:
    def __init__(self, case_path: str, name: str, caches: str) -> None:
        os.environ.update(NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=caches), OPENBLAS_NUM_THREADS="1")
        self.pipe, other_end = multiprocessing.Pipe()
        child = multiprocessing.get_context("spawn").Process(target=serve, args=(case_path, name, other_end))
        child.start()
        self.name, self.process, self.is_over = name, psutil.Process(child.pid), False
        self.process.suspend()
        self.seconds: dict[str, list[float]] = {}

    def take_turn(self, work: str) -> bool:
        """Return whether there is more to do."""
        self.process.resume()
        is_done = self.pipe.poll(TURN_SECONDS)
        self.process.suspend()
        if is_done:
            self.seconds.setdefault(work, []).append(self.pipe.recv())
        self.is_over = work == "compile" and self.process.cpu_times().user > MOST_CPU_SECONDS
        return not is_done and not self.is_over


def take_turns(variants: list[Variant], work: str) -> None:
    busy = [variant for variant in variants if not variant.is_over]
    for variant in busy:
        variant.pipe.send(work)
    while busy:
        busy = [variant for variant in busy if variant.take_turn(work)]


def cell(own: list[float], usual: list[float]) -> str:
    ratio = statistics.median(one / other for one, other in zip(own, usual, strict=True))
    return f"{statistics.median(own):9.1f} {ratio:5.2f}x"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case")
    parser.add_argument("--only", nargs="+", choices=list(VARIANTS)[1:], default=list(VARIANTS)[1:])
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as caches:
        variants = [Variant(given.case, name, caches) for name in ("nothing", *given.only)]
        try:
            for work in ("start", "compile", *given.repeats * ("study", "assess")):
                take_turns(variants, work)
        finally:
            for variant in variants:
                variant.process.kill()
    works = "compile", "study", "assess"
    print(f"{hardware()}. CPU seconds, and their ratio to the first row's.")
    print(f"{'without':24}" + "".join(f"{work:>16}" for work in works))
    for variant in variants:
        cells = (cell(variant.seconds[work], variants[0].seconds[work]) for work in works)
        print(f"{variant.name:24}" + (f"over {MOST_CPU_SECONDS} s" if variant.is_over else "".join(cells)))


if __name__ == "__main__":
    main()
