"""The public Python surface. It starts no server or cluster, and stores nothing unless asked to."""

from tiebenefits.data import example_path
from tiebenefits.engine.pool import LocalPool
from tiebenefits.engine.study.scope import check_study
from tiebenefits.flows.running import in_this_process
from tiebenefits.flows.study import tie_benefits
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.whole_case import require_sound
from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.allocation import allocate_case
from tiebenefits.tasks.inputs import read_case
from tiebenefits.tasks.outputs.folder import Result, read_result, write_result
from tiebenefits.tasks.study.assessing import assess_case

__all__ = [
    "Case",
    "InputError",
    "Result",
    "allocate",
    "assess",
    "example_path",
    "read_case",
    "read_result",
    "run",
    "write_result",
]


def run(case: Case, *, years: int | None = None, seed: int | None = None, workers: int | None = None) -> Result:
    """The tie benefits study, as `tiebenefits run` gives it."""
    require_sound(case, "study")
    check_study(case := case.with_overrides(years, seed))
    return in_this_process(tie_benefits, case, workers)


def assess(case: Case, *, years: int | None = None, seed: int | None = None, workers: int | None = None) -> Result:
    """The reliability of the case as given, as `tiebenefits assess` gives it."""
    require_sound(case, "assess")
    with LocalPool(workers) as pool:
        return assess_case(case.with_overrides(years, seed), pool)


def allocate(case: Case) -> Result:
    """Processes 2 to 7 on the case's `states` table."""
    require_sound(case, "allocate")
    return allocate_case(case)
