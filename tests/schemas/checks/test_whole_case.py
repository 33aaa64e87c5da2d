import pytest

from tests.tasks.inputs.small_case import HOURS, SETTINGS, TABLES, errors_of, load_text, write_case
from tiebenefits.tasks.inputs import read_case

LINKS, UNITS = TABLES["links"], TABLES["units"]
LEVELS = "level,probability,area,multiplier,month\n"
PERCENTILES = "area,percentile,peak_mw\n"
STATES = "unit,outage_mw,probability\n"
CONTRACTS = "contract,from_zone,to_zone,mw,link\n"
STORAGE = "unit,zone,power_mw,energy_mwh,efficiency,refill\n"
INTERFACES = {"interfaces": "interface,forward_mw\nI,100\n"}
THIRD_AREA = {"zones": TABLES["zones"].replace("01,Home", "01,Third")}
NO_SYSTEM = {"zones": None, "units": None, "load": None, "links": None}

CONDITIONS = "unit,link,interface,forward_mw\n"
PROFILED_LINK = "link,from_zone,to_zone,forward_mw,reverse_mw,tie,reverse_profile\nOut,NA,Québec,200,1400,HQ,heat\n"


def profile_text(first):
    return "timestamp,heat\n" + "".join(f"{hour:%Y-%m-%d %H:%M},{first if hour == HOURS[0] else 1}\n" for hour in HOURS)


MISTAKES = {
    "limit_conditions.csv, row 2, column unit, value 'Z': is not a unit": {
        "limit_conditions": CONDITIONS + "Z,In,,5\n"
    },
    "fills 2 of the columns link, interface": {**INTERFACES, "limit_conditions": CONDITIONS + "A,In,I,5\n"},
    "holds while the unit is out": {"limit_conditions": CONDITIONS + "A,In,,\n"},
    "column heat, value '-0.5': cannot be negative": {"links": PROFILED_LINK, "profiles": profile_text(-0.5)},
    "column reverse_profile, value 'heat': is not a column": {"links": PROFILED_LINK},
    "has no limit to multiply": {"interfaces": "interface,forward_profile\nI,heat\n", "profiles": profile_text(1)},
    "for something that can fail": {"units": "unit,zone,capacity_mw,eford,mttr_hours\nA,NA,1250,0.05,0\n"},
    "differs from 'Home' only in case": {"zones": TABLES["zones"].replace("Away", "HOME"), "links": None},
    "no column for 'Québec'": {"load": "timestamp,NA,01\n2019-07-15 00:00,1,1\n"},
    "not a known zone. Did you mean 'Québec'?": {"load": load_text().replace("Québec", "Qebec")},
    "no `units` table": {"units": None, "unit_states": STATES + "A,1,0.1\n"},
    "column eford: is blank": {"units": UNITS.replace("0.051", "")},
    "a table that the case lacks": {"units": "unit,zone,capacity_mw,eford,rating_profile\nA,NA,1,0,wind\n"},
    "is also in units.csv": {"storage": STORAGE + "A,NA,1,1,1,\n"},
    "Did you mean 'daily'?": {"storage": STORAGE + "S,NA,1,1,1,dayly\n"},
    "more than the unit's": {"unit_states": STATES + "B,401,0.1\n"},
    "of 'B' sum to 0.9": {"unit_states": STATES + "B,0,0.8\nB,400,0.1\n"},
    "Leave some probability": {"unit_states": STATES + "B,200,0.5\nB,400,0.5\n"},
    "probabilities sum to 0.9": {"load_levels": LEVELS + "1,0.5,Home,1,\n2,0.4,Home,1.1,\n"},
    "differs from 1 in": {"load_levels": LEVELS + "1,1,Home,1,\n1,0.9,Away,1,\n"},
    "'Away' has no row at level 2": {"load_levels": LEVELS + "1,0.5,Home,1,\n2,0.5,Home,1,\n1,0.5,Away,1,\n"},
    "no row for month 7": {"load_levels": LEVELS + "1,1,Home,1,6\n"},
    "the limit is 60": {"load_levels": LEVELS + "".join(f"{level},0.01,Home,1,\n" for level in range(100))},
    "together with": {"load_levels": LEVELS + "1,1,Home,1,\n", "load_percentiles": PERCENTILES + "Home,50,1\n"},
    "lacks percentile 50": {"load_percentiles": PERCENTILES + "Home,90,1\n"},
    "below the peak at a lower": {"load_percentiles": PERCENTILES + "Home,50,9\nHome,90,8\n"},
    "two different zones": {"links": LINKS + "Loop,NA,NA,1,1,\n"},
    "does not join Home to a neighbour": {"links": LINKS.replace("900,900,", "900,900,T")},
    "a tie has one neighbour": {**THIRD_AREA, "links": LINKS.replace("900,900,", "900,900,HQ")},
    "heading of the states table": {"links": LINKS.replace("HQ", "lole")},
    "has 61 ties": {"links": LINKS + "".join(f"L{n},NA,Québec,1,1,T{n}\n" for n in range(60))},
    "is not a tie in links.csv. Did you mean 'HQ'?": {"ties": "tie,import_capability_mw\nHQ2,5\n"},
    "its links go to 'Away'": {"ties": "tie,area\nHQ,Far\n"},
    "value 'hk': is not a tie": {"imports": "name,tie,mw\nX,hk,5\n"},
    "part of `mw`": {"imports": "name,tie,mw,icr_mw\nX,HQ,5,6\n"},
    "must be 1 or -1": {**INTERFACES, "interface_links": "interface,link,sign\nI,In,2\n"},
    "links inside Home, Away": {
        **INTERFACES,
        "zones": TABLES["zones"] + "Far,Away\n",
        "load": "timestamp,NA,01,Québec,Far\n2019-07-15 00:00,1,1,1,1\n",
        "links": LINKS + "Beyond,Québec,Far,1,1,\n",
        "interface_links": "interface,link,sign\nI,In,1\nI,Beyond,1\n",
    },
    "`network.relaxed_interfaces` has 'J'": {"settings": SETTINGS + '[network]\nrelaxed_interfaces = ["J"]'},
    "`allocation.hqicc_tie` = 'P2'": {"settings": SETTINGS + '[allocation]\nhqicc_tie = "P2"'},
    "the shares sum to 0.5": {
        "settings": SETTINGS + '[allocation]\nhqicc_tie = "HQ"',
        "rights_holders": "holder,share\nX,0.5\n",
    },
    "the weights sum to 0.5": {"weather_years": "weather_year,weight,start,end\nA,0.5,2019-07-15,2019-07-16\n"},
    "Give both `start` and `end`": {"weather_years": "weather_year,weight\nhot,1\n"},
    "fills 2 of the columns": {"maintenance": "unit,tie,start,end\nA,HQ,2019-07-15,2019-07-15\n"},
    "outside the load's span": {"maintenance": "unit,start,end\nA,2018-07-15,2018-07-16\n"},
    "is before `start`": {"maintenance": "unit,start,end\nA,2019-07-16,2019-07-15\n"},
    "row 2 already covers month 9": {"limits": "link,months,forward_mw\nIn,summer,1\nIn,9 to 10,2\n"},
    "not the contract's two zones": {"contracts": CONTRACTS + "X,Québec,01,5,Out\n"},
    "200 MW of room in month 1, but contracts on it need 250": {
        "contracts": CONTRACTS + "X,NA,Québec,150,Out\nY,NA,Québec,100,Out\nZ,Québec,NA,1400,Out\n"
    },
    "10 MW of room in month 7": {
        "contracts": CONTRACTS + "X,NA,Québec,150,Out\n",
        "limits": "link,months,forward_mw\nOut,7,10\n",
    },
    "the 90/10 formula needs it": {"voltage_reduction": "zone,peak_50_50_mw\nNA,900\n"},
    "row 2 has the same ties in and out": {"states": "HQ,equivalent_mw\n1,5\n1,6\n"},
    "states.csv: the state": {"states": "HQ,equivalent_mw\n1,5\n"},
    "no links to take it from": {**NO_SYSTEM, "states": "T,equivalent_mw\n1,5\n", "ties": "tie,area\nT,Away\n"},
}

DOUBTS = {
    "Is the load in kW?": {"load": load_text(scale=1000)},
    "Is the load in GW": {"load": load_text(scale=0.001)},
    "Away has 500 MW of capacity for a peak load of 1,500 MW": {"units": UNITS.replace("2000", "500")},
    "row 7, column NA, value '9050': is a spike": {"load": load_text().replace(",905,", ",9050,", 1)},
    "value '0': is a dip": {"load": load_text().replace(",905,", ",0,", 1)},
    "more than its capability of 1400 MW": {"imports": "name,tie,mw\nX,HQ,900\nY,HQ,600\n"},
    "more than the 1400 MW that the tie's links": {"ties": "tie,import_capability_mw\nHQ,1500\n"},
    "always out": {"units": UNITS.replace("0.051", "1")},
    "no rows for Away": {"load_levels": LEVELS + "1,1,Home,1,\n"},
    "limits nothing": INTERFACES,
    "If its times are hours ending": {"load": load_text(HOURS.shift(1))},
    "Set `timezone`": {"settings": 'study_area = "Home"', "load": load_text().replace(":00,", ":00-04:00,")},
    "24 hours, the first at 2019-07-16 00:00 EDT, are outside": {
        "weather_years": "weather_year,weight,start,end\nA,1,2019-07-15,2019-07-15\n"
    },
}


@pytest.mark.parametrize("expected", MISTAKES)
def test_a_mistake_gives_one_error_that_names_it(tmp_path, expected):
    (error,) = errors_of(write_case(tmp_path, **MISTAKES[expected]))
    assert expected in error


@pytest.mark.parametrize("expected", DOUBTS)
def test_the_implausible_is_warned_of(tmp_path, expected):
    warnings = read_case(write_case(tmp_path, **DOUBTS[expected])).warnings
    assert any(expected in str(warning) for warning in warnings), warnings


def test_outage_states_stand_in_for_a_rate_with_or_without_full_output(tmp_path):
    units = UNITS.replace("0.051", "").replace("0.1\n", "\n")
    states = STATES + "A,0,0.9\nA,1250.5,0.1\nB,200,0.1\n"
    assert not errors_of(write_case(tmp_path, units=units, unit_states=states))


@pytest.mark.parametrize("junk", ["", "?"])
def test_checks_bear_tables_whose_every_cell_is_wrong(tmp_path, junk):
    tables = {name: text for case in MISTAKES.values() for name, text in case.items() if text and name != "settings"}
    headers = {name: text.split("\n")[0] for name, text in tables.items() if name not in ("load", "weather_years")}
    rows = {name: f"{header}\n" + f"x{f',{junk}' * header.count(',')}\n" * 2 for name, header in headers.items()}
    assert {error.split(".")[0] for error in errors_of(write_case(tmp_path, **rows))} >= set(headers)


def warnings_of(folder, **tables):
    return " ".join(map(str, read_case(write_case(folder, **tables), "study").warnings))


def test_what_never_fails_needs_no_repair_time(tmp_path):
    units = "unit,zone,capacity_mw,eford,mttr_hours\nA,NA,1250,0,0\nB,01,400,0.1,9\nC,Québec,2000,0,0\n"
    assert errors_of(write_case(tmp_path, units=units)) == []
    (problem,) = errors_of(write_case(tmp_path, units=units, unit_states=STATES + "A,100,0.1\n"))
    assert "units.csv, row 2, column mttr_hours" in problem


def test_a_blank_shared_warns_where_it_could_matter(tmp_path):
    storage = "unit,zone,power_mw,energy_mwh,efficiency,shared\nS,Québec,300,900,1,{}\nT,NA,50,90,1,true\n"
    found = warnings_of(tmp_path / "blank", storage=storage.format(""))
    assert "`shared` is blank for 300 MW of storage (300 MW in Away)" in found
    assert warnings_of(tmp_path / "false", storage=storage.format("false")) == ""
    apart = write_case(tmp_path / "apart", storage=storage.format(""), links=None)
    assert read_case(apart, "assess").warnings == ()


def test_changing_limits_that_are_probably_slips_are_warned_of(tmp_path):
    assert "no effect" in warnings_of(tmp_path / "high", limit_conditions=CONDITIONS + "A,In,,901\n")
    assert "in MW or percent" in warnings_of(tmp_path / "percent", links=PROFILED_LINK, profiles=profile_text(95))
    sold = {"contracts": CONTRACTS + "Sale,Québec,NA,800,Out\n", "links": PROFILED_LINK}
    assert "fall to 700 MW, below the 800 MW" in warnings_of(tmp_path / "sold", profiles=profile_text(0.5), **sold)
