"""Yield and ultimate displacement of a force-displacement curve (Park 1989)."""

from dataclasses import dataclass
from statistics import fmean

import numpy as np
from numpy.typing import ArrayLike

from seisdask.errors import InputError

_SECANT_SHARE, _REMAINING_SHARE = 0.75, 0.8
_NEW_AMPLITUDE = 1.05  # a repeated cycle of a test overshoots its first by a little


@dataclass(frozen=True)
class Capacity:
    peak_force: float
    yield_displacement: float
    """Where the secant through 75% of the peak force reaches the peak force."""
    ultimate_displacement: float
    """The earlier of a fall to 80% of the peak force, and fracture."""
    cause: str
    """Of the ultimate point; "not reached" if the curve just ends, which makes it a lower bound."""

    @property
    def ductility(self) -> float:
        return self.ultimate_displacement / self.yield_displacement

    @property
    def is_censored(self) -> bool:
        return self.cause == "not reached"


def capacity_of(
    displacement: ArrayLike, force: ArrayLike, fracture: float | None = None
) -> Capacity:
    """Of a single push or of a cyclic test. The two directions of a test are averaged.

    `fracture` is the displacement at which a bar or hoop broke or buckled, if one did.
    """
    sides = envelopes(displacement, force)
    found = [_one_way(envelope, fracture) for envelope in sides]
    if not found:
        raise InputError(
            "The curve has no force in the direction of its displacement. Check the columns and their signs"
        )
    causes = [capacity.cause for capacity in found]
    # An envelope whose first point is already past 75% of its peak says nothing of the secant.
    resolved = [
        capacity
        for capacity, (_, forces) in zip(found, sides, strict=True)
        if forces[1] < _SECANT_SHARE * capacity.peak_force
    ]
    cause = "not reached" if "not reached" in causes else " and ".join(dict.fromkeys(causes))
    return Capacity(
        fmean(capacity.peak_force for capacity in found),
        fmean(capacity.yield_displacement for capacity in resolved or found),
        fmean(capacity.ultimate_displacement for capacity in found),
        cause,
    )


def envelopes(displacement: ArrayLike, force: ArrayLike) -> list[np.ndarray]:
    """For each direction that was loaded, (displacement, force) from the origin, both positive.

    A single push is its own envelope. That of a cyclic test joins the peaks of each first cycle.
    """
    curve = np.array([displacement, force], np.float64)
    largest = np.abs(curve[0]).max(initial=0)
    sides = [side * curve for side in (1, -1) if (side * curve[0]).max(initial=0) > 0.1 * largest]
    found = [np.c_[[0.0, 0.0], side[:, _peaks(side, 0.02 * largest)]] for side in sides]
    return [envelope for envelope in found if envelope[1].max() > 0]


def _peaks(curve: np.ndarray, noise: float) -> np.ndarray:
    displacement, force = curve
    reached = np.maximum.accumulate(np.maximum(displacement, 0))
    further = np.flatnonzero(np.diff(reached, prepend=0) > 0)
    retreats = np.flatnonzero(reached - displacement > noise)
    # An excursion ends at the last new maximum before a retreat.
    ends = np.unique([*(np.searchsorted(further, retreats) - 1), len(further) - 1])
    first, *later = np.split(further, ends[ends >= 0][:-1] + 1)
    # Up to the first turn the path is the envelope itself, unless it comes from the other side.
    is_reloading = displacement[: first[-1]].min(initial=0) < -noise
    peaks = list(first[-1:] if is_reloading else first)
    for beyond in later:
        if displacement[beyond[-1]] > _NEW_AMPLITUDE * displacement[peaks[-1]]:
            peaks += [beyond[force[beyond].argmax()], beyond[-1]]
    return np.unique(peaks)


def _one_way(envelope: np.ndarray, fracture: float | None) -> Capacity:
    displacement, force = envelope
    if fracture is not None and fracture <= displacement[-1]:
        # A model's bars go on hardening, but what follows a fracture is no strength.
        whole = displacement < fracture
        force = np.append(force[whole], np.interp(fracture, displacement, force))
        displacement = np.append(displacement[whole], fracture)
    top = int(force.argmax())

    def crossing(index: int, level: float) -> float:
        share = (level - force[index - 1]) / (force[index] - force[index - 1])
        return displacement[index - 1] + share * (displacement[index] - displacement[index - 1])

    level = _SECANT_SHARE * force[top]
    yields = crossing(int(np.argmax(force >= level)), level) / _SECANT_SHARE
    ends = {} if fracture is None else {"fracture": fracture}
    if (fallen := force[top:] <= _REMAINING_SHARE * force[top]).any():
        ends["20% loss of strength"] = crossing(
            top + int(fallen.argmax()), _REMAINING_SHARE * force[top]
        )
    cause = min(ends, key=ends.__getitem__, default="not reached")
    return Capacity(float(force[top]), yields, ends.get(cause, displacement[-1]), cause)
