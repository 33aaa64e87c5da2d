"""What counts in the requirement, on systems whose answers can be worked out on paper."""

import numpy as np
import pandas as pd
import pytest

from tests.engine.cases import firm, fleet, hourly, make_case, rows, shuffled, studied, three_areas
from tests.engine.requirements.cases import IMPORTING, LOAD, UNITS, ZONES, figures, found, small_case
from tiebenefits.engine.requirements.alone import study_area_alone
from tiebenefits.engine.requirements.benefits import tie_benefits_of
from tiebenefits.engine.requirements.buses import one_bus, two_buses, with_fixed_maintenance
from tiebenefits.engine.system.build import build_system, maintenance_schedule
from tiebenefits.schemas.errors import UnreachableTargetError

FLAT = hourly(City=[100] * 48, Land=[200] * 48)
FIRM = firm(City=80, Land=320)


def certain(load=FLAT, units=FIRM, **given):
    """Nothing fails, and there is one load level."""
    return small_case(1, units=units, load=load, **{"load_levels": pd.DataFrame()} | given)


def mw(figures, *names):
    return pytest.approx(tuple(figures[f"{name}_mw"] for name in names), abs=0.005)


def test_imports_sales_and_relief_each_count_in_their_own_way():
    result = figures(
        certain(
            requirements={"tie_benefits_mw": 30, "hqicc_mw": 10},
            ties=rows("tie area import_capability_mw", ("T", "B", 200)),
            imports=rows("name tie mw icr_mw", ("long", "T", 25, None), ("short", "T", 90, 5)),
            contracts=rows("contract from_zone to_zone mw", ("out", "Land", "", 12), ("inner", "Land", "City", 50)),
            emergency_steps=rows("step zone mw availability", ("relief", "City", 20, 0.5), ("hold", "Land", -8, 1)),
        )
    )
    assert mw(result, "resources", "load_relief", "capacity", "alcc") == (418, 2, 450, 150)
    assert mw(result, "net_icr", "icr") == (418 / 1.5, 418 / 1.5 + 10)
    assert result["icr_se_mw"] is None


def test_only_intermittent_resources_keep_their_winter_rating():
    units = FIRM.assign(winter_mw=[50, 400], intermittent=[True, False])
    result = figures(certain(hourly("2021-01-05", City=[100] * 48, Land=[200] * 48), units))
    assert mw(result, "resources", "alcc") == (400, 70)


def test_a_profile_counts_for_its_median_in_the_reliability_hours():
    sun = np.tile(np.where((np.arange(24) >= 13) & (np.arange(24) < 18), 0.5, 0.125), 2)
    result = figures(certain(units=FIRM.assign(rating_profile=["sun", ""]), profiles=hourly(sun=sun)))
    assert mw(result, "resources", "alcc") == (360, 30)


def test_steps_that_follow_load_stay_with_their_own_zone():
    load = hourly(City=[200, 20] * 24, Land=[100, 270] * 24)
    case = certain(load, emergency_steps=rows("step zone load_fraction", ("volts", "City", 0.25)))
    result = figures(case.with_settings("simulation", lole="any-hour"))
    assert mw(result, "load_relief", "alcc") == (50, 300 * (400 / 285 - 1))


def test_storage_is_a_resource_that_runs_out():
    day = [100] * 20 + [300] * 4
    storage = rows("unit zone power_mw energy_mwh efficiency", ("battery", "City", 60, 100, 0.9))
    case = certain(hourly(City=[0] * 48, Land=day * 2), storage=storage, **IMPORTING)
    result = figures(case.with_settings("simulation", lole="any-hour"))
    assert mw(result, "resources", "alcc", "surplus") == (460, 125, 125)


def test_weather_years_are_weighted():
    load = pd.concat([FLAT.assign(weather_year="mild"), hourly("2022-07-01", City=[150] * 48, Land=[200] * 48)])
    load = load.replace({"weather_year": {"": "hot"}}).reset_index(drop=True)
    result = figures(certain(load, weather_years=rows("weather_year weight", ("mild", 0.8), ("hot", 0.2))))
    assert mw(result, "peak", "net_icr") == (310, 350)


def test_lra_tsa_lsr_and_mcl():
    zones = rows(
        "capacity_zone import_limit_mw n_1_1_limit_mw export_limit_mw", ("In", 70, 25, None), ("Out", None, None, 40)
    )
    units = pd.concat([fleet("City", 2, 30.0).assign(category="peaker"), firm(City=20, Land=320)])
    result = found(
        certain(
            units=units,
            **ZONES | {"capacity_zones": zones},
            tsa_outage_rates=rows("category outage_rate", ("peaker", 0.2)),
            load_percentiles=rows("area percentile peak_mw", ("A", 50, 300), ("A", 90, 330)),
        )
    )
    into, out_of = result.summary["requirements"]["zones"].values()
    assert result.tables["tsa_working"]["tsa_mw"].tolist() == pytest.approx([70 / 0.85, 85 / 0.85])
    assert mw(into, "lra", "tsa", "lsr") == (40, 100, 100)
    assert mw(out_of, "mcl") == (260,)


def test_proxy_units_stand_outside_the_capacity_zones_unless_placed():
    result = found(certain(units=firm(City=80, Land=150), proxy_units=rows("area capacity_mw", ("A", 50)), **ZONES))
    working = result.tables["lra_working"].set_index("capacity_zone")
    assert result.summary["requirements"]["proxy_units"] == 2
    assert working["proxy_mw"].to_dict() == {"In": 0, "Out": 100}
    assert working["surplus_mw"].to_dict() == {"In": 0, "Out": 30}


def test_a_zone_that_cannot_reach_the_goal_is_named():
    zones = IMPORTING["capacity_zones"].assign(import_limit_mw=900)
    result = found(certain(**ZONES | {"capacity_zones": zones}))
    assert result.summary["requirements"]["zones"]["In"]["lra_mw"] == 0
    assert any("cannot reach 0.105 days a year for In" in warning for warning in result.summary["warnings"])


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (certain().with_settings("calibration", target_lole=2), "covers only 2"),
        (certain(hourly(City=[0] * 48, Land=[0] * 48)), "has no load"),
        (certain(emergency_steps=rows("step zone mw", ("hold", "City", -500))), "almost no load"),
        (certain(units=firm(City=5), proxy_units=rows("area capacity_mw", ("A", 1))), "after 200 proxy units"),
    ],
)
def test_an_unreachable_target_says_why(case, message):
    with pytest.raises(UnreachableTargetError, match=message):
        found(case)


def test_maintenance_is_the_same_on_one_bus_and_on_two():
    units = pd.concat([fleet(zone, 2, 50.0) for zone in LOAD]).assign(maintenance_weeks=1.0)
    case = small_case(units=units)
    area = with_fixed_maintenance(study_area_alone(case, tie_benefits_of(case)))
    models = one_bus(area), two_buses(area, ["Land"], 10)
    first, second = (maintenance_schedule(model).set_index("unit")["start"].to_dict() for model in models)
    assert first == second
    assert len(set(first.values())) > 1
    assert np.array_equal(*(build_system(model).supply.base_mw.sum(axis=1) for model in models))


def test_row_order_and_workers_change_nothing():
    case = small_case(250, units=UNITS.assign(maintenance_weeks=0.15), **IMPORTING)
    assert found(case).summary == found(shuffled(case), workers=2).summary


def test_a_total_alone_is_shared_by_spare_capability_and_lands_by_the_links():
    case = three_areas(allocation={"hqicc_tie": "C tie"}, requirements={"tie_benefits_mw": 100, "hqicc_mw": 40})
    case = case.with_tables(imports=rows("name tie mw", ("firm", "B one", 30)), capacity_zones=ZONES["capacity_zones"])
    benefits = tie_benefits_of(case)
    assert benefits.by_tie.iloc[0].to_dict() == pytest.approx({"B one": 24, "B two": 36, "C tie": 40})
    assert benefits.by_zone(case).iloc[0][["A1", "A2"]].tolist() == pytest.approx([24, 76])
    assert "given_tie_benefits" in benefits.warnings[0]


def test_the_study_supplies_the_benefits_and_their_error():
    case = three_areas(simulation={"years": 500}, allocation={"hqicc_tie": "C tie"})
    study, result = studied(case).summary, figures(case)
    assert (result["tie_benefits_mw"], result["tie_benefits_se_mw"], result["hqicc_mw"]) == pytest.approx(
        (study["total_mw"], study["total_se_mw"], study["ties"]["C tie"]["final_mw"]), rel=0.002
    )


def test_each_change_since_last_year_has_its_own_effect():
    last = certain(requirements={"tie_benefits_mw": 30, "hqicc_mw": 10})
    later = hourly("2022-07-01", City=[130] * 48, Land=[200] * 48)
    case = certain(later, firm(City=80, Land=370), requirements={"tie_benefits_mw": 50, "hqicc_mw": 15})
    table = found(case, last).tables["icr_changes"].set_index("assumption")
    icr = [400 * 300 / 430 + 10, 400 * 300 / 450 + 15, 450 * 300 / 500 + 15, 450 * 330 / 500 + 15]
    assert list(table.index) == ["Last year", "Tie benefits", "Generation", "Load forecast", "This year"]
    assert table["icr_mw"].tolist() == pytest.approx([*icr, icr[-1]], abs=0.005)
    assert table["effect_mw"].iloc[1:].tolist() == pytest.approx([*np.diff(icr), icr[-1] - icr[0]], abs=0.005)
    assert table.loc["Generation", ["previous_mw", "current_mw"]].tolist() == [400, 450]


def test_years_may_differ_in_zones_dates_and_profiles():
    maintenance = rows("unit start end", ("Old 90 0", pd.Timestamp("2020-07-01"), pd.Timestamp("2020-07-02")))
    settings = {"simulation": {"years": 9}, "requirements": {"tie_benefits_mw": 0, "hqicc_mw": 0}}
    units = pd.concat([firm(Old=90), firm(Old=400)])
    last = make_case(hourly("2020-07-01", Old=[250] * 72), units, None, settings, maintenance=maintenance)
    case = certain(units=FIRM.assign(rating_profile=["wind", ""]), profiles=hourly(wind=[0.5] * 48))
    result = found(case, last)
    icr = result.tables["icr_changes"]["icr_mw"]
    assert (icr.iloc[0], icr.iloc[-1]) == pytest.approx((490 * 250 / 400, 300), abs=0.005)
    assert icr.iloc[-1] == result.summary["requirements"]["icr_mw"]


def test_a_lole_exactly_at_the_target_meets_it():
    """100 days at a chance of 0.001, which the engine's grid of probabilities rounds up."""
    levels = rows("level probability area multiplier", ("usual", 0.999, "A", 1.0), ("high", 0.001, "A", 1.2))
    case = certain(hourly("2021-06-01", City=[100] * 2400, Land=[200] * 2400), load_levels=levels)
    assert mw(figures(case), "alcc") == (100,)
