"""The periodic review, as a Prefect flow. Enter `prefect_session` before importing this."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from prefect import Flow, State, flow
from prefect.client.schemas.objects import FlowRun
from prefect.runtime import flow_run
from prefect.states import Completed

from tiebenefits.flows.study import study_flow
from tiebenefits.schemas import settings
from tiebenefits.tasks.outputs.folder import read_result, write_result
from tiebenefits.tasks.outputs.terminal import show_text
from tiebenefits.tasks.review import Draft, Review, drafting, judge, previous_review, review_markdown, review_result
from tiebenefits.tasks.review.archive import REVIEW
from tiebenefits.tasks.runtime.server.abandoned import marked_running
from tiebenefits.tasks.runtime.stages import log, publish_markdown


def _announce(flow: Flow, flow_run: FlowRun, state: State) -> None:
    """Prefect's own log is kept off the console, so say there how a served review ended."""
    show_text(f"Review {flow_run.name}: {state.name}. {state.message}", wrap=False)


@flow(name="tie-benefits-review", persist_result=False, on_completion=[_announce], on_failure=[_announce])
def review_flow(
    case: str,
    out: str,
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
    with marked_running(flow_run.id), drafting(Path(out)) as draft:
        copy = draft.copy_case(Path(case))
        # Not as a subflow: a retried review would skip one that had finished, though its draft is gone.
        study_flow.fn(str(copy), str(draft.folder), years, seed, workers, scheduler)
        review = _judge(draft)
        write_result(review_result(review), draft.folder / REVIEW)
        folder = draft.publish(review.name)

    log(f"The review is in {folder}.")
    for flag in review.flags:
        log(flag, warning=True)
    publish_markdown("review", review_markdown(review), f"Review of {review.name}")
    return Completed(name="Flagged" if review.flags else "Completed", message=review.verdict, data=str(folder))


def _judge(draft: Draft) -> Review:
    result = read_result(draft.folder)
    used = result.run["settings"]
    limits = settings.Review(**{name: used[f"review.{name}"] for name in settings.Review.model_fields})
    today = datetime.now(ZoneInfo(used["timezone"])).date()
    previous, unreadable = previous_review(draft.folder.parent)
    review = judge(draft.name_for(today), today, result, previous, limits)
    return replace(review, flags=[*review.flags, *unreadable])
