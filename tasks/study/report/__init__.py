"""The report of a tie benefits study, or of any part of one."""

from tiebenefits.tasks.study.report.outline import study_report

__all__ = ["study_report"]
