"""The demand and capacity factors of FEMA 355F, after Cornell et al. (2002)."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from seisdask.statistics.censored import fit_censored


class Scatter(NamedTuple):
    """Over the records."""

    median: float
    dispersion: float

    @classmethod
    def of(cls, values: np.ndarray, beyond: float = 0.0) -> "Scatter":
        """exp(mean(ln x)), and the deviation of ln x with the divisor n - 1.

        An infinite value is censored: it is only known to pass the others, and `beyond`.
        """
        finite, count = values[np.isfinite(values)], len(values)
        if len(finite) == count:
            logs = np.log(values)
            return cls(math.exp(logs.mean()), float(logs.std(ddof=1)))
        bound = max(finite.max(initial=0), beyond) * 1.001
        fit = fit_censored(np.minimum(values, bound), values)
        if fit.median is None or fit.dispersion is None:
            return cls(math.inf, 0.0)
        return cls(fit.median, fit.dispersion * math.sqrt(count / (count - 1)))


class Factors(NamedTuple):
    gamma: float
    """For the demand's variability."""
    gamma_a: float
    """For the uncertainty and bias of its analysis."""
    phi: float
    """For the capacity's variability and uncertainty."""
    capacity_over_demand: float
    """Both factored. FEMA 350's lambda is the inverse."""
    total_uncertainty: float
    k_x: float
    confidence: float


def factors(
    demand: Scatter,
    capacity: Scatter,
    demand_uncertainty: float,
    capacity_uncertainty: float,
    orientation: float,
    slope: float,
    bias: float,
) -> Factors:
    """`slope` is k / b: the hazard curve's log-log slope over that of demand against intensity."""

    def factor(*dispersions: float) -> float:
        return math.exp(min(slope / 2 * sum(beta**2 for beta in dispersions), 300))

    gamma = factor(demand.dispersion, orientation)
    gamma_a = bias * factor(demand_uncertainty)
    phi = 1 / factor(capacity.dispersion, capacity_uncertainty)
    ratio = phi * capacity.median / (gamma * gamma_a * demand.median)
    total = math.hypot(demand_uncertainty, capacity_uncertainty)
    k_x = math.log(ratio) / total + slope * total / 2 if ratio else -math.inf
    return Factors(gamma, gamma_a, phi, ratio, total, k_x, float(special.ndtr(k_x)))
