"""CPU time of all the requirement's values for the bundled case, against its tie benefits study.

    python -m benchmarks.requirements [--years N]

Both run in this process, on one thread, with the kernels already compiled and nothing stored.
"""

import argparse
import time
from collections import defaultdict
from typing import Any

from tiebenefits.data import DEFAULT_EXAMPLE, example_path
from tiebenefits.engine.pool import LocalPool
from tiebenefits.engine.system.build import build_system
from tiebenefits.engine.warm_up import start_compiling
from tiebenefits.flows.method import tie_benefits
from tiebenefits.flows.requirements_method import capacity_requirements
from tiebenefits.schemas.case import Case
from tiebenefits.tasks.requirements.reading import read_years
from tiebenefits.tasks.requirements.stages import STAGE
from tiebenefits.tasks.study.runner import InMemory, Made
from tiebenefits.tasks.study.tasks import Context


class Timed(InMemory):
    """Keeps the CPU-seconds of each search."""

    def __init__(self) -> None:
        super().__init__()
        self.seconds: dict[str, float] = defaultdict(float)

    def run(self, stage: str, title: str, *arguments: Any) -> Made:
        started, made = time.process_time(), super().run(stage, title, *arguments)
        if stage == STAGE:
            self.seconds[title] += time.process_time() - started
        return made


def with_benefits(case: Case, study: Any) -> Case:
    """The study's result as given values, which is what a stored study amounts to."""
    by_tie = case["ties"]["tie"].map(lambda tie: study.summary["ties"][tie]["final_mw"])
    return case.with_tables(given_tie_benefits=case["ties"][["tie"]].assign(mw=by_tie))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, help="in place of the case's setting")
    case, _ = read_years(example_path(DEFAULT_EXAMPLE), None, parser.parse_args().years, None)
    with LocalPool(1) as pool:
        pool.gather(start_compiling(pool, build_system(case)))
        context = Context(runner := Timed(), pool)
        started = time.process_time()
        study = tie_benefits(context, case)
        studied = time.process_time()
        capacity_requirements(context, with_benefits(case, study))
        finished = time.process_time()
    print(f"{case.settings.simulation.years:,} years, CPU-seconds")
    rows = {"Tie benefits study": studied - started, "All requirement values": finished - studied}
    for name, seconds in (rows | {f"  {title}": seconds for title, seconds in runner.seconds.items()}).items():
        print(f"{name:<40}{seconds:8.2f}")
    print(f"{'Ratio':<40}{(finished - studied) / (studied - started):8.2f}")


if __name__ == "__main__":
    main()
