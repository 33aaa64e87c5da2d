"""The searches against exact convolution."""

import numpy as np
import pandas as pd
import pytest

from tests.engine.cases import fleet, rows
from tests.engine.requirements import cases
from tests.engine.requirements.cases import IMPORTING, UNITS, ZONES, exact_alcc, exact_lra, figures, found, small_case
from tiebenefits.data import example_path
from tiebenefits.tasks.inputs import read_case

TIES = {
    "ties": rows("tie area import_capability_mw", ("East", "B", 50), ("West", "B", 50)),
    "given_tie_benefits": rows("tie mw", ("East", 25), ("West", 10)),
    "tie_landings": rows("tie zone", ("East", "City"), ("West", "Land")),
}
LANDED = {"City": 25, "Land": 10}


def agrees(figures, name, exact):
    """Within four standard errors, which are themselves small."""
    error = figures[f"{name}_se_mw"]
    return 0 < error < 4 and abs(figures[f"{name}_mw"] - exact) < 4 * error


@pytest.fixture(scope="module")
def result():
    given = {"tie_benefits_mw": 35, "hqicc_mw": 12, "net_cone_per_kw_month": 11}
    return found(small_case(10_000, requirements=given, **ZONES, **TIES))


def test_alcc_and_icr(result):
    figures, (alcc, peak) = result.summary["requirements"], exact_alcc(UNITS, 35)
    net_icr = UNITS["capacity_mw"].sum() / (1 + alcc / peak)
    assert agrees(figures, "alcc", alcc)
    assert agrees(figures, "net_icr", net_icr)
    assert agrees(figures, "icr", net_icr + 12)
    assert result.summary["warnings"] == []


def test_lra_counts_tie_benefits_where_they_land(result):
    assert agrees(result.summary["requirements"]["zones"]["In"], "lra", exact_lra(UNITS, "City", 150, LANDED))


def test_mcl(result):
    alcc, peak = exact_alcc(UNITS, 35)
    mcl = UNITS["capacity_mw"].sum() / (1 + alcc / peak) - exact_lra(UNITS, "City", 120, LANDED)
    assert agrees(result.summary["requirements"]["zones"]["Out"], "mcl", mcl)


def test_the_system_mri_is_the_hours_of_loss_that_a_mw_can_relieve(result):
    figures, curve = result.summary["requirements"], result.tables["mri_curves"].query("scope == 'system'")
    firm = 1 - np.average(UNITS["eford"], weights=UNITS["capacity_mw"])
    for point in curve.iloc[::6].itertuples():
        load_mw = figures["surplus_mw"] - 35 - (point.capacity_mw - figures["net_icr_mw"]) * firm
        hours = cases.one_bus_lole(UNITS, 1, load_mw - 0.1, cases.LOAD)
        assert point.mri_hours == pytest.approx(firm * hours, abs=4 * point.mri_hours_se)


def test_one_factor_prices_every_curve_through_net_cone(result):
    figures, curves = result.summary["requirements"], result.tables["mri_curves"]
    system, into, out_of = (curves[curves["scope"] == scope] for scope in ("system", "import", "export"))
    at_net_icr = system[np.isclose(system["capacity_mw"], figures["net_icr_mw"])].iloc[0]
    assert (at_net_icr["price_per_kw_month"], at_net_icr["lole"]) == pytest.approx((11, 0.1), rel=0.02)
    assert np.allclose(curves["price_per_kw_month"], curves["mri_hours"] * 11 / at_net_icr["mri_hours"])
    assert system["mri_hours"].is_monotonic_decreasing
    assert (into["mri_hours"] > 0).all()
    assert (out_of["mri_hours"] < 0).all()
    for curve in (system, into, out_of):
        saved_mwh = np.trapezoid(curve["mri_hours"], curve["capacity_mw"])
        assert saved_mwh == pytest.approx(curve["eue_mwh"].iloc[0] - curve["eue_mwh"].iloc[-1], rel=0.05)


def test_standard_errors_are_the_size_of_the_true_errors():
    (alcc, peak), none = exact_alcc(UNITS), {"City": 0, "Land": 0}
    net_icr = UNITS["capacity_mw"].sum() / (1 + alcc / peak)
    exact = {"icr": net_icr, "lra": exact_lra(UNITS, "City", 150, none)}
    runs = [figures(small_case(1500, seed, **IMPORTING)) for seed in range(4)]
    both = [run | run["zones"]["In"] for run in runs]
    scores = [(run[f"{name}_mw"] - mw) / run[f"{name}_se_mw"] for run in both for name, mw in exact.items()]
    assert 0.4 < np.sqrt(np.mean(np.square(scores))) < 1.8


def test_a_short_area_takes_as_few_proxy_units_as_meet_the_target():
    units, proxy = UNITS.iloc[:-6], rows("area capacity_mw eford mttr_hours", ("A", 45, 0.05, 10))
    result = figures(small_case(3000, requirements={"proxy_zone": "City"}, units=units, proxy_units=proxy, **IMPORTING))
    fleets = [pd.concat([units, fleet("City", count, 45.0, 0.05)]) for count in range(1, 8)]
    enough = next(one for one in fleets if cases.one_bus_lole(one) <= 0.1)
    alcc, peak = exact_alcc(enough)
    assert result["proxy_units"] == len(enough) - len(units) > 1
    assert agrees(result, "net_icr", enough["capacity_mw"].sum() / (1 + alcc / peak))
    assert agrees(result["zones"]["In"], "lra", exact_lra(enough, "City", 150, {"City": 0, "Land": 0}))


def test_rts79_is_short_so_its_alcc_is_negative():
    case = read_case(example_path("rts79"), "assess").with_settings("simulation", years=2000, lole="daily-peak")
    result = found(case.with_settings("requirements", tie_benefits_mw=100, hqicc_mw=40))
    peaks, short = case["load"]["A"].to_numpy().reshape(-1, 24).max(axis=1), cases.available(case["units"]).cumsum()
    alcc = cases.root(lambda mw: short[np.ceil(peaks * (1 + mw / 2850) - 100).astype(int) - 1].sum(), 0.1)
    figures = result.summary["requirements"]
    assert figures["alcc_mw"] == pytest.approx(alcc, abs=4 * figures["alcc_se_mw"])
    assert figures["icr_mw"] == pytest.approx(3405 / (1 + figures["alcc_mw"] / 2850) + 40)
    assert figures["zones"] == {}
    assert "the ALCC is negative" in result.summary["warnings"][0]
