"""Fragility curves, and what is said about a fit that gives none."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

Problem = Literal["never reached", "always reached", "separated", "no trend", "too few data"]


@dataclass(frozen=True)
class Fragility:
    """P(state or worse) = Phi(ln(intensity / median) / dispersion).

    If the data do not determine a curve, both numbers are None and `problem` says why.
    """

    median: float | None = None
    dispersion: float | None = None
    problem: Problem | None = None
    between: tuple[float, float] | None = None
    """For separated data, the intensities between which the median lies."""

    def probability(self, intensity: ArrayLike) -> np.ndarray:
        """NaN where there is no curve."""
        if self.median is None or self.dispersion is None:
            return np.full(np.shape(intensity), np.nan)
        with np.errstate(divide="ignore"):
            return special.ndtr(np.log(np.divide(intensity, self.median)) / self.dispersion)

    def limiting_probability(self, intensity: np.ndarray) -> np.ndarray:
        """As `probability`, but a degenerate fit gives the curve that its likelihood tends to."""
        if self.between:
            return np.where(intensity >= np.sqrt(np.prod(self.between)), 1.0, 0.0)
        if self.problem in ("never reached", "always reached"):
            return np.full(intensity.shape, float(self.problem == "always reached"))
        return self.probability(intensity)

    @property
    def limiting_median(self) -> float:
        if self.between:
            return float(np.sqrt(np.prod(self.between)))
        limits = {"never reached": np.inf, "always reached": 0.0, None: self.median or np.nan}
        return limits.get(self.problem, np.nan)
