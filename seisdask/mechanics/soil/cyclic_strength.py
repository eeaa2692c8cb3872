"""The cyclic strength of sand from laboratory tests, as Kim, Lee and Cho (1992) assemble it.

Numbers in parentheses are their equations, with the misprints corrected. The regressions were
fitted in US units; arguments and results here are SI.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from seisdask.lanes import Value
from seisdask.mechanics.soil.ground import FOOT, PCF, PSF

GRAIN_SIZES = (0.06e-3, 0.6e-3)
CYCLES = (2.0, 63.0)
GREATEST_DEPTH = 60 * FOOT
"""The ranges of the regressions."""

_REDUCTION = (1, -2.435416e-3, 2.8899016e-5, 1.106743e-6, -1.179675e-7, 1.2743604e-9)
_REDUCTION_STD = (0, 2.7639347e-3, -2.462981e-5, -1.981504e-6, 1.5341123e-7, -1.607269e-9)
_PSI = 144 * PSF


class Estimate(NamedTuple):
    mean: Value
    cov: Value


class StrengthCurve(NamedTuple):
    """Stress ratio against the logarithm of the number of uniform cycles that the sand bears."""

    factor: Value
    intercept: float
    slope: float
    fit_variance: float
    factor_cov: float

    def strength(self, cycles: Estimate) -> Estimate:
        """(6, 7, 25, 26)"""
        mean = self.factor * (self.intercept - self.slope * np.log(cycles.mean))
        variance = (
            self.fit_variance + (self.factor_cov * mean) ** 2 + (self.slope * cycles.cov) ** 2
        )
        return Estimate(mean, np.sqrt(variance) / mean)


def isotropic_curve(grain_size: Value) -> StrengthCurve:
    """To liquefaction. The ratio is shear stress over mean effective stress and relative density."""
    factor = 0.9 * polyval(1000 * grain_size, (0.746, 1.01, -0.875))
    return StrengthCurve(factor, 0.7309, 0.08778, 0.00061, float(np.hypot(0.1, 0.152)))


def anisotropic_curve(grain_size: Value, correction: Value) -> StrengthCurve:
    """The ratio is shear stress over the sum of two principal stresses and relative density."""
    factor = 0.9 * polyval(1000 * grain_size, (0.84165, 1.00329, -0.874477)) * correction
    cov = float(np.linalg.norm([0.09, 0.1, 0.152, 0.056]))
    return StrengthCurve(factor, 0.47083, 0.04462, 0.0007, cov)


def field_correction(cycles: Value, ocr: Value) -> Value:
    """From triaxial tests to the ground (23, 27)."""
    return (0.63 - 0.0179 * np.log(cycles)) * np.sqrt(ocr)


def equivalent_cycles(magnitude: Value) -> Estimate:
    """For magnitudes of 5 and above (7)."""
    mean = polyval(magnitude, (106.08, -36.42, 3.33))
    return Estimate(mean, np.sqrt(0.05**2 + 29.05 / mean**2))


def stress_reduction(depth: Value) -> Estimate:
    """Seed and Idriss's ratio of the shear stress to that in a rigid column (38, 39)."""
    mean = polyval(depth / FOOT, _REDUCTION)
    return Estimate(mean, polyval(depth / FOOT, _REDUCTION_STD) / mean)


def isotropic_density(
    blow_count: Value, effective_stress: Value, loosest: Value, densest: Value
) -> Estimate:
    """Relative density through the dry unit weight, given its two limits (12 to 18)."""
    low, high = loosest / PCF, densest / PCF
    scaled = 5.0116 + np.sqrt(blow_count) + 0.3288 * low - 0.06053 * (high - low)
    weight = scaled / (0.36243 + 0.00278 * effective_stress / (1000 * PSF))
    mean = high / weight * (weight - low) / (high - low)
    with np.errstate(divide="ignore"):
        sensitivity = high / (high - low) / mean - 1
    return Estimate(mean, np.hypot(sensitivity * np.sqrt(0.183) / scaled, _model_error(mean)))


def anisotropic_density(
    blow_count: Value, effective_stress: Value, ocr: Value, count_std: Value, stress_std: Value
) -> Estimate:
    """Relative density after Marcuson and Bieganousky (31 to 34); NaN where it has no root."""
    square = (blow_count + 10.4 - 3.2 * ocr - 0.24 * effective_stress / _PSI) / 0.0045
    root = np.sqrt(np.where(square > 0, square, np.nan))
    mean = (8.6 + 0.83 * root) / 100
    std = 0.00415 * np.hypot(count_std, 0.24 * stress_std / _PSI) / (0.0045 * root)
    return Estimate(mean, np.hypot(std / mean, _model_error(mean)))


def _model_error(density: Value) -> Value:
    """(15)"""
    return polyval(density, (0.95393, -1.62679, 0.85357))


def small_strain_modulus(density: Value, mean_stress: Value) -> Value:
    """Seed and Idriss's shear modulus of sand, with K2 = 61 at a relative density of 0.75."""
    return 61_000 * PSF * density / 0.75 * np.sqrt(mean_stress / PSF)
