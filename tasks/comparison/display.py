"""A comparison in the terminal, in a report and as a results folder."""

from collections import Counter
from dataclasses import asdict, fields
from pathlib import Path

import pandas as pd

from tiebenefits.tasks.comparison.figures import FigureChange, KeyPath
from tiebenefits.tasks.comparison.inputs import InputChange
from tiebenefits.tasks.comparison.results import Comparison
from tiebenefits.tasks.outputs.folder import Result
from tiebenefits.tasks.outputs.folder.provenance import versions
from tiebenefits.tasks.outputs.report import Bullets, Column, Headline, Report, Section, Table
from tiebenefits.tasks.outputs.report.formatting import default_format, estimate, heading, number, spec_for_error
from tiebenefits.tasks.outputs.terminal import show_table, show_text

_BENEFITS = ("total_mw", "areas", "ties")
_BY_AREA = ("calibration", "reliability")
_TERMINAL_ROWS, _REPORT_ROWS = 8, 200
_METHOD = "Change is second less first, ± its standard error. It is beyond sampling error if over 1.96 of those."
_SAME_INPUTS = "The inputs are the same."


def show_comparison(comparison: Comparison, out: Path | None = None) -> None:
    for label, name in zip(comparison.labels, comparison.names, strict=True):
        show_text(f"{label}: {name}" if name else label, "bold")
    for table in _figure_tables(comparison):
        show_table(table)
    if not any(figure.change != 0 for figure in comparison.figures):
        show_text("\nNo figure changed." if comparison.figures else "")
    elif any(figure.se for figure in comparison.figures):
        show_text(f"\n{_METHOD}")
    show_text("\nInputs that differ" if comparison.inputs else _SAME_INPUTS, "bold")
    for line in _input_lines(comparison.inputs):
        show_text(f"  {line}")
    if comparison.notes:
        show_text("\n" + "\n".join(comparison.notes))
    if out is not None:
        show_text(f"\nThe comparison is in {out}. Start with report.html.", wrap=False)


def _input_lines(changes: list[InputChange]) -> list[str]:
    lines = [_sentence(change) for change in _first_of_each(changes, _TERMINAL_ROWS)]
    for name, count in Counter(change.input for change in changes).items():
        if count > _TERMINAL_ROWS and name != "settings":
            lines.append(f"... and {count - _TERMINAL_ROWS:,} more in {name}, which --out lists")
    return lines


def _first_of_each(changes: list[InputChange], limit: int) -> list[InputChange]:
    """A table with thousands of edits must not push the one edit in another out of sight."""
    seen: Counter[str] = Counter()
    kept = []
    for change in changes:
        seen[change.input] += 1
        if seen[change.input] <= limit or change.input == "settings":
            kept.append(change)
    return kept


def _sentence(change: InputChange) -> str:
    place = ", ".join(filter(None, (change.input, change.item, change.column)))
    if change.change == "changed" and change.first != change.second:
        return f"{place}: {change.first or 'blank'} → {change.second or 'blank'}"
    detail = change.first or change.second
    return f"{place}: {change.change}" + (f" ({detail})" if detail else "")


def _figure_tables(comparison: Comparison) -> list[Table]:
    groups: dict[str, list[dict[str, str]]] = {}
    for figure in comparison.figures:
        path = figure.path
        season, within = (path[1], path[2:]) if path[0] == "seasons" and len(path) > 2 else ("", path)
        if within[0] in _BENEFITS:
            if path[-1] in ("total_mw", "final_mw"):
                label = "Total" if len(within) == 1 else f"{within[1]} ({within[0].removesuffix('s')})"
                caption = f"Tie benefits in {season}, MW" if season else "Tie benefits, MW"
                groups.setdefault(caption, []).append(_row(label, figure))
        else:
            depth = min(len(path) - 1, 1 if path[0] in _BY_AREA else 2)
            caption = ": ".join(map(heading, path[:depth])) or "Other figures"
            groups.setdefault(caption, []).append(_row(_label(path[depth:]), figure))
    columns = [
        Column("figure", ""),
        Column("first", comparison.labels[0], align="right"),
        Column("second", comparison.labels[1], align="right"),
        Column("change", align="right"),
        Column("verdict", "Sampling error"),
    ]
    return [Table(pd.DataFrame(rows), columns, caption) for caption, rows in groups.items()]


def _label(path: KeyPath) -> str:
    names = [name for name in path[:-1] if name not in ("zones", "regions", "areas", "ties")]
    return ": ".join([*names, heading(path[-1])])


def _row(label: str, figure: FigureChange) -> dict[str, str]:
    spec = default_format(figure.path[-1])
    if figure.change is None:
        change = "added" if figure.first is None else "removed"
    elif figure.change:
        change = ("+" if figure.change > 0 else "") + _visible(figure.change, figure.se, spec)
    else:
        change = "0"
    judged = figure.change and figure.beyond_error is not None
    verdict = {"verdict": "beyond" if figure.beyond_error else "within"} if judged else {}
    values = {"first": number(figure.first, spec), "second": number(figure.second, spec)}
    return {"figure": label, **values, "change": change, **verdict}


def _visible(change: float, se: float | None, spec: str) -> str:
    """A change too small for its usual format gets the digits that show it."""
    lost = not number(change, spec or spec_for_error(se)).strip("0.")
    return estimate(change, se, ".2g" if lost and abs(change) < 1 else spec)


def comparison_sections(comparison: Comparison) -> list[Section]:
    """The figures and the inputs that differ, for any report."""
    shown = _first_of_each(comparison.inputs, _REPORT_ROWS)
    columns: list[Column | str] = ["input", "change", Column("item", "Row or setting"), "column"]
    columns += [Column(side, label) for side, label in zip(("first", "second"), comparison.labels, strict=True)]
    inputs: list[Table | str] = [Table(_inputs_frame(shown), columns, max_rows=len(shown)) if shown else _SAME_INPUTS]
    if len(shown) < len(comparison.inputs):
        inputs.append(f"{len(comparison.inputs) - len(shown):,} more differences are not shown here.")
    method = [_METHOD] * any(figure.se for figure in comparison.figures)
    notes = [Bullets(comparison.notes)] if comparison.notes else []
    return [
        Section("Side by side", [*method, *notes, *_figure_tables(comparison)]),
        Section("Inputs that differ", inputs),
    ]


def _inputs_frame(changes: list[InputChange]) -> pd.DataFrame:
    return pd.DataFrame(map(vars, changes), columns=[field.name for field in fields(InputChange)], dtype="str")


def comparison_result(comparison: Comparison) -> Result:
    """What `compare --out` writes."""
    rows = [{"figure": ".".join(figure.path), **asdict(figure)} for figure in comparison.figures]
    types = {
        "figure": "str",
        **dict.fromkeys(("first", "second", "change", "se"), "float64"),
        "beyond_error": "boolean",
        "paired": "bool",
    }
    tables = {
        "figure_changes": pd.DataFrame(rows, columns=list(types)).astype(types),
        "input_changes": _inputs_frame(comparison.inputs),
    }
    name = " against ".join(dict.fromkeys(reversed(comparison.names)))
    summary = {
        "kind": "compare",
        "name": name,
        "note": "",
        "study_area": "",
        "warnings": [],
        "inputs_that_differ": sorted({change.input for change in comparison.inputs}),
        "errors": "paired" if any(figure.paired for figure in comparison.figures) else "independent",
        "beyond_error": [".".join(figure.path) for figure in comparison.figures if figure.beyond_error],
    }
    headlines = []
    if total := comparison.figure("total_mw"):
        values = zip(comparison.labels, (total.first, total.second), strict=True)
        headlines = [Headline("Change in total tie benefits", total.change, "MW", total.se, "+,.0f")]
        headlines += [Headline(label, value, "MW") for label, value in values]
    title = " against ".join(reversed(comparison.labels))
    report = Report(title, headlines, comparison_sections(comparison), name)
    return Result(summary, tables, {"stages": {}, "versions": versions(), "inputs": {}, "flow_run_id": None}, report)
