"""How an area's adjustment in firm MW is spread over its zones."""

from dataclasses import dataclass

import numpy as np

from tiebenefits.engine.kernels.arrays import Floats, Integers
from tiebenefits.engine.system.model import System
from tiebenefits.schemas.errors import UnreachableTargetError


@dataclass(frozen=True)
class Spread:
    """Rows are the adjusted areas, and columns are zones."""

    areas: Integers
    added_share: Floats
    removed_share: Floats
    removable_mw: Floats
    highest_mw: Floats

    @classmethod
    def of(cls, system: System, areas: Integers, removal: str) -> "Spread":
        capacity, inside = system.capacity, system.zone_area == areas[:, None]
        installed = inside * capacity.summer_mw
        for area in areas[installed.sum(axis=1) == 0]:
            raise UnreachableTargetError(
                f"{system.areas[area]} has no units or shared stores, so there is no capacity to spread its adjustment "
                'over. Give it one, join it to another area, or set calibration.conditions to "as-is" or "none".'
            )
        surplus = inside * np.maximum(capacity.summer_mw - capacity.peak_load_mw, 0)
        by_surplus = (removal == "surplus") & (surplus.sum(axis=1, keepdims=True) > 0)
        removed = np.where(by_surplus, surplus, installed)
        room = np.maximum(capacity.summer_mw + capacity.proxy_mw - capacity.minimum_mw, 0)
        # With all its units out a zone needs its load, and whatever it holds back or has sold.
        held_back = np.maximum(-system.supply.base_mw.min(axis=0), 0) + np.maximum(
            capacity.summer_mw - system.supply.base_mw.max(axis=0), 0
        )
        most_needed = inside @ (capacity.peak_load_mw * system.supply.load_factor.max(axis=(0, 1)) + held_back)
        return cls(
            areas=areas,
            added_share=installed / installed.sum(axis=1, keepdims=True),
            removed_share=removed / removed.sum(axis=1, keepdims=True),
            removable_mw=(removed > 0) * room,
            # An area that needs more than this has a zone that the additions do not reach.
            highest_mw=2 * np.maximum(installed.sum(axis=1), most_needed),
        )

    @property
    def lowest_mw(self) -> Floats:
        return -self.removable_mw.sum(axis=1)

    def by_zone(self, adjustment_mw: Floats) -> Floats:
        """Zones' MW, for one vector of the areas' adjustments or for a stack of them."""
        if adjustment_mw.ndim == 2:
            return np.array([self.by_zone(row) for row in adjustment_mw])
        parts = (
            mw * self.added_share[row] if mw >= 0 else -self._removed(row, -mw) for row, mw in enumerate(adjustment_mw)
        )
        return sum(parts, np.zeros(self.added_share.shape[1]))

    def _removed(self, row: int, total_mw: float) -> Floats:
        """In proportion, except that what a zone at its floor cannot give falls to the others."""
        share, room = self.removed_share[row], self.removable_mw[row]
        if (total_mw * share <= room).all():
            return total_mw * share
        exhausted_at = np.r_[0, np.sort(room[share > 0] / share[share > 0])]
        removed_by_then = np.minimum(exhausted_at[:, None] * share, room).sum(axis=1)
        return np.minimum(np.interp(total_mw, removed_by_then, exhausted_at) * share, room)
