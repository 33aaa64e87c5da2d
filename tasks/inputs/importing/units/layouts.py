"""Which column of each publisher's unit list holds what, and what its codes mean. Headings are given as keys."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from tiebenefits.schemas.columns import Column
from tiebenefits.schemas.tables import STORAGE, UNITS

_DESCRIBED = {column.name: column for column in (*STORAGE.columns, *UNITS.columns)}
NUMBERS = {
    # Publishers give a unit that uses more than it makes a negative rating, so those are left out and not refused.
    **{name: Column(name, "number", "") for name in ("capacity_mw", "winter_mw")},
    **{
        name: _DESCRIBED[name]
        for name in ("eford", "maintenance_weeks", "mttr_hours", "energy_mwh", "charge_mw", "efficiency")
    },
}
TEXTS = (
    "unit", "plant", "description", "zone", "state", "county", "authority", "category", "detail", "status",
    "in_service", "retired", "rating_profile",
)  # fmt: skip
FIELDS = (*TEXTS, *NUMBERS)


@dataclass(frozen=True)
class Layout:
    """A sheet has this layout if it has each `needed` field. Of a field's headings, the first that is there counts."""

    name: str
    needed: str
    headings: Mapping[str, str]
    unit_name: str = "{plant} {unit}"
    codes: Mapping[str, str] = field(default_factory=dict)  # the words for a category or its detail
    above: str = ""  # of two columns with one heading, the right one has one of these words in the rows above it
    lacks: str = ""  # a heading that it never has
    has_ids: bool = False  # two rows with one name are one unit

    def spelt_out(self, text: str) -> str:
        """`text` with words in place of its codes, as in `Oil CT` or `GAS-CC`."""
        return self.codes.get(text.upper()) or re.sub(r"\b[A-Z]+\b", lambda m: self.codes.get(m[0], m[0]), text)


def _codes(**meanings: str) -> dict[str, str]:
    return {code: words.replace("_", " ") for words, codes in meanings.items() for code in codes.split()}


_EIA_PLACE = {"plant": "plantcode plantid", "authority": "balancingauthoritycode"}
PLANTS = Layout("EIA-860's plants", "plant authority", _EIA_PLACE, lacks="generatorid")
EIA = Layout(
    "EIA-860",
    "plant unit capacity_mw category",
    {
        **_EIA_PLACE,
        "unit": "generatorid",
        "description": "plantname",
        "state": "state plantstate stateid",
        "county": "county",
        "category": "technology primemover primemovercode",
        "detail": "primemover primemovercode",
        "status": "status",
        "capacity_mw": "summercapacitymw netsummercapacitymw",
        "winter_mw": "wintercapacitymw netwintercapacitymw",
        "energy_mwh": "nameplateenergycapacitymwh",
        "charge_mw": "maximumchargeratemw",
        "in_service": "operatingyear plannedoperationyear currentyear",
        "retired": "retirementyear plannedretirementyear",
    },
    "EIA {plant}-{unit}",
    _codes(
        combined_cycle="CA CT CS CC", combustion_turbine="GT", diesel="IC", steam="ST", hydro="HY HA HB HK",
        pumped="PS", storage="BA CE ES FW", wind="WT WS", solar="PV CP", miscellaneous="FC BT OT",
    ),
    has_ids=True,
)  # fmt: skip
GOLD_BOOK = Layout(
    "NYISO's Gold Book",
    "plant unit zone capacity_mw winter_mw category",
    {
        "plant": "ptid",
        "unit": "stationunit",
        "zone": "zone",
        "state": "st",
        "county": "cnty",
        "category": "unittype type",
        "detail": "fueltype1 type1 1",
        "capacity_mw": "sum summer",
        "winter_mw": "win winter",
        "in_service": "yymmdd yyyymmdd",
    },
    "{unit} ({plant})",
    _codes(
        combined_cycle="CC CG CT CW IG", combustion_turbine="GT JE", diesel="IC", steam="ST", hydro="HY",
        nuclear="NB NP", pumped="PS", storage="ES", wind="WT", solar="PV", miscellaneous="FC MTE REF WD",
    ),
    above="capability unit",
)  # fmt: skip
ANY = Layout(
    "",
    "unit capacity_mw",
    {name: name.replace("_", "") for name in FIELDS}
    | {
        "unit": "unit unitname name generator generatorname resourcename assetname",
        "zone": "zone loadzone",
        "capacity_mw": "capacitymw summermw summercapacitymw powermw",
        "winter_mw": "wintermw wintercapacitymw",
        "category": "category technology unittype planttype type fuel fueltype",
        "detail": "detail fuel fueltype primaryfuel energysource",
        "eford": "eford efordpct",
    },
    codes=_codes(
        combined_cycle="CC CCGT NGCC", combustion_turbine="CT GT OCGT", diesel="IC", steam="ST", hydro="HY WAT",
        nuclear="NUC", pumped="PS PSH", storage="BA BAT BESS ES LESR MWH", wind="WT WND OSW", solar="PV SUN",
        miscellaneous="FC LFG MSW WDS",
    ),
)  # fmt: skip
LAYOUTS = (EIA, GOLD_BOOK, ANY)

# The first that fits wins, so solar with storage is solar, and a steam turbine that burns waste is not fossil.
_CLASSES = {
    "solar": r"solar|photovolt|solaire|\b(u?pv|csp)\b",
    "wind": r"\bwind(\b|farm|power|_)|(on|off)shore|[ée]olien",
    "pumped storage": r"pump",
    "hydro": r"hydro(?!gen)",
    "battery": r"batter|storage|flywheel",
    "nuclear": r"nuclear|uranium",
    "miscellaneous": r"misc|bio|wood|waste(?! heat)|refuse|landfill|geotherm|fuel cell",
    "combined cycle": r"combined.cycle",
    "combustion turbine": r"(combustion|gas).turbine",
    "diesel": r"diesel|internal.combustion|reciprocating",
    "fossil": r"steam|coal|fossil",
}
WEATHER_DRIVEN = ("wind", "solar")


def class_of(words: str) -> str:
    """The class that a technology's description belongs to, or "" if it does not say."""
    return next((name for name, pattern in _CLASSES.items() if re.search(pattern, words, re.I)), "")
