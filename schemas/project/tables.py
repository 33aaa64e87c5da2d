"""The tables that describe a transmission project."""

from dataclasses import replace

from tiebenefits.schemas.columns import Column, Table
from tiebenefits.schemas.tables import INTERFACE_LINKS, INTERFACES, LIMITS, LINKS, LOAD, UNITS

SCENARIOS = ("without", "with")
REST_OF_STATE = "Rest of State"

_LOCATION = "locations.location"
_OWNER = "transmission_owners.owner"


def _year(meaning: str, *, required: bool = False) -> Column:
    return Column("year", "integer", meaning, required=required, minimum=1900, maximum=2200)


def _share(name: str, meaning: str, *, required: bool = False, default: float | None = None) -> Column:
    return Column(name, "fraction", meaning, required=required, default=default, minimum=0, maximum=1)


def _hourly(name: str, meaning: str, columns: str, value: str, minimum: float | None = None) -> Table:
    return Table(name, meaning, LOAD.columns, each=Column(columns, "number", value, required=True, minimum=minimum))


def _pair(name: str, meaning: str, columns: str, value: str, minimum: float | None = None) -> tuple[Table, ...]:
    return tuple(
        _hourly(f"{name}_{scenario}", meaning.format(f"{scenario} the project"), columns, value, minimum)
        for scenario in SCENARIOS
    )


def _changes(table: Table, meaning: str) -> Table:
    """A study's table as the project changes it. Its rows may name links and interfaces that the project adds."""
    columns = tuple(
        replace(column, refers_to=None) if column.name in ("link", "interface") else column for column in table.columns
    )
    if len(table.key) == 1:
        about = "`add` for a new name, or `replace` to put this whole row in place of the one with its name."
        columns = (Column("change", "text", about, required=True, choices=("add", "replace")), *columns)
    return Table(f"project_{table.name}", meaning, columns, key=table.key)


CHANGE_TABLES = (
    _changes(LINKS, "Links that the project adds or changes. Limits of zero take one out of service."),
    _changes(INTERFACES, "Interfaces that the project adds or changes."),
    _changes(INTERFACE_LINKS, "Links that join an interface with the project."),
    _changes(LIMITS, "Seasonal limits with the project. They replace all of `limits` for the link or interface."),
    _changes(UNITS, "Units that the project adds or changes. A capacity of zero retires one."),
)

HOURLY_TABLES = (
    _hourly("market_load", "Hourly load, the same with and without the project.", "one for each zone", "MWh.", 0),
    *_pair("lbmp", "Day-ahead prices {}.", "one for each zone", "The LBMP in $/MWh."),
    *_pair("congestion", "The congestion part of prices {}.", "one for each location in use", "$/MWh."),
    *_pair(
        "generation", "Generation and imports {}.", "one for each location that injects", "MWh; pumping is negative."
    ),
    *_pair("exports", "Withdrawals at proxy buses {}.", "one for each proxy bus that exports", "MWh.", 0),
)

LOCATIONS = Table(
    "locations",
    "The places that have a price.",
    (
        Column("location", "text", "Its name, as in the hourly tables' headings.", required=True),
        Column(
            "kind",
            "text",
            "A load zone, a generator bus, or a proxy bus for trade with a neighbour.",
            required=True,
            choices=("zone", "generator", "proxy"),
        ),
    ),
    key=("location",),
)

TRANSMISSION_OWNERS = Table(
    "transmission_owners",
    "Who shares the residual revenue of the TCC auction.",
    (
        Column("owner", "text", "The owner, whose name also stands for its Transmission District.", required=True),
        _share("residual_share", "Its share in the last auction. Shares sum to 1.", required=True),
        Column(
            "charge",
            "text",
            "What its TCC revenue offsets: its own district's TSC or, for NYPA, the NTAC.",
            default="tsc",
            choices=("tsc", "ntac"),
        ),
    ),
    key=("owner",),
)

DISTRICTS = Table(
    "districts",
    "How each zone's load divides among Transmission Districts.",
    (
        Column("zone", "text", "The load zone.", required=True, refers_to=_LOCATION),
        Column("owner", "text", "The district's owner.", required=True, refers_to=_OWNER),
        _share("share", "The district's share of the zone's energy. A zone's shares sum to 1.", required=True),
        _share("tsc_exempt", "The part of this row's load that pays no TSC.", default=0.0),
        _share("ntac_exempt", "The part of this row's load that pays no NTAC.", default=0.0),
        _year("Rows with a year replace, in that year, all of the zone's rows that have none."),
    ),
    key=("zone", "owner", "year"),
)

_TERM = (
    Column("start", "date", "Its first day. Blank is before the study."),
    Column("end", "date", "Its last day. Blank is after the study."),
)

TCCS = Table(
    "tccs",
    "Congestion contracts and rights that are held outside the auction.",
    (
        Column("tcc", "text", "The holding's name.", required=True),
        Column(
            "kind",
            "text",
            "`project` is this project's Incremental TCCs, and `incremental` an earlier project's. "
            "`grandfathered` covers both TCCs and Rights.",
            required=True,
            choices=("project", "incremental", "grandfathered", "original-residual", "etcnl"),
        ),
        Column("mw", "number", "Its size, after any ETCNL reduction.", required=True, minimum=0),
        Column("injection", "text", "Its point of injection.", required=True, refers_to=_LOCATION),
        Column("withdrawal", "text", "Its point of withdrawal.", required=True, refers_to=_LOCATION),
        Column("owner", "text", "The owner whose TSC or NTAC its payments offset, if any.", refers_to=_OWNER),
        Column("zone", "text", "Or the zone whose load gets its payments directly, if any.", refers_to=_LOCATION),
        *_TERM,
        Column("months", "months", "The months in which it applies, such as `5 to 10`. Blank is all."),
    ),
    key=("tcc",),
)

BILATERAL_CONTRACTS = Table(
    "bilateral_contracts",
    "Energy that load does not buy at the LBMP. A row gives one of `energy_mwh`, `mw` and `share`.",
    (
        Column("contract", "text", "The block's name.", required=True),
        Column("zone", "text", "The zone whose load it serves.", required=True, refers_to=_LOCATION),
        Column(
            "kind",
            "text",
            "A purchase, or generation that the load-serving entity owns.",
            default="contract",
            choices=("contract", "own-generation"),
        ),
        Column("energy_mwh", "number", "Energy in `year`, or else in each full year of its term.", minimum=0),
        Column("mw", "number", "Energy in each hour. With a `generator`, no more than that produces.", minimum=0),
        _share("share", "Its share of the output of `generator`."),
        Column("generator", "text", "The bus whose output it follows.", refers_to=_LOCATION),
        Column(
            "indexed",
            "fraction",
            "How much its price moves when the LBMP moves by $1. A fixed price is 0.",
            default=0.0,
            minimum=0,
            maximum=2,
        ),
        _year("Applies to this year alone, in place of the row for this block and zone that has none."),
        *_TERM,
        Column("source", "text", "Where the terms come from."),
    ),
    key=("contract", "zone", "year"),
)

ZONE_IMPACTS = Table(
    "zone_impacts",
    "Megawatt impacts from another study, in place of simulating the project.",
    (
        Column("zone", "text", "The zone.", required=True),
        Column("mw", "number", "Generation that the project displaces there.", required=True, minimum=0),
    ),
    key=("zone",),
)

DEMAND_CURVES = Table(
    "demand_curves",
    "The latest ICAP demand curves. A row gives `zero_point`, `slope` or both.",
    (
        Column("region", "text", "The name in `study_area`, or a Locality.", required=True),
        Column("net_cone", "number", "Net cost of new entry, in $/MW-year.", required=True, minimum=0),
        Column(
            "zero_point",
            "fraction",
            "Capacity at which the price is zero, as a multiple of the requirement, such as 1.12.",
            minimum=1.001,
            maximum=3,
        ),
        Column("slope", "number", "Fall in $/MW-year for each MW of excess. Blank aims at `zero_point`.", minimum=0),
    ),
    key=("region",),
)

LOCALITIES = Table(
    "localities",
    "The zones of each Locality. The study area's other zones are Rest of State.",
    (
        Column("zone", "text", "The zone.", required=True),
        Column("locality", "text", "Its Locality.", required=True, refers_to="demand_curves.region"),
    ),
    key=("zone",),
)

CAPACITY_FORECAST = Table(
    "capacity_forecast",
    "The load and capacity table, without the project. The study area's row includes its Localities.",
    (
        Column("region", "text", "The study area or a Locality.", required=True, refers_to="demand_curves.region"),
        _year("The year.", required=True),
        Column("capacity_mw", "number", "Installed capacity.", required=True, minimum=0.001),
        Column("peak_mw", "number", "Peak load. Needed when `proxy_requirement` is `margin`.", minimum=0.001),
    ),
    key=("region", "year"),
)

LOLE_FORECAST = Table(
    "lole_forecast",
    "The study area's LOLE year by year, at least until it reaches the target without the project.",
    (
        _year("The year.", required=True),
        Column("lole_without", "number", "Days a year without the project.", required=True, minimum=0),
        Column("lole_with", "number", "Days a year with it.", required=True, minimum=0),
    ),
    key=("year",),
)

PROJECT_TABLES: tuple[Table, ...] = (
    LOCATIONS, *HOURLY_TABLES, TRANSMISSION_OWNERS, DISTRICTS, TCCS, BILATERAL_CONTRACTS, *CHANGE_TABLES, ZONE_IMPACTS,
    DEMAND_CURVES, LOCALITIES, CAPACITY_FORECAST, LOLE_FORECAST,
)  # fmt: skip
