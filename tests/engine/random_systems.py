"""Seeded random systems of a few days, which are short often and in every way."""

import itertools

import numpy as np
import pandas as pd

from tests.engine.cases import hourly, make_case, rows


def random_case(seed, *, features=False, storage=False, large=False, shared=False, changing=False):
    """Even seeds use round numbers, which make for ties and exact equalities. `shared` needs `storage`."""
    random = np.random.default_rng(seed)

    def mw(low, high, size=None):
        value = random.uniform(low, high, size)
        return np.round(value, -1 if seed % 2 == 0 else 2)

    areas = {
        f"{area}{n}": area
        for area, most in zip("ABC", (4, 3, 2), strict=True)
        for n in range(3 * most + 3 if large else random.integers(1 + (area == "A"), most + 1))
    }
    zones, hours = list(areas), np.arange(72 if storage else 48)
    # The days run from September into October, and peak around midnight so that shortfalls span them.
    shape = np.where(np.isin(hours % 24, (22, 23, 0, 1, 12)), 1.0, 0.45 if storage else 0.0)
    load = hourly("2021-09-30", **{zone: mw(60, 150, len(hours)) * shape for zone in zones})
    units = rows(
        "unit zone capacity_mw winter_mw eford mttr_hours",
        *((f"{zone}-{n}", zone, mw(10, 80), mw(10, 80), 0.2, 5.0) for zone in zones for n in range(3)),
    )
    links = []
    for one, other in itertools.combinations(zones, 2):
        inner = areas[one] == areas[other]
        if random.random() < (0.8 if inner else 0.35) / (1 + 4 * large) or (one, other) == ("A0", "B0"):
            tie = (
                f"{areas[other]} tie {random.integers(2) if areas[other] == 'B' else 0}"
                if areas[one] == "A" and not inner
                else ""
            )
            ends = (one, other) if random.random() < 0.5 else (other, one)
            links.append((f"{one}-{other}", *ends, mw(0, 60), mw(0, 60), tie, 0.2 * features * random.integers(2), 4.0))
    links = rows("link from_zone to_zone forward_mw reverse_mw tie eford mttr_hours", *links)
    interfaces, members = [], []
    for name in ("I0", "I1", "I2"):
        start, end = links["from_zone"].map(areas), links["to_zone"].map(areas)
        allowed = links["link"][(start != end) | (start == random.choice(["A", "A", "B"]))].tolist()
        interfaces.append((name, mw(0, 50), mw(0, 50) if random.random() < 0.6 else np.nan))
        members += [(name, link, random.choice([1, -1])) for link in random.permutation(allowed)[:3]]
    levels = [
        (level, odds, area, high + 0.05 * random.normal(), np.nan)
        for level, odds, high in (("high", 0.25, 1.1), ("low", 0.75, 0.95))
        for area in "ABC"
    ]
    tables = {
        "links": links,
        "interfaces": rows("interface forward_mw reverse_mw", *interfaces),
        "interface_links": rows("interface link sign", *members),
        "load_levels": rows("level probability area multiplier month", *levels, ("low", 0.75, "A", 1.0, 10)),
    }
    if features:
        tables |= _features(random, mw, zones, units, links)
    if storage:
        tables["storage"] = _storage(random, mw, zones)
    if shared:
        tables["storage"] = _shared_storage(random, mw, zones, tables["storage"], seed)
        if seed % 5 == 4:
            tables = {
                name: table for name, table in tables.items() if name not in ("interfaces", "interface_links", "limits")
            }
    if changing:
        tables |= _changing_limits(random, mw, units, tables, len(hours))
    settings = {"simulation": {"lole": "daily-peak" if seed % 3 == 2 else "any-hour", "seed": seed}}
    return make_case(load, units, areas, settings, **tables)


def _features(random, mw, zones, units, links):
    steps = [
        (step, zone, mw(*size), mw(*size), fraction, shared, 0.5 if step == "generation" else 1.0)
        for step, size, fraction, shared in (
            ("hold", (-20, 0), 0, False),
            ("release", (0, 30), 0, False),
            ("generation", (0, 20), 0, True),
            ("voltage", (0, 0), 0.1, False),
        )
        for zone in zones
        if random.random() < 0.5
    ]
    big, link, day = units.sort_values("capacity_mw").iloc[-1], links["link"].iloc[-1], pd.Timestamp("2021-10-01")
    return {
        "emergency_steps": rows("step zone mw winter_mw load_fraction shared availability", *steps),
        "unit_states": rows("unit outage_mw probability", (big.unit, big.capacity_mw, 0.2), (big.unit, 5.0, 0.3)),
        "contracts": rows(
            "contract from_zone to_zone mw winter_mw", ("in", "", "B0", 10, 20), ("over", "A1", "C0", 10, np.nan)
        ),
        "limits": rows("link interface months forward_mw", (link, "", (10,), 10.0), ("", "I0", (9,), 20.0)),
        "maintenance": rows("unit link start end", (units["unit"][0], "", day, day), ("", links["link"][0], day, day)),
    }


def _storage(random, mw, zones):
    kinds = [
        (np.nan, 1.0, 0.0, "never", np.nan),
        (np.nan, 1.0, 0.0, "never", np.nan),
        (5.0, 0.5, 0.0, "never", np.nan),
        (0.0, 1.0, 2.0, "never", np.nan),
        (0.0, 1.0, 0.0, "monthly", np.nan),
        (0.0, 1.0, 0.0, "daily", 2),
    ]
    stores = [
        (
            f"store {n}",
            random.choice(zones[: 3 if n < 3 else None]),
            mw(10, 50),
            mw(20, 160),
            random.uniform(0.6, 1),
            0.15 * random.integers(2),
            4.0,
            *kinds[random.integers(len(kinds))],
        )
        for n in range(random.integers(1, 7))
    ]
    sizes = "unit zone power_mw energy_mwh efficiency eford mttr_hours"
    return rows(f"{sizes} charge_mw initial_fraction inflow_mw refill max_calls", *stores)


def _shared_storage(random, mw, zones, stores, seed):
    """Most stores are shared. Some systems also have reservoirs, with ample water or not, and some have only those."""
    stores = stores.assign(shared=(random.random(len(stores)) < 0.7) | (stores.index == 0))
    stores["zone"] = np.where(random.random(len(stores)) < 0.5, stores["zone"], random.choice(zones, len(stores)))
    if seed % 4 == 0:
        return stores
    count, hours = random.integers(1, 4), random.choice([19, 24, 40, 1000])
    power_mw = mw(20, 80, count)
    reservoirs = pd.DataFrame({"unit": [f"reservoir {n}" for n in range(count)], "power_mw": power_mw}).assign(
        zone=random.choice(random.choice(zones, 2), count),
        energy_mwh=power_mw * (hours + random.integers(3, size=count)),
        efficiency=1.0,
        eford=0.15 * random.integers(2, size=count),
        mttr_hours=4.0,
        charge_mw=5.0 * (random.random(count) < 0.2),
        inflow_mw=mw(0, 10, count) * random.integers(2),
        shared=True,
    )
    return reservoirs if seed % 4 == 1 else pd.concat([stores, reservoirs], ignore_index=True)


def _changing_limits(random, mw, units, tables, hours):
    """Profiles on half of the limits, and conditions on the units that have outage states and maintenance too."""
    profiles = hourly("2021-09-30", **{name: random.choice([0, 0.5, 1, 1, 1.5], hours) for name in ("up", "down")})
    changed, limits = {"profiles": profiles}, []
    for kind in ("link", "interface"):
        if (table := tables.get(f"{kind}s")) is not None:
            picks = {
                f"{way}_profile": random.choice(["", "", "up", "down"], len(table)) for way in ("forward", "reverse")
            }
            changed[f"{kind}s"] = table.assign(**picks)
            limits += [{kind: name} for name in random.choice(table[kind], 3)]
    names = [units["unit"][0], units.sort_values("capacity_mw")["unit"].iloc[-1], *random.choice(units["unit"], 2)]
    names += list(tables["storage"]["unit"][:1]) if "storage" in tables else []
    conditions = [
        {
            "unit": random.choice(names),
            **limit,
            "forward_mw": mw(0, 20),
            "reverse_mw": random.choice([np.nan, mw(0, 20)]),
        }
        for limit in limits
    ]
    return changed | {"limit_conditions": pd.DataFrame(conditions)}
