"""Confidence intervals by resampling whole records, since the runs of one record are correlated."""

from collections.abc import Callable

import numpy as np

LEAST_RECORDS = 5
"""Fewer give too few distinct resamples for a band to mean anything."""


def bootstrap_interval(
    statistic: Callable[[np.ndarray], np.ndarray],
    records: int,
    resamples: int,
    confidence: float,
    seed: int,
) -> np.ndarray:
    """Lower and upper percentiles of `statistic`, which takes how often each record was drawn.

    A resample that gives NaN counts against both ends, so that it widens the interval; where too
    many do, the ends are infinite.
    """
    generator = np.random.default_rng([seed, records])
    draws = (generator.integers(records, size=records) for _ in range(resamples))
    values = np.array([statistic(np.bincount(d, minlength=records).astype(float)) for d in draws])
    rank = int((1 - confidence) / 2 * resamples)
    unknown = np.isnan(values)
    low = np.sort(np.where(unknown, -np.inf, values), axis=0)[rank]
    high = np.sort(np.where(unknown, np.inf, values), axis=0)[-1 - rank]
    return np.array([low, high])
