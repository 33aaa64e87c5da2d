"""What variance reduction buys: `python -m benchmarks.precision CASE [--years N] [--seeds N]`.

The CPU that a given standard error needs is in proportion to a run's CPU times its standard error squared. Each run
is a whole study in this process, on one thread.
"""

import argparse
import time
from pathlib import Path

import pandas as pd

from benchmarks.measure import hardware
from tiebenefits.engine.study.benefits import figures
from tiebenefits.flows import api
from tiebenefits.schemas.case import Case


def measured(case: Case, reduced: bool, years: int, seed: int) -> pd.DataFrame:
    case, started = case.with_settings("simulation", variance_reduction=reduced), time.process_time()
    found = figures(api.run(case, years=years, seed=seed, workers=1).summary)
    return found.assign(reduced=reduced, cpu_seconds=time.process_time() - started, variance=found["se_mw"] ** 2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path)
    parser.add_argument("--years", type=int, default=24_000)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    case = api.read_case(options.case)
    api.run(case, years=500, workers=1)  # to load the kernels
    seeds = range(1, options.seeds + 1)
    runs = pd.concat(measured(case, reduced, options.years, seed) for seed in seeds for reduced in (False, True))
    mean = runs.groupby(["reduced", "scope", "name"], sort=False)[["final_mw", "variance", "cpu_seconds"]].mean()
    mean = mean.assign(se_mw=mean.pop("variance") ** 0.5)
    effort = mean["cpu_seconds"] * mean["se_mw"] ** 2
    table = mean.loc[False].join(mean.loc[True].add_suffix(" reduced"))
    table["gain"] = effort.loc[False] / effort.loc[True]
    print(f"{hardware()}; {options.seeds} seeds of {options.years:,} years", table.round(2).to_string(), sep="\n")


if __name__ == "__main__":
    main()
