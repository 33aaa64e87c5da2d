"""What holds the neighbours' help back, and how much each could deliver."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.tasks.outputs.report.charts import Series, bar_chart, line_chart
from tiebenefits.tasks.outputs.report.formatting import listed, number
from tiebenefits.tasks.outputs.report.model import Column, Figure, Section, Table
from tiebenefits.tasks.study.report.material import WHOLE, Blocks, Material

# For a chart's key, and for a sentence. The summary lists "reach" as the study area's own supply.
_KINDS = {
    "supply": ("Neighbour's supply", "supply in {}"),
    "ties": ("Tie", "the tie {}"),
    "interfaces": ("Interface", "the interface {}"),
    "links": ("Link", "the link {}"),
    "reach": ("Out of the ties' reach", "parts of {} that no tie reaches"),
}
_CAUSES = {
    "zero limit": "its limit is zero",
    "no spare": "gave all that it could spare",
    "short itself": "short itself",
    "took help": "took help itself",
    "stores low": "its stores were low",
    "out of reach": "no tie reaches the short zones",
}
_MAX_NAMED = 3
_MAX_BARS = 15
_LEAST_PERCENT = 0.1
_CURVES_PER_CHART = 4
_TOLERANCE_MW = 0.5


def _percent(share: float) -> str:
    return "under 1%" if 0 < share < 0.005 else "over 99%" if 0.995 <= share < 1 - 1e-9 else number(share, ".0%")


def _limits(summary: Mapping[str, Any]) -> list[tuple[str, str, float]]:
    """Kind, name and share, largest first."""
    found = [
        ("reach" if (kind, name) == ("supply", summary.get("study_area")) else kind, name, share)
        for kind, shares in summary["limited_by"].items()
        for name, share in shares.items()
    ]
    return sorted((limit for limit in found if limit[2] > 0), key=lambda limit: (-limit[2], limit))


def limit_sentences(summary: Mapping[str, Any]) -> list[str]:
    if "limited_by" not in summary:
        return []
    subject, limits = summary.get("study_area") or "the study area", _limits(summary)
    if not limits:
        return [f"With all ties in, {subject} was never short in the simulated years, so nothing held help back."]
    shares = {kind: sum(share for other, _, share in limits if other == kind) for kind in _KINDS}
    reasons = {
        "neighbours have no more to spare": shares["supply"],
        "ties are full or out": shares["ties"],
        "other parts of the network are full": shares["interfaces"] + shares["links"],
        "no tie reaches the zones that are short": shares["reach"],
    }
    ranked = sorted((item for item in reasons.items() if item[1] > 0), key=lambda item: -item[1])
    parts = [
        f"{reason} ({_percent(share)}{' of those hours' * (at == 0)})" for at, (reason, share) in enumerate(ranked)
    ]
    first = f"When {subject} is still short with all ties in, it gets no more help because {listed(parts)}."
    named = [f"{_KINDS[kind][1].format(name)} ({_percent(share)})" for kind, name, share in limits[:_MAX_NAMED]]
    second = f"The largest single limits are {listed(named)}." if named[1:] else f"The only limit is {named[0]}."
    own = summary.get("own_bottleneck") or {}
    if own.get("share"):
        places = sorted(
            ((kind, name) for kind in ("interfaces", "links") for name in own.get(kind, ())),
            key=lambda place: (-summary["limited_by"].get(place[0], {}).get(place[1], 0), place),
        )
        where = f", {'most of all ' * (len(places) > 1)}at {places[0][1]}" if places else ""
        second += f" The study area's own network accounts for {_percent(own['share'])}{where}."
    elif own:
        second += " The study area's own network is never the limit."
    return [first, second]


def limits(material: Material) -> Blocks:
    blocks = _shares(material) if "limited_by" in material.summary else []
    if material.has("help_duration"):
        blocks.append(Section("What each neighbour could deliver", _deliverable(material)))
    return blocks


def _shares(material: Material) -> Blocks:
    if not (found := _limits(material.summary)):
        return [*limit_sentences(material.summary)]
    own = material.summary.get("own_bottleneck") or {}
    table = material.tables.get("limited_by", pd.DataFrame(columns=["kind", "name", "cause", "share"]))
    rows = [
        (
            name,
            _KINDS[kind][0] + " in the study area" * (name in own.get(kind, ())),
            _why(table, kind, name),
            100 * share,
        )
        for kind, name, share in found
    ]
    frame = pd.DataFrame(rows, columns=["name", "kind", "why", "percent"])
    visible = frame["percent"] >= _LEAST_PERCENT
    frame["shown"] = frame["percent"].map("{:.1f}".format).where(visible, f"under {_LEAST_PERCENT}")
    drawn = frame[visible].head(_MAX_BARS)
    caption = f"The {len(drawn)} largest of {len(frame)} limits." * (len(drawn) < len(frame))
    columns: list[Column | str] = [Column("name", "Limit"), Column("shown", "Share, %", align="right"), "kind", "why"]
    return [
        f"These are the hours in which {material.subject} is still short with all ties in. An hour with several limits "
        "is shared among them, so the shares sum to 100%. They are counted in the simulated years and have no standard "
        "error, so read little into small differences. A share says how often a limit holds, not what lifting it is "
        "worth.",
        bar_chart(list(drawn["name"]), drawn["percent"], "Share of the hours, %", caption, groups=list(drawn["kind"])),
        Table(frame, columns, total={"name": "Total", "shown": f"{frame['percent'].sum():.1f}"}),
    ]


def _why(table: pd.DataFrame, kind: str, name: str) -> str:
    """The causes behind one limit's share, such as "Full (30%), out (4%)"."""
    kind = "supply" if kind == "reach" else kind.removesuffix("s")
    rows = [row for row in table.to_dict("records") if (row["kind"], row["name"]) == (kind, name)]
    causes = (
        _CAUSES.get(row["cause"], row["cause"]) + f" ({_percent(row['share'])})" * (len(rows) > 1) for row in rows
    )
    return ", ".join(causes).capitalize()


def _deliverable(material: Material) -> Blocks:
    table = material.tables["help_duration"].sort_values("share_of_hours", kind="stable")
    curves = [(str(area), rows) for area, rows in table.groupby("area")]
    values = material.summary.get("areas", {})
    rows = [
        {"area": area, **_readings(curve), "value_mw": values.get(area, {}).get("rounded_mw")} for area, curve in curves
    ]
    columns = [
        Column("area", "Neighbour"),
        Column("limit_mw", "Its ties' limit, MW", WHOLE),
        Column("full", "Could fill them, share of hours", ".0%"),
        Column("nothing", "Has nothing, share of hours", ".0%"),
        Column("median_mw", "Median it could deliver, MW", WHOLE),
        Column("value_mw", "Tie benefits, MW", WHOLE),
    ]
    step = table["share_of_hours"].diff().max()
    years = material.summary.get("help_duration_years")
    sample = f", in the first {years:,} simulated years" if years and years < material.summary.get("years", 0) else ""
    return [
        f"These are the hours in which {material.subject} would be short alone{sample}. Where a neighbour's curve runs "
        "along its dashed line, its ties hold it back. Where the curve lies below, something else does: its own "
        "supply, an interface, or a tie that is out. Each curve is with the other neighbours' ties out, and includes "
        "power that the neighbour could pass on from other areas. So the curves cannot be added, and a neighbour that "
        "needs that power itself gives less than its curve shows.",
        *(_curves(material, curves[at : at + _CURVES_PER_CHART]) for at in range(0, len(curves), _CURVES_PER_CHART)),
        Table(pd.DataFrame(rows), columns, f"Read from the curves, in steps of {step:.0%} of the hours"),
    ]


def _readings(curve: pd.DataFrame) -> dict[str, float]:
    share, mw, limit = (curve[name].to_numpy(float) for name in ("share_of_hours", "deliverable_mw", "tie_limit_mw"))
    return {
        "limit_mw": limit.max(),
        "full": share[mw >= limit - _TOLERANCE_MW].max(initial=0),
        "nothing": 1 - share[mw < _TOLERANCE_MW].min(initial=1),
        "median_mw": float(np.interp(0.5, share, mw)),
    }


def _curves(material: Material, curves: list[tuple[str, pd.DataFrame]]) -> Figure:
    series = [
        Series(name, 100 * curve["share_of_hours"], curve[column], style, colour=material.colours.get(area))  # type: ignore[arg-type]
        for area, curve in curves
        for name, column, style in ((area, "deliverable_mw", "line"), ("", "tie_limit_mw", "dashed"))
    ]
    x_label = "Share of the hours in which it could deliver at least this much, %"
    return line_chart(series, x_label, "MW (dashed: its ties' limit)", zero=True)
