"""Every figure in Attachment III of NYISO's filing of 13 April 2010."""

import pytest

from tests.engine.project.cases import example, market_tables

PUBLISHED = [
    ("step_01_congestion_rents", "without", "paid_to_injections", [300_000, 225_000, 250_000]),
    ("step_01_congestion_rents", "without", "paid_by_withdrawals", [180_000, 270_000, 400_000]),
    ("step_01_congestion_rents", "with", "paid_to_injections", [384_000, 189_000, 147_000]),
    ("step_01_congestion_rents", "with", "paid_by_withdrawals", [192_000, 252_000, 336_000]),
    ("step_02_holder_payments", "without", "payment", [10_000, 3_000, 1_500]),
    ("step_02_holder_payments", "with", "payment", [20_000, 5_000, 0, 1_000]),
    ("step_03_auction_revenue", None, "congestion_rents", [75_000, 60_000]),
    ("step_03_auction_revenue", None, "project_tccs", [0, 20_000]),
    ("step_03_auction_revenue", None, "grandfathered_tccs", [14_500, 6_000]),
    ("step_03_auction_revenue", None, "rents_for_sale", [60_500, 34_000]),
    ("step_03_auction_revenue", None, "auction_revenue", [54_450, 30_600]),
    ("step_04_allocated_payments", None, "rents", [30_000, 15_000]),
    ("step_04_allocated_payments", None, "payment", [27_000, 13_500]),
    ("step_05_residual_revenue", None, "residual_revenue", [27_450, 17_100]),
    ("step_06_owner_shares", "without", "payment", [16_470, 8_235, 2_745]),
    ("step_06_owner_shares", "with", "payment", [10_260, 5_130, 1_710]),
    ("step_07_tsc_offsets", None, "offset_with", [23_760, 10_130]),
    ("step_07_tsc_offsets", None, "offset_without", [43_470, 18_235]),
    ("step_07_tsc_offsets", None, "impact", [-19_710, -8_105]),
    ("step_07_tsc_offsets", None, "load_mwh", [8_000, 12_000]),
    ("step_08_ntac_offset", None, "offset_with", [1_710]),
    ("step_08_ntac_offset", None, "offset_without", [5_745]),
    ("step_08_ntac_offset", None, "impact", [-4_035]),
    ("step_09_direct_payments", None, "impact", [0, -500, 0]),
    ("step_10_charges", None, "impact", [-4_053, -4_928, -2_702, -14_783, -1_351, -1_211, -1_211, -1_614]),
    ("step_10_zone_impacts", None, "tcc_revenue_impact", [-5_263, -9_340, -17_747]),
    ("zone_benefits", None, "energy_savings", [-12_000, 18_000, 64_000]),
    ("zone_benefits", None, "net_benefit", [-17_263, 8_660, 46_253]),
    ("zone_benefits", None, "net_zonal_savings", [0, 8_660, 46_253]),
]


@pytest.fixture(scope="module")
def tables():
    return market_tables(example())


@pytest.mark.parametrize(("name", "scenario", "column", "published"), PUBLISHED)
def test_figure_is_right_to_the_dollar(tables, name, scenario, column, published):
    table = tables[name] if scenario is None else tables[name].query("scenario == @scenario")
    assert list(table[column]) == pytest.approx(published, abs=0.500001)


def test_rates_and_shares_are_as_printed(tables):
    assert list(tables["step_07_tsc_offsets"]["impact_per_mwh"].round(2)) == [-2.46, -0.68]
    assert list(tables["step_08_ntac_offset"]["impact_per_mwh"].round(2)) == [-0.20]
    assert list(tables["zone_benefits"]["share"].round(3)) == [0, 0.158, 0.842]
