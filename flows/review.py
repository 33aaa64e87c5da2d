"""The periodic review: copy the case, run the study on the copy, say what changed since the last one, and keep it."""

from dataclasses import replace
from pathlib import Path

from prefect import Flow, State, flow
from prefect.client.schemas.objects import FlowRun
from prefect.states import Completed

from tiebenefits.engine.pool import Pool
from tiebenefits.flows.explain import check_comparable, why_it_changed
from tiebenefits.flows.running import case_name, running
from tiebenefits.flows.study import read_study, tie_benefits
from tiebenefits.schemas.case import Case
from tiebenefits.tasks.outputs.saving import save_result
from tiebenefits.tasks.outputs.terminal import show_text
from tiebenefits.tasks.review import Review
from tiebenefits.tasks.review.archive import drafting
from tiebenefits.tasks.review.steps import compare_with_last, copy_case, keep_review, read_reviewed_case
from tiebenefits.tasks.runtime.server.abandoned import marked_running
from tiebenefits.tasks.study.display import headline_tables
from tiebenefits.tasks.study.stages import STUDY_STAGES


def _announce(flow: Flow, flow_run: FlowRun, state: State) -> None:
    """Prefect's own log is kept off the console, so say there how a served review ended."""
    show_text(f"Review of {flow_run.name}: {state.name}. {state.message}", wrap=False)


@flow(
    name="tie-benefits-review",
    flow_run_name=case_name,
    persist_result=False,
    on_completion=[_announce],
    on_failure=[_announce],
)
def review_flow(
    case: str | Path,
    out: str | Path,
    years: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> State:
    """Run the study on the case as it is now, keep it under today's date, and compare it with the last review.

    Args:
        case: The case's folder or workbook.
        out: The folder that holds the dated reviews.
        years: Years to simulate, in place of the case's setting.
        seed: Random seed, in place of the case's setting.
        workers: Local Dask workers. The default is one for each core.
        scheduler: The address of an existing Dask scheduler to use.
    """
    with marked_running(), drafting(Path(out)) as draft:
        given = read_study(copy_case(Path(case), draft), years, seed)
        # Not `study_flow` as a subflow: a retried review would skip one that had finished, though its draft is gone.
        with running(given, draft.folder, STUDY_STAGES, workers, scheduler) as pool:
            result = tie_benefits(given, pool)
            save_result(result, draft.folder, headline_tables(result), announce=False)
            review = compare_with_last(draft, given.settings)
            if review.comparison is not None:
                last = Path(out) / review.comparison.labels[0]
                review = explained(review, last, given.with_overrides(result.summary["years"], None), pool)
        folder = keep_review(draft, review)
    return Completed(name="Flagged" if review.flags else "Completed", message=review.verdict, data=str(folder))


def explained(review: Review, last: Path, case: Case, pool: Pool) -> Review:
    """With the change split among the edits since the `last` review. No failure in that may cost the review."""
    try:
        check_comparable(old := read_reviewed_case(last), case)
        return replace(review, explained=why_it_changed(old, case, last.name, pool))
    except Exception as error:
        return replace(review, unexplained=f"The change could not be split among the edits: {error}")
