"""Systems saved by NREL's PRAS, as cases."""

from tiebenefits.tasks.inputs.importing.pras.case import import_pras

__all__ = ["import_pras"]
