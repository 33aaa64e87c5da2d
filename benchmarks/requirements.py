"""CPU time of all the requirement's values for the bundled case, against its tie benefits study.

    python -m benchmarks.requirements [--years N]

Both run in this process, on one thread, with the kernels already compiled.
"""

import argparse
import time
from typing import Any

from tiebenefits.data import DEFAULT_EXAMPLE, example_path
from tiebenefits.flows import api
from tiebenefits.flows.requirements import capacity_requirements
from tiebenefits.flows.running import in_this_process
from tiebenefits.schemas.case import Case
from tiebenefits.tasks.requirements.reading import read_years


def with_benefits(case: Case, study: Any) -> Case:
    """The study's result as given values, which is what a stored study amounts to."""
    by_tie = case["ties"]["tie"].map(lambda tie: study.summary["ties"][tie]["final_mw"])
    return case.with_tables(given_tie_benefits=case["ties"][["tie"]].assign(mw=by_tie))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, help="in place of the case's setting")
    case, _ = read_years(example_path(DEFAULT_EXAMPLE), None, parser.parse_args().years, None)
    api.run(case, years=500)  # This compiles or loads the kernels.
    started = time.process_time()
    study = api.run(case, workers=1)
    studied = time.process_time()
    in_this_process(capacity_requirements, with_benefits(case, study), 1)
    finished = time.process_time()
    print(f"{case.settings.simulation.years:,} years, CPU-seconds")
    for name, seconds in (("Tie benefits study", studied - started), ("All requirement values", finished - studied)):
        print(f"{name:<40}{seconds:8.2f}")
    print(f"{'Ratio':<40}{(finished - studied) / (studied - started):8.2f}")


if __name__ == "__main__":
    main()
