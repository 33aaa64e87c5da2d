"""How often the 95% intervals hold the true value: `python -m benchmarks.coverage [--seeds N] [--case CASE]`.

The true value is taken to be the mean over all seeds. The default case is synthetic: three areas at criteria and three
ties, with no load levels, so that calibration is a large part of the error.
"""

import argparse
from pathlib import Path

import pandas as pd

from tests.engine.cases import three_areas
from tiebenefits.engine.confidence import Z_95
from tiebenefits.engine.study.benefits import figures
from tiebenefits.flows import api


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=60)
    parser.add_argument("--years", type=int, default=2000)
    parser.add_argument("--days", type=int, default=120, help="the length of the default case's year")
    parser.add_argument("--case", type=Path)
    options = parser.parse_args()
    case, found = api.read_case(options.case) if options.case else three_areas(days=options.days), []
    for seed in range(1, options.seeds + 1):
        result = api.run(case, years=options.years, seed=seed)
        names = {"area": "name", "adjustment_mw": "final_mw", "adjustment_se_mw": "se_mw"}
        adjustments = result.tables["calibration"].query("adjusted")[list(names)].rename(columns=names)
        found += [figures(result.summary), adjustments.assign(scope="adjustment")]
    table = pd.concat(found, ignore_index=True)
    truth = table.groupby(["scope", "name"])["final_mw"].transform("mean")
    table["covered"] = (table["final_mw"] - truth).abs() <= Z_95 * table["se_mw"] + 1e-9
    columns = {"mean_mw": ("final_mw", "mean"), "spread_mw": ("final_mw", "std"), "mean_se_mw": ("se_mw", "mean")}
    print(f"{options.seeds} seeds of {options.years:,} years")
    print(table.groupby(["scope", "name"], sort=False).agg(**columns, covered=("covered", "mean")).round(3))


if __name__ == "__main__":
    main()
