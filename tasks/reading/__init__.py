"""Reading a case from planners' files."""

from tiebenefits.schemas.checks.whole_case import Purpose
from tiebenefits.tasks.reading.cases import inspect_case, read_case
from tiebenefits.tasks.reading.sources import case_files
from tiebenefits.tasks.reading.tables import read_table

__all__ = ["Purpose", "case_files", "inspect_case", "read_case", "read_table"]
