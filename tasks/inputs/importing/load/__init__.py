"""Publishers' load files, joined into one hourly table."""

from tiebenefits.tasks.inputs.importing.load.joining import import_load
from tiebenefits.tasks.inputs.importing.load.readings import Choices

__all__ = ["Choices", "import_load"]
