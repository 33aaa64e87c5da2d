"""How often the 95% intervals hold the true value: `python -m benchmarks.coverage [CASE ...] [--seeds N]`.

The true value is taken to be the mean over all seeds. A CASE is a path, or one of the synthetic cases here.
"""

import argparse
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd

from tests.engine.cases import rows, three_areas, tight_areas
from tiebenefits.engine.confidence import Z_95
from tiebenefits.engine.pool import LocalPool, available_cores
from tiebenefits.engine.study.benefits import figures
from tiebenefits.flows import api
from tiebenefits.flows.study import one_study
from tiebenefits.schemas.case import Case
from tiebenefits.tasks.runtime.run import Run
from tiebenefits.tasks.runtime.store import Store
from tiebenefits.tasks.study.assumptions import model_of

COLUMNS = ["scope", "name", "value", "error"]


def with_batteries() -> Case:
    case = tight_areas(days=60, weather_years=3)
    stores = rows(
        "unit zone power_mw energy_mwh", ("one", "A1", 150, 300), ("two", "A2", 100, 400), ("b", "B", 200, 400)
    )
    return case.with_tables(storage=stores.assign(efficiency=0.85), load_levels=case["load_levels"].iloc[:0])


CASES = {
    "short": lambda: three_areas(days=20).with_overrides(3000, None),
    "tight": lambda: tight_areas().with_overrides(2000, None),
    "reduced": lambda: tight_areas().with_settings("simulation", years=4000, variance_reduction=True),
    "decades": lambda: tight_areas(days=30, weather_years=20).with_settings(
        "simulation", years=300, variance_reduction=True
    ),
    "batteries": lambda: with_batteries().with_overrides(2000, None),
}


def case_named(name: str) -> Case:
    return CASES[name]() if name in CASES else api.read_case(name)


def intervals(case: Case, seed: int) -> pd.DataFrame:
    started, case = time.process_time(), case.with_overrides(None, seed)
    with tempfile.TemporaryDirectory() as folder, LocalPool(1) as pool, Run(store=Store(Path(folder)), quiet=True):
        study = one_study(case, model_of(case), case.settings.simulation.years, pool)
        states, areas = (study.equivalent.table(name) for name in ("state_details", "calibration"))
    kinds = [
        figures(study.summary),
        areas.assign(scope="adjustment")[["scope", "area", "adjustment_mw", "adjustment_se_mw"]],
        states.assign(scope="state's MW")[["scope", "state", "equivalent_mw", "se_mw"]],
    ]
    found = pd.concat([kind.set_axis(COLUMNS, axis=1) for kind in kinds])
    return found.assign(cpu_seconds=time.process_time() - started)


def by_figure(found: pd.DataFrame) -> pd.DataFrame:
    """Without the figures that never vary, such as the MW of the state with no ties."""
    each = found.groupby(["scope", "name"], sort=False)
    held = (found["value"] - each["value"].transform("mean")).abs() <= Z_95 * found["error"]
    table = pd.DataFrame(
        {
            "mean_mw": each["value"].mean(),
            "spread_mw": each["value"].std(),
            "mean_se_mw": each["error"].mean(),
            "se_varies_by": each["error"].std() / each["error"].mean(),
            "held": held.groupby([found["scope"], found["name"]]).mean(),
        },
        index=each.size().index,
    )
    return table[table["spread_mw"] > 1e-6]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES))
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("--years", type=int, help="in place of the case's own")
    parser.add_argument("--workers", type=int, default=available_cores())
    options = parser.parse_args()
    for name in options.cases:
        case = case_named(name).with_overrides(options.years, None)
        with ProcessPoolExecutor(options.workers) as pool:
            found = pd.concat(pool.map(partial(intervals, case), range(1, options.seeds + 1)), ignore_index=True)
        table, years = by_figure(found), case.settings.simulation.years
        kinds = table.groupby("scope", sort=False).agg(
            {"held": ["mean", "min", "max"], "se_varies_by": ["mean", "max"]}
        )
        print(f"{name}: {options.seeds} seeds of {years:,} years, {found['cpu_seconds'].median():.1f} CPU-s each")
        print(table.drop("state's MW").round(3).to_string(), kinds.round(3).to_string(), sep="\n", flush=True)


if __name__ == "__main__":
    main()
