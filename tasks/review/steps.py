"""The review's own tasks. None is cached, since each reads or changes the folder of reviews."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.errors import InputError
from tiebenefits.schemas.settings import Settings
from tiebenefits.tasks.inputs import read_case
from tiebenefits.tasks.outputs.folder import read_result, write_result
from tiebenefits.tasks.outputs.saving import announce_report
from tiebenefits.tasks.review.archive import INPUTS, REVIEW, Draft, previous_review
from tiebenefits.tasks.review.findings import Review, judge
from tiebenefits.tasks.review.report import review_markdown, review_result
from tiebenefits.tasks.runtime.stage import step
from tiebenefits.tasks.runtime.ui import log, publish_markdown


@step("Copy the case")
def copy_case(case: Path, draft: Draft) -> Path:
    return draft.copy_case(case)


@step("Compare with the last review")
def compare_with_last(draft: Draft, settings: Settings) -> Review:
    today = datetime.now(ZoneInfo(settings.timezone)).date()
    previous, unreadable = previous_review(draft.folder.parent)
    review = judge(draft.name_for(today), today, read_result(draft.folder), previous, settings.review)
    return replace(review, flags=[*review.flags, *unreadable])


@step("Read the last review's case")
def read_reviewed_case(folder: Path) -> Case:
    """With the seed and the years that its study had."""
    if not (folder / INPUTS).is_dir():
        raise InputError(f"{folder.name} has no copy of its case in a folder `{INPUTS}`.")
    summary, files = read_result(folder).summary, list((folder / INPUTS).iterdir())
    case = read_case(files[0] if len(files) == 1 else folder / INPUTS, "study")
    return case.with_settings("simulation", years=summary["years"], seed=summary["seed"], target_se_mw=None)


@step("Keep the review")
def keep_review(draft: Draft, review: Review) -> Path:
    write_result(review_result(review), draft.folder / REVIEW)
    folder = draft.publish()
    for flag in filter(None, [*review.flags, review.unexplained]):
        log(flag, warning=True)
    publish_markdown("review", review_markdown(review), f"Review of {review.name}")
    announce_report(folder / REVIEW)
    return folder
