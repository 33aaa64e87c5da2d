"""The share of a study's CPU that standard errors take: `python -m benchmarks.standard_errors [CASE ...]`.

A CASE is a path, or one of the synthetic cases of `coverage`. The study runs in this process, so no start-up dilutes
the share.
"""

import argparse
import time
from collections.abc import Callable
from typing import Any
from unittest.mock import patch

from benchmarks.coverage import CASES, case_named
from tiebenefits.engine.study import states
from tiebenefits.engine.uncertainty import Resamples
from tiebenefits.flows import api
from tiebenefits.schemas.case import Case


def cpu_seconds(case: Case) -> tuple[float, float]:
    """Of the slopes and the resampling, and of the whole study."""
    spent = []

    def timed(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            before = time.process_time()
            found = function(*arguments)
            spent.append(time.process_time() - before)
            return found

        return call

    started = time.process_time()
    with (
        patch.object(states, "measure_slopes", timed(states.measure_slopes)),
        patch.object(Resamples, "equivalent_mw", timed(Resamples.equivalent_mw)),
    ):
        api.run(case, workers=1)
    return sum(spent), time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES))
    for name in parser.parse_args().cases:
        case = case_named(name)
        api.run(case, years=500, workers=1)  # to load the kernels
        errors, whole = cpu_seconds(case)
        print(f"{name}: {errors:.2f} of {whole:.2f} CPU-s, or {errors / whole:.0%}", flush=True)


if __name__ == "__main__":
    main()
