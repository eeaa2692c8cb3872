"""Normal and lognormal fits to test results, and whether they hold."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

_SIMULATED = 20_000
LEAST_RESULTS = 5


@dataclass(frozen=True)
class NormalFit:
    """Of the values or, if `is_lognormal`, of their logarithms."""

    is_lognormal: bool
    mean: float
    std: float
    lilliefors_distance: float
    lilliefors_p: float
    shapiro_wilk_w: float
    shapiro_wilk_p: float

    @property
    def is_rejected(self) -> bool:
        """By either test, at 5%."""
        return min(self.lilliefors_p, self.shapiro_wilk_p) < 0.05

    def probability_within(self, low: float, high: float) -> float:
        ends = np.log([low, high]) if self.is_lognormal else np.array([low, high])
        below, under = special.ndtr((ends - self.mean) / self.std)
        return float(under - below)

    def quantile(self, probability: float) -> float:
        value = self.mean + self.std * special.ndtri(probability)
        return float(np.exp(value) if self.is_lognormal else value)


def fit_normal(values: ArrayLike, is_lognormal: bool = False) -> NormalFit:
    from scipy import stats

    sample = np.log(values) if is_lognormal else np.asarray(values, np.float64)
    distance, shapiro = float(_distances(sample)), stats.shapiro(sample)
    tests = (
        distance,
        lilliefors_p(distance, sample.size),
        float(shapiro.statistic),
        float(shapiro.pvalue),
    )
    return NormalFit(is_lognormal, float(sample.mean()), float(sample.std(ddof=1)), *tests)


def lilliefors_p(distance: float, count: int) -> float:
    """By simulation. Kolmogorov and Smirnov's own table would accept too much, since the mean and
    the deviation come from the same sample."""
    generator, size = np.random.default_rng(count), min(count, 1000)
    # Beyond a thousand, the distance falls with the root of the count.
    threshold = distance * np.sqrt(count / size)
    blocks = (_distances(generator.normal(size=(1000, size))) for _ in range(_SIMULATED // 1000))
    return (1 + sum(int((block >= threshold).sum()) for block in blocks)) / (_SIMULATED + 1)


def _distances(samples: np.ndarray) -> np.ndarray:
    ordered, count = np.sort(samples, axis=-1), samples.shape[-1]
    scores = (ordered - ordered.mean(-1, keepdims=True)) / ordered.std(-1, ddof=1, keepdims=True)
    return np.abs(special.ndtr(scores) - (np.arange(count) + 0.5) / count).max(-1) + 0.5 / count
