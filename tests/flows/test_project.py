"""`project-benefits` on a real Prefect server."""

import json
import shutil

import pytest

from tiebenefits.data import example_path
from tiebenefits.data.generators import synthetic_project
from tiebenefits.flows.project import project_flow
from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.outputs.folder import read_result
from tiebenefits.tasks.project.reading import read_project


def copy_of(name, tmp_path):
    return shutil.copytree(example_path(name), tmp_path / "case")


def edit(file, old, new):
    text = file.read_text("utf-8")
    assert old in text
    file.write_text(text.replace(old, new), "utf-8")


@pytest.fixture
def run(home, scheduler):
    def run(case, out):
        project_flow(case, out, years=40, scheduler=scheduler)
        return read_result(out)

    return run


def computed(result):
    return {stage: counts["computed"] for stage, counts in result.run["stages"].items()}


def test_the_command_gives_attachment_iii(command, tmp_path):
    done = command("project-benefits", example_path("nyiso-project"), "--out", tmp_path / "out")
    assert done.returncode == 0, done.stderr
    assert "46,253" in done.stdout
    project = json.loads((tmp_path / "out" / "summary.json").read_text("utf-8"))["project"]
    figures = ("energy_savings", "tcc_revenue_impact", "net_benefit", "net_zonal_savings")
    assert {zone: [round(values[name]) for name in figures] for zone, values in project["zones"].items()} == {
        "X": [-12_000, -5_263, -17_263, 0],
        "Y": [18_000, -9_340, 8_660, 8_660],
        "Z": [64_000, -17_747, 46_253, 46_253],
    }
    assert set(project["not_run"]) == {"megawatt_impact", "icap"}
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert all(
        f"Step {step}." in page and list((tmp_path / "out").glob(f"step_{step:02}_*.csv")) for step in range(1, 11)
    )


def test_every_part_runs_and_an_edit_redoes_only_what_depends_on_it(run, tmp_path):
    case, out = copy_of("synthetic-project", tmp_path), tmp_path / "out"
    first = run(case, out)
    project = first.summary["project"]
    assert project["not_run"] == {}
    assert computed(first) == {"tcc": 3, "savings": 2, "impact": 2, "icap": 1}
    assert project["icap"]["regions"]["City"]["impact_mw"] == project["megawatt_impact"]["zones"]["City"]["mw"] > 0

    edit(case / "study.toml", "discount_rate = 0.07", "discount_rate = 0.05")
    edit(case / "project_links.csv", "300,300", "100,100")
    second = run(case, out)
    assert computed(second) == {"tcc": 0, "savings": 1, "impact": 1, "icap": 1}
    assert list(second.tables["icap_by_year"]["discount_factor"][:2]) == pytest.approx([1, 1 / 1.05])
    assert second.summary["project"]["megawatt_impact"]["total_mw"] < project["megawatt_impact"]["total_mw"]


def test_parts_without_inputs_are_blank_and_given_impacts_are_priced(run, tmp_path):
    case = copy_of("synthetic-project", tmp_path)
    for name in ("districts", "project_links", "bilateral_contracts"):
        (case / f"{name}.csv").unlink()
    (case / "zone_impacts.csv").write_text("zone,mw\nWest,10\nCity,5\n", "utf-8")
    summary = run(case, tmp_path / "out").summary
    project = summary["project"]
    assert project["zones"]["City"]["energy_savings"] > 0
    assert project["zones"]["City"]["net_zonal_savings"] is None
    assert project["icap"]["regions"]["Rest of State"]["impact_mw"] == 10
    assert "TCC revenue impact did not run: it needs the table districts" in summary["warnings"]


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("tccs.csv", "600,Y,Z", "600,Q,Z", r"tccs.csv, row 4, column injection, value 'Q'"),
        ("generation_with.csv", "timestamp,X", "timestamp,Q", r"generation_with.csv.*unknown bus or zone: Q"),
        ("lbmp_with.csv", "16:00", "17:00", r"lbmp_with.csv.*missing: 2010-07-01 16:00"),
        ("transmission_owners.csv", "0.6", "0.5", r"transmission_owners.csv.*sum to 0.9"),
    ],
)
def test_mistakes_in_files_are_placed(tmp_path, file, old, new, message):
    case = copy_of("nyiso-project", tmp_path)
    edit(case / file, old, new)
    with pytest.raises(InputError, match=message):
        read_project(case)


def test_a_missing_hour_is_named(tmp_path):
    prices = copy_of("synthetic-project", tmp_path) / "lbmp_with.csv"
    prices.write_text("".join(line for line in prices.read_text().splitlines(True) if "07-16 05" not in line))
    with pytest.raises(InputError, match=r"lbmp_with.csv.*2030-07-16 05:00.* is missing"):
        read_project(prices.parent)


def test_a_case_with_no_parts_inputs_is_told_what_each_needs(tmp_path):
    (tmp_path / "study.toml").write_text("format = 1\n[project]\n", "utf-8")
    with pytest.raises(InputError, match="Megawatt impact needs project_links"):
        read_project(tmp_path)


def test_the_synthetic_example_is_what_its_generator_makes():
    for name, table in synthetic_project.tables().items():
        made = table.to_csv(index=False, float_format="%.10g", lineterminator="\n")
        assert (example_path("synthetic-project") / f"{name}.csv").read_text("utf-8") == made
