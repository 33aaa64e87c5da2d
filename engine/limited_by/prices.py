"""An hour's prices from its marks: the MW of shortfall that one more MW of each limit, or in each zone, would save."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from tiebenefits.engine.kernels.arrays import Flags, Floats, Integers
from tiebenefits.engine.limited_by.marks import (
    AHEAD,
    AT_FORWARD,
    AT_REVERSE,
    BEHIND,
    BELOW_BEST,
    BELOW_WORST,
    SHORT,
    SPARE,
    STEPS_LEFT,
    Marks,
)
from tiebenefits.engine.system.model import System

_ZONE_WEIGHT = 1e-5  # So small that zones' prices decide only what the limits' prices leave open.
_DECIMALS = 5
_LINES_AT_ONCE = 2**12
# A wider limit would also release the study area's unused steps, and help that goes to zones which are better off.
# Some of that may be within reach already, by a route that the rules forbid. Then no prices are valid, and less counts.
_SOURCES = (SPARE | STEPS_LEFT | BELOW_WORST, SPARE | STEPS_LEFT | BELOW_BEST, SPARE | BELOW_BEST, SPARE)


@dataclass(frozen=True)
class Prices:
    zone: Floats
    limit: Floats  # positive where the forward limit binds, and negative for the reverse


def _null_space(terms: Floats, zero: Integers) -> Floats:
    """Columns that span those mixes of the given ones in which some rows are zero. LAPACK's threads would cost more."""
    single = np.count_nonzero(terms[zero], axis=1) == 1
    terms = terms[:, ~terms[zero[single]].any(axis=0)]
    for row in zero[terms[zero].any(axis=1)]:
        if (pivots := terms[row].nonzero()[0]).size:
            left = terms[:, pivots] - terms[:, pivots[:1]] * (terms[row, pivots] / terms[row, pivots[0]])
            terms[:, pivots] = left * (np.abs(left) > 1e-10)
    return terms[:, terms.any(axis=0)]


class Pricing:
    """The dual of the network's program. Its unknowns are a price for each zone, then for each interface."""

    def __init__(self, system: System) -> None:
        self.topology, self.zones, self.limits = system.topology, len(system.zones), len(system.limits.tie)
        signs, zones = self.topology.interface_signs, np.arange(self.zones)
        rise = 1.0 * (self.topology.link_to[:, None] == zones) - (self.topology.link_from[:, None] == zones)
        of_limits = np.block([[rise, -signs.T], [np.zeros((len(signs), self.zones)), np.eye(len(signs))]])
        self._prices = np.r_[np.eye(self.zones, of_limits.shape[1]), of_limits]  # (zone or limit, unknown)
        self._weight = np.r_[np.full(self.zones, _ZONE_WEIGHT), np.ones(self.limits)]
        self._known: dict[bytes, Prices | None] = {}

    def of(self, line: Marks) -> Prices:
        """For the study area. A limit is left at zero where a zone that is worse off would take what it let through."""
        zone, limit = line[: self.zones], line[self.zones : self.zones + self.limits]
        own = self.with_first_call(line)
        ahead = (zone & AHEAD != 0) & (own.zone > 0)
        theirs = self._solved(ahead, zone & (SPARE | BEHIND) != 0, limit) if ahead.any() else None
        if theirs is None:
            return own
        left = np.where(theirs.limit * own.limit > 0, 0.0, own.limit)
        return Prices(own.zone, left)

    def with_first_call(self, line: Marks) -> Prices:
        """Were the study area to get all of one more MW."""
        zone, limit = line[: self.zones], line[self.zones : self.zones + self.limits]
        for sources in _SOURCES:
            if (prices := self._solved(zone & SHORT != 0, zone & sources != 0, limit)) is not None:
                return prices
        raise ArithmeticError("a short hour's flows have no prices")

    def _solved(self, short: Flags, spare: Flags, limit: Marks) -> Prices | None:
        key = short.tobytes() + spare.tobytes() + (limit & (AT_FORWARD | AT_REVERSE)).tobytes()
        if key not in self._known:
            may_rise = np.r_[~spare, limit & AT_FORWARD != 0]
            may_fall = np.r_[np.zeros(self.zones, bool), limit & AT_REVERSE != 0]
            self._known[key] = self._least_squares(np.r_[short, np.zeros(self.limits)], may_rise, may_fall)
        return self._known[key]

    def _least_squares(self, least: Floats, may_rise: Flags, may_fall: Flags) -> Prices | None:
        """Of the valid prices, those with the least sum of squares, which are unique. None if no prices are valid."""
        if not least.any():
            return Prices(np.zeros(self.zones), np.zeros(self.limits))
        free = _null_space(self._prices, np.flatnonzero(~may_rise & ~may_fall))
        if not free.size:
            return None
        # In these coordinates it is the shortest vector within some half-spaces, which reduces to NNLS.
        _, scale, turn = np.linalg.svd(free * self._weight[:, None], full_matrices=False)
        basis, sign = free @ turn.T / scale, 1.0 * may_rise - may_fall
        bounded = (sign != 0) | (least > 0)
        sides = np.c_[basis * sign[:, None], least - 1e-9][bounded]
        sides /= np.linalg.norm(sides[:, :-1], axis=1, keepdims=True).clip(1.0)
        target = np.eye(sides.shape[1])[-1]
        residual = sides.T @ nnls(sides.T, target, maxiter=50 * len(sides))[0] - target
        if residual[-1] > -1e-7:
            return None
        prices = (basis @ residual[:-1] / -residual[-1]).round(_DECIMALS) + 0.0
        if (prices * sign < least - 10.0 ** (1 - _DECIMALS))[bounded].any():
            return None
        return Prices(prices[: self.zones], prices[self.zones :])

    def simplified(self, marks: Marks) -> Marks:
        """Without the marks that cannot matter, so that hours with the same cut are mostly priced once."""
        parts = np.split(marks, range(_LINES_AT_ONCE, len(marks), _LINES_AT_ONCE))
        return np.concatenate([self._simplified(part.copy()) for part in parts])

    def _simplified(self, marks: Marks) -> Marks:
        """Zones that can pass each other more power have one price. It is zero if any of them has power to spare."""
        start, end, signs = self.topology.link_from, self.topology.link_to, self.topology.interface_signs
        zone, link, interface, _ = np.split(marks, np.cumsum([self.zones, len(start), len(signs)]), axis=1)
        plain = (interface & (AT_FORWARD | AT_REVERSE) != 0) @ np.abs(signs) == 0
        # One graph holds every line. After each line's zones comes a node that stands for spare power.
        node = np.arange(len(marks) * (self.zones + 1)).reshape(len(marks), self.zones + 1)
        forward, reverse = plain & (link & AT_FORWARD == 0), plain & (link & AT_REVERSE == 0)
        spare, source = zone & SPARE != 0, np.broadcast_to(node[:, -1:], zone.shape)
        tails = np.r_[node[:, start][forward], node[:, end][reverse], source[spare], node[:, :-1].ravel()]
        heads = np.r_[node[:, end][forward], node[:, start][reverse], node[:, :-1][spare], source.ravel()]
        graph = coo_array((np.ones(len(tails)), (tails, heads)), shape=(node.size, node.size))
        part = connected_components(graph, connection="strong")[1].reshape(node.shape)
        link[plain & (part[:, start] == part[:, end])] = 0
        zone[part[:, :-1] == part[:, -1:]] = SPARE
        zone[~(zone & AHEAD).any(axis=1)] &= ~np.uint8(BEHIND)
        return marks
