"""Each rule on a table that is small enough to work by hand."""

import numpy as np
import pandas as pd
import pytest

from tests.engine.allocation.tables import allocated, fca10, figures, import_table, tie_table
from tiebenefits.engine.allocation import allocate, credits
from tiebenefits.engine.allocation.rounding import largest_remainder, nearest_mw
from tiebenefits.schemas.artifacts.allocation import ALLOCATION_TABLES
from tiebenefits.schemas.errors import InputError
from tiebenefits.schemas.settings import Allocation, Settings, Simulation

TWO_AREAS = tie_table(("a", "A", 500), ("b", "B", 500))


def listed(**mw):
    """`listed(a=1, ab=2)`: what each set of one-letter ties is worth."""
    return lambda connected: mw.get("".join(sorted(connected)), 0)


def test_another_neighbours_ties_are_switched_together():
    def worth(connected):
        half_of_new_york = len(connected & {"New York AC", "Cross Sound Cable"}) == 1
        return 100 * len(connected) + (80 if "Phase II" in connected and half_of_new_york else 0)

    result = allocated(fca10()[1], worth)
    # All 16 pairs would give Phase II 140.
    assert result.summary["ties"]["Phase II"]["average_mw"] == 100
    assert result.tables["tie_scaling"]["pairs"].tolist() == [4, 8, 8, 8, 8]


def test_a_negative_average_is_reported_and_counts_as_zero():
    ties = tie_table(("a", "A", 500), ("b", "B", 500), ("c", "B", 500))
    result = allocated(ties, listed(a=100, b=200, ab=300, ac=80, bc=200, abc=280))
    assert figures(result, "ties", "average_mw") == {"a": 90, "b": 200, "c": -10}
    assert figures(result, "ties") == {"a": 90, "b": 190, "c": 0}
    assert ["The tie c has a negative average (-10 MW)" in warning for warning in result.warnings] == [True]


def test_a_negative_area_is_warned_of_once():
    result = allocated(TWO_AREAS, listed(a=100, ab=90))
    assert figures(result, "areas") == {"A": 90, "B": 0}
    assert ["The area B" in warning for warning in result.warnings] == [True]


def test_ties_that_stand_in_for_each_other_share_by_capability():
    ties = tie_table(("a", "A", 300), ("b", "A", 100))
    result = allocated(ties, listed(a=80, b=80, ab=80), method="marginal")
    assert figures(result, "ties") == {"a": 60, "b": 20}
    assert result.warnings == ["No tie to A has a positive average, so its value is shared by import capability."]


def test_areas_that_stand_in_for_each_other_share_by_capability():
    ties = tie_table(("a", "A", 200), ("b", "A", 100), ("c", "C", 100))
    result = allocated(ties, lambda connected: 80 if connected else 0, method="marginal")
    assert figures(result, "ties") == pytest.approx({"a": 40, "b": 20, "c": 20})
    assert "the total is shared by import capability" in result.warnings[0]


def test_a_cap_reassigns_nothing_and_stops_at_zero():
    result = allocated(TWO_AREAS, listed(a=100, b=200, ab=300), {"b": 600})
    assert figures(result, "ties") == {"a": 100, "b": 0}
    assert (result.summary["initial_total_mw"], result.summary["total_mw"]) == (300, 100)


@pytest.mark.parametrize(("limit", "expected"), [(120, [80, 40]), (200, [100, 50]), (0, [0, 0])])
def test_the_upper_limit_comes_after_the_caps(limit, expected):
    result = allocated(TWO_AREAS, listed(a=100, b=200, ab=300), {"b": 450}, upper_limit_mw=limit)
    assert list(figures(result, "ties").values()) == pytest.approx(expected)
    assert result.summary["total_mw"] == sum(expected)


def test_the_total_is_measured_from_cut_all():
    result = allocated(TWO_AREAS, lambda connected: 50 + 100 * len(connected))
    assert result.summary["total_mw"] == 200
    assert '"Cut all" is worth 50 MW' in result.warnings[0]


def test_rounding():
    assert [nearest_mw(mw) for mw in (0.5, 2.5, 2.4999, 141.99999999999)] == [1, 3, 2, 142]
    assert largest_remainder("abc", [10.4, 20.35, 30.25], 61) == [11, 20, 30]
    assert largest_remainder("ab", [1.5, 7.5], 9) == [1, 8]
    assert largest_remainder("ba", [1.5, 1.5], 3) == [1, 2]


def test_standard_errors_are_the_spread_of_whole_allocations():
    states, ties, _ = fca10()
    imports, settings = import_table({"Highgate": 60}), Allocation(upper_limit_mw=2000)
    replicates = states["equivalent_mw"].to_numpy() * np.random.default_rng(1).normal(1, 0.02, (8, len(states)))
    summary = allocate(states, ties, imports, settings, replicates).summary
    each = [allocate(states.assign(equivalent_mw=row), ties, imports, settings).summary for row in replicates]
    assert each[0]["total_se_mw"] is None
    assert summary["total_mw"] == allocate(states, ties, imports, settings).summary["total_mw"]
    assert summary["total_se_mw"] == pytest.approx(np.std([one["total_mw"] for one in each], ddof=1))
    for scope in ("areas", "ties"):
        for name, values in summary[scope].items():
            assert values["se_mw"] == pytest.approx(np.std([one[scope][name]["final_mw"] for one in each], ddof=1))


def test_an_unbounded_replicate_is_left_out_with_a_warning():
    states, ties, imports = fca10()
    replicates = np.outer([0.99, 1.0, 1.01, 1.0], states["equivalent_mw"])
    replicates[3, 1] = np.inf
    result = allocate(states, ties, imports, Allocation(), replicates)
    assert result.summary["total_se_mw"] == pytest.approx(19.9)
    assert "1 of 4 resamples" in result.warnings[0]


HOLDERS = pd.DataFrame({"holder": ["x", "y"], "share": [0.75, 0.25]})
CREDITED = Settings(allocation=Allocation(hqicc_tie="b"), simulation=Simulation(summer_months=(7, 8)))


def summary_with(mw):
    return {"ties": {"b": {"final_mw": mw}}}


def test_credits_hold_in_every_month_and_are_split_by_share():
    tables = credits(summary_with(954), HOLDERS, CREDITED)
    assert tables["hqicc"]["hqicc_mw"].tolist() == [954] * 12
    assert tables["hqicc_holders"]["hqicc_mw"].tolist() == [715.5] * 12 + [238.5] * 12
    for name, table in tables.items():
        ALLOCATION_TABLES[name].validate(table)


def test_seasonal_credits_follow_the_summer_months():
    tables = credits(summary_with(954), HOLDERS[:0], CREDITED, summer=summary_with(1000), winter=summary_with(200))
    assert list(tables) == ["hqicc"]
    assert tables["hqicc"]["hqicc_mw"].tolist() == [200] * 6 + [1000] * 2 + [200] * 4


def test_credits_need_a_tie_and_whole_shares():
    assert credits(summary_with(954), HOLDERS, Settings()) == {}
    with pytest.raises(InputError, match='hqicc_tie is "b", which is not a tie'):
        credits({"ties": {"a": {}}}, HOLDERS, CREDITED)
    with pytest.raises(InputError, match=r"sum to 0\.75"):
        credits(summary_with(954), HOLDERS[:1], CREDITED)
