"""`import-load` against `pandas.read_csv`: `python -m benchmarks.importing`.

The files are made up, in the layout of EIA-930 by subregion. Each run has a process of its own, and times are CPU
seconds after imports. The import's time includes its checks and writing the table as CSV.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.reading import TIMEZONE, in_new_process, measured
from tiebenefits.schemas.settings import Settings
from tiebenefits.tasks.inputs.importing.load import Choices, import_load
from tiebenefits.tasks.inputs.writing import write_table

ZONES, HOURS, RUNS = 80, 4380, 3
STAMP = "%m/%d/%Y %I:%M:%S %p"


def write_file(path: Path, zones: int, hours: int) -> None:
    random = np.random.default_rng(1)
    ends = pd.date_range("2019-07-01 01:00", periods=hours, freq="h", tz=TIMEZONE)
    starts = ends - pd.Timedelta(hours=1)
    days = pd.Series(starts.strftime("%m/%d/%Y"))
    shape = 1 + 0.25 * np.sin(starts.hour.to_numpy() / 24 * 2 * np.pi)
    table = pd.DataFrame(
        {
            "Balancing Authority": "",
            "Data Date": days,
            "Hour Number": days.groupby(days).cumcount() + 1,
            "Sub-Region": "",
            "Demand (MW)": "",
            "Local Time at End of Hour": ends.strftime(STAMP),
            "UTC Time at End of Hour": ends.tz_convert("UTC").strftime(STAMP),
        }
    )
    for zone in range(zones):
        demand = random.uniform(300, 20_000) * shape * random.uniform(0.9, 1.1, hours)
        table["Balancing Authority"], table["Sub-Region"] = f"BA{zone // 10}", f"Z{zone}"
        table["Demand (MW)"] = [f"{mw:,.0f}" for mw in demand]
        table.to_csv(path, index=False, header=not zone, mode="a" if zone else "w")


def imported(path: Path) -> None:
    table, _ = import_load([path], Choices(Settings(timezone=TIMEZONE)))
    write_table(table, path.with_name("load.csv"), TIMEZONE)


def main(path: Path) -> None:
    for zones, hours in ((ZONES, HOURS), (ZONES, 10 * HOURS), (10 * ZONES, HOURS)):
        write_file(path, zones, hours)
        runs = [
            [in_new_process(path, reader, module="benchmarks.importing") for reader in ("pandas", "import")]
            for _ in range(RUNS)
        ]
        (plain, plain_mb), (seconds, megabytes) = np.median(runs, axis=0)
        print(
            f"{zones} zones, {zones * hours:,} rows: read_csv {plain:.2f} s, {plain_mb:.0f} MB; "
            f"import {seconds:.2f} s, {megabytes:.0f} MB; {seconds / plain:.1f} times as long",
            flush=True,
        )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        read = pd.read_csv if sys.argv[2] == "pandas" else imported
        print(json.dumps(measured(lambda: read(Path(sys.argv[1])))))
    else:
        with tempfile.TemporaryDirectory() as temporary:
            main(Path(temporary) / "eia930.csv")
