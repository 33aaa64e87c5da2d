"""What was studied: the network, its calibration, and the model's assumptions."""

import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.tasks.outputs.report.model import Bullets, Column, Table
from tiebenefits.tasks.outputs.report.network import MAX_DRAWN_ZONES, zone_drawing
from tiebenefits.tasks.study.report.material import WHOLE, Blocks, Material

_PROFILES = ("forward_profile", "reverse_profile")
_CONDITIONS = {
    "at-criteria": "Every area is brought to {target} days a year at once, with all ties in, so that no neighbour is "
    "counted on for capacity beyond its own criterion.",
    "as-is": "Only {area} is brought to {target} days a year, with all ties in. Its neighbours stay as they are given.",
    "none": "No area is adjusted: the system is studied as it is given.",
}


def network(material: Material) -> Blocks:
    case = material.case
    if not material.simulated or case["zones"].empty or case["load"].empty:
        return []
    zones, links = case["zones"][["zone", "area"]], case["links"]
    zones = zones.assign(peak_mw=case["load"][list(zones["zone"])].max().to_numpy())
    blocks: Blocks = [zone_drawing(zones, links, material.colours)] if len(zones) <= MAX_DRAWN_ZONES else []
    columns: list[Column | str] = [
        "area",
        "zones",
        Column("units", format=WHOLE),
        Column("capacity_mw", "Summer capacity of units, MW", WHOLE),
        Column("storage_mw", format=WHOLE),
        Column("peak_mw", "Peak load, MW", WHOLE),
    ]
    blocks.append(Table(_areas(case), columns, "Areas, as given"))
    limits = [Column("forward_mw", format=WHOLE), Column("reverse_mw", format=WHOLE)]
    profiled = [name for name in _PROFILES if any((case[table][name] != "").any() for table in ("links", "interfaces"))]
    area = dict(zip(zones["zone"], zones["area"], strict=True))
    between = links[links["from_zone"].map(area) != links["to_zone"].map(area)]
    if len(between):
        ends = [Column("from_zone", "From"), Column("to_zone", "To")]
        blocks.append(Table(between, ["link", "tie", *ends, *limits, *profiled], "Links between areas"))
    if len(case["interfaces"]):
        blocks.append(
            Table(_interfaces(case), ["interface", "links", *limits, *profiled], "Interfaces (a blank is no limit)")
        )
    if len(conditions := case["limit_conditions"]):
        names = ["unit", "link", "interface"]
        blocks.append(Table(conditions.sort_values(names), [*names, *limits], "Limits while a unit is out"))
    return blocks


def _areas(case: Case) -> pd.DataFrame:
    rows, resources = [], (case["units"], case["storage"])
    for area, zones in case["zones"].groupby("area", sort=False)["zone"]:
        units, stores = (table[table["zone"].isin(zones)] for table in resources)
        row = {"area": area, "zones": len(zones), "units": len(units), "capacity_mw": units["capacity_mw"].sum()}
        row["peak_mw"] = case["load"][list(zones)].to_numpy().sum(axis=1).max()
        rows.append(row | ({"storage_mw": stores["power_mw"].sum()} if len(resources[1]) else {}))
    return pd.DataFrame(rows)


def _interfaces(case: Case) -> pd.DataFrame:
    terms: dict[str, str] = {}
    for row in case["interface_links"].to_dict("records"):
        terms[row["interface"]] = f"{terms.get(row['interface'], '')} {'+' if row['sign'] > 0 else '−'} {row['link']}"
    names, relaxed = case["interfaces"]["interface"], case.settings.network.relaxed_interfaces
    return case["interfaces"].assign(
        interface=[f"{name} (not enforced)" if name in relaxed else name for name in names],
        links=[terms.get(name, "").removeprefix(" + ") for name in names],
    )


def calibration(material: Material) -> Blocks:
    if not material.has("calibration"):
        return []
    settings, table = material.case.settings.calibration, material.tables["calibration"]
    text = _CONDITIONS[settings.conditions].format(target=f"{settings.target_lole:g}", area=material.subject)
    if table["adjusted"].any():
        text += " A negative adjustment removes firm capacity. The adjustments stay fixed in every state."
    if table["at_jump"].any():
        text += f" LOLE moves in steps, and steps over the target in {', '.join(table['area'][table['at_jump']])}."
    blocks: Blocks = [text, calibration_table(table)]
    if (
        material.has("calibration_zones")
        and table["adjusted"].any()
        and len(zones := material.tables["calibration_zones"]) > len(table)
    ):
        proxies = [Column("proxy_units", format=WHOLE), Column("proxy_mw", format=WHOLE)] * bool(
            zones["proxy_mw"].any()
        )
        columns: list[Column | str] = ["zone", "area", Column("capacity_mw", format=WHOLE), *proxies, "adjustment_mw"]
        blocks.append(Table(zones, columns, "Where the adjustments went"))
    return blocks


def calibration_table(table: pd.DataFrame, caption: str = "") -> Table:
    columns = [
        Column("area"),
        Column("capacity_mw", format=WHOLE),
        Column("peak_load_mw", format=WHOLE),
        *[Column("proxy_mw", "Proxy units, MW", WHOLE)] * bool(table["proxy_mw"].any()),
        Column("adjustment_mw", format=WHOLE, se="adjustment_se_mw"),
        Column("lole", "LOLE, days/year", ".4f"),
    ]
    return Table(table, columns, caption)


def assumptions(material: Material) -> Blocks:
    case, items = material.case, []
    if material.simulated:
        items += [
            "Units and links fail and are repaired at random, each on its own. Outages are read once an hour.",
            "Power moves freely within the limits of links and interfaces, with no power flow model and no losses.",
            "Each area serves its own load first. What is left helps the others, in proportion to their shortfalls.",
        ]
        optional = {
            "load_levels": "All areas are at the same load level together, and levels are weighted by probability.",
            "weather_years": "Every simulated year of outages is run in each weather year.",
            "limit_conditions": "A conditional limit holds while its unit is wholly out, forced or planned.",
            "emergency_steps": "An emergency step helps another area only if it is marked as shared.",
            "contracts": "Firm contracts are delivered in every hour and every state.",
        }
        items += [text for table, text in optional.items() if len(case.tables.get(table, ()))]
        items += _storage_rules(case)
    elif material.has("states"):
        items.append("The equivalent MW of each state is taken as given. Nothing was simulated for this report.")
    if material.has("import_caps"):
        items.append("Capacity imports are not simulated. They only use up import capability, in Process 5.")
    if material.has("isolated_curve"):
        items += [
            "Equivalent capacity is delivered at whichever of the ties' landing zones need it.",
            "Standard errors come from resampling the simulated years. A 95% interval is 1.96 of them on each side.",
        ]
    if material.has("search_check"):
        error_mw = material.tables["search_check"]["error_mw"].max()
        items.append(
            "With several stores in the study area, equivalent MW comes from a search. Simulating some states again "
            f"without it moved none by more than {error_mw:,.3f} MW."
        )
    return [Bullets(items)] if items else []


def _storage_rules(case: Case) -> list[str]:
    shared = case["storage"]["shared"].fillna(False)
    rules = {
        "A shared store supplies any area as a unit would, but only where generation cannot, and recharges from any "
        "surplus generation. It has no foresight, and keeps nothing back for its own area's later needs.": shared.any(),
        "A store that is not shared covers its own area's shortfall after outside help, and charges from its own "
        "area.": not shared.all(),
    }
    return [rule for rule, applies in rules.items() if applies]
