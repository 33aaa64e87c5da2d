"""`requirements` on a real Prefect server and a real Dask cluster."""

import shutil

import pytest

from tests.flows.small_case import NEIGHBOUR_TIE, write_small_case
from tiebenefits.data import example_path
from tiebenefits.flows.requirements import requirements_flow
from tiebenefits.flows.study import study_flow
from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.inputs import read_case
from tiebenefits.tasks.outputs.folder import read_result
from tiebenefits.tasks.requirements.reading import read_years


def computed(result):
    return {stage: counts["computed"] for stage, counts in result.run["stages"].items() if counts["computed"]}


def append(file, text):
    file.write_text(file.read_text("utf-8") + text, "utf-8")


def test_it_reuses_the_study_and_then_its_own_searches(home, scheduler, command, tmp_path):
    case, out = write_small_case(tmp_path / "case"), tmp_path / "out"
    study = study_flow(str(case), str(tmp_path / "study"), scheduler=scheduler).summary
    first = requirements_flow(str(case), str(out), scheduler=scheduler)
    figures = first.summary["requirements"]
    assert computed(first) == {"requirements": 2}
    assert figures["tie_benefits_mw"] == pytest.approx(study["total_mw"])
    assert figures["icr_mw"] - figures["net_icr_mw"] == pytest.approx(study["ties"][NEIGHBOUR_TIE]["final_mw"])

    append(case / "study.toml", "[requirements]\nnet_cone_per_kw_month = 11\n")
    done = command("requirements", case, "--previous", case, "--out", out)
    assert done.returncode == 0, done.stderr
    assert f"{figures['icr_mw']:,.1f}" in done.stdout
    second = read_result(out)
    assert computed(second) == {}
    assert second.summary["requirements"]["previous_icr_mw"] == pytest.approx(figures["icr_mw"])
    assert second.tables["mri_curves"]["price_per_kw_month"].notna().all()
    page = (out / "report.html").read_text("utf-8")
    assert f"÷ (1 + {figures['alcc_mw']:,.1f} ÷ {figures['peak_mw']:,.1f})" in page
    assert NEIGHBOUR_TIE not in page


def test_a_mistake_in_a_capacity_zone_stops_this_command_alone(tmp_path):
    case = shutil.copytree(example_path("icr-2014-15"), tmp_path / "case")
    append(case / "capacity_zones.csv", "Vermont,900,,,\n")
    with pytest.raises(InputError, match=r"capacity_zones.csv of --previous, row 5, column n_1_1_limit_mw"):
        read_years(example_path("icr-2014-15"), case, None, None)
    assert "capacity_zones" not in read_case(case, "assess").tables
