"""`tiebenefits allocate`."""

from tiebenefits.flows.options import CasePath, Out
from tiebenefits.tasks.outputs.default_folder import results_folder


def allocate(case: CasePath, out: Out = None) -> None:
    """Share out tie benefits from a table of states (Processes 2 to 7), with no simulation."""
    from tiebenefits.tasks.allocation import allocate_case
    from tiebenefits.tasks.inputs import read_case
    from tiebenefits.tasks.outputs.folder import write_result
    from tiebenefits.tasks.study.display import show_study

    result = allocate_case(read_case(case, "allocate"))
    with results_folder(out, case, "allocate") as folder:
        write_result(result, folder)
    show_study(result, out=folder)
