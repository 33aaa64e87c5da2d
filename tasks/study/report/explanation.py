"""What moves the tie benefits and why they changed, and the sentences that open the report."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from tiebenefits.engine.confidence import Z_95
from tiebenefits.tasks.outputs.report.charts import tornado, waterfall
from tiebenefits.tasks.outputs.report.formatting import is_blank, listed, number
from tiebenefits.tasks.outputs.report.model import Bullets, Column, Section, Table
from tiebenefits.tasks.study.report.limits import limit_sentences
from tiebenefits.tasks.study.report.material import WHOLE, Blocks, Material

Summary = Mapping[str, Any]
Effect = Mapping[str, Any]

CHANGES_TITLE = "Why it changed"
_SAMPLING = "sampling"
_ALL = "All together"
_SIGNED = "+,.1f"
_MAX_NAMED = 3
_MAX_BARS = 20
_COLUMNS_PER_TABLE = 6
_DIRECTIONS = {"forward": ", forward", "reverse": ", in reverse"}


def plain_sentences(summary: Summary) -> list[str]:
    """Why the total changed, what limits it and what moves it, as far as `summary` says."""
    return [*_change_sentences(summary), *limit_sentences(summary), *_step_sentences(summary)]


def _is_clear(effect: Effect) -> bool:
    """Beyond sampling error. A figure with no standard error counts as exact, as it does in `compare`."""
    return abs(effect["total_mw"]) > max(Z_95 * _error(effect), 0.05)


def _error(effect: Effect) -> float:
    return 0.0 if is_blank(effect.get("se_mw")) else effect["se_mw"]


def _mw(value: float, sign: str = "+") -> str:
    text = number(value, f"{sign},.{0 if abs(value) >= 9.95 else 1}f")
    return text.replace("-", "−") if text.strip("+0.") else "0"


def _interval(effect: Effect) -> str:
    low, high = (_mw(effect["total_mw"] + side * Z_95 * _error(effect)) for side in (-1, 1))
    return f"95% interval of the change: {low} to {high} MW" if low != high else ""


def _verdict(effect: Effect) -> str:
    if _is_clear(effect):
        return "Beyond" if _error(effect) else ""
    return "No effect" if abs(effect["total_mw"]) + _error(effect) < 0.05 else "Within"


def _largest_first(effects: Mapping[str, Effect]) -> dict[str, Effect]:
    return dict(sorted(effects.items(), key=lambda item: (-abs(item[1]["total_mw"]), item[0])))


def _named(effects: Mapping[str, Effect]) -> str:
    return listed([f"{name} ({_mw(effect['total_mw'])} MW)" for name, effect in effects.items()][:_MAX_NAMED])


def _causes(summary: Summary) -> dict[str, Effect]:
    return _largest_first({name: effect for name, effect in summary["changes"].items() if name != _SAMPLING})


def _whole_change(summary: Summary) -> Effect:
    return {"total_mw": summary["since"]["change_mw"], "se_mw": summary["since"].get("change_se_mw")}


def _change_sentences(summary: Summary) -> list[str]:
    if "since" not in summary or "changes" not in summary:
        return []
    since, change, causes = summary["since"], _whole_change(summary), _causes(summary)
    earlier = f"the {number(since['total_mw'], WHOLE)} MW of the earlier study"
    earlier += f' "{since["name"]}"' if since["name"] and since["name"] != summary.get("name") else ""
    if abs(change["total_mw"]) < 0.05:
        first = f"The total is unchanged from {earlier}."
    else:
        # Readers subtract the two totals as they are shown.
        size = abs(change["total_mw"])
        size = size if size < 11 else abs(round(since["total_mw"] + change["total_mw"]) - round(since["total_mw"]))
        first = f"The total is {_mw(size, '')} MW {'above' if change['total_mw'] > 0 else 'below'} "
        first += earlier + ("" if _is_clear(change) else ", which is within sampling error")
        first += f" ({interval})." if (interval := _interval(change)) else "."
    clear = {name: effect for name, effect in causes.items() if _is_clear(effect)}
    parts = []
    if not causes:
        parts.append("No input of the system was edited.")
    elif len(summary["changes"]) == 1:
        parts.append(f"The only edits were to {next(iter(causes))}.")
    elif not clear:
        parts.append("No group of edits moved it by more than sampling error.")
    else:
        parts.append(f"The edits that moved it{' most' * (len(clear) > _MAX_NAMED)} were to {_named(clear)}.")
        if len(clear) <= _MAX_NAMED and len(clear) < len(causes):
            parts.append("No other edits moved it by more than sampling error.")
    if _SAMPLING in summary["changes"]:
        moved = _mw(summary["changes"][_SAMPLING]["total_mw"])
        parts.append(f"A new seed or number of years accounts for {moved} MW, which is sampling and not a cause.")
    return [first, " ".join(parts)]


def changes_section(summary: Summary, tables: Mapping[str, pd.DataFrame]) -> Section:
    """The way from the earlier total to this one. `summary` must have `since` and `changes`."""
    since, change = summary["since"], _whole_change(summary)
    groups = _causes(summary)
    rows = [{"group": name, **effect, "verdict": _verdict(effect)} for name, effect in groups.items()]
    if _SAMPLING in summary["changes"]:
        groups[_SAMPLING] = summary["changes"][_SAMPLING]
        rows.append({"group": "Sampling (new seed or years)", **groups[_SAMPLING], "verdict": "Not a cause"})
    if not rows:
        return Section(CHANGES_TITLE, [" ".join(_change_sentences(summary))])
    frame = pd.DataFrame(rows).reindex(columns=["group", "total_mw", "se_mw", "verdict"])
    ends = (since["name"] if since["name"] not in ("", summary.get("name")) else "The earlier study", "This study")
    steps = frame.rename(columns={"group": "name", "total_mw": "change", "se_mw": "se"})
    steps["sampling"] = [name == _SAMPLING for name in groups]
    caption = "Each bar starts where the one above it ends. Lines are the 95% interval of each bar's own length."
    chart = waterfall(ends, since["total_mw"], steps, "Total tie benefits, MW", caption)
    columns = [Column("group", "Edits"), Column("total_mw", "Change in the total, MW", _SIGNED)]
    columns += [Column("se_mw", "Standard error, MW"), Column("verdict", "Against sampling error")]
    total = {"group": _ALL, **change, "verdict": _verdict(change)}
    blocks: Blocks = [
        f"{_change_sentences(summary)[0]} {since['rule']}",
        chart,
        Table(frame, columns, "The change in the total", total),
    ]
    labels = dict(zip(groups, frame["group"], strict=True))
    order = [*labels.values(), *[_ALL] * (len(labels) > 1)]
    table = tables.get("changes_by_group", pd.DataFrame())
    for scope, noun in (("area", "neighbour"), ("tie", "tie")) if "group" in table else ():
        own = table[table["scope"] == scope].rename(columns={"name": "of"})
        sums = own.groupby("of", sort=False)["change_mw"].sum().reset_index().assign(label=_ALL)
        own = pd.concat([own.assign(label=own["group"].map(labels)), sums])
        caption = f"The change in each {noun}'s value, MW (± is one standard error)"
        blocks += _crossed(own, "of", "label", order, noun.capitalize(), caption)
    return Section(CHANGES_TITLE, blocks)


def _crossed(table: pd.DataFrame, down: str, across: str, order: Sequence[str], header: str, caption: str) -> Blocks:
    """Changes with a row for each `down` and a column for each `across`, in tables narrow enough to print."""
    rows: dict[str, dict[str, str]] = {}
    for row in table.to_dict("records"):
        text = number(row["change_mw"], _SIGNED)
        text += f" ± {number(row['change_se_mw'], ',.1f')}" if text and not is_blank(row["change_se_mw"]) else ""
        rows.setdefault(row[down], {"label": row[down]})[f"at {row[across]}"] = text
    columns = [Column(f"at {name}", name, align="right") for name in order]
    return [
        Table(pd.DataFrame(rows.values()), [Column("label", header), *columns[at : at + _COLUMNS_PER_TABLE]], caption)
        for at in range(0, len(columns) if rows else 0, _COLUMNS_PER_TABLE)
    ]


def changes(material: Material) -> Blocks:
    explained = "since" in material.summary and "changes" in material.summary
    return list(changes_section(material.summary, material.tables).blocks) if explained else []


def _steps(summary: Summary) -> dict[str, Effect]:
    """Each step that was tried, by what a planner would call it."""
    steps = {}
    for kind in ("ties", "interfaces", "load"):
        for name, effect in sorted(summary.get("sensitivities", {}).get(kind, {}).items()):
            if kind == "load":
                label = f"{100 * effect['step']:.4g}% more load in {name}"
            else:
                label = f"{effect['step']:,.6g} MW more on {'the interface ' * (kind == 'interfaces')}{name}"
            steps[label + _DIRECTIONS.get(effect.get("direction"), "")] = effect
    return steps


def _with_results(steps: Mapping[str, Effect]) -> dict[str, Effect]:
    return _largest_first({name: effect for name, effect in steps.items() if not is_blank(effect["total_mw"])})


def _step_sentences(summary: Summary) -> list[str]:
    if not (steps := _steps(summary)):
        return []
    found = _with_results(steps)
    clear = {name: effect for name, effect in found.items() if _is_clear(effect)}
    parts = []
    if clear:
        parts.append(f"Of the steps tried, the total moves most with {_named(clear)}.")
        if unclear := len(found) - len(clear):
            verb = "moves" if unclear == 1 else "move"
            parts.append(f"{unclear} of the {len(steps)} steps {verb} it by no more than sampling error.")
    elif found:
        parts.append("No step tried, in a limit or in load, moves the total by more than sampling error.")
    if failed := len(steps) - len(found):
        parts.append(f"{failed} step{'s' * (failed > 1)} gave no result.")
    return [" ".join(parts)]


def sensitivities(material: Material) -> Blocks:
    if not (steps := _steps(material.summary)):
        return []
    blocks: Blocks = [
        "Each step is a whole study with one input raised, on the same outages and calibrated afresh as the settings "
        "say. Effects need not add up, nor grow in proportion to the step. Of 20 steps with no real effect, about one "
        "will seem to be beyond sampling error."
    ]
    if material.case.settings.calibration.conditions != "none":
        blocks.append("Calibration offsets most of a step in an adjusted area's load, so expect little from those.")
    if found := _with_results(steps):
        frame = pd.DataFrame([{"label": name, **one, "verdict": _verdict(one)} for name, one in found.items()])
        drawn = frame.head(_MAX_BARS)
        caption = "Lines are 95% intervals." + f" These are the {_MAX_BARS} largest." * (len(frame) > _MAX_BARS)
        axis = "Change in total tie benefits, MW"
        columns = [Column("label", "Step"), Column("total_mw", "Change in the total, MW", _SIGNED)]
        columns += [Column("se_mw", "Standard error, MW"), Column("verdict", "Against sampling error")]
        blocks += [
            tornado(list(drawn["label"]), drawn["total_mw"], axis, caption, se=drawn["se_mw"]),
            Table(frame, columns, "The change in the total"),
            *_by_neighbour(found),
        ]
    if failed := [f"{name}: {one.get('problem', 'no result')}" for name, one in steps.items() if name not in found]:
        blocks += ["These steps gave no result:", Bullets(failed)]
    return blocks


def _by_neighbour(steps: Mapping[str, Effect]) -> Blocks:
    rows = [
        (label, area, mw, effect.get("areas_se_mw", {}).get(area))
        for label, effect in steps.items()
        for area, mw in effect.get("areas", {}).items()
    ]
    table = pd.DataFrame(rows, columns=["label", "of", "change_mw", "change_se_mw"])
    areas, caption = sorted(set(table["of"])), "The change in each neighbour's value, MW (± is one standard error)"
    return _crossed(table, "label", "of", areas, "Step", caption) if len(areas) > 1 else []
