"""The periodic review: a dated record of a study, and what it flags against the one before."""

from tiebenefits.tasks.review.archive import Draft, drafting, previous_review
from tiebenefits.tasks.review.findings import Review, judge
from tiebenefits.tasks.review.report import review_markdown, review_result

__all__ = ["Draft", "Review", "drafting", "judge", "previous_review", "review_markdown", "review_result"]
