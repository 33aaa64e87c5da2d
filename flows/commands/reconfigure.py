"""`tiebenefits reconfigure`."""

from pathlib import Path
from typing import Annotated

import typer

from tiebenefits.flows.options import Out
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.tasks.outputs.default_folder import results_folder


def reconfigure(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="An earlier result's folder.", show_default=False)],
    imports: Annotated[
        Path | None, typer.Option(metavar="FILE", help="An imports table, in place of the whole earlier one.")
    ] = None,
    ties: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A ties table, with the import capabilities that change.")
    ] = None,
    upper_limit_mw: Annotated[float | None, typer.Option(metavar="MW", min=0, help="A new upper limit.")] = None,
    no_upper_limit: Annotated[bool, typer.Option("--no-upper-limit", help="Remove the upper limit.")] = False,
    out: Out = None,
) -> None:
    """Adjust an earlier result for new imports, import capability or upper limit, with no simulation."""
    from tiebenefits.tasks import allocation
    from tiebenefits.tasks.outputs.folder import write_result
    from tiebenefits.tasks.study.display import show_study

    if out and out.resolve() == (result.parent if result.is_file() else result).resolve():
        raise InputError(Problem("holds the earlier result, which would be lost. Choose another --out", str(out)))
    adjusted = allocation.reconfigure(result, allocation.Changes(imports, ties, upper_limit_mw, no_upper_limit))
    with results_folder(out, result, "reconfigure") as folder:
        write_result(adjusted, folder)
    show_study(adjusted, out=folder)
