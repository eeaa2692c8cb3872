"""Shear modulus and damping against strain."""

from typing import NamedTuple

import numpy as np

from seisdask.mechanics.soil.ground import ATMOSPHERE


class Curves(NamedTuple):
    """Linear in the logarithm of strain between the points, and level beyond them."""

    log_strain: np.ndarray
    modulus_ratio: np.ndarray
    damping: np.ndarray

    def at(self, log_strain: float) -> tuple[float, float]:
        return (
            float(np.interp(log_strain, self.log_strain, self.modulus_ratio)),
            float(np.interp(log_strain, self.log_strain, self.damping)),
        )


SAND = Curves(
    np.log([1e-6, 3.16e-6, 1e-5, 3.16e-5, 1e-4, 3.16e-4, 1e-3, 3.16e-3, 1e-2]),
    np.array([1.0, 0.99, 0.96, 0.88, 0.74, 0.52, 0.29, 0.15, 0.06]),
    np.array([0.0057, 0.0086, 0.017, 0.031, 0.055, 0.095, 0.155, 0.211, 0.246]),
)
"""The mean curves of Seed and Idriss (1970)."""

_STRAINS = np.geomspace(1e-6, 10**-1.5, 46)
_CURVATURE = 0.919
_MASING_TERMS = [
    np.polyval(coefficients, _CURVATURE)
    for coefficients in ((-1.1143, 1.8618, 0.2523), (0.0805, -0.071, -0.0095), (-5e-4, 2e-4, 3e-4))
]


def hyperbolic(mean_stress: float, plasticity_index: float, ocr: float) -> Curves:
    """Darendeli's (2001) curves, for ten cycles at 1 Hz."""
    stress = mean_stress / ATMOSPHERE
    reference = (0.0352 + 0.001 * plasticity_index * ocr**0.3246) * stress**0.3483 / 100
    x = _STRAINS / reference
    modulus_ratio = 1 / (1 + x**_CURVATURE)
    loop = 100 / np.pi * (4 * (x - np.log1p(x)) * (1 + x) / x**2 - 2)
    masing = sum(term * loop**power for power, term in enumerate(_MASING_TERMS, 1))
    hysteretic = (0.6329 - 0.0057 * np.log(10)) * modulus_ratio**0.1 * masing
    least = (0.8005 + 0.0129 * plasticity_index * ocr**-0.1069) * stress**-0.2889
    damping = np.minimum((least + np.maximum.accumulate(hysteretic)) / 100, 0.45)
    return Curves(np.log(_STRAINS), modulus_ratio, damping)
