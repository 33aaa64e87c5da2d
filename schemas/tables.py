"""The input tables of a case."""

from tiebenefits.schemas.columns import Column, Table


def _name(name: str, meaning: str, refers_to: str | None = None, *, required: bool = True) -> Column:
    return Column(name, "text", meaning, required=required, refers_to=refers_to)


def _mw(name: str, meaning: str, *, required: bool = False, default: float | None = None) -> Column:
    return Column(name, "number", meaning, required=required, default=default, minimum=0)


_ZONE = _name("zone", "The zone that it is in.", "zones.zone")
_AREA = _name("area", "The area that it applies to.", "zones.area")
_EFORD = Column("eford", "fraction", "Share of time on forced outage.", default=0.0, minimum=0, maximum=1)
_MTTR = Column(
    "mttr_hours", "number", "Mean time to repair. May be 0 if it never fails.", default=50.0, minimum=0, maximum=100_000
)
_LIMIT_PROFILES = tuple(
    _name(
        f"{way}_profile",
        f"Multiplies the {way} limit each hour, after any monthly value.",
        "profiles.*",
        required=False,
    )
    for way in ("forward", "reverse")
)
_WEEKS = Column(
    "maintenance_weeks", "number", "Planned outage a year, placed automatically.", default=0.0, minimum=0, maximum=52
)
_CATEGORY = Column("category", "text", "Any label, such as a fuel. Capacity values can be found by category.")
_TIMESTAMP = Column("timestamp", "timestamp", "The hour's beginning, with an offset or in `timezone`.", required=True)
_MONTH = Column(
    "month", "integer", "Applies to this month alone, in place of the row without one.", minimum=1, maximum=12
)

ZONES = Table(
    "zones",
    "The nodes of the network, grouped into areas.",
    (
        _name("zone", "The zone's name."),
        _name("area", "The area that it belongs to."),
        _mw("min_capacity_mw", "Calibration never takes the zone's summer capacity below this."),
        _mw("peak_mw", "Forecast peak. The zone's load shape is scaled to it."),
    ),
    key=("zone",),
)

UNITS = Table(
    "units",
    "Generating units, and anything else that is either available or not.",
    (
        _name("unit", "The unit's name. Its outages are drawn from it, so keep it from one study to the next."),
        _ZONE,
        _mw("capacity_mw", "Summer rating.", required=True),
        Column(
            "eford",
            "fraction",
            "Share of time on forced outage. May be blank for a unit in `unit_states`.",
            required=True,
            minimum=0,
            maximum=1,
            may_be_blank=True,
        ),
        _mw("winter_mw", "Rating outside the summer months. Blank is the summer rating."),
        _MTTR,
        _WEEKS,
        _CATEGORY,
        _name("rating_profile", "Multiplies the rating each hour, as for wind or solar.", "profiles.*", required=False),
        _name("outage_profile", "Multiplies the rate at which it fails each hour.", "profiles.*", required=False),
        Column("intermittent", "flag", "Keeps its winter rating in the capacity requirement.", default=False),
    ),
    key=("unit",),
)

LOAD = Table(
    "load",
    "Hourly load. Its span is the simulated year, unless `weather_years` cuts it into several.",
    (_TIMESTAMP,),
    each=Column("one for each zone", "number", "The zone's load in MW.", required=True, refers_to="zones.zone"),
)

PROFILES = Table(
    "profiles",
    "Hourly multipliers, for the same hours as the load.",
    (_TIMESTAMP,),
    each=Column("one for each profile", "fraction", "The multiplier in that hour.", required=True, minimum=0),
)

WEATHER_YEARS = Table(
    "weather_years",
    "Cuts load and profiles into alternative years. Every simulated year is run in each of them.",
    (
        _name("weather_year", "Its name. A name such as 2019 needs no dates, and means that calendar year."),
        Column("weight", "fraction", "Its probability. Weights sum to 1.", required=True, minimum=0, maximum=1),
        Column("start", "date", "Its first day."),
        Column("end", "date", "Its last day."),
    ),
    key=("weather_year",),
)

UNIT_STATES = Table(
    "unit_states",
    "A unit's outage states, in place of its `eford`. What is left of the probability is full output.",
    (
        _name("unit", "The unit.", "units.unit"),
        _mw("outage_mw", "MW lost from the summer rating. Other ratings lose the same share.", required=True),
        Column("probability", "fraction", "Share of time in this state.", required=True, minimum=0, maximum=1),
    ),
    key=("unit", "outage_mw"),
)

MAINTENANCE = Table(
    "maintenance",
    "Fixed planned outages. Each row names one unit, link or tie. A unit listed here gets no automatic weeks.",
    (
        _name("unit", "The unit that is out.", "units.unit", required=False),
        _name("link", "The link that is out.", "links.link", required=False),
        _name("tie", "The tie whose links are all out.", "links.tie", required=False),
        Column("start", "date", "First day out. With weather years, only month and day count.", required=True),
        Column("end", "date", "Last day out.", required=True),
    ),
)

LOAD_LEVELS = Table(
    "load_levels",
    "Load forecast uncertainty. All areas are at the same level together.",
    (
        _name("level", "The level's name or number."),
        Column("probability", "fraction", "The level's probability.", required=True, minimum=0, maximum=1),
        _AREA,
        Column("multiplier", "fraction", "Multiplies the area's load.", required=True, minimum=0, maximum=10),
        _MONTH,
    ),
    key=("level", "area", "month"),
)

LOAD_PERCENTILES = Table(
    "load_percentiles",
    "Load levels as a distribution of the peak, in place of `load_levels`. The load table is the 50th percentile.",
    (
        _AREA,
        Column("percentile", "number", "90 for the 90/10 peak.", required=True, minimum=0, maximum=100),
        _mw("peak_mw", "The peak at that percentile.", required=True),
    ),
    key=("area", "percentile"),
)

LINKS = Table(
    "links",
    "Paths between two zones.",
    (
        _name("link", "The link's name."),
        _name("from_zone", "Where forward flow starts.", "zones.zone"),
        _name("to_zone", "Where forward flow ends.", "zones.zone"),
        _mw("forward_mw", "Limit on forward flow.", required=True),
        _mw("reverse_mw", "Limit on reverse flow.", required=True),
        _name("tie", "For a link between the study area and a neighbour, the tie that it is part of.", required=False),
        _EFORD,
        _MTTR,
        *_LIMIT_PROFILES,
    ),
    key=("link",),
)

INTERFACES = Table(
    "interfaces",
    "Limits on the signed sum of several links' flows.",
    (
        _name("interface", "The interface's name."),
        _mw("forward_mw", "Limit on the sum. Blank is no limit."),
        _mw("reverse_mw", "Limit on minus the sum. Blank is no limit."),
        *_LIMIT_PROFILES,
    ),
    key=("interface",),
)

INTERFACE_LINKS = Table(
    "interface_links",
    "The links that make up each interface.",
    (
        _name("interface", "The interface.", "interfaces.interface"),
        _name("link", "One of its links.", "links.link"),
        Column("sign", "integer", "1 if forward on the link is forward on the interface, or -1.", required=True),
    ),
    key=("interface", "link"),
)

LIMITS = Table(
    "limits",
    "Limits that differ by season or month. Each row names one link or interface.",
    (
        _name("link", "The link.", "links.link", required=False),
        _name("interface", "The interface.", "interfaces.interface", required=False),
        Column(
            "months", "months", "`summer`, `winter`, a month's number, or a range such as `11 to 3`.", required=True
        ),
        _mw("forward_mw", "Forward limit in those months. Blank keeps the usual one."),
        _mw("reverse_mw", "Reverse limit in those months. Blank keeps the usual one."),
    ),
)

LIMIT_CONDITIONS = Table(
    "limit_conditions",
    "Lower limits that hold while a unit is out, forced or planned. Each row names one link or interface.",
    (
        _name("unit", "The unit or store.", "units.unit"),
        _name("link", "The link.", "links.link", required=False),
        _name("interface", "The interface.", "interfaces.interface", required=False),
        _mw("forward_mw", "Forward limit while the unit gives nothing. Blank keeps the usual one."),
        _mw("reverse_mw", "Reverse limit while the unit gives nothing. Blank keeps the usual one."),
    ),
)

EMERGENCY_STEPS = Table(
    "emergency_steps",
    "What operators do before they shed load. A step may have a row in each of several zones.",
    (
        _name("step", "The step's name."),
        _ZONE,
        Column("mw", "number", "Supply that it adds in summer. Held reserve is negative.", default=0.0),
        Column("winter_mw", "number", "The same outside the summer months. Blank is `mw`."),
        Column(
            "load_fraction",
            "fraction",
            "Adds this share of the zone's hourly load.",
            default=0.0,
            minimum=-1,
            maximum=1,
        ),
        Column("shared", "flag", "Whether it may be called to help another area.", default=False),
        Column("availability", "fraction", "The share that is expected to respond.", default=1.0, minimum=0, maximum=1),
        Column("order", "number", "Lower numbers are called first. Blank is the order of the rows."),
    ),
    key=("step", "zone"),
)

VOLTAGE_REDUCTION = Table(
    "voltage_reduction",
    "Inputs of the two formulas for voltage reduction as fixed seasonal MW. A blank winter value is the summer one.",
    (
        _ZONE,
        _mw("peak_50_50_mw", "The zone's 50/50 summer peak."),
        _mw("winter_peak_50_50_mw", "Its 50/50 winter peak."),
        _mw("peak_90_10_mw", "Its load at the area's 90/10 summer peak."),
        _mw("winter_peak_90_10_mw", "Its load at the area's 90/10 winter peak."),
        _mw("passive_mw", "Passive demand resources, such as energy efficiency.", default=0.0),
        _mw("winter_passive_mw", "The same in winter."),
        _mw("demand_response_mw", "Active demand response.", default=0.0),
        _mw("emergency_generation_mw", "Real-time emergency generation, before the area's cap.", default=0.0),
    ),
    key=("zone",),
)

CONTRACTS = Table(
    "contracts",
    "Firm sales, delivered in every hour and every state. A blank zone is an area that is not modelled.",
    (
        _name("contract", "The contract's name."),
        _name("from_zone", "The seller's zone.", "zones.zone", required=False),
        _name("to_zone", "The buyer's zone.", "zones.zone", required=False),
        _mw("mw", "Delivery in summer.", required=True),
        _mw("winter_mw", "Delivery outside the summer months. Blank is `mw`."),
        _name("link", "A link between the two zones, whose limit the contract uses up.", "links.link", required=False),
    ),
    key=("contract",),
)

STORAGE = Table(
    "storage",
    "Energy-limited resources: batteries, pumped storage, reservoirs, and demand response with limited calls.",
    (
        _name("unit", "The resource's name, which no unit may share."),
        _ZONE,
        _mw("power_mw", "Most that it can deliver.", required=True),
        _mw("energy_mwh", "Most that it can hold.", required=True),
        Column("efficiency", "fraction", "Round trip, applied on charging.", required=True, minimum=0.01, maximum=1),
        _EFORD,
        _MTTR,
        _mw("charge_mw", "Most that it can draw from the grid. Blank is `power_mw`; use 0 for a reservoir."),
        Column("initial_fraction", "fraction", "How full it is as the year begins.", default=1.0, minimum=0, maximum=1),
        _mw("inflow_mw", "Energy that arrives each hour by itself.", default=0.0),
        _name("inflow_profile", "Multiplies the inflow each hour.", "profiles.*", required=False),
        Column(
            "refill",
            "text",
            "Makes `energy_mwh` a budget for each day or month.",
            default="never",
            choices=("never", "daily", "monthly"),
        ),
        Column("max_calls", "integer", "Most days a year on which it may be used. Blank is no limit.", minimum=0),
        _CATEGORY,
        Column(
            "shared", "flag", "Whether it helps other areas and charges from imports. Blank is false, with a warning."
        ),
    ),
    key=("unit",),
)

PROXY_UNITS = Table(
    "proxy_units",
    "The unit that calibration adds to an area that is short. An area with no row takes firm MW instead.",
    (
        _AREA,
        Column("capacity_mw", "number", "The size of each.", required=True, minimum=0.001),
        _EFORD,
        _MTTR,
        _WEEKS,
    ),
    key=("area",),
)

TIES = Table(
    "ties",
    "What Process 5 needs to know about each tie.",
    (
        _name("tie", "The tie."),
        _mw("import_capability_mw", "Blank is the sum of its links' limits toward the study area."),
        _name("area", "The neighbour. Needed only where the case has no links.", required=False),
    ),
    key=("tie",),
)

IMPORTS = Table(
    "imports",
    "Capacity imports. They are not simulated; they use up a tie's import capability.",
    (
        _name("name", "The import's name."),
        _name("tie", "The tie that it comes over.", "ties.tie"),
        _mw("mw", "Qualified MW.", required=True),
        _mw("icr_mw", "The part that the capacity requirement counts. Blank is all."),
    ),
    key=("name", "tie"),
)

STATES = Table(
    "states",
    "Equivalent MW by interconnection state, for `allocate`.",
    (
        Column("equivalent_mw", "number", "The state's equivalent firm MW.", required=True),
        Column("lole", "number", "The study area's LOLE in the state, in days a year.", minimum=0),
    ),
    each=Column("one for each tie", "flag", "1 if the tie is in, 0 if it is out.", required=True, refers_to="ties.tie"),
)

RIGHTS_HOLDERS = Table(
    "rights_holders",
    "Who shares the capability credits (HQICCs) of the tie named by `allocation.hqicc_tie`.",
    (
        _name("holder", "The rights holder."),
        Column("share", "fraction", "Its share. Shares sum to 1.", required=True, minimum=0, maximum=1),
    ),
    key=("holder",),
)

STUDY_TABLES = (
    ZONES, UNITS, LOAD, PROFILES, WEATHER_YEARS, UNIT_STATES, MAINTENANCE, LOAD_LEVELS, LOAD_PERCENTILES, LINKS,
    INTERFACES, INTERFACE_LINKS, LIMITS, LIMIT_CONDITIONS, EMERGENCY_STEPS, VOLTAGE_REDUCTION, CONTRACTS, STORAGE,
    PROXY_UNITS, TIES, IMPORTS, STATES, RIGHTS_HOLDERS,
)  # fmt: skip
