"""How long a user waits for `run`, with default options and no server running, against another installation.

python -m benchmarks.waiting [CASE] [--other PROGRAM] [--no-server] [--repeats N]
"""

import argparse
import contextlib
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from benchmarks.measure import TIEBENEFITS, hardware

OURS, OTHER = "This one", "The other"
RUNS = ("New seed", "No change")


class Wait(NamedTuple):
    shown: float  # seconds until the row with the total is printed
    ended: float
    cpu: float  # of the command and every process that it waited for; zero on Windows


def timed(program: list[str], folder: Path, seed: int) -> tuple[Wait, str, int]:
    """Also the total as it was printed, and the number of tasks that were computed."""
    ours = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    environment = ours | {"TIEBENEFITS_HOME": str(folder / "home"), "PREFECT_HOME": str(folder / "profiles")}
    line = [*program, "--seed", str(seed), "--out", str(folder / "out")]
    with tempfile.TemporaryFile("w+") as messages:
        before, started = sum(os.times()[2:4]), time.perf_counter()
        with subprocess.Popen(line, env=environment, cwd=folder, stdout=subprocess.PIPE, stderr=messages) as command:
            assert command.stdout is not None
            totals = [(time.perf_counter(), row) for row in command.stdout if row.startswith(b"Total")]
        ended, cpu = time.perf_counter() - started, sum(os.times()[2:4]) - before
        if command.returncode or not totals:
            messages.seek(0)
            sys.exit(messages.read() or "No total was printed.")
    stages = json.loads((folder / "out" / "run.json").read_bytes())["stages"]
    at, row = totals[-1]
    total = " ".join(row.decode(errors="replace").split()[1:])
    return Wait(at - started, ended, cpu), total, sum(stage["computed"] for stage in stages.values())


def measure(programs: dict[str, list[str]], repeats: int) -> dict[tuple[str, str], list[Wait]]:
    waits = defaultdict(list)
    with contextlib.ExitStack() as stack:
        folders = {name: Path(stack.enter_context(tempfile.TemporaryDirectory())) for name in programs}
        for name, program in programs.items():
            timed(program, folders[name], 0)  # compiles, and creates the history
        for seed in range(1, repeats + 1):
            for run in RUNS:
                for name in list(programs)[:: 1 if seed % 2 else -1]:
                    wait, total, computed = timed(programs[name], folders[name], seed)
                    if bool(computed) != (run == "New seed"):
                        sys.exit(f"{run}: {name} computed {computed} tasks.")
                    waits[run, name].append(wait)
                    print(f"{run:<11}{name:<13}{_row(wait)}   seed {seed}: {total}", flush=True)
    return waits


def _row(figures: Wait | list[float]) -> str:
    return "".join(f"{figure:8.2f}" for figure in figures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", nargs="?", type=Path, help="by default, the bundled study")
    parser.add_argument("--other", type=Path, help="another installation's `tiebenefits` program")
    parser.add_argument("--no-server", action="store_true", help="also time this one with that option")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    words = ["run", *([str(options.case.resolve())] if options.case else [])]
    programs = {OURS: [*TIEBENEFITS, *words]}
    programs |= {OTHER: [str(options.other.absolute()), *words]} if options.other else {}
    programs |= {"--no-server": [*programs[OURS], "--no-server"]} if options.no_server else {}
    heading = f"{'Shown':>8}{'Ended':>8}{'CPU':>8}"
    print(f"{hardware()}\n{'Seconds':<24}{heading}")
    waits = measure(programs, options.repeats)
    print(f"\n{'Medians':<24}{heading}" + (f"   {'Times the other:':<16}{heading}" if options.other else ""))
    for (run, name), own in waits.items():
        line = f"{run:<11}{name:<13}{_row([statistics.median(column) for column in zip(*own, strict=True)])}"
        if options.other and name != OTHER:
            pairs = list(zip(own, waits[run, OTHER], strict=True))
            line += " " * 19 + _row([statistics.median(a[i] / (b[i] or 1) for a, b in pairs) for i in range(3)])
        print(line)


if __name__ == "__main__":
    main()
