"""The 2014/15 case: the tables of ISO New England's ICR report, with the synthetic example's units and load shape."""

import math

import pandas as pd

from tiebenefits.data.generators.new_england import assumed, fleet, load, published

# Published. Tables 1, 8, 12, 13 and 14, and the report's text on tie benefits and exports.
_ZONE_PEAKS_MW = {"Connecticut": 7_585, "NEMA/Boston": 5_805, "Maine": 2_185}
_PEAK_PERCENTILES_MW = {
    10: 27_665, 20: 27_905, 30: 28_240, 40: 28_610, 50: 29_025, 60: 29_465, 70: 29_915, 80: 30_560, 90: 31_340,
    95: 32_000,
}  # fmt: skip
_IMPORTS = (
    ("NYPA - CMR", "New York AC", 68.8, 68.8),
    ("NYPA - VT", "New York AC", 11, 11),
    ("VJO - Highgate", "Highgate", 194, 194),  # 212 qualified, but the report caps the tie's benefits at 200 less 194
    ("VJO - Phase I/II", "Phase II", 50, 39),
    ("Lievre River Project", "Phase II", 240, 0),
    ("Erie Boulevard Hydropower", "New York AC", 697, 0),
)
_TIE_BENEFITS_MW = {"New Brunswick": 439, "Phase II": 954, "Highgate": 6, "New York AC": 290, "Cross Sound Cable": 0}
_CAPACITY_ZONES = (
    ("Connecticut", 2_600, 1_400, 7_478, None),
    ("NEMA/Boston", 4_900, 3_700, 3_046, None),
    ("Maine", None, None, None, 1_600),
)
_SALES_MW = {"Sale to Long Island": 100, "Block Load derating": 40}

# Assumed, except that New Brunswick lands in Maine.
_SELLERS = {"Sale to Long Island": "WCMA", "Block Load derating": "Vermont"}
_LANDINGS = (
    ("New Brunswick", "Maine", 1),
    ("Phase II", "WCMA", 1),
    ("Highgate", "Vermont", 1),
    ("New York AC", "Vermont", 0.1),
    ("New York AC", "WCMA", 0.45),
    ("New York AC", "Connecticut", 0.45),
    ("Cross Sound Cable", "Connecticut", 1),
)
_WEEKS_EARLIER = 261  # keeps the synthetic year's weekdays and clock changes


def tables() -> dict[str, pd.DataFrame]:
    shares, area = _load_shares(), assumed.STUDY_AREA
    return {
        "zones": pd.DataFrame({"zone": shares.index, "area": area}),
        "units": _units(),
        "load": _load(shares),
        "load_percentiles": pd.DataFrame(
            [(area, *row) for row in _PEAK_PERCENTILES_MW.items()], columns=["area", "percentile", "peak_mw"]
        ),
        "voltage_reduction": _voltage_reduction(shares),
        "emergency_steps": pd.DataFrame(
            {"step": "Hold minimum reserve", "zone": shares.index, "mw": -published.MINIMUM_RESERVE_MW * shares}
        ).round(3),
        "contracts": pd.DataFrame(
            [(name, _SELLERS[name], mw) for name, mw in _SALES_MW.items()], columns=["contract", "from_zone", "mw"]
        ),
        "ties": pd.DataFrame(
            [(tie, *figures) for tie, figures in published.TIES.items()],
            columns=["tie", "area", "import_capability_mw"],
        ),
        "imports": pd.DataFrame(_IMPORTS, columns=["name", "tie", "mw", "icr_mw"]),
        "given_tie_benefits": pd.DataFrame(_TIE_BENEFITS_MW.items(), columns=["tie", "mw"]),
        "tie_landings": pd.DataFrame(_LANDINGS, columns=["tie", "zone", "share"]),
        "capacity_zones": pd.DataFrame(
            _CAPACITY_ZONES, columns=["capacity_zone", "import_limit_mw", "n_1_1_limit_mw", "tsa_mw", "export_limit_mw"]
        ),
        "capacity_zone_members": pd.DataFrame({"capacity_zone": list(_ZONE_PEAKS_MW), "zone": list(_ZONE_PEAKS_MW)}),
    }


def _load_shares() -> pd.Series:
    """Three zones have published peaks. The others share what is left as they do in the synthetic example."""
    by_subarea = pd.Series(assumed.LOAD_SHARES[assumed.STUDY_AREA])
    shares = pd.Series({zone: by_subarea[list(own)].sum() for zone, own in assumed.SUBAREAS.items()})
    known = pd.Series(_ZONE_PEAKS_MW) / published.PEAK_50_50_MW
    others = shares.drop(known.index)
    return pd.concat([known, others * (1 - known.sum()) / others.sum()])[shares.index]


def _load(shares: pd.Series) -> pd.DataFrame:
    synthetic = load.hourly_load().iloc[24:]
    area_mw = synthetic[list(assumed.LOAD_SHARES[assumed.STUDY_AREA])].sum(axis=1)
    area_mw *= published.PEAK_50_50_MW / area_mw.max()
    hours = pd.to_datetime(synthetic["timestamp"], utc=True) - pd.Timedelta(weeks=_WEEKS_EARLIER)
    stamps = [hour.isoformat(" ", "minutes") for hour in hours.dt.tz_convert(assumed.TIMEZONE)]
    # Rounding the running total keeps the zones' sum at the area's load.
    running = pd.DataFrame({zone: (area_mw * share).round() for zone, share in shares.cumsum().items()})
    zone_mw = (running - running.shift(axis=1, fill_value=0)).astype(int)
    return zone_mw.assign(timestamp=stamps)[["timestamp", *shares.index]]


def _units() -> pd.DataFrame:
    load_zone = {subarea: zone for zone, own in assumed.SUBAREAS.items() for subarea in own}
    units = fleet.units()
    units = units[units["zone"].isin(load_zone)]
    units = units.assign(zone=units["zone"].map(load_zone), winter_mw=units["winter_mw"].where(units["intermittent"]))
    emergency = []
    for zone, figures in published.LOAD_ZONES.items():
        count = math.ceil(figures.emergency_generation_mw / assumed.LARGEST_DEMAND_RESPONSE_MW)
        emergency += [
            {
                "unit": f"Synthetic {zone} emergency generation {number}",
                "zone": zone,
                "capacity_mw": round(figures.emergency_generation_mw / count, 1),
                "eford": round(1 - figures.emergency_generation_availability, 2),
                "maintenance_weeks": 0,
                "category": "demand-side emergency generation",
                "intermittent": False,
            }
            for number in range(1, count + 1)
        ]
    return pd.concat([units, pd.DataFrame(emergency)], ignore_index=True)


def _voltage_reduction(shares: pd.Series) -> pd.DataFrame:
    passive_mw = pd.Series({zone: figures.passive_mw for zone, figures in published.LOAD_ZONES.items()})
    columns = {
        "peak_50_50_mw": shares * published.PEAK_50_50_MW,
        "winter_peak_50_50_mw": shares * published.WINTER_PEAK_50_50_MW,
        "passive_mw": passive_mw,
        "winter_passive_mw": passive_mw * published.WINTER_PASSIVE_MW / passive_mw.sum(),
    }
    return pd.DataFrame(columns).round(1).reset_index(names="zone")
