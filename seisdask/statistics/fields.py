"""Stationary Gaussian fields whose correlation is a product over the axes (Vanmarcke 1983).

`scale` is always the scale of fluctuation: the integral of the correlation over the whole line.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from scipy import special

Correlation = Literal["exponential", "gaussian"]


def correlation(kind: Correlation, lag: np.ndarray, scale: float) -> np.ndarray:
    ratio = np.abs(lag) / scale
    return np.exp(-2 * ratio if kind == "exponential" else -np.pi * ratio**2)


def variance_function(kind: Correlation, length: float, scale: float) -> float:
    """The variance of the average over a length, as a share of that at a point."""
    if (x := length / scale) < 1e-7:
        return 1.0
    if kind == "exponential":
        return float((2 * x + np.expm1(-2 * x)) / (2 * x**2))
    return float(special.erf(np.sqrt(np.pi) * x) / x + np.expm1(-np.pi * x**2) / (np.pi * x**2))


def simple_variance_function(length: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """The two asymptotes that every variance function shares."""
    return np.minimum(1.0, scale / length)


class Field:
    """Unit normal values on a grid, with exactly the stated correlation between all its points.

    The covariance matrix is a Kronecker product, so its root is applied one axis at a time.
    """

    def __init__(
        self, kind: Correlation, axes: Sequence[np.ndarray], scales: Sequence[float]
    ) -> None:
        self._roots = [
            _root(correlation(kind, points[:, None] - points, scale))
            for points, scale in zip(axes, scales, strict=True)
        ]

    def draw(self, generator: np.random.Generator) -> np.ndarray:
        values = generator.standard_normal([len(root) for root in self._roots])
        for root in self._roots:
            values = np.tensordot(values, root, (0, 0))
        return values


def _root(matrix: np.ndarray) -> np.ndarray:
    """The symmetric root, since a smooth correlation is too near singular for Cholesky's."""
    values, vectors = np.linalg.eigh(matrix)
    return vectors * np.sqrt(np.where(values > 1e-12 * values[-1], values, 0)) @ vectors.T
