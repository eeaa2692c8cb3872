"""Probabilistic seismic demand models: ln(demand) against ln(intensity) (Cornell et al. 2002)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from seisdask.statistics.curves import Fragility, Problem
from seisdask.statistics.newton import maximize

_LEAST_POINTS = 3


class Cloud(NamedTuple):
    """Demands summed at each intensity, which is all that the regression needs."""

    intensity: np.ndarray
    survived: np.ndarray
    mean_log: np.ndarray
    scatter: np.ndarray
    """Sum of squares of ln(demand) about `mean_log`."""
    collapsed: np.ndarray

    @classmethod
    def of(cls, intensity: ArrayLike, demand: ArrayLike, collapsed: ArrayLike = False) -> "Cloud":
        """From single runs."""
        x = np.asarray(intensity, np.float64)
        fell = np.broadcast_to(collapsed, x.shape).astype(bool)
        logs = np.log(np.where(fell, 1.0, demand))
        return cls(x, 1.0 - fell, logs, np.zeros(x.size), 1.0 * fell)

    def weighted(self, weights: np.ndarray) -> "Cloud":
        counts = (self.survived * weights, self.collapsed * weights)
        return Cloud(self.intensity, counts[0], self.mean_log, self.scatter * weights, counts[1])


@dataclass(frozen=True)
class Segment:
    """Median demand = a * intensity ** b, with this logarithmic standard deviation about it."""

    a: float
    b: float
    dispersion: float


@dataclass(frozen=True)
class CollapseModel:
    """P(collapse) = expit(intercept + slope * ln(intensity))."""

    intercept: float
    slope: float
    problem: Problem | None = None
    """"separated": a step between survivals and collapses. "no trend": their overall share."""

    def probability(self, intensity: ArrayLike) -> np.ndarray:
        return special.expit(self.intercept + self.slope * np.log(intensity))


@dataclass(frozen=True)
class DemandModel:
    segments: tuple[Segment, ...]
    """One or two. The first holds up to and including the break; the two need not meet."""
    break_intensity: float | None = None
    collapse: CollapseModel | None = None

    def _at(self, intensity: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Log median and dispersion of the demand, given no collapse."""
        upper = intensity > (self.break_intensity or np.inf)
        table = np.array([(s.a, s.b, s.dispersion) for s in self.segments])
        a, b, dispersion = np.moveaxis(table[upper.astype(int)], -1, 0)
        return np.log(a) + b * np.log(intensity), dispersion

    def median_demand(self, intensity: ArrayLike) -> np.ndarray:
        return np.exp(self._at(np.asarray(intensity, np.float64))[0])

    def probability(
        self, intensity: ArrayLike, capacity: float, capacity_dispersion: float = 0.0
    ) -> np.ndarray:
        """Of reaching the capacity, or collapsing."""
        x = np.asarray(intensity, np.float64)
        log_median, dispersion = self._at(x)
        total = np.maximum(np.hypot(dispersion, capacity_dispersion), 1e-300)
        exceeding = special.ndtr((log_median - np.log(capacity)) / total)
        falling = self.collapse.probability(x) if self.collapse else 0.0
        return falling + (1 - falling) * exceeding

    @property
    def is_lognormal(self) -> bool:
        return len(self.segments) == 1 and self.collapse is None

    def fragility(self, capacity: float, capacity_dispersion: float = 0.0) -> Fragility:
        """Exact if `is_lognormal`; otherwise the curve's 50% point and its 16% to 84% spread."""
        if self.is_lognormal:
            (line,) = self.segments
            if line.b < 0.02 or abs(np.log(capacity) - np.log(line.a)) > 300 * line.b:
                return Fragility(problem="no trend")
            median = (capacity / line.a) ** (1 / line.b)
            return Fragility(median, float(np.hypot(line.dispersion, capacity_dispersion) / line.b))
        targets = special.ndtr([-1.0, 0.0, 1.0])
        low, high = np.full(3, -14.0), np.full(3, 14.0)
        # The last rise through each target: a segment may misbehave far below the data.
        for _ in range(5):
            grid = np.linspace(low, high, 257)
            under = self.probability(np.exp(grid), capacity, capacity_dispersion) < targets
            rising = under[:-1] & ~under[1:]
            if not rising.any(axis=0).all():
                return Fragility(problem="no trend")
            last = len(rising) - 1 - np.argmax(rising[::-1], axis=0)
            low, high = grid[last, range(3)], grid[last + 1, range(3)]
        return Fragility(float(np.exp(high[1])), float(max(high[2] - high[0], 1e-12) / 2))


def fit_demand_model(
    cloud: Cloud, bilinear: bool = False, break_intensity: float | None = None
) -> DemandModel | None:
    """None if a segment would have fewer than three runs, or only one intensity.

    A break that is not given is put where the squared residuals of both segments are least.
    """
    used = np.flatnonzero(cloud.survived > 0)
    used = used[np.argsort(cloud.intensity[used], kind="stable")]
    if not used.size:
        return None
    intensity, n, y = cloud.intensity[used], cloud.survived[used], cloud.mean_log[used]
    x = np.log(intensity)
    x0, y0 = np.average(x, weights=n), np.average(y, weights=n)
    x, y = x - x0, y - y0
    terms = [n, n * x, n * y, n * x * x, n * x * y, n * y * y + cloud.scatter[used]]
    # Running sums up to each distinct intensity make every candidate break cheap.
    last = np.flatnonzero(np.diff(intensity, append=np.inf) > 0)
    sums = np.cumsum(terms, axis=1)[:, last]
    parts = [sums[:, -1]]
    if bilinear:
        split = _split(sums, intensity[last], break_intensity)
        if split is None:
            return None
        break_intensity = break_intensity or float(intensity[last[split]])
        parts = [sums[:, split], sums[:, -1] - sums[:, split]]
    elif last.size < 2 or n.sum() < _LEAST_POINTS:
        return None
    segments = []
    for part in parts:
        intercept, slope, residual = _regress(part)
        a = np.exp(np.clip(intercept + y0 - slope * x0, -700, 700))
        segments.append(Segment(float(a), float(slope), float(np.sqrt(residual / (part[0] - 2)))))
    return DemandModel(tuple(segments), break_intensity if bilinear else None, _fit_collapse(cloud))


def _regress(sums: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    n, x, y, xx, xy, yy = sums
    slope = (xy - x * y / n) / np.maximum(xx - x * x / n, 1e-300)
    residual = yy - y * y / n - slope * (xy - x * y / n)
    return (y - slope * x) / n, slope, np.maximum(residual, 0)


def _split(sums: np.ndarray, levels: np.ndarray, given: float | None) -> int | None:
    """Index of the last level of the lower segment."""
    total = sums[0, -1]
    # A fitted segment needs a fair share of the runs, or it chases a few outliers.
    least = _LEAST_POINTS if given else max(_LEAST_POINTS, 0.1 * total)
    options = np.arange(1, levels.size - 2)
    options = options[(sums[0, options] >= least) & (total - sums[0, options] >= least)]
    if given:
        split = int(np.searchsorted(levels, given * (1 + 1e-12), side="right")) - 1
        return split if split in options else None
    if not options.size:
        return None
    lower = sums[:, options]
    return int(options[np.argmin(_regress(lower)[2] + _regress(sums[:, -1:] - lower)[2])])


def _fit_collapse(cloud: Cloud) -> CollapseModel | None:
    if not cloud.collapsed.any():
        return None
    x, total = np.log(cloud.intensity), cloud.survived + cloud.collapsed
    stood, fell = x[cloud.survived > 0], x[cloud.collapsed > 0]
    if stood.max() <= fell.min():
        steep = 1e6
        return CollapseModel(float(-steep * (stood.max() + fell.min()) / 2), steep, "separated")
    flat = CollapseModel(float(special.logit(cloud.collapsed.sum() / total.sum())), 0.0, "no trend")
    if fell.max() <= stood.min():
        return flat
    design = np.stack([np.ones(x.size), x])

    def likelihood(parameters: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        z = parameters @ design
        p = special.expit(z)
        value = cloud.collapsed @ z - total @ np.logaddexp(0, z)
        return (
            value,
            design @ (cloud.collapsed - total * p),
            -(design * total * p * (1 - p)) @ design.T,
        )

    (intercept, slope), _ = maximize(likelihood, np.array([flat.intercept, 0.0]))
    return CollapseModel(float(intercept), float(slope)) if slope > 0 else flat
