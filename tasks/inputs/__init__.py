"""Files in: reading a case from planners' files, and importing other people's."""

from tiebenefits.schemas.checks.whole_case import Purpose
from tiebenefits.tasks.inputs.cases import inspect_case, read_case
from tiebenefits.tasks.inputs.sources import case_files
from tiebenefits.tasks.inputs.tables import read_table

__all__ = ["Purpose", "case_files", "inspect_case", "read_case", "read_table"]
