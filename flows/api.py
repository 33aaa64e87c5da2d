"""The public Python surface. It starts no server or cluster, and stores nothing unless asked to."""

from tiebenefits.data import example_path
from tiebenefits.engine.pool import LocalPool
from tiebenefits.flows.method import tie_benefits
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.findings import Findings
from tiebenefits.schemas.checks.whole_case import Purpose, check_case
from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.allocation import allocate_case
from tiebenefits.tasks.inputs import read_case
from tiebenefits.tasks.outputs.folder import Result, read_result, write_result
from tiebenefits.tasks.study.assessing import assess_case
from tiebenefits.tasks.study.reading import with_overrides
from tiebenefits.tasks.study.runner import InMemory
from tiebenefits.tasks.study.tasks import Context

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
    _check(case, "study")
    with LocalPool(workers) as pool:
        return tie_benefits(Context(InMemory(), pool), with_overrides(case, years, seed))


def assess(case: Case, *, years: int | None = None, seed: int | None = None, workers: int | None = None) -> Result:
    """The reliability of the case as given, as `tiebenefits assess` gives it."""
    _check(case, "assess")
    with LocalPool(workers) as pool:
        return assess_case(with_overrides(case, years, seed), pool)


def allocate(case: Case) -> Result:
    """Processes 2 to 7 on the case's `states` table."""
    _check(case, "allocate")
    return allocate_case(case)


def _check(case: Case, purpose: Purpose) -> None:
    """A case that is sound for one use may lack what another needs."""
    findings = Findings()
    check_case(case, purpose, (), findings)
    findings.raise_errors()
