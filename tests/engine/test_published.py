"""IEEE RTS-79 against exact values, each within four of its own standard errors."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from tests.engine.cases import assessed, rows, studied
from tests.engine.convolution import available, chance_below, lole_with_help
from tiebenefits.data import example_path
from tiebenefits.tasks.inputs import read_case


@pytest.fixture(scope="module")
def rts():
    return read_case(example_path("rts79"), "assess")


def two_areas(tie_mw):
    case = read_case(example_path("rts79-two-areas"), "study")
    return case.with_tables(
        links=case["links"].assign(forward_mw=tie_mw, reverse_mw=tie_mw),
        ties=case["ties"].assign(import_capability_mw=tie_mw),
    )


def assert_matches(found, **exact):
    for name, value in exact.items():
        assert found[name] == pytest.approx(value, abs=4 * found[f"{name}_se"])
        assert found[f"{name}_se"] < 0.035 * value


def test_base_case(rts):
    found = assessed(rts, 60_000).iloc[0]
    assert_matches(found, lole=1.368863, lolh=9.394175, eue_mwh=1176.30)
    assert found["lole_any_hour"] == pytest.approx(1.60, abs=0.04)


def test_load_uncertainty(rts):
    odds = (0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006)
    levels = rows("level probability area multiplier", *((str(n), p, "A", 0.85 + 0.05 * n) for n, p in enumerate(odds)))
    found = assessed(rts.with_tables(load_levels=levels), 10_000).iloc[0]
    assert_matches(found, lole=1.911288, lolh=13.552291, eue_mwh=1842.09)


def test_derated_states(rts):
    odds = {350: (0.054687, 0.046875), 400: (0.076923, 0.076923)}
    large = rts["units"][rts["units"]["capacity_mw"] >= 350]
    states = [
        (unit, mw * share, odds[mw][state])
        for unit, mw in zip(large["unit"], large["capacity_mw"], strict=True)
        for state, share in enumerate((1, 0.5))
    ]
    found = assessed(rts.with_tables(unit_states=rows("unit outage_mw probability", *states)), 40_000).iloc[0]
    assert_matches(found, lole=0.882573, lolh=5.665943, eue_mwh=650.75)


@pytest.mark.parametrize(
    ("tie_mw", "lole", "lolh", "equivalent_mw"),
    [
        (0, 1.368863, 9.394175, 0),
        (100, 0.692465, 4.497744, 97),
        (200, 0.356236, 2.145952, 184),
        (300, 0.198664, 1.102509, 255),
        (400, 0.136198, 0.689191, 297),
        (600, 0.104140, 0.489733, 329),
    ],
)
def test_two_areas(tie_mw, lole, lolh, equivalent_mw):
    summary = studied(two_areas(tie_mw).with_settings("simulation", years=20_000)).summary
    found = summary["reliability"]["A"]
    assert found["lole"] == pytest.approx(lole, abs=4 * found["lole_se"])
    assert found["lolh"] == pytest.approx(lolh, abs=4 * found["lolh_se"])
    assert (
        equivalent_mw - 1 - 4 * summary["total_se_mw"]
        <= summary["total_mw"]
        <= equivalent_mw + 4 * summary["total_se_mw"]
    )
    assert summary["total_se_mw"] < 5


def test_calibrated_tie_benefits_agree_with_convolution():
    case = two_areas(300).with_settings("calibration", conditions="at-criteria")
    odds, peaks = (
        available(case["units"][case["units"]["zone"] == "A"]),
        case["load"]["A"].to_numpy().reshape(-1, 24).max(axis=1),
    )
    added = brentq(lambda mw: lole_with_help(odds, odds, peaks - mw, peaks - mw, 300) - 0.1, 0, 300, xtol=0.01)
    alone = brentq(lambda mw: chance_below(odds, peaks - mw).sum() - 0.1, 0, 600, xtol=0.01)
    summary = studied(case).summary
    assert summary["total_mw"] == pytest.approx(alone - added, abs=4 * summary["total_se_mw"] + 1)
    for found in summary["calibration"].values():
        assert found["adjustment_mw"] == pytest.approx(added, abs=4 * found["adjustment_se_mw"] + 1)
        assert found["lole"] == pytest.approx(0.1, rel=0.01)


def test_a_zone_by_itself_has_its_areas_indices(rts):
    area, zone = assessed(rts, 500), assessed(rts, 500, table="reliability_zones")
    pd.testing.assert_series_equal(area.iloc[0], zone.iloc[0].drop("area"), check_dtype=False, check_names=False)
    assert np.isnan(assessed(rts, 1).iloc[0]["lole_se"])
