"""Cases and study results for testing what is done with a result. The allocation is real; the rest is made up."""

import numpy as np
import pandas as pd

from tiebenefits.engine.allocation import all_states, allocate, credits, state_name
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.settings import Settings
from tiebenefits.tasks.outputs.folder import build_result
from tiebenefits.tasks.study.report import study_report

PLAIN = ("Home", "Québec", "South", "Big", "Small", "Cable")
AWKWARD = ("<b>home</b>", "[red]x[/]", "$x$ & {{ 7 }}", "=1+1", '"><script>alert(1)</script>', "<r>@a|b</r>")


def made_up_case(names=PLAIN):
    """A study area with two ties to one neighbour and one to another. Each area is one zone of the same name."""
    areas, ties = list(names[:3]), list(names[3:])
    limits = [1000.0, 200.0, 600.0]
    neighbours = [areas[1], areas[1], areas[2]]
    hours = pd.date_range("2030-07-01", periods=48, freq="h", tz="UTC")
    settings = Settings(name=f"Study of {areas[0]}", note=f"Made up, like {ties[1]}.", study_area=areas[0])
    case = Case(settings, {}).with_tables(
        zones=pd.DataFrame({"zone": areas, "area": areas}),
        units=pd.DataFrame({"unit": ["A", "B", "C"], "zone": areas, "capacity_mw": 900.0, "eford": 0.05}),
        load=pd.DataFrame({"timestamp": hours, **{area: 500.0 + np.arange(48) for area in areas}}),
        links=pd.DataFrame({"link": ties, "tie": ties, "from_zone": neighbours, "to_zone": areas[0]}).assign(
            forward_mw=limits, reverse_mw=limits
        ),
        ties=pd.DataFrame({"tie": ties, "area": neighbours, "import_capability_mw": limits}),
        imports=pd.DataFrame({"name": [areas[2]], "tie": [ties[1]], "mw": [150.0]}),
        rights_holders=pd.DataFrame({"holder": areas[:2], "share": [0.75, 0.25]}),
    )
    return case.with_settings("allocation", hqicc_tie=ties[0])


def made_up_result(case, se_mw=10.0):
    ties = case["ties"]
    flags = all_states(ties)
    mw = 1500 * (1 - np.exp(-(flags @ ties["import_capability_mw"].to_numpy()) / 1400))
    states = pd.DataFrame(flags.astype(int), columns=list(ties["tie"])).assign(lole=_lole(mw), equivalent_mw=mw)
    replicates = mw * np.array([[1 - se_mw / mw.max()], [1.0], [1 + se_mw / mw.max()]])
    allocated = allocate(states, ties, case["imports"], case.settings.allocation, replicates)
    details = pd.DataFrame({"state": [state_name(list(ties["tie"]), row) for row in flags], "lole": _lole(mw)})
    firm_mw = np.linspace(0, 3000, 200)
    tables = {
        "states": states,
        "state_details": details.assign(lole_se=0.002, equivalent_mw=mw, se_mw=replicates.std(axis=0, ddof=1)),
        "isolated_curve": pd.DataFrame({"firm_mw": firm_mw, "lole": _lole(firm_mw)}),
        **allocated.tables,
        **credits(allocated.summary, case["rights_holders"], case.settings),
        **_calibration(case),
        **reliability_tables(case),
        **_other_cuts(allocated.summary),
    }
    summary = {**allocated.summary, **reliability_summary(case), "isolated_lole": 0.4}
    return build_result(case, "run", summary, tables, report=study_report, warnings=[f"Mind {ties['tie'].iloc[0]}."])


def _lole(mw):
    return 0.4 * np.exp(-mw / 800)


_INDICES = {"lole": 1.3712, "lole_se": 0.012, "lolh": 9.41, "lolh_se": 0.11, "eue_mwh": 1176.3, "eue_mwh_se": 21.0}


def reliability_summary(case):
    return {"years": 5000, "seed": 1, "reliability": dict.fromkeys(case["zones"]["area"], _INDICES)}


def reliability_tables(case):
    areas = case["zones"][["area"]].drop_duplicates()
    extra = {"lole_daily_peak": 1.2, "lole_daily_peak_se": 0.01, "eue_ppm": 3.2}
    hours = pd.DataFrame({"month": [7, 7, 8, 1], "hour": [16, 17, 17, 7], "lolh": [2.0, 5.0, 2.0, 1.0], "eue_mwh": 9.0})
    sizes = {"events_per_year": 1.5, "mean": 4.0, "p50": 3.0, "p90": 8.0, "p99": 12.0, "largest": 19.0}
    return {
        "reliability": areas.assign(**_INDICES, **extra),
        "reliability_zones": case["zones"][["zone", "area"]].assign(**_INDICES, **extra),
        "risk_by_hour": areas.merge(hours, how="cross"),
        "shortfall_events": areas.assign(measure="hours", **sizes),
        "unserved_tail": areas.assign(percentile=99.0, eue_mwh=9000.0, mean_beyond_mwh=15000.0),
        "steps_needed": areas.assign(step=areas["area"], days=2.5, days_se=0.04),
    }


def _calibration(case):
    figures = {"capacity_mw": 900.0, "proxy_mw": 0.0, "adjustment_mw": -120.0}
    areas = case["zones"][["area"]].drop_duplicates()
    return {
        "calibration": areas.assign(adjusted=True, **figures).assign(
            peak_load_mw=547.0, adjustment_se_mw=4.0, lole=0.1, at_jump=False
        ),
        "calibration_zones": case["zones"][["zone", "area"]].assign(proxy_units=0, **figures),
    }


def _other_cuts(summary):
    rows = [("total", "Total", summary["total_mw"])]
    rows += [(key[:-1], name, own["final_mw"]) for key in ("areas", "ties") for name, own in summary[key].items()]
    values = pd.DataFrame(rows, columns=["scope", "name", "final_mw"]).assign(se_mw=12.0)
    seasons = pd.DataFrame({"season": ["summer", "winter"], "target_lole": [0.07, 0.03]})
    years = pd.DataFrame({"weather_year": ["2019", "2020"], "weight": 0.5})
    return {"by_season": seasons.merge(values, how="cross"), "by_weather_year": years.merge(values, how="cross")}


def made_up_explanation(summary):
    """What `explain --since` adds to a study's summary, and its tables."""
    areas, ties, home = list(summary["areas"]), list(summary["ties"]), summary["study_area"]

    def effect(mw, se_mw):
        split = {"areas": dict.fromkeys(areas, mw / len(areas)), "ties": dict.fromkeys(ties, mw / len(ties))}
        return {"total_mw": mw, "se_mw": se_mw, "areas_se_mw": dict.fromkeys(areas, se_mw), **split}

    groups = {f"load ({home})": effect(-60.0, 5.0), "links": effect(85.0, 6.0), "storage": effect(2.0, 3.0)}
    groups["sampling"] = effect(-90.0, 40.0)
    since = {"name": "Last year", "total_mw": summary["total_mw"] + 63, "change_mw": -63.0, "change_se_mw": 41.0}
    failed = {"step": 0.01, "total_mw": None, "se_mw": None, "problem": "The target cannot be reached."}
    added = {
        "limited_by": {
            "ties": dict.fromkeys(ties, 0.3 / len(ties)),
            "interfaces": {"North-South": 0.1},
            "links": {},
            "supply": dict.fromkeys(areas, 0.6 / len(areas)),
        },
        "own_bottleneck": {"share": 0.1, "links": [], "interfaces": ["North-South"]},
        "sensitivities": {
            "ties": {tie: {"step": 100, **effect(40 / 3**at, 3.0)} for at, tie in enumerate(ties)},
            "interfaces": {"North-South": {"step": 100, "direction": "forward", **effect(0.0, 0.0)}},
            "load": {home: {"step": 0.01, **effect(-25.0, 4.0)}, areas[0]: failed},
        },
        "changes": groups,
        "since": {**since, "rule": "Each group's part is its mean effect over every order of the edits."},
    }
    changes = [
        (group, key[:-1], name, mw, 2.0)
        for group, own in groups.items()
        for key in ("areas", "ties")
        for name, mw in own[key].items()
    ]
    share = np.linspace(0, 1, 101)
    curves = [
        pd.DataFrame({"area": area, "share_of_hours": share, "tie_limit_mw": 500.0 * at}).assign(
            deliverable_mw=np.clip(500 * at * (2 - share * (1.5 + at)), 0, 500 * at)
        )
        for at, area in enumerate(areas, 1)
    ]
    columns = ["group", "scope", "name", "change_mw", "change_se_mw"]
    return added, {"changes_by_group": pd.DataFrame(changes, columns=columns), "help_duration": pd.concat(curves)}


def explained_result(case):
    result = made_up_result(case)
    summary, tables = made_up_explanation(result.summary)
    return build_result(case, "explain", result.summary | summary, result.tables | tables, report=study_report)
