"""`explain` and paired errors in memory, and the command and the review on a real Prefect server."""

import math
import shutil
from pathlib import Path

import pytest

from tests.engine.cases import rows, studied, three_areas
from tests.engine.explain.test_edits import relinked
from tests.flows.small_case import NEIGHBOUR_TIE, write_small_case
from tests.flows.test_sweep import swept
from tiebenefits.flows.explain import explain, read_cases, why_it_changed
from tiebenefits.flows.review import review_flow
from tiebenefits.flows.running import in_this_process
from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.comparison import compare_results
from tiebenefits.tasks.outputs.folder import build_result, read_result, write_result

OLD = three_areas(days=10, simulation={"years": 500})


def changes(old, new):
    def method(case, pool):
        return build_result(case, "explain", why_it_changed(old, case, "old", pool).values["summary"], {})

    summary = in_this_process(method, new, 1).summary
    parts = summary["changes"]
    assert sum(part["total_mw"] for part in parts.values()) == pytest.approx(summary["since"]["change_mw"], abs=1e-6)
    for part in parts.values():
        assert sum(part["areas"].values()) == pytest.approx(part["total_mw"], abs=1e-6)
        assert sum(part["ties"].values()) == pytest.approx(part["total_mw"], abs=1e-6)
    return parts


def with_limits(case, **forward_mw):
    links = case["links"]
    return relinked(
        case.with_tables(links=links.assign(forward_mw=links["link"].map(forward_mw).fillna(links["forward_mw"])))
    )


def test_each_sensitivity_is_that_of_a_sweep():
    case = OLD.with_tables(
        interfaces=rows("interface reverse_mw", ("Out of C", 30)),
        interface_links=rows("interface link sign", ("Out of C", "c", -1), ("Out of C", "b1", -1)),
    )
    found = in_this_process(lambda case, pool: explain(case, pool, step_mw=10), case, 1).summary["sensitivities"]
    assert (list(found["ties"]), list(found["load"])) == (["B one", "B two", "C tie"], ["A", "B", "C"])
    for own, points in (
        (found["ties"]["B two"], swept(case, "55", tie="B two")),
        (found["interfaces"]["Out of C"], swept(case, "40", interface="Out of C", reverse=True)),
        (found["load"]["B"], swept(case, "1.01", load="B")),
    ):
        point = points.summary["sweep"]["points"][-1]
        assert (own["total_mw"], own["se_mw"]) == pytest.approx((point["change_mw"], point["change_se_mw"]))
        assert own["areas"]["C"] == pytest.approx(point["areas"]["C"]["change_mw"])
    assert found["interfaces"]["Out of C"]["total_mw"] > 0


def test_one_edit_gets_the_whole_change_an_idle_one_none_and_a_new_seed_is_sampling():
    idle = rows("interface forward_mw", ("Idle", 9000)), rows("interface link sign", ("Idle", "inner", 1))
    new = with_limits(OLD, c=20).with_tables(interfaces=idle[0], interface_links=idle[1])
    parts = changes(OLD.with_settings("simulation", seed=2), new)
    assert list(parts) == ["interfaces (with interface_links)", "links", "sampling"]
    assert parts["links"]["total_mw"] == pytest.approx(
        studied(new).summary["total_mw"] - studied(OLD).summary["total_mw"]
    )
    assert (parts["interfaces (with interface_links)"]["total_mw"], parts["sampling"]["se_mw"] > 0) == (0, True)


def test_two_edits_that_work_only_together_share_evenly():
    old = with_limits(OLD, c=10).with_tables(
        interfaces=rows("interface forward_mw", ("C out", 10)),
        interface_links=rows("interface link sign", ("C out", "c", 1)),
        ties=OLD["ties"],
    )
    new = old.with_tables(links=OLD["links"], interfaces=rows("interface forward_mw", ("C out", 70)))
    parts = changes(old, new)
    assert parts["links"]["total_mw"] == pytest.approx(parts["interfaces"]["total_mw"])
    assert parts["links"]["total_mw"] > 10


def test_edits_that_make_no_sound_case_apart_are_one_group_and_a_tie_may_go():
    old = OLD.with_tables(contracts=rows("contract from_zone to_zone mw link", ("sale", "C", "A2", 40, "c")))
    new = with_limits(old.with_tables(links=old["links"].query("link != 'b2'")), c=20)
    parts = changes(old, new.with_tables(contracts=old["contracts"].assign(mw=10.0)))
    assert list(parts) == ["contracts + links"]
    assert parts["contracts + links"]["ties"]["B two"] == pytest.approx(
        -studied(old).summary["ties"]["B two"]["final_mw"]
    )


def test_compare_pairs_stored_results_that_share_their_outages(tmp_path):
    write_result(studied(OLD), tmp_path)
    first, edited = read_result(tmp_path), with_limits(OLD, c=72)
    second = studied(edited)
    comparison = compare_results(first, second)
    total, independent = (
        comparison.figure("total_mw"),
        math.hypot(*(one.summary["total_se_mw"] for one in (first, second))),
    )
    assert total.paired
    assert total.se == pytest.approx(swept(OLD, "72", tie="C tie").summary["sweep"]["points"][-1]["change_se_mw"])
    assert total.se < independent / 2
    assert not comparison.figure("isolated_lole").paired
    assert "are paired" in " ".join(comparison.notes)
    apart = compare_results(first, studied(edited.with_settings("simulation", seed=2)))
    assert not apart.figure("total_mw").paired
    assert "taken as independent" in " ".join(apart.notes)


def test_cases_that_cannot_be_set_against_each_other_are_told_why(tmp_path):
    case = write_small_case(tmp_path / "case")
    other = shutil.copytree(case, tmp_path / "other")
    (other / "study.toml").write_text('study_area = "North"\n')
    with pytest.raises(InputError, match="different areas, North and Home"):
        read_cases(case, other, None, None)
    write_result(build_result(OLD, "run", {}, {}), tmp_path / "result")
    with pytest.raises(InputError, match=r"--since: .* holds results, and is not a case"):
        read_cases(case, tmp_path / "result", None, None)


def test_the_command_and_the_review_share_their_studies(command, scheduler, tmp_path):
    case, reviews = write_small_case(tmp_path / "case"), tmp_path / "reviews"
    first = Path(review_flow(case, reviews, scheduler=scheduler))
    (case / "imports.csv").write_text(f"name,tie,mw\nContract,{NEIGHBOUR_TIE},90\n")
    done = command("explain", case, "--since", first / "inputs", "--out", tmp_path / "out", "--scheduler", scheduler)
    assert done.returncode == 0, done.stderr
    result = read_result(tmp_path / "out")
    assert list(result.summary["changes"]) == ["imports"]
    assert result.run["stages"]["states"]["computed"] == 4  # a step in each of two ties and two loads
    assert NEIGHBOUR_TIE not in (tmp_path / "out" / "report.html").read_text("utf-8")

    second = Path(review_flow(case, reviews, scheduler=scheduler))
    review = read_result(second / "review").summary
    assert (review["changes"], review["errors"]) == (result.summary["changes"], "paired")
    (second / "inputs" / "zones.csv").write_text("broken")
    third = read_result(Path(review_flow(case, reviews, scheduler=scheduler)) / "review").summary
    assert "could not be split" in third["warnings"][0]
