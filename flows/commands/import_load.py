"""`tiebenefits import-load`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

Names = list[str] | None
_USUAL_TIMEZONE = "America/New_York"


def import_load(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Published files, zip archives or folders of them.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A .csv, .parquet or .xlsx file.", show_default="load.csv or profiles.csv"),
    ] = None,
    column: Annotated[
        Names, typer.Option(metavar="NAME", help="The column to read. Repeat it for several publishers.")
    ] = None,
    time_column: Annotated[
        Names, typer.Option(metavar="NAME", help="The column that tells the time. Repeat it for a date and an hour.")
    ] = None,
    zone_column: Annotated[Names, typer.Option(metavar="NAME", help="The column that names each row's zone.")] = None,
    part_column: Annotated[
        Names, typer.Option(metavar="NAME", help="The column that names parts of a zone, which are added up.")
    ] = None,
    name_by_file: Annotated[bool, typer.Option("--name-by-file", help="Each file is a zone, named as it is.")] = False,
    zone: Annotated[Names, typer.Option(metavar="NAME", help="Keep only this zone or authority. Repeatable.")] = None,
    rename: Annotated[Names, typer.Option(metavar="OLD=NEW", help="Rename a zone. Repeatable.")] = None,
    timezone: Annotated[
        str | None, typer.Option(help="The clock of times that have no offset.", show_default=_USUAL_TIMEZONE)
    ] = None,
    hour_ending: Annotated[
        bool, typer.Option("--hour-ending", help="Timestamps mark the end of each reading.")
    ] = False,
    fill_gaps: Annotated[bool, typer.Option("--fill-gaps", help="Fill missing hours, up to a week at a time.")] = False,
    fill_zeros: Annotated[
        bool, typer.Option("--fill-zeros", help="Take blank and missing hours as zero, as for solar at night.")
    ] = False,
    profile: Annotated[
        Names, typer.Option(metavar="[NAME=]MW", help="Write a profile: output divided by the MW that produced it.")
    ] = None,
    clock: Annotated[Literal["standard", "local"] | None, typer.Option(help="What 24 rows every day mean.")] = None,
    date_order: Annotated[
        Literal["month-first", "day-first"] | None, typer.Option(help="How to read 01/02/2019, if nothing shows it.")
    ] = None,
    decimal_mark: Annotated[
        Literal[".", ","] | None, typer.Option(help="How to read 1,234 or 1.234, if nothing shows it.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the output file if it exists.")] = False,
) -> None:
    """Join hourly files from EIA, the ISOs and others into one table of load or of profiles."""
    from tiebenefits.tasks.inputs.importing import load, options
    from tiebenefits.tasks.inputs.writing import check_destination, write_table
    from tiebenefits.tasks.outputs.overview import show_findings, show_load

    out = out or Path("profiles.csv" if profile else "load.csv")
    check_destination(out, files, overwrite=overwrite)
    settings = options.settings_from(
        _USUAL_TIMEZONE if timezone is None else timezone,
        fill_gaps=fill_gaps,
        fill_zeros=fill_zeros,
        clock=clock,
        date_order=date_order,
        decimal_mark=decimal_mark,
    )
    renames = options.pairs("--rename", rename, "SEMASS=SEMA")
    roles = (time_column or (), zone_column or (), part_column or ())
    choices = load.Choices(settings, column or (), zone or (), renames, hour_ending, *roles, name_by_file, not timezone)
    table, findings = load.import_load(files, choices, out.name, profile or ())
    write_table(table, out, settings.timezone)
    show_findings(findings)
    show_load(table, settings.timezone, out, as_profiles=bool(profile))
