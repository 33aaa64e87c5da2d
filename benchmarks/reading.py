"""How reading scales: `python -m benchmarks.reading`.

Each case is synthetic, and is read in a process of its own. Times are CPU seconds after imports.
"""

import json
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pyarrow.csv

from tiebenefits.schemas.tables import LOAD
from tiebenefits.tasks.inputs import read_case, read_table
from tiebenefits.tasks.inputs.template import write_workbook
from tiebenefits.tasks.inputs.writing import write_table

ZONES, UNITS, HOURS, BUSES = 22, 2300, 8760, 500
TIMEZONE = "America/New_York"


def hourly(names: list[str], hours: int) -> pd.DataFrame:
    values = np.random.default_rng(1).uniform(1000, 1200, (hours, len(names))).round(2)
    times = pd.date_range("2019-01-01", periods=hours, freq="h", tz=TIMEZONE)
    return pd.DataFrame(values, times.rename("timestamp"), names).reset_index()


def write_case(folder: Path, scale: int, form: str) -> None:
    zones = [f"Z{index}" for index in range(ZONES * scale)]
    units = pd.DataFrame({"unit": [f"U{index}" for index in range(UNITS * scale)], "capacity_mw": 13.5, "eford": 0.05})
    tables = {
        "zones": pd.DataFrame({"zone": zones, "area": "A"}),
        "units": units.assign(zone=np.resize(zones, len(units))),
        "load": hourly(zones, HOURS),
    }
    plain = folder / "plain" if form == "workbook" else folder
    plain.mkdir(parents=True)
    (plain / "study.toml").write_text(f'timezone = "{TIMEZONE}"\n', encoding="utf-8")
    for name, table in tables.items():
        if form == "untidy CSV":
            table.to_csv(plain / f"{name}.csv", index=False, sep=";", decimal=",", encoding="utf-16")
        else:
            write_table(table, plain / f"{name}.csv", TIMEZONE)
    if form == "workbook":
        write_workbook(plain, folder / "case.xlsx")


def measured(work: Callable[[], object]) -> tuple[float, float]:
    """CPU seconds, and the most megabytes that the process gained."""
    process, done = psutil.Process(), threading.Event()
    sizes = [process.memory_info().rss]

    def watch() -> None:
        while not done.wait(0.02):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    started = time.process_time()
    work()
    done.set()
    return time.process_time() - started, (max(sizes) - sizes[0]) / 1e6


def in_new_process(*arguments: object, module: str = "benchmarks.reading") -> list[float]:
    return json.loads(subprocess.check_output([sys.executable, "-m", module, *map(str, arguments)]))


def main(scratch: Path) -> None:
    for form in ("plain CSV", "untidy CSV", "workbook"):
        results = []
        for scale in (1, 10):
            write_case(scratch / f"{form} {scale}", scale, form)
            results.append(in_new_process(scratch / f"{form} {scale}"))
        (seconds, megabytes), (more_seconds, more_megabytes) = results
        growth = f"{more_seconds / seconds:.1f} times as long and {more_megabytes / megabytes:.1f} times the memory"
        print(f"{form}: {seconds:.2f} s, {megabytes:.0f} MB; ten times the case takes {growth}")
    prices = hourly([f"B{index}" for index in range(BUSES)], 10 * HOURS)
    prices.to_parquet(scratch / "prices.parquet")
    pyarrow.csv.write_csv(pyarrow.Table.from_pandas(prices), scratch / "prices.csv")
    for name in ("prices.parquet", "prices.csv"):
        seconds, megabytes = in_new_process(scratch / name)
        ratio = megabytes * 1e6 / prices.memory_usage().sum()
        print(f"ten years of {BUSES} {name}: {seconds:.1f} s, {ratio:.1f} times the memory of the table itself")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        target = Path(sys.argv[1])
        print(json.dumps(measured(lambda: read_case(target) if target.is_dir() else read_table(target, LOAD))))
    else:
        with tempfile.TemporaryDirectory() as temporary:
            main(Path(temporary))
