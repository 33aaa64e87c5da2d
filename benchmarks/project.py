"""Time and memory of `project-benefits` on ten years of hourly data for 11 zones and 500 generator buses.

    python -m benchmarks.project [--csv]

The data is random. The yardstick is pandas reading the same files, and doing nothing else, in the same run.
"""

import argparse
import contextlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
from pyarrow import csv, parquet

ZONES = [f"Zone {letter}" for letter in "ABCDEFGHIJK"]
BUSES = [f"Bus {number}" for number in range(500)]
PROXIES = [f"Proxy {number}" for number in range(4)]
OWNERS = [f"Owner {number}" for number in range(7)]
HOURS = pd.date_range("2030-01-01", "2040-01-01", freq="h", tz="America/New_York", inclusive="left")
SETTINGS = 'format = 1\nname = "Benchmark"\ntimezone = "America/New_York"\n[project]\ndiscount_rate = 0.07\n'
YARDSTICK = """
import pathlib, sys, pandas
files = [file for file in pathlib.Path(sys.argv[1]).iterdir() if file.suffix != ".toml"]
tables = [(pandas.read_csv if file.suffix == ".csv" else pandas.read_parquet)(file) for file in files]
"""


def hourly_tables(random: np.random.Generator) -> Iterator[tuple[str, dict[str, np.ndarray]]]:
    def columns(names: list[str], low: float, high: float) -> dict[str, np.ndarray]:
        return {name: random.uniform(low, high, len(HOURS)).round(2) for name in names}

    yield "market_load", columns(ZONES, 1000, 2200)
    for scenario, congestion in (("without", 12), ("with", 10)):
        yield f"lbmp_{scenario}", columns(ZONES, 20, 50 + congestion)
        yield f"congestion_{scenario}", columns(ZONES, 0, congestion) | columns(BUSES + PROXIES, -5, 5)
        yield f"generation_{scenario}", columns(BUSES + PROXIES, 0, 72)
        yield f"exports_{scenario}", columns(PROXIES, 0, 100)


def small_tables(random: np.random.Generator) -> dict[str, dict[str, object]]:
    kinds = ["zone"] * len(ZONES) + ["generator"] * len(BUSES) + ["proxy"] * len(PROXIES)
    return {
        "locations": {"location": ZONES + BUSES + PROXIES, "kind": kinds},
        "transmission_owners": {"owner": OWNERS, "residual_share": 1 / 7, "charge": ["tsc"] * 6 + ["ntac"]},
        "districts": {"zone": ZONES, "owner": np.resize(OWNERS[:6], len(ZONES)), "share": 1},
        "tccs": {
            "tcc": [f"TCC {number}" for number in range(300)],
            "kind": random.choice(["incremental", "grandfathered", "original-residual", "etcnl"], 300),
            "mw": 20,
            "injection": random.choice(BUSES, 300),
            "withdrawal": random.choice(ZONES, 300),
            "owner": random.choice(OWNERS, 300),
            "end": [f"{year}-10-31" for year in random.integers(2030, 2045, 300)],
        },
        "bilateral_contracts": {
            "contract": BUSES[:100],
            "zone": random.choice(ZONES, 100),
            "generator": BUSES[:100],
            "share": 0.5,
        },
    }


def write_case(folder: Path, as_csv: bool) -> None:
    random = np.random.default_rng(1)
    folder.mkdir()
    (folder / "study.toml").write_text(SETTINGS, "utf-8")
    for name, columns in small_tables(random).items():
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)
    for name, values in hourly_tables(random):
        if as_csv:
            csv.write_csv(
                pa.table({"timestamp": list(HOURS.map(pd.Timestamp.isoformat)), **values}), folder / f"{name}.csv"
            )
        else:
            parquet.write_table(pa.table({"timestamp": HOURS, **values}), folder / f"{name}.parquet")


def measure(*arguments: object, home: Path) -> tuple[float, float, float]:
    """Seconds, CPU-seconds and peak GB of a Python process together with its children, such as the Prefect server."""
    started, peak, cpu = time.perf_counter(), 0, {}
    environment = os.environ | {"TIEBENEFITS_HOME": str(home)}
    process = psutil.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, env=environment)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
            cpu |= {member.pid: sum(member.cpu_times()[:2]) for member in family}
        time.sleep(0.05)
    if process.returncode:
        sys.exit(f"the measured command failed with status {process.returncode}")
    return time.perf_counter() - started, sum(cpu.values()), peak / 1e9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--csv", action="store_true", help="write the hourly tables as CSV, not Parquet")
    as_csv = parser.parse_args().csv
    with tempfile.TemporaryDirectory() as scratch:
        case, home, out = (Path(scratch) / name for name in ("case", "home", "out"))
        write_case(case, as_csv)
        rows = {
            "pandas reads the files": measure("-c", YARDSTICK, case, home=home),
            "project-benefits": measure(
                "-m", "tiebenefits.flows.cli", "project-benefits", case, "--out", out, home=home
            ),
        }
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["seconds", "CPU-seconds", "peak GB"])
    table.loc["ratio"] = table.iloc[1] / table.iloc[0]
    print(table.round(2).to_string())


if __name__ == "__main__":
    main()
