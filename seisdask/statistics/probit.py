"""Lognormal fragility by maximum likelihood, from counts of runs in each damage state."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from seisdask.statistics.curves import Fragility
from seisdask.statistics.newton import maximize

_FLATTEST = 0.05  # of the slope: a dispersion above 20 is no fragility curve


class JointFit(NamedTuple):
    curves: list[Fragility]
    log_likelihood: float | None
    """Without the multinomial constant."""


def fit_states_separately(intensities: ArrayLike, counts: ArrayLike) -> list[Fragility]:
    """Each state's own median and dispersion, from its binomial likelihood. Curves may cross."""
    table = np.asarray(counts, np.float64)
    return [
        fit_common_dispersion(
            intensities, np.stack([table[:, :state].sum(1), table[:, state:].sum(1)], axis=1)
        ).curves[0]
        for state in range(1, table.shape[1])
    ]


def fit_common_dispersion(intensities: ArrayLike, counts: ArrayLike) -> JointFit:
    """Shinozuka et al. (2000): an ordered probit on ln(intensity), so that curves never cross.

    `counts[level, state]` is the number of runs whose worst state that was; state 0 is no damage.
    There is one curve for each state from 1 on.
    """
    table = np.asarray(counts, np.float64)
    used = table.sum(axis=1) > 0
    x, table = np.log(np.asarray(intensities, np.float64)[used]), table[used]
    states = range(1, table.shape[1])
    occupied = np.flatnonzero(table.sum(axis=0) > 0)
    if not occupied.size:
        return JointFit([Fragility(problem="too few data") for _ in states], None)
    curves, log_likelihood = _fit_boundaries(x, table[:, occupied])
    # An empty state shares its curve with the next one that is occupied.
    padded = [Fragility(problem="always reached"), *curves, Fragility(problem="never reached")]
    return JointFit([padded[np.searchsorted(occupied, s)] for s in states], log_likelihood)


def _fit_boundaries(x: np.ndarray, counts: np.ndarray) -> tuple[list[Fragility], float | None]:
    boundaries = range(1, counts.shape[1])
    if not boundaries or np.ptp(x) == 0:
        return [Fragility(problem="too few data") for _ in boundaries], None
    under = [x[counts[:, :j].sum(axis=1) > 0] for j in boundaries]
    over = [x[counts[:, j:].sum(axis=1) > 0] for j in boundaries]
    pairs = list(zip(under, over, strict=True))
    if all(low.max() <= high.min() for low, high in pairs):
        gaps = [(float(np.exp(low.max())), float(np.exp(high.min()))) for low, high in pairs]
        return [Fragility(problem="separated", between=gap) for gap in gaps], None
    trendless = [Fragility(problem="no trend") for _ in boundaries]
    if all(high.max() <= low.min() for low, high in pairs):
        return trendless, None

    centre = np.average(x, weights=counts.sum(axis=1))
    level, state = np.nonzero(counts)
    shares = np.cumsum(counts.sum(axis=0))[:-1] / counts.sum()
    start = np.append(special.ndtri(shares), 0.0)
    best, log_likelihood = maximize(
        lambda p: _likelihood(p, x[level] - centre, state, counts[level, state]), start
    )
    *thresholds, slope = best
    if not slope > _FLATTEST:
        return trendless, None
    medians = np.exp(centre + np.array(thresholds) / slope)
    return [Fragility(float(median), float(1 / slope)) for median in medians], log_likelihood


def _likelihood(
    parameters: np.ndarray, x: np.ndarray, state: np.ndarray, weight: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """With its gradient and Hessian. It is concave in the thresholds and the slope (Pratt 1981)."""
    size = parameters.size
    if (np.diff(parameters[:-1]) <= 0).any():
        return -np.inf, np.zeros(size), np.eye(size)
    edges = np.concatenate([[-np.inf], parameters[:-1], [np.inf]])
    low, high = edges[state] - parameters[-1] * x, edges[state + 1] - parameters[-1] * x
    # The difference of two probabilities, taken in the smaller tail.
    flip = low > 0
    near = special.log_ndtr(np.where(flip, -low, high))
    far = special.log_ndtr(np.where(flip, -high, low))
    with np.errstate(divide="ignore"):
        log_p = near + np.log(-np.expm1(far - near))

    score, hessian = np.zeros((x.size, size)), np.zeros((size, size))
    for z, threshold, direction in ((low, state - 1, -1), (high, state, 1)):
        finite = np.isfinite(z)
        z = np.where(finite, z, 0.0)
        density = (
            direction * np.exp(np.where(finite, -z * z / 2 - log_p, -np.inf)) / np.sqrt(2 * np.pi)
        )
        slopes = np.eye(size)[threshold]
        slopes[:, -1] = -x
        score += density[:, None] * slopes
        hessian -= (slopes.T * (weight * density * z)) @ slopes
    return weight @ log_p, weight @ score, hessian - (score.T * weight) @ score
