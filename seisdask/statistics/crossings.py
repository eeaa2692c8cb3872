"""The probability of a state along lines of standard normal space, from where each crosses it."""

from collections.abc import Callable

import numpy as np
from scipy import special

_REACH = 8.0
_TOLERANCE = 1e-3
_MOST_STEPS = 40
_SURVEY = np.linspace(-3, 3, 7)

Margins = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""From the numbers of some lines, and a position on each."""


def line_probabilities(margins: Margins, count: int) -> np.ndarray:
    """NaN for a line on which a run failed.

    The margin must move one way along a line. The two points kept for each close in on the crossing
    once they straddle it, and move outwards until then.
    """
    lines = np.arange(count)
    at = np.repeat([[-1.0], [1.0]], count, axis=1)
    value = margins(np.tile(lines, 2), at.ravel()).reshape(2, -1)
    probability, last = np.full(count, np.nan), np.full(count, np.nan)
    for step in range(_MOST_STEPS + 1):
        usable, reached = ~np.isnan(value).any(axis=0), value <= 0
        straddles = reached[0] != reached[1]
        trial = _next_position(at, value, straddles)
        close = (np.abs(trial - last) < _TOLERANCE) | (at[1] - at[0] < _TOLERANCE)
        never = np.isnan(trial)
        done = usable & (never | close | (step == _MOST_STEPS))
        # The state lies on the side of the crossing towards which the margin falls.
        beyond = special.ndtr(np.where(value[1] < value[0], -trial, trial))
        probability[lines[done]] = np.where(never, reached[0], beyond)[done]
        if not (going := usable & ~done).any():
            break
        if step > 2 and step % 2:  # the secant alone can creep in from one side
            trial = np.where(straddles, at.mean(axis=0), trial)
        lines, last = lines[going], trial[going]
        at, value = _keep_two(at[:, going], value[:, going], last, margins(lines, last))
    return probability


def misjudged(margins: Margins, lines: np.ndarray, probabilities: np.ndarray) -> int:
    """On how many of these lines a survey finds a crossing that the probability overlooks."""
    found = margins(np.tile(lines, _SURVEY.size), np.repeat(_SURVEY, lines.size))
    found = found.reshape(_SURVEY.size, -1)
    crossings = np.diff(found <= 0, axis=0).sum(axis=0)
    expected = (probabilities[lines] > 0) & (probabilities[lines] < 1)
    return int(((crossings > expected) & ~np.isnan(found + probabilities[lines]).any(axis=0)).sum())


def _next_position(at: np.ndarray, value: np.ndarray, straddles: np.ndarray) -> np.ndarray:
    """NaN where the line does not cross within reach."""
    with np.errstate(divide="ignore", invalid="ignore"):
        secant = at[0] - value[0] * (at[1] - at[0]) / (value[1] - value[0])
    is_sloped = np.isfinite(secant) & np.isfinite(value).all(axis=0)
    inside = np.where(is_sloped, secant, at.mean(axis=0))
    is_level = value[0] == value[1]
    rightwards = np.where(is_level, at[1] < _REACH, np.abs(value[1]) < np.abs(value[0]))
    end = np.where(rightwards, _REACH, -_REACH)
    outside = np.where(is_sloped, np.clip(secant, -_REACH, _REACH), end)
    is_spent = np.where(rightwards, at[1], at[0]) == end
    return np.where(straddles, inside, np.where(is_spent, np.nan, outside))


def _keep_two(
    at: np.ndarray, value: np.ndarray, position: np.ndarray, new: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Of three points, the neighbours that straddle the crossing, or else the newest pair."""
    order = np.argsort(np.vstack([at, position]), axis=0, kind="stable")
    at = np.take_along_axis(np.vstack([at, position]), order, axis=0)
    value = np.take_along_axis(np.vstack([value, new]), order, axis=0)
    left, right = np.diff(value <= 0, axis=0)
    pair = np.where(left | right, ~left, order[2] == 2) + np.arange(2)[:, None]
    # Without a fall in the margin to follow, the outer two mark what has been searched.
    sizes = np.abs(value)
    is_lost = np.where(order[2] == 2, sizes[2], sizes[0]) >= sizes[1]
    pair[:, is_lost & ~left & ~right] = [[0], [2]]
    kept = np.where(np.isnan(new), np.nan, np.take_along_axis(value, pair, axis=0))
    return np.take_along_axis(at, pair, axis=0), kept
