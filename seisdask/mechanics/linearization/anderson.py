"""Anderson's (1965) acceleration of a fixed-point iteration, in every lane at once."""

from collections.abc import Sequence
from typing import NamedTuple

from seisdask.lanes import Value, maximum, where

DEPTH = 3
LONGEST_STEP = 1.5
_DEPENDENT = 1e-12
"""A difference that keeps less of its squared length, beside newer ones, is left out."""

Vector = list[Value]


class Secant(NamedTuple):
    """From one iterate to the next, the change in the residual and in iterate plus residual."""

    residual: Vector
    image: Vector


def dot(first: Sequence[Value], second: Sequence[Value]) -> Value:
    return sum(a * b for a, b in zip(first, second, strict=True))


def added(vector: Vector, factor: Value, other: Vector) -> Vector:
    return [a + factor * b for a, b in zip(vector, other, strict=True)]


def accelerated_step(residual: Vector, secants: Sequence[Secant]) -> Vector:
    """Least squares by Gram-Schmidt. The newest secant comes first; unused ones are zero."""
    if not residual:
        return []
    step = residual
    basis: list[tuple[Secant, Value]] = []
    for change, image in secants:
        length = dot(change, change)
        for (unit, unit_image), inverse in basis:
            share = -dot(unit, change) * inverse
            change, image = added(change, share, unit), added(image, share, unit_image)
        kept = dot(change, change)
        inverse = where(kept > _DEPENDENT * length, 1 / kept, 0.0)
        basis.append((Secant(change, image), inverse))
        share = -dot(change, residual) * inverse
        residual, step = added(residual, share, change), added(step, share, image)
    shrink = LONGEST_STEP / maximum(LONGEST_STEP, *map(abs, step))
    return [shrink * value for value in step]
