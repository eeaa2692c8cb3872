"""Pore pressure from a history of shear stress, with no drainage."""

from typing import NamedTuple

import numpy as np

from seisdask.lanes import Value
from seisdask.mechanics.soil.cyclic_strength import StrengthCurve

SMALLEST_PEAK = 0.3
"""Half-cycles below this share of the largest are not counted."""
_GREATEST_EXPONENT = 200.0


class HalfCycles(NamedTuple):
    """One entry for each that counts, by layer and then by time."""

    layer: np.ndarray
    end: np.ndarray
    """Its last sample."""
    peak: np.ndarray


def half_cycles(stress: np.ndarray) -> HalfCycles:
    """The peaks between zero crossings of (layer, sample)."""
    begins = np.ones(stress.shape, bool)
    positive = stress > 0
    np.not_equal(positive[:, 1:], positive[:, :-1], out=begins[:, 1:])
    starts, size = np.flatnonzero(begins), np.abs(stress)
    peak = np.maximum.reduceat(size.ravel(), starts)
    layer, end = np.divmod(np.append(starts[1:], stress.size) - 1, stress.shape[1])
    counts = (peak >= SMALLEST_PEAK * size.max(axis=1)[layer]) & (peak > 0)
    return HalfCycles(layer[counts], end[counts], peak[counts])


class Cycling:
    """The harm that half-cycles do to each layer, summed by Miner's rule."""

    def __init__(self, ratio: np.ndarray, curve: StrengthCurve, shape: np.ndarray | None) -> None:
        """`ratio` is the stress ratio over the curve's factor, as (layer, sample).

        `shape` is that of the anisotropic relation in each layer, or None for the isotropic one.
        """
        self._curve, self._shape, self._layers = curve, shape, len(ratio)
        self._halves = half_cycles(ratio)
        self._harm = 0.5 / self._cycles_borne(self._halves.peak)

    def _cycles_borne(self, ratio: np.ndarray) -> np.ndarray:
        exponent = (self._curve.intercept - ratio) / self._curve.slope
        return np.exp(np.maximum(exponent, -_GREATEST_EXPONENT))

    def cycle_ratio(self) -> np.ndarray:
        return np.bincount(self._halves.layer, self._harm, self._layers).astype(float)

    def equivalent_cycles(self, stress_level: float) -> np.ndarray:
        """Uniform ones, at this share of the peak, that give the same cycle ratio."""
        largest = np.zeros(self._layers)
        np.maximum.at(largest, self._halves.layer, self._halves.peak)
        return self.cycle_ratio() * self._cycles_borne(stress_level * largest)

    def pressure(self) -> np.ndarray:
        return self._pressure(self.cycle_ratio())

    def pressure_history(self, samples: int) -> np.ndarray:
        """It steps up as each half-cycle ends."""
        steps = np.zeros((self._layers, samples))
        steps[self._halves.layer, self._halves.end] = self._harm
        return self._pressure(np.cumsum(steps, axis=1).T).T

    def _pressure(self, cycle_ratio: np.ndarray) -> np.ndarray:
        if self._shape is None:
            return isotropic_pressure(cycle_ratio)
        return anisotropic_pressure(cycle_ratio, self._shape)


def isotropic_pressure(cycle_ratio: Value) -> Value:
    """Seed, Martin and Lysmer (1976). The cycle ratio is 1 at liquefaction."""
    return 0.5 + np.arcsin(2 * np.minimum(cycle_ratio, 1) ** (1 / 0.7) - 1) / np.pi


def anisotropic_pressure(cycle_ratio: Value, shape: Value) -> Value:
    """The cycle ratio is 1 at a pore-pressure ratio of a half."""
    with np.errstate(over="ignore"):
        return 0.5 + np.arcsin(np.minimum(cycle_ratio ** (1 / shape), 2) - 1) / np.pi


def anisotropic_shape(consolidation_ratio: Value, density: Value) -> Value:
    """The relation holds only where this is positive."""
    return 2.25 - 2.53 * 0.5 / ((1 + consolidation_ratio) * density)
