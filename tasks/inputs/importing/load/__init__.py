"""Publishers' hourly files, joined into one table of load or of profiles."""

from tiebenefits.tasks.inputs.hours.arrangement import Choices
from tiebenefits.tasks.inputs.importing.load.table import import_load

__all__ = ["Choices", "import_load"]
