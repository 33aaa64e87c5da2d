"""The search for where risk crosses a target. `is_before` is true up to that point, and false after it."""

from collections.abc import Callable
from typing import TypeVar

Point = TypeVar("Point", int, float)
Span = tuple[Point, Point]


def bracket(
    is_before: Callable[[Point], bool], start: Point, step: Point, growth: Point, bounds: Span[Point]
) -> Span[Point]:
    """A point on each side, by growing steps from `start`. Both are a bound if the crossing lies beyond it."""
    near = far = min(max(start, bounds[0]), bounds[1])
    upward = is_before(far)
    while is_before(far) == upward:
        near, far, step = far, min(max(far + (step if upward else -step), bounds[0]), bounds[1]), step * growth
        if far == near:
            break
    return (near, far) if upward else (far, near)


def narrow(is_before: Callable[[Point], bool], span: Span[Point], width: Point) -> Span[Point]:
    """Halve a bracket until it is no wider than `width`. Integers stay integers."""
    low, high = span
    while high - low > width:
        middle = (low + high) // 2 if isinstance(low, int) else (low + high) / 2
        low, high = (middle, high) if is_before(middle) else (low, middle)
    return low, high
