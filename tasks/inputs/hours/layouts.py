"""What is known of each publisher's hourly files, beyond what their cells show. Headings are given as keys."""

from collections.abc import Iterable
from dataclasses import dataclass

from tiebenefits.tasks.inputs.forms.text import key


@dataclass(frozen=True)
class Layout:
    name: str = ""
    signs: tuple[str, ...] = ()  # a file has this layout if it has all the headings of any one of these
    timezone: str | None = None  # of times with no offset, wherever the user is
    clock: str | None = None
    date_order: str | None = None
    time: str = ""  # the column to read, where its heading does not show that
    ending: bool = False
    rows: tuple[str, str] = ("", "")  # a column of kinds of reading, and the kind to keep where there are several
    values: tuple[str, ...] = ()  # the first of these that is there is read
    zone: str = ""
    within: str = ""  # groups the zones, whose names may recur in another group
    part: str = ""  # a zone is the sum of these
    totals: tuple[str, ...] = ()  # columns or zones that are worked out from the others
    named_by_file: bool = False


_US = "month-first"
_EASTERN_STANDARD = "Etc/GMT+5"

LAYOUTS = (
    Layout("EIA-930 by subregion", ("balancingauthority subregion",), date_order=_US, values=("demandmw",),
           zone="subregion", within="balancingauthority"),
    Layout("EIA-930 by authority", ("balancingauthority demandmw", "balancingauthority demandmwadjusted"),
           date_order=_US, values=("demandmwadjusted", "demandmw"), zone="balancingauthority"),
    Layout("EIA-930 from its API", ("period respondent value",), "UTC", ending=True, rows=("type", "D"),
           zone="respondent"),
    Layout("EIA-930 by subregion, from its API", ("period subba value",), "UTC", ending=True, within="parent"),
    Layout("EIA-930's workbook for one area", ("utctime localdate hour localtime timezone",), time="utctime",
           ending=True, values=("adjusteddemand", "adjustedd", "demand", "d"), zone="ba"),
    Layout("EIA-930 from PUDL", ("datetimeutc balancingauthoritycodeeia demandreportedmwh",), ending=True,
           values=("demandadjustedmwh", "demandreportedmwh")),
    Layout("EIA-930 as cleaned by Ruggles and others", ("datetime cleaneddemandmw",), "UTC", ending=True,
           values=("cleaneddemandmw",), named_by_file=True),
    Layout("PJM's metered load", ("zone loadarea mw",), date_order=_US, values=("mw",), part="loadarea",
           totals=("rto",)),
    Layout("IESO's demand", ("date hour marketdemand ontariodemand",), _EASTERN_STANDARD, ending=True,
           values=("ontariodemand",)),
    Layout("IESO's zonal demand", ("date hour ontariodemand", "date hour zonetotal diff"), _EASTERN_STANDARD,
           ending=True, totals=("ontariodemand", "diff")),
    Layout("ERCOT's load", ("operday hourending", "hourending coast fwest", "hourending coast farwest"),
           "America/Chicago", date_order=_US, totals=("ercot",)),
    Layout("MISO's load", ("marketday loadresourcezone actualloadmwh",), _EASTERN_STANDARD, date_order=_US,
           values=("actualloadmwh",), zone="loadresourcezone", totals=("miso",)),
    Layout("MISO's daily load", ("marketday misoactualloadmwh",), _EASTERN_STANDARD, date_order=_US,
           totals=("misoactualloadmwh",)),
    Layout("CAISO's hourly load", ("pge sce sdge",), "America/Los_Angeles", date_order=_US,
           totals=("caiso", "caisototal")),
    Layout("CAISO's OASIS", ("tacareaname mw",), zone="tacareaname", totals=("caisotac",)),
    Layout("AESO's pool price report", ("datehe aildemandmw",), "America/Edmonton", date_order=_US,
           values=("aildemandmw",)),
    Layout("SPP's load", ("markethour csws",), "UTC", date_order=_US, ending=True),
    Layout("ISO-NE's yearly load", ("dademd", "dademand"), clock="local", date_order=_US),
    Layout("ISO-NE's load report", ("totalload",), date_order=_US),
    Layout("NYISO's load", ("ptid",), date_order=_US),
    Layout("Hydro-Québec's load", ("date moyennemw",), ending=True),
)  # fmt: skip

# For any layout.
ZONE_HEADINGS = (
    "name", "zone", "zonename", "loadzone", "locationname", "region", "subregion", "subba", "balancingauthority",
)  # fmt: skip
VALUE_HEADINGS = ("rtdemand", "demand", "load", "integratedload", "totalload", "loadmw", "moyennemw", "demandemw")
IDENTIFIERS = ("ptid", "locationid", "freq")
TOTALS = ("total", "totals", "totalmw", "grandtotal", "zonetotal", "systemtotal", "sum", "difference")
# Words of a heading.
NOT_POWER = {"price", "lmp", "lbmp", "rrp", "hoep", "temp", "temperature", "humidity", "dew", "bulb"}
LOAD_WORDS = {"load", "demand", "actual", "metered", "consumption"}
BESIDE_LOAD = {
    "forecast", "forecasted", "fcst", "mtlf", "stlf", "residual", "generation", "interchange", "import", "imports",
    "export", "exports",
}  # fmt: skip


def layout_of(header: Iterable[str]) -> Layout:
    keys = set(map(key, header))
    return next((layout for layout in LAYOUTS if any(keys >= set(sign.split()) for sign in layout.signs)), Layout())
