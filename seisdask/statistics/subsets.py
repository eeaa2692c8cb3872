"""Subset simulation (Au and Beck 2001): a small probability as a product of larger ones."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from seisdask.statistics.design_point import Search
from seisdask.statistics.estimates import UNKNOWN, Estimate, proportion

CHAIN_LENGTH = 10
"""So each stage keeps a tenth of the one before."""
_BEST_ACCEPTANCE = 0.44

Ending = Literal["reached", "too rare", "flat", "every run failed"]


class Descent(NamedTuple):
    ending: Ending
    estimate: Estimate
    stages: int


class _Stage(NamedTuple):
    points: np.ndarray
    margins: np.ndarray
    ancestors: np.ndarray
    """The sample of the first stage from which each descends."""

    def of(self, chosen: np.ndarray) -> "_Stage":
        return _Stage(self.points[:, chosen], self.margins[chosen], self.ancestors[chosen])


def descend(
    draw: Callable[[int], np.ndarray], samples: int, least: float, confidence: float
) -> Search[Descent]:
    """`draw(n)` gives n new standard normal points. It gives up below the probability `least`."""
    points = draw(samples)
    margins = yield points
    stage = _Stage(points, margins, np.arange(samples)).of(np.flatnonzero(~np.isnan(margins)))
    if not (founders := stage.margins.size):
        return Descent("every run failed", UNKNOWN, 1)
    chains, probability, spread, count = samples // CHAIN_LENGTH, 1.0, 0.6, 1
    while True:
        threshold = _threshold(stage.margins)
        inside = np.flatnonzero(stage.margins <= threshold)
        if threshold == 0 or probability / CHAIN_LENGTH < least:
            break
        probability *= inside.size / stage.margins.size
        # Ties leave more or fewer seeds than chains. A shuffle gives each the same chance.
        seeds = np.resize(inside[np.argsort(draw(inside.size)[0])], chains)
        stage, spread = yield from _grow_chains(stage.of(seeds), threshold, spread, draw)
        count += 1
    estimate = _estimate(stage, probability, founders, count, confidence)
    if estimate.probability:
        return Descent("reached", estimate, count)
    return Descent("flat" if threshold == 0 else "too rare", estimate, count)


def _threshold(margins: np.ndarray) -> float:
    """The margin that a tenth of the samples reach; 0 if that many reach the state, or all tie.

    It lies just short of the next sample. Put on the last one kept, it would bias the product.
    """
    ordered = np.sort(margins)
    dropped = ordered[margins.size // CHAIN_LENGTH]
    if dropped == ordered[0]:
        dropped = ordered[ordered > dropped].min() if ordered[-1] > max(dropped, 0) else 0.0
    return max(float(np.nextafter(dropped, -np.inf)), 0.0)


def _grow_chains(
    seeds: _Stage, threshold: float, spread: float, draw: Callable[[int], np.ndarray]
) -> Search[tuple[_Stage, float]]:
    """Adaptive conditional sampling (Papaioannou et al. 2015), in any number of dimensions."""
    points, margins = [seeds.points], [seeds.margins]
    for link in range(1, CHAIN_LENGTH + 1):
        trial = math.sqrt(1 - spread**2) * points[-1] + spread * draw(seeds.margins.size)
        found = yield trial
        accepted = found <= threshold
        points.append(np.where(accepted, trial, points[-1]))
        margins.append(np.where(accepted, found, margins[-1]))
        spread = min(spread * math.exp((accepted.mean() - _BEST_ACCEPTANCE) / math.sqrt(link)), 1)
    # Without the seeds, which would tie this stage to the last.
    ancestors = np.tile(seeds.ancestors, CHAIN_LENGTH)
    return _Stage(np.hstack(points[1:]), np.concatenate(margins[1:]), ancestors), spread


def _estimate(
    stage: _Stage, above: float, founders: int, count: int, confidence: float
) -> Estimate:
    """`above` is the probability of the last stage's region.

    The families of the first samples are nearly independent, so their scatter gives the variance
    (Chan and Lai 2013), with the correlation within chains and between stages.
    """
    reached = stage.margins <= 0
    if count == 1:
        return proportion(float(reached.mean()), 0.0, founders, confidence)
    probability = above * float(reached.mean())
    shares = np.bincount(stage.ancestors[reached] if probability else stage.ancestors)
    concentration = float(shares @ shares / shares.sum() ** 2)
    # As a logarithmic variance, with the few families that survive as its degrees of freedom.
    freedom = max(1 / concentration - 1, 1.0)
    variance = max(1 / freedom - 1 / founders, 0.0)
    # With one or two left, Student's factor is beyond even that of chains which never move, in
    # stages that all err together (Au and Beck's upper bound).
    worst = count * math.sqrt((CHAIN_LENGTH - 1) * CHAIN_LENGTH / founders)
    tail = (1 + confidence) / 2
    reach = min(special.stdtrit(freedom, tail) * math.sqrt(variance), special.ndtri(tail) * worst)
    factor = math.exp(reach)
    if not probability:
        unseen = proportion(0.0, 0.0, stage.margins.size // CHAIN_LENGTH, confidence)
        ceiling = min(above * factor * unseen.high, 1.0)
        return Estimate(0.0, above * unseen.standard_error, 0.0, ceiling)
    error = probability * math.sqrt(variance)
    return Estimate(probability, error, probability / factor, min(probability * factor, 1.0))
