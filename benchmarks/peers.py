"""Speed beside other tools, in one run: `python -m benchmarks.peers [CASE] [--riskmodels PYTHON] [--only-study]`.

Install the peers with `pip install ".[benchmarks]"`. riskmodels needs NumPy below 2, so it has a Python of its own.
Cores that share hardware slow one another, so a peer is measured with a copy on every core, as ours is, and alone too.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import hardware, help_seconds, measure
from tiebenefits.data import DEFAULT_EXAMPLE, example_path
from tiebenefits.engine.pool import available_cores
from tiebenefits.flows import api
from tiebenefits.tasks.inputs import read_case

RTS_YEARS = 1_000_000
PEER_SECONDS = 3


def peer_speed(peer: str, python: str, case_path: Path, copies: int) -> tuple[float, float]:
    """Years per CPU-second, and LOLH with the whole case on one bus, with so many copies running at once."""
    case = read_case(case_path, "assess")
    with tempfile.TemporaryDirectory() as folder:
        case["units"].to_csv(Path(folder) / "units.csv")
        np.save(Path(folder) / "load.npy", case["load"][list(case["zones"]["zone"])].sum(axis=1))
        line = [python, str(Path(__file__).with_name("peer_models.py")), peer, folder, str(PEER_SECONDS)]
        running = [subprocess.Popen(line, stdout=subprocess.PIPE, text=True) for _ in range(copies)]
        speed, lolh = np.mean([[float(word) for word in one.communicate()[0].split()[-2:]] for one in running], axis=0)
    return speed, lolh


def assess_rts(pythons: dict[str, str]) -> None:
    rts, fastest = example_path("rts79"), 0.0
    print("RTS-79, years per CPU-second (exact LOLH 9.394)")
    for peer, python in pythons.items():
        (speed, lolh), (alone, _) = peer_speed(peer, python, rts, available_cores()), peer_speed(peer, python, rts, 1)
        fastest = max(fastest, speed)
        print(f"  {peer:<14}{speed:9,.0f}   LOLH {lolh:.2f}   {alone:,.0f} when alone")
    measure("assess", rts, "--years", 1)  # compiles
    start, whole = measure("assess", rts, "--years", 1), measure("assess", rts, "--years", RTS_YEARS)
    speed, lolh = RTS_YEARS / (whole.cpu_seconds - start.cpu_seconds), whole.summary["reliability"]["A"]["lolh"]
    print(f"  {'tiebenefits':<14}{speed:9,.0f}   LOLH {lolh:.2f}   {speed / fastest:.1f} times the fastest peer")
    print(f"  whole command {whole}, {RTS_YEARS / whole.cpu_seconds / fastest:.1f} times; start-up {start}")


def whole_study(case: Path) -> None:
    traces_ms, alone_ms = (
        1000 / peer_speed("gen-adequacy", sys.executable, case, n)[0] for n in (available_cores(), 1)
    )
    tiny = ("run", example_path("rts79-two-areas"), "--years", 500)
    api.run(api.read_case(tiny[1]), years=500)  # compiles
    workers = ("--workers", available_cores())  # so that both start Dask
    start, whole = measure(*tiny, *workers), measure("run", case, *workers)
    study_ms = 1000 * (whole.cpu_seconds - start.cpu_seconds) / whole.summary["years"]
    print(f"{case.name}, {whole.summary['years']:,} years, CPU ms a year")
    print(f"  gen-adequacy, outage traces {traces_ms:6.1f}   {alone_ms:.1f} when alone")
    print(f"  tiebenefits, whole study    {study_ms:6.1f}   {study_ms / traces_ms:.3f} of the peer")
    print(f"  whole command {whole}; start-up {start}")
    print("  seconds by stage:", whole.stage_seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", nargs="?", type=Path, default=example_path(DEFAULT_EXAMPLE))
    parser.add_argument("--riskmodels", metavar="PYTHON", help="an interpreter that has riskmodels")
    parser.add_argument("--only-study", action="store_true", help="leave out RTS-79")
    options = parser.parse_args()
    print(hardware())
    if not options.only_study:
        print(f"--help: {help_seconds():.2f} s")
        pythons = {"gen-adequacy": sys.executable, "assetra": sys.executable, "riskmodels": options.riskmodels}
        assess_rts({peer: python for peer, python in pythons.items() if python})
    whole_study(options.case)


if __name__ == "__main__":
    main()
