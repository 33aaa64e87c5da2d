"""Time a rerun in which nothing changed against an empty Prefect flow: `python -m benchmarks.rerun [CASE]`.

Both are whole commands, from the interpreter's start to its exit, on one running server and a private store.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tiebenefits.tasks.runtime.environment import command_defaults
from tiebenefits.tasks.runtime.server.session import prefect_server

TARGET = 2.5
EMPTY_FLOW = """
from prefect import flow

@flow
def empty():
    pass

empty()
"""


def timed(command: list[str]) -> float:
    start = time.perf_counter()
    done = subprocess.run([sys.executable, *command], capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - start


def measure(folder: Path, case: list[str], repeats: int) -> dict[str, list[float]]:
    (folder / "empty.py").write_text(EMPTY_FLOW)
    commands = {
        "Empty flow": [str(folder / "empty.py")],
        "Rerun": ["-m", "tiebenefits.flows.cli", "run", *case, "--out", str(folder / "out")],
    }
    for command in commands.values():
        timed(command)
    seconds: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(repeats):
        for name, command in commands.items():
            time.sleep(2)  # The server is still recording the command before.
            seconds[name].append(timed(command))
        stages = json.loads((folder / "out" / "run.json").read_bytes())["stages"]
        if any(stage["computed"] for stage in stages.values()):
            sys.exit(f"The rerun computed something: {stages}")
    print(f"Cached tasks: {sum(stage['cached'] for stage in stages.values())}")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", nargs="?", help="by default, the bundled study")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ["TIEBENEFITS_HOME"] = str(Path(folder) / "home")
        with prefect_server(lasting_port=0) as server:
            server.wait()
            os.environ.update(command_defaults(), PREFECT_API_URL=server.api_url)
            seconds = measure(Path(folder), [options.case] if options.case else [], options.repeats)
    medians = {name: statistics.median(times) for name, times in seconds.items()}
    for name, times in seconds.items():
        print(f"{name}: {medians[name]:.2f} s (median of {len(times)}; {min(times):.2f} to {max(times):.2f})")
    print(f"Ratio: {medians['Rerun'] / medians['Empty flow']:.2f} (target: at most {TARGET})")


if __name__ == "__main__":
    main()
