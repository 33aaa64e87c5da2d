"""The report of a project study: each figure, and then the working behind it."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.project.timeline import project_settings
from tiebenefits.tasks.outputs.report import Block, Bullets, Column, Headline, Report, Section, Table, estimate
from tiebenefits.tasks.outputs.report.charts import Series, bar_chart, line_chart
from tiebenefits.tasks.project.display import benefit_columns, dollars, headline_tables, not_run
from tiebenefits.tasks.project.report_steps import tcc_section

Tables = Mapping[str, pd.DataFrame]
Blocks = Iterator[Block | str]


def project_report(case: Case, summary: Mapping[str, Any], tables: Tables, run: Mapping[str, Any]) -> Report:
    project, main = summary["project"], headline_tables(summary, tables)
    sections = []
    if "zone_benefits" in tables:
        sections.append(Section("Benefits to load", [main["zone_benefits"], *_benefits(case, project, tables)]))
    if "energy_savings" in tables:
        sections.append(Section("Adjusted LBMP savings", list(_energy(tables))))
    if "step_10_zone_impacts" in tables:
        sections.append(tcc_section(tables, project_settings(case).tcc_revenue_factor))
    if "megawatt_impact" in tables:
        sections.append(Section("Megawatt impact", [main["megawatt_impact"], *_impact(summary, tables)]))
    if "icap_metrics" in tables:
        sections.append(Section("ICAP cost metrics", [main["icap_metrics"], *_icap(project["icap"], tables)]))
    if project["not_run"]:
        sections.append(Section("Parts that did not run", [Bullets(not_run(summary))]))
    title = summary["name"] or "Transmission project benefits"
    return Report(title, list(_headlines(project)), sections, f"{project['name']}: benefits by NYISO's method")


def _headlines(project: Mapping[str, Any]) -> Iterator[Headline]:
    valued = f"Present value in {project['first_year']}"
    if project["net_zonal_savings"] is not None:
        yield _money("Net Zonal Savings", project["net_zonal_savings"], valued)
    if impact := project["megawatt_impact"]:
        yield Headline("Megawatt impact", impact["total_mw"], "MW", impact["total_se_mw"], ",.1f")
    for variant in (1, 2) if project["icap"] else ():
        total = sum(region[f"variant_{variant}"] for region in project["icap"]["regions"].values())
        yield _money(f"ICAP metric, variant {variant}", total, valued)


def _money(label: str, amount: float, detail: str) -> Headline:
    if abs(amount) < 1e7:
        return Headline(label, amount, "dollars", detail=detail)
    return Headline(label, amount / 1e6, "million dollars", format=",.1f", detail=detail)


def _benefits(case: Case, project: Mapping[str, Any], tables: Tables) -> Blocks:
    zones, yearly = tables["zone_benefits"], tables["zone_benefits_by_year"]
    if "net_benefit" in zones:
        yield (
            "A zone's net benefit is its energy savings plus its TCC revenue impact, which is negative when load loses "
            "revenue. Its Net Zonal Savings are the same, but never below zero, and set its share."
        )
        yield bar_chart(list(zones["zone"]), zones["net_benefit"], "Net benefit, $")
    if project["project_tcc_revenue"]:
        credited = zones["project_tcc_revenue"].sum()
        yield (
            f"The project's own Incremental TCCs earn ${project['project_tcc_revenue']:,.0f}, of which "
            f"{f'${credited:,.0f}' if credited else 'none'} is credited to a zone and counted above."
        )
    columns = [Column("year"), Column("zone"), *benefit_columns(yearly), Column("discount_factor", format=".4f")]
    yield Table(yearly, columns, f"By year, before discounting at {project_settings(case).discount_rate or 0:.2%}")


def _energy(tables: Tables) -> Blocks:
    yield (
        "Savings are the load that is exposed to the LBMP, times the fall in its load-weighted price. Own generation "
        "is not exposed, and a contract is exposed only as far as it is indexed."
    )
    energy = {
        "load": "Load",
        "contracted": "Hedged by contract",
        "own_generation": "Own generation",
        "exposed": "Exposed",
    }
    yield Table(
        tables["energy_savings"],
        [
            "year",
            "zone",
            *(Column(f"{name}_mwh", f"{header}, MWh", ",.0f") for name, header in energy.items()),
            *(Column(f"lbmp_{scenario}", f"LBMP {scenario}, $/MWh", ",.2f") for scenario in ("without", "with")),
            dollars("energy_savings", "Savings"),
        ],
    )
    if len(tables["contract_energy"]):
        yield "Each block's energy is in the contract_energy table. It is left out here because terms may be private."


def _impact(summary: Mapping[str, Any], tables: Tables) -> Blocks:
    impact = summary["project"]["megawatt_impact"]
    if not impact["simulated"]:
        return
    lole = {name: estimate(impact[f"lole_{name}"], impact[f"lole_{name}_se"]) for name in ("without", "with")}
    yield (
        f"Over {summary['years']:,} simulated years with the same outages, LOLE is {lole['without']} days a year "
        f"without the project and {lole['with']} with it. The impact is the firm MW that can then be taken from the "
        "zones, in proportion to their capacity, before LOLE is back where it began."
    )
    search = tables["megawatt_impact_search"]
    ends = search["removed_mw"].iloc[[0, -1]]
    curves = [
        Series("With the project", search["removed_mw"], search["lole"], "both"),
        Series("Without it, and nothing removed", ends, [impact["lole_without"]] * 2, "dashed"),
    ]
    yield line_chart(curves, "Generation removed, MW", "LOLE, days a year")
    yield Table(tables["project_changes"], caption="What the project changes")


def _icap(icap: Mapping[str, Any], tables: Tables) -> Blocks:
    yield (
        f"These are for information, and are no part of Net Zonal Savings. The proxy requirement comes from "
        f"{icap['requirement_year']}, when LOLE reaches the target. Variant 1 is the price without the project times "
        f"the megawatt impact, until {icap['variant_1_last_year']}. Variant 2 is the fall in price times half of the "
        f"region's capacity, until {icap['variant_2_last_year']}. Rest of State is priced on the whole area's curve, "
        "and its price with the project is a floor under each Locality's."
    )
    prices = {"net_cone": "Net CONE", "price_without": "Price without", "price_with": "Price with"}
    columns = [
        *map(Column, ("year", "requirement_mw", "excess_mw")),
        *(Column(name, f"{header}, $/MW-year", ",.0f") for name, header in prices.items()),
        Column("spot_mw", "Half of capacity, MW"),
        *(dollars(f"variant_{variant}", f"Variant {variant}") for variant in (1, 2)),
    ]
    for region, rows in tables["icap_by_year"].groupby("region", sort=False):
        yield Table(rows, columns, f"{region}, before discounting")
