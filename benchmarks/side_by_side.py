"""A whole `run` against another installation's, or against a task for each state, in turns.

python -m benchmarks.side_by_side CASE [--other PROGRAM] [--task-for-each-state] [--repeats N]
"""

import argparse
import statistics
import sys

from benchmarks.measure import TIEBENEFITS, hardware, measure

EACH_STATE = """
from tiebenefits.flows import cli
from tiebenefits.tasks.runtime.environment import command_defaults
cli.os.environ.update(command_defaults())
from tiebenefits.tasks.study import stages
stages.STATES_IN_A_BATCH = 1
cli.main()
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case")
    parser.add_argument("--other", help="another installation's `tiebenefits` program")
    parser.add_argument("--task-for-each-state", action="store_true")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    programs = {"This one": TIEBENEFITS}
    programs |= {"The other": [options.other]} if options.other else {}
    programs |= {"A task for each state": [sys.executable, "-c", EACH_STATE]} if options.task_for_each_state else {}
    seconds: dict[str, list[float]] = {name: [] for name in programs}
    print(hardware())
    for _ in range(options.repeats):
        for name, program in programs.items():
            cost = measure("run", options.case, program=program)
            seconds[name].append(cost.wall_seconds)
            print(f"{name:<22}{cost}, {cost.summary['total_mw']:,.1f} MW, {cost.stage_seconds}")
    for name, times in seconds.items():
        ratio = statistics.median(own / ours for own, ours in zip(times, seconds["This one"], strict=True))
        print(f"{name:<22}{statistics.median(times):6.1f} s, {ratio:.2f} times this one")


if __name__ == "__main__":
    main()
