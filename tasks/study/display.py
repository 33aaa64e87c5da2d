"""What `run`, `assess`, `allocate` and `reconfigure` print."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from tiebenefits.tasks.outputs.folder.result import Result
from tiebenefits.tasks.outputs.report.formatting import estimate
from tiebenefits.tasks.outputs.report.model import Column, Headline, Table
from tiebenefits.tasks.outputs.terminal import show_destination, show_result, show_text
from tiebenefits.tasks.runtime.store import digest
from tiebenefits.tasks.study.report.benefits import side_by_side
from tiebenefits.tasks.study.report.explanation import plain_sentences
from tiebenefits.tasks.study.report.material import FINE, WHOLE
from tiebenefits.tasks.study.report.risk import INDICES
from tiebenefits.tasks.study.report.system import calibration_table


def show_study(result: Result, out: Path | None = None, shown: Result | None = None) -> None:
    """Print the main figures, the note and the warnings and, given `out`, where the rest is.

    If they are those of a result that was `shown` already, they are not repeated.
    """
    reuse = result.run.get("reuse", ())
    if shown is not None and digest(shown.summary) == digest(result.summary):
        show_text("\n".join(["", *reuse]))
        show_destination(out)
        return
    if shown is not None:
        show_text("\nThe run did not confirm the stored result above. This one replaces it.\n", "yellow")
    show_result(result, *_items(result), *reuse, out=out)


def shown_tables(result: Result) -> dict[str, pd.DataFrame]:
    """All that is printed comes from these and the summary."""
    return {name: result.tables[name] for name in ("calibration", "by_season") if name in result.tables}


def headline_tables(result: Result) -> dict[str, Table]:
    """What the Prefect UI shows of a study."""
    calibration = calibration_table(result.tables["calibration"], "Calibration")
    return {"tie-benefits": _benefits(result.summary), "calibration": calibration}


def _items(result: Result) -> Iterator[Table | Headline | str]:
    summary, tables = result.summary, shown_tables(result)
    if years := summary.get("years"):
        yield f"{years:,} simulated year{'s' * (years != 1)}, seed {summary.get('seed')}. ± is one standard error."
    if "calibration" in tables:
        yield calibration_table(tables["calibration"], "Calibration")
    elif summary.get("reliability"):
        areas = pd.DataFrame([{"area": area, **figures} for area, figures in summary["reliability"].items()])
        yield Table(areas, ["area", *INDICES], "Reliability")
    if "by_season" in tables:
        yield side_by_side(tables["by_season"], "season")
    if "total_mw" in summary:
        yield _benefits(summary)
    if summary.get("isolated_lole") is not None:
        yield f"\nLOLE with no ties: {estimate(summary['isolated_lole'], summary.get('isolated_lole_se'))} days/year"
    if sentences := plain_sentences(summary):
        yield "\n" + "\n".join(sentences) + "\n"


def _benefits(summary: Mapping[str, Any]) -> Table:
    rows = []
    for area, figures in summary["areas"].items():
        rows.append({**figures, "name": area})
        rows += [{**own, "name": f"  {tie}"} for tie, own in summary["ties"].items() if own["area"] == area]
    total = {
        "name": "Total",
        "initial_mw": summary["initial_total_mw"],
        "rounded_mw": sum(figures["rounded_mw"] for figures in summary["areas"].values()),
        "se_mw": summary.get("total_se_mw"),
    }
    columns = [
        Column("name", "Neighbour and tie"),
        Column("average_mw", format=FINE),
        Column("initial_mw", "Scaled, MW", FINE),
        Column("rounded_mw", "Final, MW", WHOLE, "se_mw"),
    ]
    caption = f"Tie benefits of {summary['study_area']}" if summary.get("study_area") else "Tie benefits"
    return Table(pd.DataFrame(rows), columns, caption, total)
