"""Process 1: the table of states, and the curve that turns each one's LOLE into MW."""

import numpy as np
import pandas as pd

from tiebenefits.engine.allocation import state_name
from tiebenefits.tasks.outputs.report.charts import Series, line_chart
from tiebenefits.tasks.outputs.report.formatting import estimate
from tiebenefits.tasks.outputs.report.model import Column, Figure, Table
from tiebenefits.tasks.study.report.material import FINE, Blocks, Material

_MAX_TIE_COLUMNS = 10
_MAX_STATES = 1024
_MAX_NAMES_LENGTH = 120  # of all the ties together. Beyond it, one state would take many lines.


def _tie_numbers(ties: list[str]) -> dict[str, int]:
    """Those of the network drawing, or none if the names are short enough to use."""
    return {tie: at for at, tie in enumerate(sorted(ties), 1)} if sum(map(len, ties)) > _MAX_NAMES_LENGTH else {}


def named_states(material: Material) -> pd.DataFrame:
    """The states with their numbers, names, labels and any standard errors, and a column `in N` for the Nth tie."""
    states, ties = material.tables["states"], list(material.tables["ties"]["tie"])
    flags = states[ties].to_numpy(dtype=bool)
    columns = {"number": np.arange(1, len(states) + 1), "state": [state_name(ties, row) for row in flags]}
    columns["label"] = columns["state"]
    if numbers := _tie_numbers(ties):
        order, names = [ties.index(tie) for tie in numbers], [f"({at})" for at in numbers.values()]
        columns["label"] = [state_name(names, row[order]) for row in flags]
    columns |= {f"in {at}": np.where(flags[:, at], "●", "–") for at in range(len(ties))}
    for source in (states, material.tables.get("state_details", states)):
        names = [name for name in ("lole", "lole_se", "equivalent_mw", "se_mw") if name in source and name not in ties]
        columns |= {name: source[name].to_numpy(dtype=float) for name in names if source[name].notna().any()}
    return pd.DataFrame(columns)


def process_1(material: Material) -> Blocks:
    if not material.has("states", "ties"):
        return []
    states, ties = named_states(material), list(material.tables["ties"]["tie"])
    numbers = _tie_numbers(ties)
    marked = len(ties) <= _MAX_TIE_COLUMNS and not numbers
    flags = [Column(f"in {at}", tie, align="center") for at, tie in enumerate(ties) if marked]
    columns = [
        Column("number", "No."),
        Column("label", "State"),
        *flags,
        Column("lole", "LOLE, days/year", ".4f", "lole_se"),
        Column("equivalent_mw", "Equivalent MW", FINE),
        Column("se_mw", "Standard error, MW"),
    ]
    text = (
        "A state says which ties are in. Its equivalent MW is the least firm capacity that would give "
        f"{material.subject}, isolated, the same loss-of-load expectation (LOLE) as it has in that state."
    )
    if (isolated := material.summary.get("isolated_lole")) is not None:
        text += f" With no ties and no added capacity, that LOLE is {estimate(isolated, None)} days a year."
    if len(states) < 2 ** len(ties):
        text += f" Of the {2 ** len(ties):,} possible states, {len(states):,} are listed."
    caption = "The states" + " (● marks a tie that is in)" * bool(flags)
    key = pd.DataFrame({"No.": [f"({at})" for at in numbers.values()], "tie": list(numbers)})
    keys = [Table(key, caption="The ties' numbers, as the states use them")] if numbers else []
    return [text, *_curve(material, states), *keys, Table(states, columns, caption, max_rows=_MAX_STATES)]


def _curve(material: Material, states: pd.DataFrame) -> list[Figure]:
    if "lole" not in states:
        return []
    labels = [name if name in ("Cut all", "Cut none") else "" for name in states["state"]]
    series = [Series("States", states["equivalent_mw"], states["lole"], "points", None, list(states["label"]), labels)]
    caption = "The states as given."
    if material.has("isolated_curve"):
        curve = material.tables["isolated_curve"].sort_values("firm_mw")
        # Far beyond the best state the curve says nothing about the result, and would flatten the part that does.
        curve = curve.iloc[: int((curve["firm_mw"] <= 1.15 * states["equivalent_mw"].max()).sum()) + 1]
        series.insert(0, Series(f"Isolated {material.study_area}".strip(), curve["firm_mw"], curve["lole"]))
        caption = "Find a state's LOLE on the left, go across to the curve, and read its equivalent MW below."
    lole = states["lole"]
    wide = bool(lole.min() > 0 and lole.max() > 20 * lole.min())
    return [line_chart(series, "Firm capacity added, MW", "LOLE, days/year", caption, log_y=wide)]
