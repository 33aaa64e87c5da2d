"""`tiebenefits import-pras`."""

from pathlib import Path
from typing import Annotated

import typer


def import_pras(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A .pras file.", show_default=False)],
    out: Annotated[
        Path | None, typer.Option(metavar="CASE", help="Folder for the new case.", show_default="the file's name")
    ] = None,
    study_area: Annotated[
        str | None,
        typer.Option(
            metavar="REGION",
            help="Make each region an area, and the lines to this one its ties.",
            show_default="all regions form one area",
        ),
    ] = None,
    add_load_mw: Annotated[float, typer.Option(metavar="MW", help="Add this to every region's load.")] = 0,
) -> None:
    """Turn a PRAS system into a case, and name what cannot be carried over."""
    from tiebenefits.tasks.inputs.importing import pras
    from tiebenefits.tasks.outputs.terminal import show_text

    folder = Path(file.stem) if out is None else out
    case, losses = pras.import_pras(file, folder, study_area, add_load_mw)
    nouns = {"zones": "zone", "units": "unit", "storage": "store", "links": "link", "load": "hour"}
    sizes = ", ".join(f"{len(case[table]):,} {noun}{'s' * (len(case[table]) != 1)}" for table, noun in nouns.items())
    show_text(f"Wrote {folder}: {sizes}.", "bold", wrap=False)
    for loss in losses:
        show_text(f"Not carried over exactly: {loss}", "yellow", wrap=False)
    for warning in case.warnings:
        show_text(f"Warning: {warning}", "yellow", wrap=False)
