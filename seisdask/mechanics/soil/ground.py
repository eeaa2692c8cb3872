"""The state of the ground before the earthquake."""

from typing import NamedTuple

import numpy as np

FOOT = 0.3048
PSF = 47.88025898033584
PCF = PSF / FOOT
ATMOSPHERE = 101_325.0

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


class Ground(NamedTuple):
    """At a set of depths. Arrays are (run, depth), with one row for what all runs share."""

    depth: np.ndarray
    total_stress: np.ndarray
    """Vertical, from the soil's own weight, as is the effective stress."""
    effective_stress: np.ndarray
    added_vertical: np.ndarray
    """By footings."""
    added_horizontal: np.ndarray
    unit_weight: np.ndarray
    blow_count: np.ndarray
    grain_size: np.ndarray
    fines: np.ndarray
    ocr: np.ndarray
    can_liquefy: np.ndarray
    """Sand, at or below the water table."""


def footing_stresses(
    west: np.ndarray,
    east: np.ndarray,
    south: np.ndarray,
    north: np.ndarray,
    depth: np.ndarray,
    poisson_ratio: np.ndarray,
) -> np.ndarray:
    """Vertical and radial stress under a rectangle of unit pressure, on a first axis.

    The edges are measured from the point in plan. Both are Boussinesq's point-load solution,
    integrated; the radial stresses are added as scalars, whatever their directions.
    """
    west, east, south, north, depth, poisson_ratio = np.broadcast_arrays(
        west, east, south, north, depth, poisson_ratio
    )
    # Four rectangles with a corner above the point, of which two are added and two taken away.
    x, y = [east, west, west, east], [north, south, north, south]
    triangles = _under_triangle(np.array(x + y), np.array(y + x), depth, poisson_ratio)
    a, b, c, d = (triangles[:, corner] + triangles[:, corner + 4] for corner in range(4))
    return a + b - c - d


def _under_triangle(
    adjacent: np.ndarray, opposite: np.ndarray, depth: np.ndarray, poisson_ratio: np.ndarray
) -> np.ndarray:
    """Under the acute corner of a right triangle: exact along each ray, and Gauss across them."""
    a, b, h, nu = (
        value[..., None] for value in np.broadcast_arrays(adjacent, opposite, depth, poisson_ratio)
    )
    nearest = np.hypot(a, h)
    half_range = np.arcsinh(b / nearest) / 2
    # To the far edge, in three dimensions. In this variable the integrands are smooth at any size.
    distance = nearest * np.cosh(half_range * (1 + _NODES))
    solid_angle = 1 / (distance * (distance + h))
    vertical = solid_angle * (1 + h / distance + (h / distance) ** 2)
    excess = np.maximum((distance - h) / (2 * h), 1e-300)
    spreading = np.log1p(excess) / excess / (2 * h * (distance + h))
    radial = 3 * solid_angle - vertical - (1 - 2 * nu) * spreading
    weights = a * distance * half_range * _WEIGHTS / (2 * np.pi)
    return np.array([(vertical * weights).sum(axis=-1), (radial * weights).sum(axis=-1)])
