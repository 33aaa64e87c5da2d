"""The results folder. A flow calls `check_destination` first, and `build_result` and `write_result` last."""

from tiebenefits.tasks.outputs.folder.contents import read_result, write_result
from tiebenefits.tasks.outputs.folder.destination import check_destination
from tiebenefits.tasks.outputs.folder.provenance import build_result
from tiebenefits.tasks.outputs.folder.result import Result

__all__ = ["Result", "build_result", "check_destination", "read_result", "write_result"]
