"""Cached Prefect tasks for a flow's stages. This imports Prefect, so enter `prefect_session` first."""

from tiebenefits.tasks.stages.monitor import log, progress, publish_markdown, publish_table
from tiebenefits.tasks.stages.runner import STUDY_STAGES, Stages
from tiebenefits.tasks.store import Artifact, Output, digest

__all__ = [
    "STUDY_STAGES",
    "Artifact",
    "Output",
    "Stages",
    "digest",
    "log",
    "progress",
    "publish_markdown",
    "publish_table",
]
