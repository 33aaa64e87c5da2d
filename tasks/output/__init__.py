"""The results folder. A flow calls `check_destination` first, and `build_result` and `write_result` last."""

from tiebenefits.tasks.output.destination import check_destination
from tiebenefits.tasks.output.folder import read_result, write_result
from tiebenefits.tasks.output.provenance import build_result
from tiebenefits.tasks.output.result import Result

__all__ = ["Result", "build_result", "check_destination", "read_result", "write_result"]
