"""Reading a case from planners' files."""

from tiebenefits.tasks.reading.cases import Purpose, case_files, read_case

__all__ = ["Purpose", "case_files", "read_case"]
