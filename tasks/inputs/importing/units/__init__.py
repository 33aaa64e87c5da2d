"""Publishers' lists of generators, as the `units` and `storage` of a case."""

from tiebenefits.tasks.inputs.importing.units.fleet import Fleet, import_units, write_fleet
from tiebenefits.tasks.inputs.importing.units.selection import Wanted

__all__ = ["Fleet", "Wanted", "import_units", "write_fleet"]
