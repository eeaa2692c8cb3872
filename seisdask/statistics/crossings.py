"""The probability of a state along lines of standard normal space, from where each crosses it."""

from collections.abc import Callable

import numpy as np
from scipy import special

_REACH = 8.0
_TOLERANCE = 1e-3
_MOST_STEPS = 40

Margins = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""From the numbers of some lines, and a position on each."""


def line_probabilities(margins: Margins, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Each line's probability (NaN if a run failed), and whether its margin was seen to turn back.

    The margin must change sign at most once on a line. The two points kept for each line close in
    on the crossing once they straddle it, and move outwards until then.
    """
    lines = np.arange(count)
    at = np.repeat([[-1.0], [1.0]], count, axis=1)
    value = margins(np.tile(lines, 2), at.ravel()).reshape(2, -1)
    probability, has_turned = np.full(count, np.nan), np.zeros(count, bool)
    last = np.full(count, np.nan)
    for step in range(_MOST_STEPS + 1):
        usable = ~np.isnan(value).any(axis=0)
        reached = value <= 0
        straddles = reached[0] != reached[1]
        trial = _next_position(at, value, straddles, bisect=step % 3 == 2)
        close = (np.abs(trial - last) < _TOLERANCE) | (at[1] - at[0] < _TOLERANCE)
        close |= step == _MOST_STEPS
        # The state lies on the side of the crossing towards which the margin falls.
        beyond = special.ndtr(np.where(value[1] < value[0], -trial, trial))
        never = np.isnan(trial)
        done = usable & (never | close)
        probability[lines[done]] = np.where(never, reached[0], beyond)[done]
        going = usable & ~done
        if not going.any():
            break
        lines, at, value, last = lines[going], at[:, going], value[:, going], trial[going]
        new = margins(lines, last)
        at, value, turned = _keep_two(at, value, last, new)
        has_turned[lines] |= turned
    return probability, has_turned


def _next_position(
    at: np.ndarray, value: np.ndarray, straddles: np.ndarray, bisect: bool
) -> np.ndarray:
    """NaN where the line does not cross within reach."""
    with np.errstate(divide="ignore", invalid="ignore"):
        secant = at[0] - value[0] * (at[1] - at[0]) / (value[1] - value[0])
    is_sloped = np.isfinite(secant) & np.isfinite(value).all(axis=0)
    inside = np.where(is_sloped & (not bisect), secant, at.mean(axis=0))
    is_level = value[0] == value[1]
    rightwards = np.where(is_level, at[1] < _REACH, np.abs(value[1]) < np.abs(value[0]))
    end = np.where(rightwards, _REACH, -_REACH)
    outside = np.where(is_sloped, np.clip(secant, -_REACH, _REACH), end)
    is_spent = np.where(rightwards, at[1], at[0]) == end
    return np.where(straddles, inside, np.where(is_spent, np.nan, outside))


def _keep_two(
    at: np.ndarray, value: np.ndarray, position: np.ndarray, new: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Of three points, the neighbours that straddle the crossing, or else the newest pair."""
    order = np.argsort(np.vstack([at, position]), axis=0, kind="stable")
    at = np.take_along_axis(np.vstack([at, position]), order, axis=0)
    value = np.take_along_axis(np.vstack([value, new]), order, axis=0)
    reached = value <= 0
    left, right = reached[0] != reached[1], reached[1] != reached[2]
    start = np.where(left | right, ~left, order[2] == 2).astype(int)
    pair = start + np.arange(2)[:, None]
    rises, falls = value[1:] > value[:-1], value[1:] < value[:-1]
    kept = np.where(np.isnan(new), np.nan, np.take_along_axis(value, pair, axis=0))
    return np.take_along_axis(at, pair, axis=0), kept, (rises & falls[::-1]).sum(axis=0) > 0
