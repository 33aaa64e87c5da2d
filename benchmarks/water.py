"""What a simulated year costs when water binds: `python -m benchmarks.water CASE`.

A whole `run` would take hours, so this times its parts on a few years, with no adjustment.
"""

import argparse
import shutil
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import hardware
from benchmarks.scaling import ample_reservoirs, hydro_as_reservoirs
from tiebenefits.engine import evaluate
from tiebenefits.engine.sample import draw
from tiebenefits.engine.system.build import build_system
from tiebenefits.tasks.inputs import read_case

VARIANTS: dict[str, Callable[[Path], object]] = {
    "as given": lambda case: None,
    "ample water": ample_reservoirs,
    "scarce water": lambda case: hydro_as_reservoirs(case, 1000, 0.35),
}


def _costs(case: Path, years: int) -> dict[str, float]:
    system = build_system(read_case(case))
    adjustment, states = system.no_adjustment, np.arange(2 ** len(system.ties))
    sample = draw(system, adjustment, 1, range(years))
    parts = {
        "sample": lambda: draw(system, adjustment, 1, range(years)),
        "all ties in": lambda: evaluate.lost_areas(system, sample, adjustment),
        "every state": lambda: evaluate.lost_in_states(system, sample, adjustment, states),
    }
    costs = {"hours kept": len(sample.rows.record) / years, "kB": sample.bytes / years / 1e3}
    for name, part in parts.items():
        part()  # compiles
        started = time.process_time()
        part()
        costs[f"{name}, CPU ms"] = 1e3 * (time.process_time() - started) / years
    return costs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path)
    parser.add_argument("--years", type=int, default=20)
    options, costs = parser.parse_args(), {}
    for name, change in VARIANTS.items():
        with tempfile.TemporaryDirectory() as folder:
            case = Path(shutil.copytree(options.case, Path(folder) / "case", copy_function=shutil.copyfile))
            case.chmod(0o700)
            change(case)
            costs[name] = _costs(case, options.years)
    print(f"{hardware()}\nFor each simulated year:")
    print(pd.DataFrame.from_dict(costs, orient="index").round(2).to_string())


if __name__ == "__main__":
    main()
