"""The linearization of a chain with n = 1, as a plain SciPy loop over dense matrices.

The state is the floors' displacements, their velocities, the hysteretic lengths and the soil's two.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg


class Chain(NamedTuple):
    """Each has one value a storey."""

    mass: np.ndarray
    stiffness: np.ndarray
    hardening: np.ndarray
    yield_displacement: np.ndarray
    dashpot: np.ndarray
    drag: np.ndarray | float = 0.0


def drift_matrix(count):
    return np.eye(count) - np.eye(count, k=-1)


def state_matrix(chain, ground, c, k):
    n, (_, frequency, damping) = len(chain.mass), ground
    x, v, y, to_drift = slice(n), slice(n, 2 * n), slice(2 * n, 3 * n), drift_matrix(n)
    pull = -to_drift.T / chain.mass[:, None]
    a = np.zeros((3 * n + 2, 3 * n + 2))
    a[x, v] = np.eye(n)
    a[v, x] = pull * (chain.hardening * chain.stiffness) @ to_drift
    a[v, v] = pull * chain.dashpot @ to_drift - np.diag(chain.drag / chain.mass)
    a[v, y] = pull * ((1 - chain.hardening) * chain.stiffness)
    a[v, -2:] = frequency**2, 2 * damping * frequency
    a[y, v], a[y, y] = -c[:, None] * to_drift, -np.diag(k)
    a[-2, -1], a[-1, -2:] = 1, -a[n, -2:]
    return a


def linearize(chain, ground):
    """The moments 0, 1 and 2 of each drift, and the number of Lyapunov solutions."""
    n, to_drift = len(chain.mass), drift_matrix(len(chain.mass))
    q = np.zeros((3 * n + 2, 3 * n + 2))
    q[-1, -1] = 2 * np.pi * ground[0]
    factor = np.sqrt(2 / np.pi) / (2 * chain.yield_displacement)
    t, iterates, residuals = np.repeat([0.0, np.log(5.0)], n), [], []
    for _ in range(200):
        c, k = -1 / (1 + np.exp(t[:n])), np.exp(t[n:])
        a = state_matrix(chain, ground, c, k)
        s = linalg.solve_continuous_lyapunov(a, -q)
        sigma_v = np.sqrt(np.diag(to_drift @ s[n : 2 * n, n : 2 * n] @ to_drift.T))
        sigma_y = np.sqrt(np.diag(s)[2 * n : 3 * n])
        product = np.diag(to_drift @ s[n : 2 * n, 2 * n : 3 * n])
        new = np.concatenate([(product / sigma_v + sigma_y), (sigma_v + product / sigma_y)])
        residual = np.log(np.tile(factor, 2) * new / np.concatenate([1 + c, k]))
        iterates.append(t + residual)
        residuals.append(residual)
        # With a pole very near zero, the Schur form's rounding keeps it from the tolerance.
        if np.abs(residual).max() <= (1e-8 if len(residuals) < 15 else 1e-5):
            break
        step = residual
        if len(residuals) > 1:
            changes, images = (np.diff(past[-4:], axis=0).T for past in (residuals, iterates))
            step = residual - images @ np.linalg.lstsq(changes, residual)[0]
        t = t + step * min(1, 1.5 / np.abs(step).max())
    else:
        raise ArithmeticError("no convergence")
    rows = np.pad(to_drift, ((0, 0), (0, 2 * n + 2)))
    middles = (s, 2 / np.pi * a @ linalg.logm(-a).real @ s, a @ s @ a.T)
    return np.array([np.diag(rows @ middle @ rows.T) for middle in middles]), len(residuals)
