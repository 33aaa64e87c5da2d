"""What `import-units` shows, so that its totals can be checked against the publisher's."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from tiebenefits.tasks.inputs.importing.units import Fleet
from tiebenefits.tasks.outputs.overview import show_findings
from tiebenefits.tasks.outputs.report.model import Column, Table
from tiebenefits.tasks.outputs.terminal import show_table, show_text

_MW = (Column("capacity_mw", "Summer MW", ",.1f"), Column("winter_mw", "Winter MW", ",.1f"))
_CLASSES = (
    Column("category", "Class"),
    Column("eford", "EFORd", ".1%"),
    Column("maintenance_weeks", "Weeks", ".1f"),
    Column("firm_share", "Firm share", ".1%"),
    Column("storage_hours", "Hours", "g"),
    Column("efficiency", "Efficiency", ".0%"),
    "basis",
)


def show_fleet(fleet: Fleet, written: Sequence[Path]) -> None:
    left_out, totals = fleet.left_out, fleet.totals
    for source, rows in left_out[~left_out["is_elsewhere"]].groupby("source", sort=False):
        show_text(f"Left out of {source}:", "bold", wrap=False)
        lines = (
            f"  row {row.row}, {row.unit} {row.description}".rstrip() + f", {row.capacity_mw:,.1f} MW: {row.reason}"
            for row in rows.fillna({"capacity_mw": 0}).itertuples()
        )
        show_text("\n".join(lines), wrap=False)
    if len(left_out):
        _show_sums(left_out.assign(rows=1), ["reason"], ["rows", *_MW], "Left out")
    derated = [Column("written_mw", "Summer MW written", ",.1f")] * bool(fleet.classes["firm_share"].notna().any())
    for groups in (["zone", "category"], ["category"]):
        _show_sums(totals, groups, ["units", *_MW, *derated], f"Kept, as published, by {' and '.join(groups)}")
    if len(fleet.classes):
        show_table(Table(fleet.classes.dropna(axis=1, how="all"), _CLASSES, "Assumed where the lists give no value"))
    if fleet.classes["basis"].str.contains("Table 17").any():
        show_text("Table 17 is that of ISO New England's ICR report for 2014/15. --classes replaces it.")
    show_text()
    show_findings(fleet.findings)
    show_text(f"\nWrote {', '.join(map(str, written))}.", wrap=False)


def _show_sums(frame: pd.DataFrame, groups: list[str], columns: list[Column | str], caption: str) -> None:
    sums = frame.groupby(groups)[[getattr(column, "name", column) for column in columns]].sum()
    total = {**dict.fromkeys(groups, ""), groups[0]: "Total", **{name: sums[name].sum() for name in sums}}
    show_table(Table(sums.reset_index(), [*groups, *columns], caption, total, max_rows=len(sums)))
