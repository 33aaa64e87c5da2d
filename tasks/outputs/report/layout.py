"""Where to draw each zone: linked zones close together, areas apart, and never two in one place."""

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]

_BETWEEN_AREAS = 1.9
_SAME_AREA = 3.0
_ROUNDS = 120


def spread(areas: NDArray[np.intp], links: NDArray[np.intp]) -> Points:
    """A point in the unit square for each zone. `links` holds pairs of zones. The same input gives the same picture."""
    if len(areas) == 1:
        return np.full((1, 2), 0.5)
    distances = _distances(areas, links)
    points = _relaxed(_first_guess(distances), distances)
    points -= points.mean(axis=0)
    across, down = (points @ np.linalg.svd(points, full_matrices=False)[2].T).T
    return np.column_stack([_unit_range(across), _unit_range(down)])


def _distances(areas: NDArray[np.intp], links: NDArray[np.intp]) -> Points:
    """Shortest paths, on which an area holds together even where it has no links."""
    distances = np.where(areas[:, None] == areas, _SAME_AREA + np.sqrt(np.bincount(areas)[areas]) / 2, np.inf)
    start, end = links.T
    distances[start, end] = distances[end, start] = np.where(areas[start] == areas[end], 1, _BETWEEN_AREAS)
    np.fill_diagonal(distances, 0)
    for via in range(len(areas)):
        np.minimum(distances, distances[:, via, None] + distances[via], out=distances)
    joined = np.isfinite(distances)
    return np.where(joined, distances, distances[joined].max() + 1)


def _first_guess(distances: Points) -> Points:
    """Classical scaling, nudged so that zones with the same neighbours can part."""
    squares = distances**2
    values, vectors = np.linalg.eigh((squares.mean(0) + squares.mean(1)[:, None] - squares - squares.mean()) / 2)
    nudge = np.random.default_rng(0).normal(0, 0.05, (len(distances), 2))
    return vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 0)) + nudge


def _relaxed(points: Points, distances: Points) -> Points:
    """Stress majorisation: move the points until their distances on paper match those in the network."""
    weights = np.divide(1, distances**2, out=np.zeros_like(distances), where=distances > 0)
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1)
    for _ in range(_ROUNDS if len(points) < 100 else _ROUNDS // 4):
        apart = np.hypot(points[:, 0, None] - points[:, 0], points[:, 1, None] - points[:, 1])
        pull = weights * distances / np.maximum(apart, 1e-9)
        points = inverse @ (pull.sum(axis=1)[:, None] * points - pull @ points)
    return points


def _unit_range(values: Points) -> Points:
    """Halfway to even spacing, which opens up crowded parts."""
    ranks = values.argsort(kind="stable").argsort() / (len(values) - 1)
    return (ranks + (values - values.min()) / (np.ptp(values) or 1)) / 2


def separate(wanted: Points, corner: tuple[float, float], room: tuple[float, float]) -> Points:
    """Move each point to the nearest place, between the origin and `corner`, that leaves every point its `room`.

    Places are on a lattice a third of the room apart. It goes on below `corner` if the points need it to.
    """
    step = np.array(room) / 3
    columns = int(corner[0] / step[0]) + 1
    rows = int(corner[1] / step[1]) + 1 + 25 * len(wanted) // columns + 5
    places = np.stack(np.meshgrid(np.arange(columns), np.arange(rows), indexing="ij"), axis=-1) * step
    cost = np.zeros((columns, rows))
    placed = np.empty_like(wanted)
    for index in np.argsort(((wanted - wanted.mean(axis=0)) ** 2).sum(axis=1), kind="stable"):
        column, row = np.unravel_index((((places - wanted[index]) ** 2).sum(axis=-1) + cost).argmin(), cost.shape)
        placed[index] = places[column, row]
        cost[max(0, int(column) - 2) : column + 3, max(0, int(row) - 2) : row + 3] = np.inf
    return placed
