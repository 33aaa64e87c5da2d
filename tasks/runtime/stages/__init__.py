"""Cached Prefect tasks for a flow's stages. This imports Prefect, so enter `prefect_session` first."""

from tiebenefits.tasks.runtime.stages.monitor import log, progress, publish_markdown, publish_table
from tiebenefits.tasks.runtime.stages.runner import STUDY_STAGES, Stages
from tiebenefits.tasks.runtime.store import Artifact, Output, digest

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
