"""Time, CPU and memory of a whole command, with every process that it starts."""

import contextlib
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

TIEBENEFITS = [sys.executable, "-m", "tiebenefits.flows.cli"]
SIMULATING = ("sample", "calibrate", "states", "equivalent")


@dataclass(frozen=True)
class Cost:
    wall_seconds: float
    cpu_seconds: float
    peak_gb: float  # resident memory, summed over the processes
    summary: dict[str, Any]
    stage_seconds: dict[str, float]
    peak_gb_of: dict[str, float]  # the command, all that it starts, and each process beside it

    @property
    def simulation_seconds(self) -> float:
        return sum(self.stage_seconds.get(stage, 0) for stage in SIMULATING)

    def __str__(self) -> str:
        return f"{self.wall_seconds:6.1f} s, {self.cpu_seconds:6.1f} CPU-s, {self.peak_gb:4.2f} GB"


def hardware() -> str:
    return f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()}, Python {platform.python_version()}"


def measure(
    *arguments: object, program: Sequence[str] = TIEBENEFITS, beside: Mapping[str, psutil.Process] = {}
) -> Cost:
    """Run a command with an empty store and no server. The processes `beside` it, such as a cluster's, count too."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as messages:
        out, cpu, peak, started = Path(folder) / "out", {}, 0, time.perf_counter()
        environment = os.environ | {"TIEBENEFITS_HOME": str(Path(folder) / "home")}
        line = [*program, *map(str, arguments), "--out", str(out)]
        command = psutil.Popen(line, env=environment, stdout=messages, stderr=messages)
        names, peak_of = {process: name for name, process in {"command": command, **beside}.items()}, Counter[str]()
        while command.poll() is None:
            resident = Counter[str]()
            with contextlib.suppress(psutil.Error):
                for process in (*names, *command.children(recursive=True)):
                    cpu[process.pid] = sum(process.cpu_times()[:2])
                    resident[names.get(process, "its children")] += process.memory_info().rss
            peak, peak_of = max(peak, resident.total()), peak_of | resident
            time.sleep(0.1)
        wall = time.perf_counter() - started
        if command.returncode:
            messages.seek(0)
            sys.exit(messages.read())
        summary, run = (json.loads((out / name).read_bytes()) for name in ("summary.json", "run.json"))
    stages = {stage: totals["seconds"] for stage, totals in run["stages"].items()}
    return Cost(
        wall, sum(cpu.values()), peak / 1e9, summary, stages, {name: size / 1e9 for name, size in peak_of.items()}
    )


def help_seconds() -> float:
    def once() -> float:
        started = time.perf_counter()
        subprocess.run([*TIEBENEFITS, "--help"], capture_output=True, check=True)
        return time.perf_counter() - started

    return sorted(once() for _ in range(5))[2]
