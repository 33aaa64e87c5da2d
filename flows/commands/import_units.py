"""`tiebenefits import-units`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

Names = list[str] | None


def import_units(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Unit lists, zip archives or folders of them.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for units.csv and storage.csv.")] = Path(),
    authority: Annotated[
        Names, typer.Option(metavar="CODE", help="Keep only this balancing authority. Repeatable.")
    ] = None,
    status: Annotated[
        Names, typer.Option(metavar="CODE", help="Keep only this status. Repeatable.", show_default="OP, SB and OA")
    ] = None,
    year: Annotated[
        int | None, typer.Option(min=1900, max=2200, help="Keep what is in service at the end of this year.")
    ] = None,
    zones: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of zone, state and perhaps county or plant.")
    ] = None,
    one_zone: Annotated[str | None, typer.Option(metavar="NAME", help="Put every unit in this one zone.")] = None,
    classes: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A table of category, eford and maintenance_weeks.", show_default="ISO-NE's"),
    ] = None,
    firm_share: Annotated[
        Names, typer.Option(metavar="CLASS=SHARE", help="Count this share of wind or solar, in place of a profile.")
    ] = None,
    storage_hours: Annotated[
        Names, typer.Option(metavar="CLASS=HOURS", help="The duration of storage whose MWh are not listed.")
    ] = None,
    column: Annotated[
        Names, typer.Option(metavar="FIELD=HEADING", help="Where a field is, as in capacity_mw=Rating. Repeatable.")
    ] = None,
    sheet: Annotated[Names, typer.Option(metavar="NAME", help="Read only this sheet. Repeatable.")] = None,
    decimal_mark: Annotated[
        Literal[".", ","] | None, typer.Option(help="How to read 1,234 or 1.234, if nothing shows it.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the output files if they exist.")] = False,
) -> None:
    """Make units and storage from EIA-860, EIA-860M, NYISO's Gold Book or any list of generators."""
    from tiebenefits.tasks.inputs.importing import options, units
    from tiebenefits.tasks.outputs.fleet import show_fleet

    wanted = units.Wanted(
        settings=options.settings_from(decimal_mark=decimal_mark),
        columns=options.pairs("--column", column, "capacity_mw=Rating"),
        sheets=sheet or (),
        authorities=authority or (),
        statuses=status or (),
        year=year,
        zones=zones,
        one_zone=one_zone,
        classes=classes,
        firm_shares=options.pairs("--firm-share", firm_share, "wind=0.15"),
        storage_hours=options.pairs("--storage-hours", storage_hours, "battery=4"),
    )
    fleet = units.import_units(files, wanted)
    sources = [*files, *filter(None, (zones, classes))]
    show_fleet(fleet, units.write_fleet(fleet, out, sources, overwrite=overwrite))
