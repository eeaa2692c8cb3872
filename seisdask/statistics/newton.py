"""Newton's method for the concave likelihoods of the fits."""

from collections.abc import Callable

import numpy as np

Likelihood = Callable[[np.ndarray], tuple[float, np.ndarray, np.ndarray]]


def maximize(likelihood: Likelihood, start: np.ndarray) -> tuple[np.ndarray, float]:
    """The best parameters and their value. `likelihood` gives value, gradient and Hessian."""
    best = start
    value, gradient, hessian = likelihood(best)
    for _ in range(200):
        step = np.linalg.lstsq(-hessian, gradient, rcond=1e-15)[0]
        if gradient @ step < 1e-13 * (1 + abs(value)):
            return best + step, float(value)
        for _ in range(50):
            trial = likelihood(best + step)
            if trial[0] >= value:
                break
            step = step / 2
        else:
            break
        best = best + step
        value, gradient, hessian = trial
    return best, float(value)
