"""`sweep` in memory, and once on a real Prefect server."""

import pandas as pd
import pytest

from tests.engine.cases import rows, studied, three_areas
from tests.flows.small_case import NEIGHBOUR_TIE, write_small_case
from tiebenefits.flows.running import in_this_process
from tiebenefits.flows.sweep import sweep
from tiebenefits.schemas.errors import UnreachableTargetError
from tiebenefits.tasks.outputs.folder import read_result, write_result
from tiebenefits.tasks.sweep.assumptions import find_assumption
from tiebenefits.tasks.sweep.values import read_values


def small(**simulation):
    return three_areas(days=10, simulation={"years": 500, **simulation})


def swept(case, values, **what):
    assumption = find_assumption(case, **what)
    points = read_values(values.split(), assumption)
    return in_this_process(lambda case, pool: sweep(case, pool, assumption, points), case, 1)


def test_a_point_is_the_study_of_the_edited_case_and_its_change_is_paired():
    case = small()
    same, given, raised = swept(case, "69.999 80", tie="C tie").summary["sweep"]["points"]
    edited = case.with_tables(
        links=case["links"].replace({"forward_mw": {70: 80}}), ties=case["ties"].replace({70: 80})
    )
    alone = studied(edited).summary
    assert (raised["total_mw"], raised["total_se_mw"]) == (alone["total_mw"], alone["total_se_mw"])
    assert raised["ties"]["B one"]["final_mw"] == alone["ties"]["B one"]["final_mw"]
    assert raised["change_mw"] == pytest.approx(raised["total_mw"] - given["total_mw"])
    assert (given["as_given"], given["change_mw"], given["change_se_mw"]) == (True, 0, 0)
    assert same["change_se_mw"] < 0.2 * given["total_se_mw"]
    assert 0 < raised["change_se_mw"] < pd.Series([raised["total_se_mw"], given["total_se_mw"]]).pow(2).sum() ** 0.5


def test_a_point_out_of_reach_is_reported_and_the_others_are_kept(tmp_path):
    case = small()
    floors = case.with_tables(zones=case["zones"].assign(min_capacity_mw=[0, 0, 0, 300]))
    result = swept(floors, "0.1", load="C")
    lost, kept = result.summary["sweep"]["points"]
    assert (lost["reached"], kept["reached"]) == (False, True)
    assert "C cannot reach the target" in lost["problem"]
    assert any(warning.startswith("At × 0.1: There is no result.") for warning in result.summary["warnings"])
    write_result(result, tmp_path)
    assert "no result" in (tmp_path / "report.html").read_text("utf-8")

    floors = floors.with_tables(load=case["load"].assign(C=case["load"]["C"] / 10))
    with pytest.raises(UnreachableTargetError, match=r"at × 0\.5"):
        swept(floors, "0.5", load="C")


def test_a_limit_below_its_contracts_has_no_result_and_all_points_take_the_years_of_the_case_as_given():
    contract = rows("contract from_zone to_zone mw link", ("sale", "C", "A2", 20, "c"))
    result = swept(small(target_se_mw=0.01, max_years=600).with_tables(contracts=contract), "10 50", link="c")
    crowded, lower, _ = result.summary["sweep"]["points"]
    assert "contracts on it need 20" in crowded["problem"]
    assert result.summary["years"] == 600
    assert lower["change_se_mw"] > 0


def test_the_command_draws_once_for_all_points(command, scheduler, tmp_path):
    case, out = write_small_case(tmp_path / "case"), tmp_path / "out"
    done = command("sweep", case, "--tie", NEIGHBOUR_TIE, "0", "120", "--out", out, "--scheduler", scheduler)
    assert done.returncode == 0, done.stderr
    assert "as given: 90" in done.stdout
    result = read_result(out)
    assert result.run["stages"]["sample"]["computed"] == 1
    tie = result.tables["sweep"].query("name == @NEIGHBOUR_TIE").set_index("value")["final_mw"]
    assert 0 == tie[0] < tie[90] < tie[120]
    assert NEIGHBOUR_TIE not in (out / "report.html").read_text("utf-8")
