"""The published interface limits, on an assumed network of links."""

import pandas as pd

from tiebenefits.data.generators.new_england import published

# Inside New England only the interfaces bind, so each link has more room than any flow needs.
_AMPLE_MW = 9_000
_INNER_LINKS = (
    ("BHE", "ME"), ("ME", "SME"), ("SME", "NH"), ("NH", "VT"), ("NH", "BOSTON"), ("NH", "CMA/NEMA"), ("VT", "WMA"),
    ("CMA/NEMA", "WMA"), ("CMA/NEMA", "BOSTON"), ("SEMA", "BOSTON"), ("RI", "SEMA"), ("RI", "CMA/NEMA"), ("RI", "CT"),
    ("WMA", "CT"), ("CT", "SWCT"), ("SWCT", "NOR"),
)  # fmt: skip


def _whole_tie(from_zone: str, to_zone: str, tie: str, export_mw: int) -> tuple[str, str, int, int, str]:
    return from_zone, to_zone, published.TIES[tie][1], export_mw, tie


# From, to, forward MW, reverse MW, tie. Every number written here is assumed.
_OUTER_LINKS = (
    _whole_tie("Maritimes", "BHE", "New Brunswick", 550),
    _whole_tie("Quebec", "CMA/NEMA", "Phase II", 1_200),
    _whole_tie("Quebec", "VT", "Highgate", 100),
    _whole_tie("NY Long Island", "CT", "Cross Sound Cable", 0),
    ("NY Upstate", "VT", 200, 100, "New York AC"),
    ("NY Upstate", "WMA", 800, 600, "New York AC"),
    ("NY Hudson Valley", "CT", 800, 600, "New York AC"),
    ("Quebec", "Maritimes", 1_000, 750, None),
    ("Quebec", "NY Upstate", 1_500, 1_000, None),
    ("NY Upstate", "NY Hudson Valley", 5_600, 5_600, None),
    ("NY Hudson Valley", "NY City", 5_000, 5_000, None),
    ("NY Hudson Valley", "NY Long Island", 1_300, 500, None),
    ("NY City", "NY Long Island", 500, 500, None),
)

# The links that cross each interface, written in its forward direction.
_CROSSINGS = {
    "Orrington South Export": (("BHE", "ME"),),
    "Surowiec South": (("ME", "SME"),),
    "Maine-New Hampshire": (("SME", "NH"),),
    "Northern New England-Scobie + 394": (("NH", "VT"), ("NH", "BOSTON"), ("NH", "CMA/NEMA")),
    "North-South": (("NH", "BOSTON"), ("NH", "CMA/NEMA"), ("VT", "WMA")),
    "East-West": (("NH", "VT"), ("CMA/NEMA", "WMA"), ("RI", "CT")),
    "Boston Import": (("NH", "BOSTON"), ("CMA/NEMA", "BOSTON"), ("SEMA", "BOSTON")),
    "SEMA/RI Export": (("SEMA", "BOSTON"), ("RI", "CMA/NEMA"), ("RI", "CT")),
    "Southeast New England Import": (("NH", "BOSTON"), ("CMA/NEMA", "BOSTON"), ("CMA/NEMA", "RI"), ("CT", "RI")),
    "Connecticut Import": (("WMA", "CT"), ("RI", "CT"), ("NY Hudson Valley", "CT")),
    "SW Connecticut Import": (("CT", "SWCT"),),
    "Norwalk-Stamford": (("SWCT", "NOR"),),
    "New York-New England": (("NY Upstate", "VT"), ("NY Upstate", "WMA"), ("NY Hudson Valley", "CT")),
}


def links() -> pd.DataFrame:
    rows = [(*ends, _AMPLE_MW, _AMPLE_MW, None) for ends in _INNER_LINKS] + list(_OUTER_LINKS)
    return pd.DataFrame(
        [(_link_name(*row[:2]), *row) for row in rows],
        columns=["link", "from_zone", "to_zone", "forward_mw", "reverse_mw", "tie"],
    )


def interfaces() -> pd.DataFrame:
    rows = [(name, *limits) for name, limits in published.INTERFACE_LIMITS_MW.items()]
    return pd.DataFrame(rows, columns=["interface", "forward_mw", "reverse_mw"])


def interface_links() -> pd.DataFrame:
    names = set(links()["link"])
    rows = [
        (interface, _link_name(start, end), 1)
        if _link_name(start, end) in names
        else (interface, _link_name(end, start), -1)
        for interface, crossings in _CROSSINGS.items()
        for start, end in crossings
    ]
    return pd.DataFrame(rows, columns=["interface", "link", "sign"])


def ties() -> pd.DataFrame:
    rows = [(tie, *figures) for tie, figures in published.TIES.items()]
    return pd.DataFrame(rows, columns=["tie", "area", "import_capability_mw"])


def imports() -> pd.DataFrame:
    return pd.DataFrame(published.IMPORTS, columns=["name", "tie", "mw"])


def _link_name(from_zone: str, to_zone: str) -> str:
    return f"{from_zone} to {to_zone}"
