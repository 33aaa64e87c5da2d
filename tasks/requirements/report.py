"""The report of the capacity requirement: each figure, and then its arithmetic."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.tasks.outputs.report import Block, Column, Formula, Headline, Report, Section, Table, estimate, number
from tiebenefits.tasks.outputs.report.charts import Series, bar_chart, line_chart
from tiebenefits.tasks.requirements.display import headline_tables, mw, reserves_headline

Tables = Mapping[str, pd.DataFrame]
Figures = Mapping[Any, Any]
Blocks = Iterator[Block | Section | str]


def requirements_report(case: Case, summary: Mapping[str, Any], tables: Tables, run: Mapping[str, Any]) -> Report:
    figures, main = summary["requirements"], headline_tables(tables)
    sections = [Section("Installed Capacity Requirement", [main["icr"], *_icr(case, figures, tables)])]
    if figures["zones"]:
        sections.append(Section("Capacity zones", [main["zonal_requirements"], *_zones(case, figures, tables)]))
    if "icr_changes" in tables:
        sections.append(Section("Change since last year", [main["icr_changes"], *_changes(tables["icr_changes"])]))
    sections.append(Section("Marginal reliability impact", list(_impact(case, tables["mri_curves"]))))
    names = {"icr": "Installed Capacity Requirement", "net_icr": "Net ICR", "alcc": "ALCC"}
    headlines = [
        Headline(label, figures[f"{name}_mw"], "MW", figures[f"{name}_se_mw"]) for name, label in names.items()
    ]
    headlines.append(reserves_headline(figures))
    subtitle = f"Capacity requirements of {summary['study_area']}, from {summary['years']:,} simulated years"
    return Report(summary["name"] or "Capacity requirements", headlines, sections, subtitle)


def _term(figures: Figures, name: str) -> str:
    text = number(figures[f"{name}_mw"], ",.1f")
    return f"({text})" if text.startswith("-") else text


def _answer(figures: Figures, name: str) -> str:
    return f"{estimate(figures[f'{name}_mw'], figures.get(f'{name}_se_mw'), ',.1f')} MW"


def _icr(case: Case, figures: Figures, tables: Tables) -> Blocks:
    capacity, ties, relief, alcc, peak, hqicc, icr, net = (
        _term(figures, name)
        for name in ("capacity", "tie_benefits", "load_relief", "alcc", "peak", "hqicc", "icr", "net_icr")
    )
    yield Formula(
        "ICR",
        "(capacity − tie benefits − load relief) ÷ (1 + ALCC ÷ peak) + HQICCs",
        f"({capacity} − {ties} − {relief}) ÷ (1 + {alcc} ÷ {peak}) + {hqicc}",
        _answer(figures, "icr"),
    )
    yield Formula("Net ICR", "ICR − HQICCs", f"{icr} − {hqicc}", _answer(figures, "net_icr"))
    reserves = reserves_headline(figures)
    yield Formula("Resulting reserves", "net ICR ÷ peak − 1", f"{net} ÷ {peak} − 1", f"{reserves.text}%")
    columns = [Column("group", ""), Column("mw", "MW", ",.1f"), Column("outage_rate", "Forced outage rate", ".2%")]
    yield Table(tables["icr_capacity"], columns, "Capacity", {"group": "Total", "mw": figures["capacity_mw"]})
    yield Section("Additional load carrying capability (ALCC)", list(_alcc(case, figures, tables["alcc_curve"])))
    if "icr_tie_benefits" in tables:
        sources = {
            "study": "They come from the case's own study, and their sampling error is part of each standard error.",
            "given": "They are given by the case.",
        }
        note = f"Tie benefits count as firm MW in the zones where they land. {sources[figures['tie_benefits_source']]}"
        total = {"tie": "Total", "mw": figures["tie_benefits_mw"]}
        yield Section("Tie benefits", [note, Table(tables["icr_tie_benefits"], total=total)])


def _alcc(case: Case, figures: Figures, curve: pd.DataFrame) -> Blocks:
    target = case.settings.calibration.target_lole
    if figures["proxy_units"]:
        yield f"The area is short of the target, so {figures['proxy_mw']:,g} MW of proxy units are added first."
    yield (
        f"The area is one bus, with summer ratings all year except for intermittent resources. Every hour's load can "
        f"change by {figures['alcc_mw'] / figures['peak_mw']:+.2%} before LOLE passes {target:g} days a year. At the "
        f"peak that is {_answer(figures, 'alcc')}."
    )
    lines = [
        Series("LOLE", curve["peak_mw"], curve["lole"], "both", curve["lole_se"]),
        Series("Target", curve["peak_mw"].iloc[[0, -1]], [target] * 2, "dashed"),
    ]
    yield line_chart(lines, "50/50 peak, MW", "LOLE, days a year")


def _zones(case: Case, figures: Figures, tables: Tables) -> Blocks:
    target, allowance = case.settings.calibration.target_lole, case.settings.requirements.transmission_lole
    yield (
        f"A surplus adjustment of {_answer(figures, 'surplus')} of firm load brings one bus to {target:g} days a year. "
        f"Each interface is then enforced by itself, and firm load is moved to its importing side until LOLE is "
        f"{target + allowance:g}. The LSR is the higher of the LRA and the TSA."
    )
    working, members = tables["lra_working"], case["capacity_zone_members"]
    for name, zone in figures["zones"].items():
        blocks: list[Block | Section | str] = [
            f"Zones: {', '.join(sorted(members['zone'][members['capacity_zone'] == name]))}. The 50/50 peak is "
            f"{zone['peak_mw']:,.1f} MW."
        ]
        for row in working[working["capacity_zone"] == name].to_dict("records"):
            blocks += _sourcing(row, zone, tables) if row["constraint"] == "import" else _limit(row, zone, figures)
        yield Section(name, blocks)


def _lra(label: str, row: Figures) -> Formula:
    resources, proxy, surplus, firm = (_term(row, name) for name in ("resources", "proxy", "surplus", "firm_load"))
    return Formula(
        label,
        "resources + proxy units − (surplus adjustment + firm load adjustment) ÷ (1 − forced outage rate)",
        f"{resources} + {proxy} − ({surplus} + {firm}) ÷ (1 − {row['outage_rate']:.5f})",
        _answer(row, "lra"),
    )


def _sourcing(row: Figures, zone: Figures, tables: Tables) -> Blocks:
    yield f"It can import {row['limit_mw']:,g} MW, and {row['tie_benefits_mw']:,.1f} MW of tie benefits land in it."
    yield _lra("LRA", row)
    security = tables.get("tsa_working", pd.DataFrame({"capacity_zone": []}))
    cases = security[security["capacity_zone"] == row["capacity_zone"]].to_dict("records")
    for one in cases:
        load, loss, limit, unavailable, resources = (
            _term(one, name) for name in ("load", "loss", "import_limit", "unavailable", "resources")
        )
        lost = "largest generator" if one["contingency"] == "Line-Gen" else "fall from the N-1 to the N-1-1 limit"
        yield Formula(
            f"TSA, {one['contingency']}",
            f"(90/10 load + {lost} − N-1 limit) ÷ (1 − unavailable ÷ resources)",
            f"({load} + {loss} − {limit}) ÷ (1 − {unavailable} ÷ {resources})",
            _answer(one, "tsa") if one["tsa_mw"] > 0 else "0 MW, since imports alone meet the need",
        )
    if not cases:
        yield f"The TSA requirement, {_answer(zone, 'tsa')}, is given by the case."
    yield Formula("LSR", f"the higher of {_term(zone, 'lra')} and {_term(zone, 'tsa')}", _answer(zone, "lsr"))


def _limit(row: Figures, zone: Figures, figures: Figures) -> Blocks:
    landed_mw = figures["tie_benefits_mw"] - row["tie_benefits_mw"]
    yield f"It can export {row['limit_mw']:,g} MW, and {number(landed_mw, ',.1f')} MW of tie benefits land in it."
    yield _lra("LRA of the rest", row)
    arithmetic = f"{_term(figures, 'net_icr')} − {_term(row, 'lra')}"
    yield Formula("MCL", "net ICR − LRA of the rest", arithmetic, _answer(zone, "mcl"))


def _changes(changes: pd.DataFrame) -> Blocks:
    yield (
        "Starting from last year's case, each group of assumptions is replaced by this year's in turn, with the same "
        "outages. The effects add up to the whole change, but each depends a little on those before it."
    )
    steps = changes.iloc[1:-1]
    yield bar_chart(list(steps["assumption"]), steps["effect_mw"], "Effect on the ICR, MW", se=steps["effect_se_mw"])


def _impact(case: Case, curves: pd.DataFrame) -> Blocks:
    yield (
        "The MRI is the fall in expected unserved energy for one more MW of capacity, in MWh a year for each MW, which "
        "is hours a year. A zone's curve is for a MW that moves into it from the rest of the area, so it adds to the "
        "system's curve, and is negative behind an export limit."
    )
    columns = [mw("capacity", "Capacity, MW"), Column("mri_hours", "MRI, hours", se="mri_hours_se"), "lole", "eue_mwh"]
    priced = curves["price_per_kw_month"].notna().any()
    if priced:
        net_cone = case.settings.requirements.net_cone_per_kw_month
        yield f"One factor turns every curve into prices, so that the system's is ${net_cone:,.2f} at the net ICR."
        columns.append(Column("price_per_kw_month", "Price, $/kW-month", ",.2f"))
    for (scope, name), rows in curves.groupby(["scope", "capacity_zone"], sort=False):
        capacity = rows["capacity_mw"]
        series = Series("MRI", capacity, rows["mri_hours"], "both", rows["mri_hours_se"])
        blocks: list[Block] = [line_chart([series], "Capacity, MW", "MRI, hours a year")]
        if priced:
            demand = Series("Price", capacity, rows["price_per_kw_month"])
            blocks.append(line_chart([demand], "Capacity, MW", "Price, $/kW-month"))
        title = "The system" if scope == "system" else f"{name}, {scope}-constrained"
        yield Section(title, [*blocks, Table(rows, columns)])  # type: ignore[arg-type]
