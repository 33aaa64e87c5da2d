"""The real study's size, on a separate Dask scheduler: `python -m benchmarks.real_size [--growth]`.

The case is `wide_region`. Each run starts with an empty store, and a new scheduler and workers on loopback.
"""

import argparse
import contextlib
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import psutil

from benchmarks.measure import Cost, hardware, measure
from benchmarks.wide_region import write_wide_region
from tiebenefits.data import example_path
from tiebenefits.flows import api

_DASK = [sys.executable, "-m", "dask"]
_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextlib.contextmanager
def cluster(workers: int) -> Iterator[tuple[str, dict[str, psutil.Process]]]:
    """The scheduler's address, and the processes by name."""
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:

        def start(*arguments: str) -> psutil.Process:
            process = psutil.Popen([*_DASK, *arguments, *_LOOPBACK], stderr=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        file = Path(folder) / "scheduler.json"
        processes = {"scheduler": start("scheduler", "--port", "0", "--scheduler-file", str(file))}
        while not (file.exists() and file.read_text().endswith("}")):
            if processes["scheduler"].status() == psutil.STATUS_ZOMBIE:
                sys.exit("The Dask scheduler did not start.")
            time.sleep(0.1)
        address = json.loads(file.read_text())["address"]
        for number in range(1, workers + 1):
            options = ("--nthreads", "1", "--no-nanny", "--local-directory", folder)
            processes[f"worker {number}"] = start("worker", address, *options)
        yield address, processes


def study(options: argparse.Namespace, weather_years: int, years: int, workers: int) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        with ProcessPoolExecutor(1) as apart:  # so that its memory is given back
            choices = options.seed, weather_years, options.shared_stores, options.plain
            apart.submit(write_wide_region, Path(folder), *choices).result()
        with cluster(workers) as (address, processes):
            cost = measure("run", folder, "--years", years, "--scheduler", address, beside=processes)
    total_mw, error_mw = cost.summary["total_mw"], cost.summary["total_se_mw"]
    print(f"{years:,} years in {weather_years} weather years, {workers} workers: {cost}")
    print(f"  total {total_mw:,.0f} MW, standard error {error_mw:.1f} MW or {error_mw / total_mw:.2%}")
    print("  seconds by stage:", cost.stage_seconds)
    print("  peak GB:", ", ".join(f"{name} {gb:.2f}" for name, gb in cost.peak_gb_of.items()), flush=True)
    return cost


def growth(options: argparse.Namespace) -> None:
    """Double the years, and the weather years. The longer run has twice the workers too, to hold its sample."""
    base = study(options, options.weather_years, options.years, options.workers)
    longer = study(options, options.weather_years, 2 * options.years, 2 * options.workers)
    wider = study(options, 2 * options.weather_years, options.years, options.workers)
    for name, cost in {"years": longer, "weather years": wider}.items():
        print(f"Twice the {name} take {cost.cpu_seconds / base.cpu_seconds:.2f} times the CPU.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=700)
    parser.add_argument("--weather-years", type=int, default=20)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1, help="of the case")
    parser.add_argument("--shared-stores", action="store_true")
    parser.add_argument("--plain", action="store_true", help="without variance reduction")
    parser.add_argument("--growth", action="store_true", help="also with twice the years, and twice the weather years")
    options = parser.parse_args()
    print(hardware())
    small = api.read_case(example_path("rts79-two-areas"))
    store = small["units"][:1][["zone"]].assign(unit="store", power_mw=1, energy_mwh=1, efficiency=1)
    api.run(api.edit_case(small, storage=store.assign(shared=options.shared_stores)), years=500)  # compiles
    if options.growth:
        growth(options)
    else:
        study(options, options.weather_years, options.years, options.workers)


if __name__ == "__main__":
    main()
