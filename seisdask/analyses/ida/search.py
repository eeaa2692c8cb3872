"""Which intensities to run next: fixed steps, or hunt-and-fill (Vamvatsikos and Cornell 2004)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seisdask.analyses.ida.capacity import Capacities
from seisdask.analyses.ida.curves import IdaCurves

HUNT_RATIO = 1.5
MOST_A_ROUND = 8
"""Of one curve's runs. They share a record, and so fill a vector that ends all at once."""
_BATCHES_A_ROUND = 8
_WIDEST_GAP = 0.2  # of the capacity
_NARROW_GAP = 0.08  # the same, just below it, where an earlier collapse is likeliest to hide
_NARROW_FROM = 0.75
_WIDEST_RATIO = 0.21  # of the intensity, on a curve that has no capacity
_DEEPEST = 1e-3  # of the lowest step: a curve that falls even there is given up


@dataclass(frozen=True, eq=False)
class Search:
    steps: np.ndarray
    """The intensities that each curve climbs until its capacities are passed."""
    tolerance: float | None
    """None makes no run between the steps."""
    least_batch: int

    def first_round(self, curves: int) -> tuple[np.ndarray, np.ndarray]:
        """The curve and the intensity of each run."""
        steps = self.steps[: self._quota(curves)]
        return np.repeat(np.arange(curves), len(steps)), np.tile(steps, curves)

    def next_round(
        self, curves: IdaCurves, found: Sequence[Capacities]
    ) -> tuple[np.ndarray, np.ndarray]:
        """As `first_round`, and empty when all is done."""
        tried = np.sort(np.hstack([curves.intensity, curves.failed]), axis=1)
        end = np.max([capacity.settled_at for capacity in found], axis=0)
        climbed = np.searchsorted(self.steps, np.nanmax(tried, axis=1), side="right")
        steps_left = np.where(np.isinf(end), len(self.steps) - climbed, 0)
        need = self._need(curves, tried, end, found)
        is_active = (steps_left > 0) | (need > 1).any(axis=1)
        quota = np.where(is_active, self._quota(max(int(is_active.sum()), 1)), 0)
        climbing = np.minimum(steps_left, quota)
        climber, step = _counted_out(climbing)
        splits = _share_out(need, quota - climbing).ravel()
        gap, split = _counted_out(splits)
        low, width = tried[:, :-1].ravel()[gap], np.diff(tried).ravel()[gap]
        curve = np.r_[climber, gap // need.shape[1]]
        intensity = np.r_[
            self.steps[climbed[climber] + step], low + width * (split + 1) / (splits[gap] + 1)
        ]
        order = np.lexsort((intensity, curve))
        return curve[order], intensity[order]

    def _quota(self, curves: int) -> int:
        """The fewer curves are left, the more runs each gets, so that a round stays wide."""
        wanted = _BATCHES_A_ROUND * self.least_batch / curves
        return min(2 ** max(int(np.ceil(np.log2(wanted))), 0), MOST_A_ROUND)

    def _need(
        self, curves: IdaCurves, tried: np.ndarray, end: np.ndarray, found: Sequence[Capacities]
    ) -> np.ndarray:
        """Each gap between two runs, over the width that it may keep."""
        low, high = tried[:, :-1], tried[:, 1:]
        if self.tolerance is None:
            return np.zeros(low.shape)
        floor = _DEEPEST * self.steps[0]
        top = np.maximum(np.minimum(end, self.steps[-1]), floor)[:, None]
        is_near = high > _NARROW_FROM * top
        allowed = top * np.where(is_near, max(_NARROW_GAP, self.tolerance), _WIDEST_GAP)
        # A curve that climbs to the cap has its damage states far below it.
        in_ratio = np.where(low >= self.steps[1], _WIDEST_RATIO * high, high * 2)
        allowed = np.where(np.isinf(end)[:, None], in_ratio, allowed)
        finest = self.tolerance / (1 + self.tolerance) * np.maximum(high, floor)
        for capacity in found:
            holds = (high > capacity.intensity[:, None]) & (low <= capacity.intensity[:, None])
            falls = (high > capacity.intensity[:, None]) & (high <= capacity.ceiling[:, None])
            is_bracket = (holds | falls) & ~capacity.is_censored[:, None]
            allowed = np.where(is_bracket, np.minimum(allowed, finest), allowed)
        has_failed = (tried[:, :, None] == curves.failed[:, None, :]).any(axis=2)
        is_open = (high <= top) & (high > floor) & ~(has_failed[:, :-1] & has_failed[:, 1:])
        return np.where(is_open, (high - low) / allowed, 0.0)


def hunting_steps(typical: float, cap: float) -> np.ndarray:
    """In equal ratios, from well below the records' own intensity up to the cap."""
    start = min(typical / 4, cap / HUNT_RATIO ** (MOST_A_ROUND - 1))
    count = int(np.ceil(np.log(cap / start) / np.log(HUNT_RATIO) - 0.1))
    return np.r_[start * HUNT_RATIO ** np.arange(count), cap]


def _share_out(need: np.ndarray, quota: np.ndarray) -> np.ndarray:
    """Each curve's runs among its gaps, always to the gap that is left the neediest."""
    splits = np.zeros(need.shape, int)
    for given in range(quota.max()):
        curve = np.flatnonzero((quota > given) & need.any(axis=1))
        splits[curve, np.argmax(need[curve] / (splits[curve] + 1), axis=1)] += 1
    return splits


def _counted_out(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each index as often as its count, and which of those times it is."""
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.arange(len(index)) - (np.cumsum(counts) - counts)[index]
