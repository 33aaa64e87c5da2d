"""The public Python surface. It starts no server or cluster, and keeps nothing unless asked to."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypedDict, TypeVar, Unpack

from tiebenefits.data import example_path
from tiebenefits.engine.pool import LocalPool, Pool
from tiebenefits.engine.study.scope import check_study
from tiebenefits.flows import capacity_value as _capacity_value
from tiebenefits.flows import explain as _explain
from tiebenefits.flows import project as _project
from tiebenefits.flows import requirements as _requirements
from tiebenefits.flows import sweep as _sweep
from tiebenefits.flows.running import in_this_process
from tiebenefits.flows.study import tie_benefits
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.whole_case import Purpose, require_sound
from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.allocation import allocate_case
from tiebenefits.tasks.capacity_value.request import request_for
from tiebenefits.tasks.comparison import compare_results, comparison_result
from tiebenefits.tasks.explain.steps import check_steps
from tiebenefits.tasks.inputs import read_case
from tiebenefits.tasks.inputs.made_cases import edit_case, make_case, write_case
from tiebenefits.tasks.outputs.folder import Result, read_result, write_result
from tiebenefits.tasks.project.reading import with_some_part
from tiebenefits.tasks.requirements.reading import with_sound_study
from tiebenefits.tasks.study.assessing import assess_case
from tiebenefits.tasks.sweep.assumptions import find_assumption
from tiebenefits.tasks.sweep.values import read_values

# `compare`, `requirements` and `sweep` are public too. A release is checked against one list of its commands and of
# these names, in which those three would hide the commands that they are named after.
__all__ = [
    "Case", "InputError", "Result", "allocate", "assess", "capacity_value", "edit_case", "example_path", "explain",
    "make_case", "project_benefits", "read_case", "read_result", "run", "write_case", "write_result",
]  # fmt: skip

T = TypeVar("T")


class _Options(TypedDict, total=False):
    years: int | None
    seed: int | None
    workers: int | None
    store: bool
    progress: bool


def run(
    case: Case,
    *,
    years: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    store: bool = False,
    progress: bool = False,
) -> Result:
    """The tie benefits study. With `store`, work is kept and reused, as the commands do. `progress` shows it."""
    options = _Options(years=years, seed=seed, workers=workers, store=store, progress=progress)
    return _carry_out(tie_benefits, _ready(case, "study", options), options)


def assess(case: Case, *, years: int | None = None, seed: int | None = None, workers: int | None = None) -> Result:
    """The reliability of the case as given."""
    with LocalPool(workers) as pool:
        return assess_case(_ready(case, "assess", {"years": years, "seed": seed}), pool)


def allocate(case: Case) -> Result:
    """Processes 2 to 7 on the case's `states` table."""
    return allocate_case(_ready(case, "allocate", {}))


def explain(
    case: Case,
    *,
    since: Case | None = None,
    step_mw: float | None = None,
    load_step: float | None = None,
    **options: Unpack[_Options],
) -> Result:
    """What limits and moves the tie benefits, and which edits `since` an old case changed them. Options are `run`'s."""
    check_steps(step_mw, load_step)
    case, old = _ready(case, "study", options), since and _ready(since, "study", options)
    if old:
        _explain.check_comparable(old, case)
    return _carry_out(lambda case, pool: _explain.explain(case, pool, old, step_mw, load_step), case, options)


def sweep(
    case: Case,
    values: Sequence[float | str],
    *,
    tie: str | None = None,
    link: str | None = None,
    interface: str | None = None,
    load: str | None = None,
    reverse: bool = False,
    **options: Unpack[_Options],
) -> Result:
    """The study at each value of one assumption: a number, or text such as "90%". Options are `run`'s."""
    case = _ready(case, "study", options)
    assumption = find_assumption(case, tie=tie, link=link, interface=interface, load=load, reverse=reverse)
    points = read_values([one if isinstance(one, str) else f"{one:f}" for one in _listed(values)], assumption)
    return _carry_out(lambda case, pool: _sweep.sweep(case, pool, assumption, points), case, options)


def capacity_value(
    case: Case,
    *,
    units: Sequence[str] = (),
    categories: Sequence[str] = (),
    together: bool = False,
    area: str | None = None,
    metric: str = "lole",
    **options: Unpack[_Options],
) -> Result:
    """The ELCC and equivalent firm capacity of units, stores or categories. Options are `run`'s."""
    case = _ready(case, "assess", options)
    request = request_for(case, _listed(units), _listed(categories), together, area, metric)
    return _carry_out(lambda case, pool: _capacity_value.capacity_values(case, pool, request), case, options)


def requirements(case: Case, *, previous: Case | None = None, **options: Unpack[_Options]) -> Result:
    """The capacity requirement and the zonal limits, and what changed since a `previous` case. Options are `run`'s."""
    case = with_sound_study(_ready(case, "requirements", options))
    last = previous and with_sound_study(_ready(previous, "requirements", options))
    return _carry_out(lambda case, pool: _requirements.capacity_requirements(case, pool, last), case, options)


def project_benefits(case: Case, **options: Unpack[_Options]) -> Result:
    """NYISO's benefit metrics for a transmission project. Options are `run`'s."""
    return _carry_out(_project.project_benefits, with_some_part(_ready(case, "project", options), "case"), options)


def compare(first: Result | Path | str, second: Result | Path | str) -> Result:
    """Two results, or their folders, side by side. Changes are the second less the first."""
    before, after = (one if isinstance(one, Result) else read_result(one) for one in (first, second))
    return comparison_result(compare_results(before, after))


def _ready(case: Case, purpose: Purpose, options: _Options) -> Case:
    if unknown := options.keys() - _Options.__annotations__.keys():
        raise TypeError(f"there is no option {min(unknown)!r}")
    if not isinstance(case, Case):
        raise TypeError(f"a Case is needed, not a {type(case).__name__}. `read_case` gives one from a path")
    require_sound(case, purpose)
    case = case.with_overrides(options.get("years"), options.get("seed"))
    if purpose == "study":
        check_study(case)
    return case


def _carry_out(method: Callable[[Case, Pool], Result], case: Case, options: _Options) -> Result:
    keep, progress = options.get("store", False), options.get("progress", False)
    return in_this_process(method, case, options.get("workers"), keep=keep, progress=progress)


def _listed(values: Sequence[T]) -> list[T]:
    """One name may be given as it is."""
    return [values] if isinstance(values, str) else list(values)  # type: ignore[list-item]
