"""Small cases built in memory."""

import numpy as np
import pandas as pd

from tiebenefits.engine.pool import LocalPool
from tiebenefits.engine.reliability import tally_afresh
from tiebenefits.engine.reliability_tables import reliability_tables
from tiebenefits.engine.sample import outage_rows
from tiebenefits.engine.study.scope import check_study
from tiebenefits.engine.system.build import build_system
from tiebenefits.engine.system.flags import are_out, first_flag
from tiebenefits.flows.running import in_this_process
from tiebenefits.flows.study import tie_benefits
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.settings import Settings


def hourly_outages(system, seed, year):
    """(hour, column): MW on forced outage in each zone, shared stores included, then 0 or 1 for each flag."""
    outage, zones = outage_rows(system, seed, year), len(system.zones)
    flags = first_flag(zones) + np.arange(np.count_nonzero(system.chains.column >= zones))
    return np.c_[outage[:, :zones] * system.supply.quantum_mw, are_out(outage, flags)]


def rows(columns, *values):
    return pd.DataFrame(list(values), columns=columns.split())


def hourly(start="2021-07-01", **columns):
    hours = len(next(iter(columns.values())))
    times = pd.date_range(start, periods=hours, freq="h", tz="UTC")
    return pd.DataFrame({"timestamp": times, "weather_year": "", **{k: np.array(v, float) for k, v in columns.items()}})


def make_case(load, units, areas=None, settings=None, **tables):
    """Each zone is its own area unless `areas` says otherwise, and the study area is that of the first zone."""
    names = [name for name in load if name not in ("timestamp", "weather_year")]
    area_of = {zone: (areas or {}).get(zone, zone) for zone in names}
    zones = tables.pop("zones", rows("zone area", *area_of.items()))
    given = Settings.model_validate({"study_area": zones["area"].iloc[0], **(settings or {})})
    case = Case(given, {}).with_tables(zones=zones, load=load, units=units, **tables)
    return case if "ties" in tables else case.with_tables(ties=_ties(case))


def _ties(case):
    area_of, found = case["zones"].set_index("zone")["area"], {}
    for link in case["links"][case["links"]["tie"] != ""].itertuples():
        inward = area_of[link.to_zone] == case.settings.study_area
        area, mw = found.get(link.tie, (area_of[link.from_zone if inward else link.to_zone], 0.0))
        found[link.tie] = area, mw + (link.forward_mw if inward else link.reverse_mw)
    return rows("tie area import_capability_mw", *((tie, *rest) for tie, rest in found.items()))


def fleet(zone, count, capacity_mw, eford=0.0, mttr_hours=10.0):
    values = ((f"{zone} {capacity_mw} {number}", zone, capacity_mw, eford, mttr_hours) for number in range(count))
    return rows("unit zone capacity_mw eford mttr_hours", *values)


def firm(**zones):
    return pd.concat([fleet(zone, 1, mw) for zone, mw in zones.items()])


def assessed(case, years=1, seed=1, table="reliability"):
    system = build_system(case)
    with LocalPool(1) as pool:
        tables = reliability_tables(system, tally_afresh(pool, system, system.no_adjustment, seed, years))
    return tables[table].set_index(tables[table].columns[0])


def studied(case, workers=1):
    check_study(case)
    return in_this_process(tie_benefits, case, workers)


def three_areas(days=20, **settings):
    """A study area of two zones, a neighbour with two ties and one with a single tie, in different weather."""
    random, hours = np.random.default_rng(5), np.arange(24 * days)
    shape = 0.8 - 0.2 * np.cos(2 * np.pi * (hours - 4) / 24)
    peaks = {"A1": 600, "A2": 400, "B": 900, "C": 500}
    load = hourly(**{zone: peak * shape * random.uniform(0.85, 1, days).repeat(24) for zone, peak in peaks.items()})
    units = pd.concat([fleet("A1", 13, 53.0, 0.06), fleet("A2", 11, 47.0, 0.05), fleet("B", 18, 61.0, 0.06)])
    links = rows(
        "link from_zone to_zone forward_mw reverse_mw tie",
        ("inner", "A1", "A2", 150, 150, ""),
        ("b1", "B", "A1", 60, 60, "B one"),
        ("b2", "A2", "B", 30, 45, "B two"),
        ("c", "C", "A2", 70, 40, "C tie"),
    )
    given = {"simulation": {"years": 1000} | settings.pop("simulation", {}), **settings}
    return make_case(load, pd.concat([units, fleet("C", 15, 41.0, 0.05)]), {"A1": "A", "A2": "A"}, given, links=links)


def tight_areas(days=120, weather_years=1, **settings):
    """Five zones in four areas that share their weather, with unlike units, five ties and seven load levels."""
    random, shape = np.random.default_rng(7), 0.8 - 0.2 * np.cos(2 * np.pi * (np.arange(24 * days) - 4) / 24)
    peaks, load = {"A1": 3000, "A2": 2000, "B": 6000, "C": 2500, "D": 4000}, []
    for year in range(2021, 2021 + weather_years):
        heat = random.uniform(0.78, 1, days)
        mw = {zone: peak * shape * (heat * random.uniform(0.97, 1, days)).repeat(24) for zone, peak in peaks.items()}
        load.append(hourly(f"{year}-07-01", **mw).assign(weather_year=str(year) if weather_years > 1 else ""))
    sizes = {zone: random.uniform(40, 320, int(peak * 1.12 / 180)).round(1) for zone, peak in peaks.items()}
    units = ((f"{zone} {number}", zone, mw, 0.06, 40.0) for zone in peaks for number, mw in enumerate(sizes[zone]))
    limits = [("A1", "A2", 900, ""), ("B", "C", 300, ""), ("B", "D", 400, ""), ("C", "A2", 350, "C tie")]
    limits += [
        ("B", "A1", 400, "B one"),
        ("B", "A2", 250, "B two"),
        ("D", "A1", 300, "D one"),
        ("D", "A2", 150, "D two"),
    ]
    links = ((f"{start}-{end}", start, end, mw, mw, tie) for start, end, mw, tie in limits)
    chances = 0.0062, 0.0606, 0.2417, 0.383, 0.2417, 0.0606, 0.0062
    levels = ((str(n), chance, area, 1.09 - 0.03 * n) for n, chance in enumerate(chances) for area in "ABCD")
    weights = ((str(2021 + number), 1 / weather_years) for number in range(weather_years * (weather_years > 1)))
    return make_case(
        pd.concat(load, ignore_index=True),
        rows("unit zone capacity_mw eford mttr_hours", *units),
        {"A1": "A", "A2": "A"},
        settings,
        links=rows("link from_zone to_zone forward_mw reverse_mw tie", *links),
        load_levels=rows("level probability area multiplier", *levels),
        weather_years=rows("weather_year weight", *weights),
    )


def shuffled(case):
    """The same case with its tables' rows, and the load's columns, in another order."""
    fixed = ("load", "profiles", "emergency_steps")
    tables = {name: table.sample(frac=1, random_state=3) for name, table in case.tables.items() if name not in fixed}
    return case.with_tables(load=case["load"].iloc[:, ::-1], **tables)
