"""`capacity-value` in memory, and once on a real Prefect server."""

import pandas as pd
import pytest

from tests.engine.cases import fleet, rows, three_areas
from tests.flows.small_case import write_small_case
from tiebenefits.flows.capacity_value import capacity_value_flow, capacity_values
from tiebenefits.flows.running import in_this_process
from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.capacity_value.request import request_for
from tiebenefits.tasks.outputs.folder import read_result


def labelled():
    case = three_areas(days=10, simulation={"years": 500})
    gas = pd.concat([fleet("A1", 1, 31.0), fleet("A2", 1, 9.0), fleet("B", 1, 20.0)]).assign(category="gas")
    storage = rows("unit zone power_mw energy_mwh efficiency category", ("Cell", "A1", 30, 30, 0.9, "battery"))
    return case.with_tables(units=pd.concat([case["units"], gas]), storage=storage)


def valued(case, *names, **options):
    request = request_for(case, *names, **options)
    return in_this_process(lambda case, pool: capacity_values(case, pool, request), case, 1).summary


def test_every_category_of_the_area_is_valued_in_the_calibrated_system():
    found = valued(labelled())["capacity_value"]
    assert found["risk_with"] == pytest.approx(0.1, rel=0.03)
    gas, battery = found["resources"]["gas"], found["resources"]["battery"]
    assert (gas["members"], gas["rating_mw"], gas["elcc_mw"], gas["efc_mw"]) == (2, 40, 40, 40)
    assert 0 < battery["efc_mw"] < 30


def test_another_area_is_valued_by_its_own_risk_with_proxy_units_in():
    case = labelled().with_tables(
        load=labelled()["load"].eval("B = 1.4 * B"), proxy_units=rows("area capacity_mw eford", ("B", 100, 0.05))
    )
    summary = valued(case, (), ["gas"], area="B")
    assert summary["calibration"]["B"]["proxy_mw"] > 0
    assert summary["capacity_value"]["risk_with"] == pytest.approx(summary["calibration"]["B"]["lole"])
    assert summary["capacity_value"]["resources"]["gas"]["efc_mw"] == 20


def test_together_counts_each_member_once():
    request = request_for(labelled(), ["Cell", "A1 31.0 0"], ["gas"], together=True)
    assert [(one.name, len(one.members)) for one in request.resources][2:] == [("gas", 2), ("All together", 3)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"units": ["cell"]}, "Did you mean 'Cell'"),
        ({"units": ["gas"]}, "Did you mean --category 'gas'"),
        ({"units": ["B 20.0 0"]}, "add --area 'B'"),
        ({"categories": ["batery"]}, "Did you mean 'battery'"),
        ({"categories": [""]}, "matches no unit"),
        ({"area": "C"}, "no unit or store in C has a `category`"),
        ({"area": "b"}, "Did you mean 'B'"),
        ({"metric": "lolh"}, "lole or eue"),
    ],
)
def test_a_mistaken_request_is_explained(options, message):
    with pytest.raises(InputError, match=message):
        request_for(labelled(), **options)


def test_the_command_needs_no_ties_and_a_rerun_values_only_what_is_new(command, scheduler, tmp_path):
    case, out = write_small_case(tmp_path / "case"), tmp_path / "out"
    (case / "links.csv").unlink()
    (case / "storage.csv").write_text("unit,zone,power_mw,energy_mwh,efficiency\n<b>Lake</b>,H,25,1000000,0.8\n")
    options = "--metric", "eue", "--out", out, "--scheduler", scheduler
    done = command("capacity-value", case, "--unit", "<b>Lake</b>", *options)
    assert done.returncode == 0, done.stderr
    assert "<b>Lake</b>" in done.stdout
    assert "<b>Lake" not in (out / "report.html").read_text("utf-8")

    capacity_value_flow(str(case), str(out), ["<b>Lake</b>", "H19"], metric="eue", scheduler=scheduler)
    result = read_result(out)
    assert {name: stage["computed"] for name, stage in result.run["stages"].items() if stage["computed"]} == {
        "value": 1
    }
    values = result.tables["capacity_values"].set_index("resource")["elcc_mw"]
    assert values["<b>Lake</b>"] == 25
    assert 70 < values["H19"] < 110.3
