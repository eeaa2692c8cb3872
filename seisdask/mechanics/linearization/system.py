"""The equivalent linear chain, z' = A z + noise, without ever forming A.

A hysteretic length y, which saturates at the yield displacement, follows y' = gain v - decay y,
where v is the storey's velocity. The literature writes C = -gain and K = decay.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from seisdask.lanes import Value, clamp, power, sqrt
from seisdask.mechanics.chain import Storey, differences, solve_tridiagonal
from seisdask.mechanics.laws import BoucWen

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


class Soil(NamedTuple):
    """The filter of Kanai (1957) and Tajimi (1960)."""

    intensity: Value
    """The two-sided density of the white noise."""
    frequency: Value
    damping: Value


class State(NamedTuple):
    """A list has an entry for each storey. An elastic storey's y stays at zero."""

    drift: list[Value]
    velocity: list[Value]
    hysteretic: list[Value]
    soil_displacement: Value
    soil_velocity: Value

    @classmethod
    def zeros(cls, storeys: int) -> "State":
        return cls([0.0] * storeys, [0.0] * storeys, [0.0] * storeys, 0.0, 0.0)


class Equivalent(NamedTuple):
    gain: Value
    decay: Value


class Spring(NamedTuple):
    """force = linear drift + hysteretic y, with P-Delta."""

    linear: Value
    hysteretic: Value

    @classmethod
    def of(cls, storey: Storey) -> "Spring":
        law = storey.law
        if not isinstance(law, BoucWen):
            return cls(law.stiffness - storey.softening, 0.0)
        lasting = law.hardening * law.stiffness
        return cls(lasting - storey.softening, law.stiffness - lasting)


def resolvent(
    storeys: Sequence[Storey], laws: Sequence[Equivalent], soil: Soil, shift: Value
) -> Callable[[State], State]:
    """Applies (shift - A)^-1, for a positive shift, with one sweep along the chain."""
    springs = [Spring.of(storey) for storey in storeys]
    lags = [1 / (shift + law.decay) for law in laws]
    inverse = 1 / shift
    grounded = [shift * storey.mass + storey.drag for storey in storeys]
    impedances = [
        storey.dashpot + spring.linear * inverse + spring.hysteretic * law.gain * lag
        for storey, spring, law, lag in zip(storeys, springs, laws, lags, strict=True)
    ]
    stiffness, viscosity = soil.frequency * soil.frequency, 2 * soil.damping * soil.frequency
    compliance = 1 / (shift * (shift + viscosity) + stiffness)

    def solve(given: State) -> State:
        moved = compliance * (given.soil_velocity + (shift + viscosity) * given.soil_displacement)
        moving = compliance * (shift * given.soil_velocity - stiffness * given.soil_displacement)
        push = stiffness * moved + viscosity * moving
        held = [
            spring.linear * inverse * drift + spring.hysteretic * lag * y
            for spring, lag, drift, y in zip(
                springs, lags, given.drift, given.hysteretic, strict=True
            )
        ] + [0.0]
        loads = []
        for i, storey in enumerate(storeys):
            push = push + given.velocity[i]
            loads.append(storey.mass * push + held[i + 1] - held[i])
        velocity = differences(solve_tridiagonal(grounded, impedances, loads))
        drift = [(d + v) * inverse for d, v in zip(given.drift, velocity, strict=True)]
        hysteretic = [
            (y + law.gain * v) * lag
            for y, law, v, lag in zip(given.hysteretic, laws, velocity, lags, strict=True)
        ]
        return State(drift, velocity, hysteretic, moved, moving)

    return solve


def gaussian_moments(exponent: Value) -> tuple[Value, Value]:
    """E|x|^n and E|x|^(n + 1) of a standard normal."""
    low, high = (
        2 ** (n / 2) * special.gamma((n + 1) / 2) / math.sqrt(math.pi)
        for n in (exponent, exponent + 1)
    )
    return (low, high) if np.ndim(exponent) else (float(low), float(high))


def expected_slopes(
    law: BoucWen, moments: tuple[Value, Value], velocity: Value, hysteretic: Value, product: Value
) -> tuple[Value, Value]:
    """1 - gain and the decay, from E[v^2], E[y^2] and E[v y] of a Gaussian response.

    They are the expected derivatives of the law (Atalik and Utku 1976).
    """
    n, beta = law.exponent, law.unloading
    sigma_v, sigma_y = sqrt(velocity), sqrt(hysteretic)
    rho = clamp(product / (sigma_v * sigma_y), -1.0, 1.0)
    size = power(sigma_y * law.stiffness / law.strength, n)
    even, odd = moments[0], moments[1] * math.sqrt(2 / math.pi)
    arc, rest = rho, 1 - rho * rho
    if not (isinstance(n, float) and n == 1):
        # The integral of (1 - t^2)^((n - 1)/2) up to rho, with nodes that crowd at that end.
        arc = 0.0
        for u, weight in zip((_NODES + 1) / 2, _WEIGHTS, strict=True):
            t = rho * (1 - u * u)
            arc = arc + rho * (u * weight) * power(1 - t * t, (n - 1) / 2)
        rest = power(rest, (n + 1) / 2)
    loss = size * (beta * odd * arc + (1 - beta) * even)
    decay = beta * odd * (rest + n * rho * arc) + (1 - beta) * n * even * rho
    return loss, size * decay * sigma_v / sigma_y
