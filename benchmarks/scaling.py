"""How a study's cost grows: `python -m benchmarks.scaling [CASE] [--only NAME ...]`.

Each variant is a whole `run` with an empty store, set against the case as given. The case's tables must be CSV files.
"""

import argparse
import shutil
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import SIMULATING, Cost, hardware, measure
from tiebenefits.data import DEFAULT_EXAMPLE, example_path
from tiebenefits.engine.pool import LocalPool
from tiebenefits.engine.sample import draw
from tiebenefits.engine.system.build import build_system
from tiebenefits.flows import api
from tiebenefits.tasks.inputs import read_case


def one_worker(case: Path) -> list[object]:
    return ["--workers", 1]


def ten_times_the_years(case: Path) -> list[object]:
    return ["--years", 10 * read_case(case).settings.simulation.years]


def ten_times_the_units(case: Path) -> list[object]:
    """Each unit becomes ten of a tenth the size."""
    units = pd.read_csv(case / "units.csv")
    ratings = {column: units[column] / 10 for column in ("capacity_mw", "winter_mw") if column in units}
    parts = [units.assign(unit=units["unit"] + f" part {part}", **ratings) for part in range(10)]
    pd.concat(parts).to_csv(case / "units.csv", index=False)
    return []


def eight_ties(case: Path) -> list[object]:
    """Each link to a neighbour becomes a tie, and the largest is halved until there are eight."""
    links = pd.read_csv(case / "links.csv").astype({"forward_mw": float, "reverse_mw": float})
    later = links["tie"].notna() & links.duplicated("tie")
    links.loc[later, "tie"] = links["link"][later]
    while links["tie"].nunique() < 8:
        largest = links["forward_mw"][links["tie"].notna()].idxmax()
        links.loc[largest, ["forward_mw", "reverse_mw"]] /= 2
        name = f"added {len(links)}"
        links = pd.concat([links, links.loc[[largest]].assign(link=name, tie=name)], ignore_index=True)
    links.to_csv(case / "links.csv", index=False)
    return []


def _add_stores(case: Path, zones: pd.Series | pd.Index, *, shared: bool = False) -> list[object]:
    """Twenty stores of 100 MW and two to eight hours, dealt out among the zones."""
    stores = pd.DataFrame({"unit": [f"store {number}" for number in range(20)], "zone": np.resize(zones, 20)})
    stores = stores.assign(power_mw=100, energy_mwh=np.resize([400, 200, 400, 800], 20), efficiency=0.85, eford=0.03)
    stores.assign(shared=shared).to_csv(case / "storage.csv", index=False)
    return []


def _largest_zones(case: Path) -> pd.Index:
    return read_case(case)["units"].groupby("zone")["capacity_mw"].sum().nlargest(20).index


def twenty_stores(case: Path) -> list[object]:
    return _add_stores(case, _largest_zones(case))


def twenty_shared_stores(case: Path) -> list[object]:
    return _add_stores(case, _largest_zones(case), shared=True)


def hydro_as_reservoirs(case: Path, hours: float, inflow_share: float) -> list[object]:
    """The zone with the most hydro gets thirty reservoirs in its place, which hold `hours` at full power."""
    units = pd.read_csv(case / "units.csv")
    hydro = units[units["category"].str.contains("hydro", case=False, na=False)]
    zone = hydro.groupby("zone")["capacity_mw"].sum().idxmax()
    hydro = hydro[hydro["zone"] == zone]
    power_mw = hydro["capacity_mw"].sum() / 30 * np.linspace(0.5, 1.5, 30)
    stores = pd.DataFrame({"unit": [f"reservoir {number}" for number in range(30)], "zone": zone, "power_mw": power_mw})
    stores = stores.assign(energy_mwh=hours * power_mw, inflow_mw=inflow_share * power_mw, charge_mw=0, efficiency=1)
    stores.assign(eford=hydro["eford"].mean(), shared=True).to_csv(case / "storage.csv", index=False)
    units.drop(hydro.index).to_csv(case / "units.csv", index=False)
    return []


def ample_reservoirs(case: Path) -> list[object]:
    return hydro_as_reservoirs(case, 2500, 0.5)


def twenty_stores_at_home(case: Path) -> list[object]:
    """All in the study area, where they have to be followed through every state of the ties."""
    read = read_case(case)
    return _add_stores(case, read["zones"]["zone"][read["zones"]["area"] == read.settings.study_area])


VARIANTS: dict[str, Callable[[Path], list[object]]] = {
    variant.__name__: variant
    for variant in (
        one_worker,
        twenty_stores,
        twenty_stores_at_home,
        twenty_shared_stores,
        ample_reservoirs,
        eight_ties,
        ten_times_the_units,
        ten_times_the_years,
    )
}


def two_core_gain(case: Path) -> float:
    """What the machine allows: two threads against one, on equal jobs that need no Dask, Prefect or files."""
    system = build_system(read_case(case))

    def seconds(threads: int) -> float:
        with LocalPool(threads) as pool:
            started = time.perf_counter()
            pool.gather([pool.submit(draw, system, system.no_adjustment, 0, range(250)) for _ in range(4)])
            return time.perf_counter() - started

    return float(np.median([seconds(1) / seconds(2) for _ in range(15)]))


def _ratios(costs: list[Cost], bases: list[Cost]) -> dict[str, float]:
    def seconds(cost: Cost) -> list[float]:
        stages = (cost.stage_seconds[stage] for stage in SIMULATING)
        return [cost.wall_seconds, cost.cpu_seconds, cost.simulation_seconds, *stages]

    medians = np.median(np.divide([*map(seconds, costs)], [*map(seconds, bases)]), axis=0)
    same = all(cost.summary == bases[0].summary for cost in costs)
    return dict(zip(("whole", "CPU", "simulating", *SIMULATING), medians, strict=True)) | {"same results": same}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", nargs="?", type=Path, default=example_path(DEFAULT_EXAMPLE))
    parser.add_argument("--only", nargs="+", choices=VARIANTS, default=list(VARIANTS))
    parser.add_argument("--years", type=int, help="in place of the case's, except for ten_times_the_years")
    parser.add_argument("--repeats", type=int, default=1)
    options = parser.parse_args()
    years = ["--years", options.years] if options.years else []
    print(hardware())
    small = api.read_case(example_path("rts79-two-areas"))
    store = pd.DataFrame({"unit": ["store"], "zone": "A", "power_mw": 1, "energy_mwh": 1, "efficiency": 1})
    for case in (small, *(small.with_tables(storage=store.assign(shared=shared)) for shared in (False, True))):
        api.run(case, years=500)  # compiles
    costs: dict[str, list[Cost]] = {name: [] for name in ("as_given", *options.only)}
    for _ in range(options.repeats):
        for name in costs:
            with tempfile.TemporaryDirectory() as folder:
                for file in options.case.iterdir():
                    shutil.copyfile(file, Path(folder) / file.name)
                changes = VARIANTS[name](Path(folder)) if name in VARIANTS else []
                costs[name].append(measure("run", folder, "--workers", 2, *years, *changes))
            print(f"{name:<22}{costs[name][-1]}   {costs[name][-1].stage_seconds}", flush=True)
    print("Times the case as given, median over the repeats:")
    ratios = {name: _ratios(costs[name], costs["as_given"]) for name in options.only}
    print(pd.DataFrame.from_dict(ratios, orient="index").round(2).to_string())
    if "one_worker" in options.only:
        print(f"On this machine, two cores draw outages {two_core_gain(options.case):.2f} times as fast as one.")


if __name__ == "__main__":
    main()
