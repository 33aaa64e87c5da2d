"""How often a paired 95% interval holds the true change: `python -m benchmarks.paired [--seeds N] [--years N]`.

The true change is taken to be the mean over all seeds. The case is synthetic: three areas at criteria, and three ties.
"""

import argparse
import math

import pandas as pd

from tests.engine.cases import three_areas
from tiebenefits.engine.confidence import Z_95
from tiebenefits.flows import api
from tiebenefits.tasks.comparison import compare_results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--years", type=int, default=2000)
    parser.add_argument("--days", type=int, default=120, help="the length of the case's year")
    options = parser.parse_args()
    case, rows = three_areas(days=options.days), []
    edited = {
        "One unit less": case.with_tables(units=case["units"].iloc[1:]),
        "A tie 20 MW lower": case.with_tables(links=case["links"].replace({"forward_mw": {70: 50}})),
    }
    for seed in range(1, options.seeds + 1):
        given = api.run(case, years=options.years, seed=seed)
        for edit, other in edited.items():
            result = api.run(other, years=options.years, seed=seed)
            apart = math.hypot(given.summary["total_se_mw"], result.summary["total_se_mw"])
            for one in (one for one in compare_results(given, result).figures if one.paired):
                is_total = one.path == ("total_mw",)
                rows.append((edit, " ".join(one.path[:2]), one.change, one.se, apart if is_total else math.nan))
    table = pd.DataFrame(rows, columns=["edit", "figure", "change_mw", "se_mw", "independent_se_mw"])
    truth = table.groupby(["edit", "figure"])["change_mw"].transform("mean")
    table["covered"] = (table["change_mw"] - truth).abs() <= Z_95 * table["se_mw"] + 1e-9
    by_figure = table.groupby(["edit", "figure"], sort=False)
    print(f"{options.seeds} seeds of {options.years:,} years")
    print(by_figure.mean().assign(spread_mw=by_figure["change_mw"].std()).round(3).to_string())


if __name__ == "__main__":
    main()
