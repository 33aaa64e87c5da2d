"""Explain the figure: the study, the study again for a step in each assumption, and for the edits since an old case."""

import itertools
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from prefect import flow

from tiebenefits.engine.explain.edits import Edits
from tiebenefits.engine.explain.split import Subset, subsets_needed
from tiebenefits.engine.pool import Pool
from tiebenefits.engine.study.scope import check_study
from tiebenefits.flows.running import case_name, running
from tiebenefits.flows.study import one_study, precise_study, read_study, whole_study
from tiebenefits.flows.sweep import study_at
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.whole_case import require_sound
from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.explain.stages import STAGE, attribute_change, compare_steps
from tiebenefits.tasks.explain.steps import check_steps, steps_of
from tiebenefits.tasks.outputs.folder import Result
from tiebenefits.tasks.outputs.saving import save_result
from tiebenefits.tasks.runtime.run import counted, labelled
from tiebenefits.tasks.runtime.store import Artifact
from tiebenefits.tasks.study.assumptions import model_of
from tiebenefits.tasks.study.display import headline_tables
from tiebenefits.tasks.study.result import Study, study_result
from tiebenefits.tasks.study.stages import STUDY_STAGES


@flow(name="explain", flow_run_name=case_name, persist_result=False)
def explain_flow(
    case: str | Path,
    out: str | Path,
    since: str | Path | None = None,
    step_mw: float | None = None,
    load_step: float | None = None,
    years: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Say what limits the tie benefits, what moves them, and which edits changed them.

    Args:
        case: The case's folder or workbook.
        out: The folder for the results.
        since: An earlier case, to split the change among the edits made since.
        step_mw: The step in each tie's and interface's limit. The default suits the study area's size.
        load_step: The step in each area's load, as a share. The default is 0.01.
        years: Years to simulate, in place of both cases' settings.
        seed: Random seed, in place of both cases' settings.
        workers: Local Dask workers. The default is one for each core.
        scheduler: The address of an existing Dask scheduler to use.
    """
    check_steps(step_mw, load_step)
    given, old = read_cases(case, since, years, seed)
    with running(given, out, (*STUDY_STAGES, STAGE), workers, scheduler) as pool:
        result = explain(given, pool, old, step_mw, load_step)
        return save_result(result, out, headline_tables(result))


def read_cases(
    case: str | Path, since: str | Path | None, years: int | None, seed: int | None
) -> tuple[Case, Case | None]:
    given = read_study(case, years, seed)
    try:
        old = None if since is None else read_study(since, years, seed)
    except InputError as error:
        # The two cases have files of the same names.
        raise InputError(replace(one, file=f"{one.file or 'case'} of --since") for one in error.problems) from None
    if old is not None:
        check_comparable(old, given)
    return given, old


def check_comparable(old: Case, new: Case) -> None:
    if old.settings.study_area != new.settings.study_area:
        raise InputError(
            f"the two cases study different areas, {old.settings.study_area} and {new.settings.study_area}, so one is "
            "no edit of the other. `tiebenefits compare` sets any two results side by side."
        )


def explain(
    case: Case, pool: Pool, old: Case | None = None, step_mw: float | None = None, load_step: float | None = None
) -> Result:
    annual, details, seasonal = whole_study(case, pool)
    # Every later study takes these years, so that it pairs with this one.
    fixed = case.with_settings("simulation", years=annual.years, target_se_mw=None)
    binding = {name: way for one in details for name, way in one.values.get("binding_interfaces", {}).items()}
    details.append(what_moves_it(fixed, annual, binding, step_mw, load_step, pool))
    if old is not None:
        details.append(why_it_changed(old, fixed, old.settings.name or "the old case", pool))
    return study_result(case, annual, details, seasonal, kind="explain")


def what_moves_it(
    case: Case, given: Study, interfaces: Mapping[str, str], step_mw: float | None, load_step: float | None, pool: Pool
) -> Artifact:
    stepped = []
    with counted(STAGE, "Studies with one step", [*steps_of(case, interfaces, step_mw, load_step)]) as steps:
        for step, assumption in steps:
            value = assumption.given + step.size
            with labelled(f"{step.kind} {step.name}"):
                stepped.append((step, study_at(assumption.change(value), pool, assumption, value)[0]))
    return compare_steps(given, stepped)


def why_it_changed(old: Case, new: Case, name: str, pool: Pool) -> Artifact:
    """`new` has the years that its study came to. The edits are studied on its outages."""
    with labelled("old"):
        before = precise_study(old, model_of(old), pool)
    simulation = new.settings.simulation
    edits = Edits(old.with_settings("simulation", seed=simulation.seed, years=simulation.years), new)
    sampling = (old.settings.simulation.seed, before.years) != (simulation.seed, simulation.years)
    return attribute_change(name, before, studies_of(edits, pool), sampling)


def studies_of(edits: Edits, pool: Pool) -> list[tuple[Subset, Study]]:
    """One for each set of groups that the split needs. Groups that give no study apart are joined."""
    subsets, studies = subsets_needed(list(edits.groups)), []
    for some in subsets[1:-1]:
        if not is_sound(edits.case_with(some)):
            return studies_of(joined(edits, some), pool)
    with counted(STAGE, "Studies with some of the edits", subsets) as each:
        for some in each:
            case = edits.case_with(some)
            try:
                with labelled(f"with {', '.join(sorted(some)) or 'no edit'}"):
                    studies.append((some, one_study(case, model_of(case), case.settings.simulation.years, pool)))
            except InputError:
                if some not in subsets[1:-1]:
                    raise
                return studies_of(joined(edits, some), pool)
    return studies


def joined(edits: Edits, unsound: Subset) -> Edits:
    """With the first other group that may mend these, or else with all."""
    others = [name for name in edits.groups if name not in unsound]
    mending = (name for name in others if is_sound(edits.case_with({*unsound, name})))
    edits.merge({*unsound, *([*itertools.islice(mending, 1)] or others)})
    return edits


def is_sound(case: Case) -> bool:
    try:
        require_sound(case, "study")
        check_study(case)
    except InputError:
        return False
    return True
