"""A synthetic region of the real study's size: `python -m benchmarks.wide_region FOLDER` writes it as a case.

Home is the study area. West, North and East are its neighbours, and Lakes and South lie beyond them. The sizes are
roughly those of north-eastern America. Every figure is invented, and follows from the seed.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from tiebenefits.flows import api
from tiebenefits.schemas.case import Case


class Area(NamedTuple):
    zones: int
    peak_mw: float
    units: int
    interfaces: int
    stores: int
    heating: float  # against cooling: above 1 it peaks in winter
    hydro_share: float


AREAS = {
    "Home": Area(12, 26_000, 900, 7, 12, 0.55, 0.07),
    "West": Area(12, 32_000, 900, 7, 9, 0.45, 0.12),
    "North": Area(5, 38_000, 500, 2, 2, 3.0, 0.9),
    "East": Area(4, 5_500, 200, 1, 2, 2.2, 0.2),
    "Lakes": Area(10, 23_000, 700, 4, 5, 0.8, 0.25),
    "South": Area(17, 150_000, 2_800, 6, 10, 0.7, 0.03),
}
# MW of each link from the first area to the second. Those into Home are the ties.
BORDERS = {
    ("West", "Home"): (600, 450, 330, 250, 150, 100),
    ("North", "Home"): (1_400, 600, 220, 100),
    ("East", "Home"): (700, 300),
    ("North", "West"): (1_200, 300),
    ("North", "East"): (750,),
    ("North", "Lakes"): (1_250, 400),
    ("Lakes", "West"): (1_500, 300),
    ("South", "West"): (1_500, 1_000, 660),
    ("South", "Lakes"): (1_000,),
}
JOINT_BORDERS = (("West", "Home"), ("North", "Home"), ("South", "West"))  # each is an interface too


class Kind(NamedTuple):
    share_of_units: float
    size: float  # relative
    eford: float
    mttr_hours: float
    maintenance_weeks: int


KINDS = {
    "nuclear": Kind(0.005, 22.0, 0.02, 150, 4),
    "steam": Kind(0.075, 4.5, 0.12, 60, 5),
    "combined cycle": Kind(0.13, 4.5, 0.045, 45, 4),
    "turbine": Kind(0.3, 0.7, 0.09, 35, 2),
    "diesel": Kind(0.14, 0.08, 0.08, 40, 1),
    "hydro": Kind(0.25, 0.4, 0.03, 50, 3),
    "wind": Kind(0.05, 1.6, 0.0, 50, 0),
    "solar": Kind(0.05, 1.0, 0.0, 50, 0),
}
LEVELS = {3: 0.0062, 2: 0.0606, 1: 0.2417, 0: 0.383, -1: 0.2417, -2: 0.0606, -3: 0.0062}  # by standard deviation
LAST_WEATHER_YEAR = 2024


def wide_region(seed: int = 1, weather_years: int = 20, *, shared_stores: bool = False, plain: bool = False) -> Case:
    """The fleet and the network depend on the seed alone, so fewer weather years leave them as they are."""
    random = np.random.default_rng(seed)
    zones = _zones(random)
    units = pd.concat(_units(random, name, own) for name, own in zones.groupby("area"))
    names = range(LAST_WEATHER_YEAR - weather_years + 1, LAST_WEATHER_YEAR + 1)
    load, profiles = zip(
        *(_weather_year(np.random.default_rng([seed, year]), year, zones) for year in names), strict=True
    )
    levels = [(step, chance, area, 1 + 0.025 * step) for step, chance in LEVELS.items() for area in AREAS]
    tables = {
        "zones": zones[["zone", "area"]],
        "units": units,
        **_network(random, zones),
        "storage": _storage(random, zones).assign(shared=shared_stores),
        "load": pd.concat(load),
        "profiles": pd.concat(profiles),
        "weather_years": pd.DataFrame({"weather_year": names, "weight": 1 / weather_years}),
        "load_levels": pd.DataFrame(levels, columns=["level", "probability", "area", "multiplier"]),
    }
    settings = {"name": "Wide region", "note": "Synthetic: every figure is invented.", "study_area": "Home"}
    return api.make_case(settings | {"simulation": {"years": 700, "variance_reduction": not plain}}, **tables)


def _zones(random: np.random.Generator) -> pd.DataFrame:
    """Some zones have more supply than load and some less, so power has to cross the network."""
    tables = []
    for name, area in AREAS.items():
        load = random.lognormal(0, 0.45, area.zones)
        supply = load * random.uniform(0.75, 1.3, area.zones)
        shares = {"peak_mw": area.peak_mw * load / load.sum(), "supply_share": supply / supply.sum()}
        tables.append(pd.DataFrame({"zone": [f"{name} {n + 1:02}" for n in range(area.zones)], "area": name, **shares}))
    return pd.concat(tables, ignore_index=True)


def _units(random: np.random.Generator, name: str, zones: pd.DataFrame) -> pd.DataFrame:
    area, kinds = AREAS[name], pd.DataFrame(KINDS.values(), index=list(KINDS))
    units = kinds.sample(area.units, replace=True, weights="share_of_units", random_state=random)
    kind, mw = units.index.to_numpy(), units["size"].to_numpy() * random.lognormal(0, 0.5, area.units).clip(max=1.8)
    variable, hydro = np.isin(kind, ["wind", "solar"]), kind == "hydro"
    for part, share in (
        (variable, 0.2),
        (hydro, 1.15 * area.hydro_share),
        (~variable & ~hydro, 1.15 * (1 - area.hydro_share)),
    ):
        mw[part] *= share * area.peak_mw / mw[part].sum()
    room_mw, zone = zones["supply_share"].to_numpy() * mw[~variable].sum(), random.integers(area.zones, size=area.units)
    for unit in np.argsort(-mw * ~variable)[: np.count_nonzero(~variable)]:
        zone[unit] = room_mw.argmax()
        room_mw[zone[unit]] -= mw[unit]
    burns_gas = np.isin(kind, ["combined cycle", "turbine"])
    return pd.DataFrame(
        {
            "unit": [f"{name} {one} {number}" for number, one in enumerate(kind)],
            "zone": zones["zone"].to_numpy()[zone],
            "category": kind,
            "capacity_mw": mw.round(1),
            "winter_mw": (mw * np.where(burns_gas, 1.1, 1.0)).round(1),
            "eford": (units["eford"].to_numpy() * random.uniform(0.5, 1.5, area.units)).round(4),
            "mttr_hours": units["mttr_hours"].to_numpy(),
            "maintenance_weeks": units["maintenance_weeks"].to_numpy(),
            "rating_profile": np.where(variable, f"{name} " + kind, ""),
            "outage_profile": np.where(kind == "combined cycle", f"{name} cold", ""),
        }
    )


def _network(random: np.random.Generator, zones: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """In each area a meshed chain of zones, with interfaces across the chain and around its load pockets."""
    rows, interfaces = [], {}
    names = {area: own["zone"].tolist() for area, own in zones.groupby("area")}
    for area, own in zones.groupby("area"):
        peak_mw, count = own["peak_mw"].to_numpy(), len(own)
        for start, end in [(n, n + 1) for n in range(count - 1)] + [(n, n + 3) for n in range(0, count - 3, 2)]:
            rows.append(
                (names[area][start], names[area][end], round(AREAS[area].peak_mw * random.uniform(0.1, 0.2), -1))
            )
        lacking_mw = peak_mw - own["supply_share"].to_numpy() * peak_mw.sum()
        cuts = random.permutation(range(2, count - 1))[: AREAS[area].interfaces // 2]
        pockets = np.argsort(-lacking_mw)[: AREAS[area].interfaces - len(cuts)]
        for inside in [*(list(range(cut)) for cut in cuts), *([pocket] for pocket in pockets)]:
            # Room for the usual flow at the peak and for a large loss inside, so that it binds on bad days.
            spare_mw = 500 + 22 * np.sqrt(min(peak_mw[inside].sum(), peak_mw.sum() - peak_mw[inside].sum()))
            members = {names[area][zone] for zone in inside}
            interfaces[f"{area} cut {len(interfaces) + 1}"] = area, members, abs(lacking_mw[inside].sum()) + spare_mw
    for (seller, buyer), limits_mw in BORDERS.items():
        ends = (random.choice(names[area], len(limits_mw), replace=False) for area in (seller, buyer))
        rows += zip(*ends, limits_mw, strict=True)
    for seller, buyer in JOINT_BORDERS:
        interfaces[f"{seller} to {buyer}"] = seller, set(names[buyer]), 0.85 * sum(BORDERS[seller, buyer])

    links = pd.DataFrame(rows, columns=["from_zone", "to_zone", "forward_mw"])
    from_area, to_area = (links[end].map(zones.set_index("zone")["area"]) for end in ("from_zone", "to_zone"))
    link, crosses = links["from_zone"] + " to " + links["to_zone"], from_area != to_area
    links = links.assign(link=link, reverse_mw=links["forward_mw"] * np.where(crosses, 0.8, 1.0))
    links = links.assign(tie=link.where(crosses & (to_area == "Home"), ""), eford=0.02 * crosses)
    members = []
    for name, (area, inside, _) in interfaces.items():
        sign = 1 * links["to_zone"].isin(inside) - links["from_zone"].isin(inside)
        counted = (sign != 0) & (from_area == area) & (crosses == (" to " in name))
        members.append(pd.DataFrame({"interface": name, "link": link, "sign": sign})[counted])
    limits_mw = [round(limit_mw, -1) for *_, limit_mw in interfaces.values()]
    return {
        "links": links,
        "interfaces": pd.DataFrame({"interface": list(interfaces), "forward_mw": limits_mw, "reverse_mw": limits_mw}),
        "interface_links": pd.concat(members),
    }


def _storage(random: np.random.Generator, zones: pd.DataFrame) -> pd.DataFrame:
    """Batteries of two to four hours. In an area with many stores, the first two are pumped storage."""
    rows = []
    for name, own in zones.groupby("area"):
        area = AREAS[name]
        for number, zone in enumerate(random.choice(own["zone"], area.stores)):
            pumped = number < 2 and area.stores > 5
            power_mw = round(np.sqrt(area.peak_mw) * random.uniform(*((3, 6) if pumped else (0.4, 1.2))), -1)
            hours, efficiency = (8, 0.75) if pumped else (random.choice([2, 4, 4]), 0.86)
            rows.append((f"{name} store {number + 1}", zone, power_mw, hours * power_mw, efficiency, 0.03))
    return pd.DataFrame(rows, columns=["unit", "zone", "power_mw", "energy_mwh", "efficiency", "eford"])


def _spells(random: np.random.Generator, count: int, length: int, hours: float) -> np.ndarray:
    """(series, hour): standard normal departures that last about so many hours."""
    keep = np.exp(-2 / hours)
    smooth = lfilter([1.0], [1.0, -2 * keep, keep**2], random.standard_normal((count, length + 1000)))[:, 1000:]
    return smooth / np.sqrt((1 + keep**2) / (1 - keep**2) ** 3)


def _weather_year(random: np.random.Generator, year: int, zones: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Load and profiles. Heat waves, cold snaps and calms mostly cover the whole region."""
    times = pd.date_range(str(year), str(year + 1), freq="h", inclusive="left")
    hour, summer = times.hour.to_numpy(), -np.cos(2 * np.pi * (times.day_of_year.to_numpy() - 20) / 365)
    daily = 0.84 + 0.12 * np.cos((hour - 16) * np.pi / 12) + 0.04 * np.cos((hour - 19) * np.pi / 6)
    daily *= np.where(times.day_of_week < 5, 1.0, 0.93)
    warmth, wind, sky = (_spells(random, len(AREAS) + 1, len(times), hours) for hours in (60, 20, 20))
    sun = np.maximum(np.cos((hour - 12) * np.pi / 12) + 0.3 * summer - 0.1, 0) / 1.2
    load, profiles = {}, {}
    for number, (name, area) in enumerate(AREAS.items()):
        own_warmth, own_wind, own_sky = (0.85 * one[-1] + 0.53 * one[number] for one in (warmth, wind, sky))
        temperature = summer + 0.2 * own_warmth
        hot, cold = (np.tanh(np.maximum(sign * temperature - 0.4, 0) ** 1.5) / 0.75 for sign in (1, -1))
        shape = daily * (0.62 + 0.38 * (hot * min(1, 1 / area.heating) + cold * min(1, area.heating)))
        own = zones[zones["area"] == name]
        local = 1 + 0.012 * _spells(random, len(own), len(times), 24)
        load |= dict(zip(own["zone"], (own[["peak_mw"]].to_numpy() * shape * local).round(1), strict=True))
        profiles[f"{name} wind"] = np.clip(0.33 - 0.1 * summer + 0.25 * own_wind, 0, 1)
        profiles[f"{name} solar"] = sun * np.clip(0.75 + 0.2 * own_sky, 0.1, 1)
        profiles[f"{name} cold"] = 0.85 + 1.5 * cold**2
    return pd.DataFrame({"timestamp": times} | load), pd.DataFrame(profiles).round(3).assign(timestamp=times)


def write_wide_region(folder: Path, seed: int, weather_years: int, shared_stores: bool, plain: bool) -> None:
    api.write_case(wide_region(seed, weather_years, shared_stores=shared_stores, plain=plain), folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--weather-years", type=int, default=20)
    parser.add_argument("--shared-stores", action="store_true")
    parser.add_argument("--plain", action="store_true", help="without variance reduction")
    options = parser.parse_args()
    write_wide_region(options.folder, options.seed, options.weather_years, options.shared_stores, options.plain)


if __name__ == "__main__":
    main()
