import h5py
import numpy as np
import pandas as pd
import pytest

from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.inputs.importing.pras import import_pras

STEPS = 4
NO_LIMIT = 2**32 - 1
RESOURCE = ("name", "category", "region")
OUTAGES = {"failureprobability": [0.01], "repairprobability": [0.04]}
STORE = {
    "chargecapacity": [30], "dischargecapacity": [40], "energycapacity": [100], "chargeefficiency": [0.9],
    "dischargeefficiency": [0.8], "carryoverefficiency": [1], **OUTAGES,
}  # fmt: skip
GROUPS = {
    "regions": (("name",), [("01",), ("Québec",)], {"load": [[10, 5], [20, 5], [30, 5], [40, 5]]}),
    "generators": (RESOURCE, [("=G", "Wind", "01")], {"capacity": [[0], [50], [100], [50]], **OUTAGES}),
    "storages": (RESOURCE, [("S", "Battery", "01")], STORE),
    "interfaces": (
        ("region_from", "region_to"),
        [("01", "Québec")],
        {"forwardcapacity": [15], "backwardcapacity": [NO_LIMIT]},
    ),
    "lines": (
        ("name", "category", "region_from", "region_to"),
        [("L", "AC", "Québec", "01")],
        {"forwardcapacity": [NO_LIMIT], "backwardcapacity": [20], **OUTAGES},
    ),
}
ATTRIBUTES = {
    "pras_dataversion": "v0.7.0", "start_timestamp": "2020-01-31T22:00:00-05:00", "timestep_count": STEPS,
    "timestep_length": 1, "timestep_unit": "h", "power_unit": "MW", "energy_unit": "MWh",
}  # fmt: skip


def changed(group, **datasets):
    fields, items, data = GROUPS[group]
    return {group: (fields, items, data | datasets)}


def write_pras(folder, groups=None, **attributes):
    with h5py.File(folder / "small.pras", "w") as file:
        file.attrs.update(ATTRIBUTES | attributes)
        for name, (fields, items, data) in (GROUPS | (groups or {})).items():
            records = [tuple(text.encode() for text in item) for item in items]
            file[f"{name}/_core"] = np.array(records, dtype=[(field, "S20") for field in fields])
            for dataset, values in data.items():
                file[f"{name}/{dataset}"] = np.broadcast_to(values, (STEPS, len(items)))
    return folder / "small.pras"


def test_a_system_is_carried_over(tmp_path):
    case, losses = import_pras(write_pras(tmp_path), tmp_path / "case", added_load_mw=7)
    assert case["zones"][["zone", "area"]].to_numpy().tolist() == [["01", "System"], ["Québec", "System"]]
    assert list(case["load"]["01"]) == [17, 27, 37, 47]
    assert case["load"]["timestamp"].iloc[0].tz_convert(case.settings.timezone).hour == 22
    unit, store = case["units"].iloc[0], case["storage"].iloc[0]
    assert list(unit["capacity_mw"] * case["profiles"][unit["rating_profile"]]) == [0, 50, 100, 50]
    assert (unit["unit"], unit["eford"], unit["mttr_hours"]) == ("=G", pytest.approx(0.2), 25)
    columns = ["power_mw", "charge_mw", "energy_mwh", "efficiency", "initial_fraction"]
    assert list(store[columns]) == pytest.approx([40, 30, 80, 0.72, 0])
    assert list(case["links"].iloc[0][["forward_mw", "reverse_mw"]]) == [1e6, 20]
    assert list(case["interfaces"].iloc[0][["forward_mw", "reverse_mw"]].fillna(-1)) == [15, -1]
    assert list(case["interface_links"]["sign"]) == [-1]
    assert [loss.split(".")[0] for loss in losses] == ["Dispatch differs"]


def test_a_study_area_gets_ties(tmp_path):
    case, _ = import_pras(write_pras(tmp_path), tmp_path / "case", study_area="01")
    assert case["ties"][["tie", "area"]].to_numpy().tolist() == [["Québec to 01", "Québec"]]


def test_other_units_and_shorter_steps(tmp_path):
    path = write_pras(tmp_path, timestep_length=30, timestep_unit="min", power_unit="GW", energy_unit="kWh")
    case, losses = import_pras(path, tmp_path / "case")
    assert list(case["load"]["01"]) == [15_000, 35_000]
    assert case["units"]["mttr_hours"].iloc[0] == 12.5
    assert case["storage"]["energy_mwh"].iloc[0] == pytest.approx(0.08)
    assert "30 minutes are averaged" in losses[0]


def test_what_changes_over_time_is_kept_or_named(tmp_path):
    rising = np.array([[1], [1], [2], [4]])
    hybrid = STORE | {"inflow": rising * 10, "gridinjectioncapacity": [25], "gridwithdrawalcapacity": [0]}
    demand = {"borrowcapacity": [5], "paybackcapacity": [6], "energycapacity": [9], "borrowedenergyinterest": [0]}
    groups = {
        **changed("generators", failureprobability=rising / 100),
        **changed("storages", energycapacity=rising * 100, carryoverefficiency=[0.99]),
        **changed("lines", backwardcapacity=rising * 10),
        **changed("interfaces", forwardcapacity=[[0], [15], [NO_LIMIT], [15]]),
        "generatorstorages": (
            RESOURCE,
            [("S", "Hydro", "01"), ("Run", "Hydro", "01")],
            hybrid | {"chargecapacity": [9, 0]},
        ),
        "demandresponses": (RESOURCE, [("D", "DR", "01")], demand | OUTAGES),
    }
    case, losses = import_pras(write_pras(tmp_path, groups), tmp_path / "case")
    units, profiles = case["units"].set_index("unit"), case["profiles"]
    assert list(profiles[units.loc["=G", "outage_profile"]]) == [0.5, 0.5, 1, 2]
    assert list(units.loc["Run", "capacity_mw"] * profiles[units.loc["Run", "rating_profile"]]) == [10, 10, 20, 25]
    assert list(case["storage"]["unit"]) == ["S", "S (2)", "D"]
    assert case["storage"]["shared"].all()
    link, interface = case["links"].iloc[0], case["interfaces"].iloc[0]
    assert list(link["reverse_mw"] * profiles[link["reverse_profile"]]) == [10, 10, 20, 40]
    assert list(interface["forward_mw"] * profiles[interface["forward_profile"]]) == pytest.approx([0, 15, 1e6, 15])
    assert (link["forward_profile"], interface["reverse_profile"]) == ("", "")
    recorded = (tmp_path / "case/study.toml").read_text(encoding="utf-8")
    for named in (
        "`energycapacity` changes",
        "leak",
        "borrowedenergyinterest",
        "Demand response",
        "S (2)",
    ):
        assert named in " ".join(losses)
        assert named in recorded


@pytest.mark.parametrize(
    ("groups", "attributes", "expected"),
    [
        ({}, {"pras_dataversion": "v2.0.0"}, "format v2.0.0"),
        ({}, {"timestep_count": 5}, "has the shape"),
        ({}, {"timestep_count": 10**12}, "a case takes from 1 to"),
        ({}, {"timestep_length": 7, "timestep_unit": "min"}, "neither divide an hour"),
        ({}, {"power_unit": "hp"}, "`power_unit` is 'hp'"),
        (changed("generators", repairprobability=[np.nan]), {}, "not numbers"),
        ({"storages": (RESOURCE, [("S", "", "Nowhere")], STORE)}, {}, "value 'Nowhere': is not a zone"),
    ],
)
def test_a_wrong_file_gives_a_message_and_leaves_nothing(tmp_path, groups, attributes, expected):
    path = write_pras(tmp_path, groups, **attributes)
    with pytest.raises(InputError, match=expected):
        import_pras(path, tmp_path / "case")
    assert list(tmp_path.iterdir()) == [path]


def test_nothing_is_overwritten_and_other_files_are_refused(tmp_path):
    path = write_pras(tmp_path)
    with pytest.raises(InputError, match="already exists"):
        import_pras(path, tmp_path)
    path.write_text("zone,area")
    with pytest.raises(InputError, match="is not a PRAS file"):
        import_pras(path, tmp_path / "case")


def test_rts_gmlc_keeps_every_generator_in_every_hour(shared, tmp_path):
    case, _ = import_pras(shared / "samples/rts.pras", tmp_path / "case")
    units, shapes = case["units"], case["profiles"].assign(**{"": 1.0})
    ours = shapes[list(units["rating_profile"])].to_numpy() * units["capacity_mw"].to_numpy()
    with h5py.File(shared / "samples/rts.pras") as file:
        np.testing.assert_allclose(ours[:, :153], file["generators/capacity"][()], atol=1e-9)
        np.testing.assert_array_equal(case["load"][["1", "2", "3"]], file["regions/load"][()])
    assert case["load"]["timestamp"].iloc[-1] == pd.Timestamp("2020-12-31 23:00Z")
