"""How much each neighbour could deliver in the hours when the study area is short alone."""

import numpy as np

from tiebenefits.engine.kernels.arrays import Flags, Floats, Integers
from tiebenefits.engine.kernels.kept_hours import ALONE, LOWER, SUPPLY, UPPER
from tiebenefits.engine.limited_by.marks import AT_FORWARD, AT_REVERSE, Marks, solve
from tiebenefits.engine.limited_by.short_hours import ShortHours
from tiebenefits.engine.system.model import System
from tiebenefits.engine.workspace import padded


def far_areas(system: System) -> Integers:
    """(link): the neighbour at a tie's other end, or -1 for a link that is no tie."""
    topology = system.topology
    inward = system.limits.inward[: len(topology.link_from)]
    return np.where(inward == 0, -1, system.zone_area[np.where(inward > 0, topology.link_from, topology.link_to)])


def neighbours(system: System) -> list[int]:
    return sorted(set(far_areas(system).tolist()) - {-1})


def own_links(system: System) -> Flags:
    """(link): whether both ends are in the study area."""
    is_own = system.zone_area == system.study
    return is_own[system.topology.link_from] & is_own[system.topology.link_to]  # type: ignore[no-any-return]


def _closed(bounds: Floats, links: Flags) -> Floats:
    bounds = bounds.copy()
    bounds[:, :, np.flatnonzero(links)] = 0.0
    return bounds


def deliverable_mw(system: System, hours: ShortHours) -> tuple[Floats, Marks]:
    """(hour, neighbour): the most that its ties alone could bring to their landing zones, with nobody worse off.

    With it come the marks of those programs, and of the study area's own, in which an interface is at its limit.
    """
    far, is_own = far_areas(system), padded(system, 1.0 * (system.zone_area == system.study))
    supply, alone = hours.by_zone[:, SUPPLY], hours.by_zone[:, ALONE]
    others = (supply + alone) * (1 - is_own)
    solved = [solve(system, hours.year, others + supply * is_own, alone * is_own, _closed(hours.bounds, far >= 0))]
    found = np.zeros((len(alone), len(neighbours(system))))
    for column, area in enumerate(neighbours(system)):
        ties = np.flatnonzero(far == area)
        inward_mw = np.where(
            system.limits.inward[ties] > 0, hours.bounds[:, UPPER, ties], -hours.bounds[:, LOWER, ties]
        )
        wanted = (inward_mw.sum(axis=1, keepdims=True) + 1.0) * is_own  # in each zone, more than can arrive
        bounds = _closed(hours.bounds, own_links(system) | ((far >= 0) & (far != area)))
        solved.append(solve(system, hours.year, others - wanted, wanted, bounds))
        found[:, column] = wanted.sum(axis=1) - solved[-1].lacking_mw
    marks = np.concatenate([one.marks for one in solved])
    of_interfaces = marks[:, len(system.zones) + len(far) : -len(system.areas)]
    return found.round(4).clip(0.0) + 0.0, marks[(of_interfaces & (AT_FORWARD | AT_REVERSE)).any(axis=1)]
