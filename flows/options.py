"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

CasePath = Annotated[Path, typer.Argument(metavar="CASE", help="A case's folder or workbook.", show_default=False)]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Folder for the results.", show_default="results/CASE-COMMAND")
]
Years = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Years to simulate, in place of the case's setting.")
]
Seed = Annotated[int | None, typer.Option(min=0, metavar="N", help="Random seed, in place of the case's setting.")]
Workers = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Local workers.", show_default="one for each core")
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="An existing Dask scheduler to use.")]
NoServer = Annotated[
    bool, typer.Option("--no-server", help="Use no Prefect server. The run is then not recorded for the UI.")
]
