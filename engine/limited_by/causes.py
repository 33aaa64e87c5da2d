"""One hour shared among its causes, in proportion to their prices."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from tiebenefits.engine.limited_by.deliverable import own_links
from tiebenefits.engine.limited_by.marks import (
    AHEAD,
    BELOW_WORST,
    NO_FORWARD,
    NO_REVERSE,
    OUT,
    SHORT_ALONE,
    STORES_LOW,
    TOOK_HELP,
    Marks,
)
from tiebenefits.engine.limited_by.prices import Prices, Pricing
from tiebenefits.engine.system.model import System
from tiebenefits.schemas.case import Case

_SUPPLY_CAUSES = ((STORES_LOW, "stores low"), (TOOK_HELP, "took help"), (SHORT_ALONE, "short itself"))


class Cause(NamedTuple):
    kind: str
    name: str
    cause: str
    own: bool


class Causes:
    """What the zones and limits of a system are called, and whose they are."""

    def __init__(self, case: Case, system: System) -> None:
        self.system, self.pricing = system, Pricing(system)
        links, topology, own = case["links"].sort_values("link"), system.topology, own_links(system)
        interfaces = sorted(set(case["interfaces"]["interface"]) - set(case.settings.network.relaxed_interfaces))
        self._limits = [
            ("tie", tie, False) if tie else ("link", link, bool(is_own))
            for link, tie, is_own in zip(links["link"], links["tie"], own, strict=True)
        ] + [
            ("interface", name, bool(signs[own].any()))
            for name, signs in zip(interfaces, topology.interface_signs, strict=True)
        ]
        inner = system.zone_area[topology.link_from] == system.zone_area[topology.link_to]
        ends = topology.link_from[inner], topology.link_to[inner]
        graph = coo_array((np.ones(inner.sum()), ends), shape=(len(system.zones),) * 2)
        count, part = connected_components(graph, directed=False)
        self._parts = [np.flatnonzero(part == number) for number in range(count)]  # of areas, joined by their own links

    def shares(self, line: Marks) -> dict[Cause, float]:
        """They sum to 1."""
        priced = self._priced(line, self.pricing.of(line)) or self._priced(line, self.pricing.with_first_call(line))
        priced = priced or {Cause("supply", self.system.areas[self.system.study], "out of reach", True): 1.0}
        total = sum(priced.values())
        return {cause: price / total for cause, price in priced.items()}

    def binding_interfaces(self, line: Marks) -> list[tuple[str, str]]:
        """Each with its direction."""
        prices = self.pricing.with_first_call(line).limit
        return [
            (self._limits[limit][1], "forward" if prices[limit] > 0 else "reverse")
            for limit in np.flatnonzero(prices)
            if self._limits[limit][0] == "interface"
        ]

    def rests_on_low_stores(self, line: Marks) -> bool:
        """Whether a store that could have served the study area's short zones gave less than its power."""
        areas = self.system.zone_area[self.pricing.with_first_call(line).zone > 0]
        return bool((line[-len(self.system.areas) :][areas] & STORES_LOW).any())

    def rests_on_uneven_exchange(self, line: Marks) -> bool:
        """Whether, through an interface, a MW for the study area may cost another short zone more or less than a MW."""
        if not (line[: len(self.system.zones)] & (AHEAD | BELOW_WORST)).any() or not self.binding_interfaces(line):
            return False
        prices = self.pricing.with_first_call(line)
        return not set(np.abs(prices.limit)) | set(prices.zone) <= {0.0, 1.0}

    def _priced(self, line: Marks, prices: Prices) -> dict[Cause, float]:
        return self._priced_limits(line, prices) | self._priced_supply(line, prices)

    def _priced_limits(self, line: Marks, prices: Prices) -> dict[Cause, float]:
        """A tie counts once, at the price of its best link, however many links it has."""
        by_name: dict[tuple[str, str, bool], list[tuple[str, float]]] = {}
        for limit in np.flatnonzero(prices.limit):
            marks, price = line[len(self.system.zones) + limit], float(prices.limit[limit])
            is_zero = marks & (NO_FORWARD if price > 0 else NO_REVERSE)
            cause = "out" if marks & OUT else "zero limit" if is_zero else "full"
            by_name.setdefault(self._limits[limit], []).append((cause, abs(price)))
        priced: dict[Cause, float] = {}
        for (kind, name, own), links in by_name.items():
            scale = max(price for _, price in links) / sum(price for _, price in links)
            for cause, price in links:
                key = Cause(kind, name, cause, own)
                priced[key] = priced.get(key, 0.0) + price * scale
        return priced

    def _priced_supply(self, line: Marks, prices: Prices) -> dict[Cause, float]:
        """An area counts at its lowest zone's price, so not at all if it has spare power behind its own limits."""
        system, priced = self.system, dict[Cause, float]()
        for zones in self._parts:
            area, price = system.zone_area[zones[0]], float(prices.zone[zones].min())
            if area != system.study and price > 0:
                marks = line[area - len(system.areas)]
                cause = next((cause for mark, cause in _SUPPLY_CAUSES if marks & mark), "no spare")
                key = Cause("supply", system.areas[area], cause, False)
                priced[key] = max(priced.get(key, 0.0), price)
        return priced
