import sys

import pytest

from tests.tasks.inputs.importing.test_load import hydro_quebec, saved
from tests.tasks.inputs.importing.test_pras import write_pras
from tests.tasks.inputs.small_case import TABLES, write_case
from tiebenefits.flows.cli import main
from tiebenefits.tasks.inputs import read_case


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["tiebenefits", *map(str, arguments)])
        with pytest.raises(SystemExit) as exited:
            main()
        return exited.value.code, "".join(capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    return command


def test_validate_shows_what_it_understood(command, tmp_path):
    status, text = command("validate", write_case(tmp_path, imports="name,tie,mw\n[red]X,HQ,1500\n"))
    assert status == 0
    for expected in ("Warning: imports.csv", "1,650", "2019-07-16 23:00 EDT", "ready for: run, assess"):
        assert expected in text


def test_validate_lists_every_error(command, tmp_path):
    units = TABLES["units"].replace("0.051", "12").replace("B,01", "B,[b]1")
    status, text = command("validate", write_case(tmp_path, units=units))
    assert status == 2
    assert "2 problems" in text and "value '12'" in text and "value '[b]1'" in text
    assert "ready for" not in text


@pytest.mark.parametrize("out", ["load.csv", "load.parquet", "load.xlsx"])
def test_imported_load_is_a_table_of_a_case(command, tmp_path, out):
    source = saved(tmp_path, "hq.csv", hydro_quebec("2019-11-03"))
    units = "unit,zone,capacity_mw,eford\nA,=Québec,25000,0\n"
    folder = write_case(tmp_path / "case", zones="zone,area\n=Québec,Home\n", units=units, load=None, links=None)
    arguments = ("import-load", source, "--out", folder / out, "--rename", "moyenne_mw==Québec")
    assert command(*arguments)[0] == 0
    assert list(read_case(folder)["load"]["=Québec"]) == [20_000.5 + hour for hour in range(25)]
    assert command(*arguments)[0] == 2
    assert command(*arguments, "--overwrite")[0] == 0


@pytest.mark.parametrize(
    "options",
    [("--timezone", "Eastern"), ("--rename", "QC"), ("--out", "load.doc"), ("--out", "hq.csv", "--overwrite")],
)
def test_import_load_refuses_a_wrong_option(command, tmp_path, options):
    status, text = command("import-load", saved(tmp_path, "hq.csv", hydro_quebec("2019-07-01")), *options)
    assert status == 2
    assert options[1] in text
    assert [file.name for file in tmp_path.iterdir()] == ["hq.csv"]


def test_imported_units_and_their_profile_make_a_case(command, tmp_path):
    folder = write_case(tmp_path / "case", units=None)
    rows = "Name,Type,MW,Status\nMill,Steam,2000,OP\nRidge,Wind,100,OP\nOld,Steam,70,RE\n"
    arguments = ("import-units", saved(tmp_path, "list.csv", rows), "--column", "capacity_mw=MW", "--out")
    assert command(*arguments, "new")[0] == 2
    assert not (tmp_path / "new").exists()
    status, text = command(*arguments, folder, "--one-zone", "NA")
    assert status == 0
    assert "row 4, Old, 70.0 MW: status RE" in text and "2,100.0" in text
    options = ("--zone", "wind", "--rename", "01=wind", "--profile", "1200", "--out", folder / "profiles.csv")
    assert command("import-load", folder / "load.csv", *options)[0] == 0
    assert set(read_case(folder)["profiles"]["wind"]) == {0.25}


def test_import_pras_makes_a_case_that_validates(command, tmp_path):
    status, text = command("import-pras", write_pras(tmp_path))
    assert status == 0
    assert "Not carried over exactly" in text
    assert command("validate", "small")[0] == 0
