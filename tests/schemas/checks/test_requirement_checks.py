"""A capacity zone that lacks an input is told what it lacks, and where."""

import pandas as pd
import pytest

from tests.engine.cases import rows
from tests.engine.requirements.cases import ZONES, small_case
from tiebenefits.schemas.checks.requirements import credited_tie, requirement_problems, study_problems

TIES = rows("tie area import_capability_mw", ("HQ Phase II", "B", 50), ("Phase III", "B", 50))


def zone(**columns):
    return {"capacity_zones": pd.DataFrame([{"capacity_zone": "In", **columns}])}


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (zone(), "column import_limit_mw: is blank, and so is `export_limit_mw`"),
        (zone(import_limit_mw=9), "column n_1_1_limit_mw: is blank, and the zone's TSA needs it"),
        (zone(import_limit_mw=9, n_1_1_limit_mw=10), "cannot raise a limit"),
        (zone(export_limit_mw=9, tsa_mw=5), "column tsa_mw, value '5': is only for a zone with"),
        (zone(import_limit_mw=9, n_1_1_limit_mw=5) | {"load_levels": pd.DataFrame()}, "column peak_90_10_mw: is blank"),
        (zone(export_limit_mw=9, capacity_zone="New"), "value 'New': has no zones"),
        (
            {"capacity_zone_members": rows("capacity_zone zone", ("In", "City"), ("In", "Land"), ("Out", "Land"))},
            "every",
        ),
        ({"tsa_outage_rates": rows("category outage_rate", ("peaker", 0.2))}, "is not the category of any unit"),
        ({"requirements": {"proxy_zone": "Citty"}}, "Did you mean 'City'?"),
        ({"requirements": {"hqicc_mw": 5}}, "more than the 0 MW of tie benefits"),
        ({"ties": TIES, "imports": rows("name tie mw", ("firm", "Phase III", 5))}, "its capacity zone is unknown"),
        ({"ties": TIES, "tie_landings": rows("tie zone share", ("Phase III", "City", 0.5))}, "shares sum to 0.5"),
        (
            {"given_tie_benefits": rows("tie mw", ("T", 7)), "tie_landings": rows("tie zone", ("T", "City"))},
            "sums to 7",
        ),
    ],
)
def test_each_mistake_is_one_clear_problem(given, expected):
    (problem,) = requirement_problems(small_case(**ZONES | given))
    assert expected in str(problem)


def test_a_case_without_ties_must_give_its_benefits():
    assert not [*requirement_problems(small_case(**ZONES)), *study_problems(small_case())]
    (problem,) = study_problems(small_case(requirements={"tie_benefits_mw": None}))
    assert "`requirements.tie_benefits_mw` is not set" in str(problem)


def test_phase_ii_is_credited_unless_the_case_names_another_tie():
    case = small_case(ties=TIES)
    assert credited_tie(case) == "HQ Phase II"
    assert credited_tie(case.with_settings("allocation", hqicc_tie="Phase III")) == "Phase III"
