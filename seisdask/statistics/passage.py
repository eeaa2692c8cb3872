"""The largest size that a stationary Gaussian process of zero mean reaches in a given time."""

import math
from typing import NamedTuple

import numpy as np

_FAR = 35.0
"""Past this half-square of limit over sigma, exp(-x) is lost beside 1."""


class Process(NamedTuple):
    """Numbers, or arrays that broadcast."""

    sigma: np.ndarray
    crossing_rate: np.ndarray
    """Of zero, in either direction, per second."""
    bandwidth: np.ndarray
    """Vanmarcke's delta: 0 for a harmonic, and towards 1 for a wide band."""

    @classmethod
    def of_moments(cls, zeroth: np.ndarray, first: np.ndarray, second: np.ndarray) -> "Process":
        bandwidth = np.sqrt(np.maximum(1 - first**2 / (zeroth * second), 0))
        return cls(np.sqrt(zeroth), np.sqrt(second / zeroth) / math.pi, bandwidth)

    def log_hazard(self, limit: float | np.ndarray, duration: float) -> np.ndarray:
        """ln(-ln(1 - P)), where P is that of passing the limit on either side (Vanmarcke 1975).

        It rises with P, and neither underflows where P is tiny nor levels off where P is near 1.
        """
        ratio = limit / self.sigma
        half_square = ratio**2 / 2
        near = np.minimum(half_square, _FAR)
        outside, inside = np.exp(-near), -np.expm1(-near)
        clumping = -np.expm1(-math.sqrt(math.pi / 2) * self.bandwidth**1.2 * ratio)
        crossings = self.crossing_rate * duration * clumping / inside
        at_start = np.where(near < 1, -np.log(inside), -np.log1p(-np.minimum(outside, 0.5)))
        return np.log(at_start / outside + crossings) - half_square

    def log10_probability(self, limit: float | np.ndarray, duration: float) -> np.ndarray:
        return log10_of_hazard(self.log_hazard(limit, duration))

    def peak_factor(self, duration: float) -> np.ndarray:
        """The mean peak over sigma (Der Kiureghian 1980)."""
        delta = self.bandwidth
        share = np.where(delta < 0.69, 1.63 * delta**0.45 - 0.38, 1.0)
        crossings = self.crossing_rate * duration * np.where(delta <= 0.1, 2 * delta, share)
        root = np.sqrt(2 * np.log(np.maximum(crossings, 2.1)))
        return root + 0.5772 / root

    def level(self, probability: float, duration: float) -> float:
        """The limit that a single process passes with this probability."""
        from scipy.optimize import brentq

        def excess(limit: float) -> float:
            return float(self.log_hazard(limit, duration)) - math.log(-math.log1p(-probability))

        return brentq(excess, 1e-6 * self.sigma, 40 * self.sigma, xtol=1e-12 * self.sigma)


def log10_of_hazard(log_hazard: np.ndarray) -> np.ndarray:
    """The probability's logarithm, from `Process.log_hazard`."""
    near = np.maximum(log_hazard, -_FAR)
    return (np.log(-np.expm1(-np.exp(near))) + (log_hazard - near)) / math.log(10)
