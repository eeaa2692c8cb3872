"""The fixed point of the equivalent coefficients, and the spectral moments that follow from it."""

import dataclasses
import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from seisdask.lanes import (
    Arguments,
    Cell,
    Kernel,
    Mask,
    Rows,
    Value,
    any_lane,
    clamp,
    compile_kernel,
    exp,
    log,
    loop,
    maximum,
    native_width,
    pack,
    repeat,
    sqrt,
    tree,
    unpack,
    where,
    workspace,
)
from seisdask.mechanics.chain import Storey
from seisdask.mechanics.laws import BoucWen
from seisdask.mechanics.linearization.anderson import DEPTH, Secant, accelerated_step, added, dot
from seisdask.mechanics.linearization.lyapunov import Matrix, combine_rows, solve_lyapunov
from seisdask.mechanics.linearization.system import (
    Equivalent,
    Soil,
    Spring,
    State,
    expected_slopes,
    gaussian_moments,
    resolvent,
)

TOLERANCE = 1e-8
"""On the logarithms of 1 - gain and of the decay."""
START = (0.0, math.log(5.0))
"""Of ln((1 - gain) / gain) and ln(decay). In these unknowns every iterate is a stable system."""
_MOST_ITERATIONS = 400
_ACCELERATED = 40
"""In each such span of iterations; a lane that still seeks then relaxes for as many."""
_LAPLACE_STEP, _LAPLACE_START, _LAPLACE_POINTS = 0.45, 1e-11, 82


class Stationary(NamedTuple):
    """Arrays of (run,), (run, storey) or (run, response).

    The responses are each storey's drift, the top's displacement and the lowest spring's force.
    """

    converged: np.ndarray
    iterations: np.ndarray
    gain: np.ndarray
    decay: np.ndarray
    sigma_velocity: np.ndarray
    sigma_hysteretic: np.ndarray
    moments: np.ndarray
    """As (order, run, response): the spectral moments 0, 1 and 2, one-sided."""


def linearize(storeys: Sequence[Storey], soil: Soil, runs: int) -> Stationary:
    """Laws are Bouc-Wen or elastic. Arrays among the parameters have one entry a run, or none."""
    moments = [gaussian_moments(getattr(storey.law, "exponent", 1.0)) for storey in storeys]
    storeys = [dataclasses.replace(storey, collapse_drift=0.0) for storey in storeys]
    shape, inputs = tree.split((tuple(storeys), soil, tuple(moments)))
    kernel, count = _kernel(shape), len(storeys)
    seats = np.minimum(np.arange(runs + -runs % kernel.width), runs - 1).reshape(-1, kernel.width)
    results = workspace(len(seats), _result_rows(count), kernel.width)
    work = workspace(3, 3 * count + 2, 3 * count + 2, kernel.width)
    kernel(blocks=len(seats), inputs=pack(inputs, seats), results=results, work=work)
    found = unpack(results, seats, runs)
    each = found[:, 2 : 2 + 4 * count].reshape(runs, 4, count).transpose(1, 0, 2)
    spectral = found[:, 2 + 4 * count :].reshape(runs, -1, 3).transpose(2, 0, 1)
    return Stationary._make([found[:, 0] == 1, found[:, 1].astype(int), *each, spectral])


def _result_rows(storeys: int) -> int:
    return 2 + 4 * storeys + 3 * (storeys + 2)


@functools.lru_cache(maxsize=32)
def _kernel(shape: Any) -> Kernel:
    count = len(shape[0])
    size = 3 * count + 2

    def trace(arguments: Arguments) -> None:
        covariance = Matrix(arguments.rows("work"), size)
        spare = arguments.rows("work").after(size * size)
        for block in repeat(arguments.count("blocks")):
            storeys, soil, moments = arguments.rows("inputs").inputs(shape, block)
            laws, converged, iterations = _fixed_point(storeys, soil, moments, covariance, spare)
            sigmas = [sqrt(covariance.row(i)[i]) for i in range(count, 3 * count)]
            results = arguments.rows("results").after(block * _result_rows(count))
            results.write(
                (where(converged, 1.0, 0.0), iterations, *zip(*laws, strict=True), sigmas)
            )
            _write_moments(storeys, laws, soil, covariance, spare, results.after(2 + 4 * count))

    return compile_kernel(f"{count}-storey linearization", native_width(), trace)


def _shift(storeys: Sequence[Storey]) -> Value:
    """Below the first frequency (Dunkerley's bound), between it and the slow poles of drift."""
    carried = flexibility = 0.0
    for storey in reversed(storeys):
        carried = carried + storey.mass
        flexibility = flexibility + carried / storey.law.stiffness
    return 0.25 / sqrt(flexibility)


def _fixed_point(
    storeys: Sequence[Storey], soil: Soil, moments: Sequence[Any], covariance: Matrix, spare: Rows
) -> tuple[list[Equivalent], Mask, Value]:
    """It leaves the covariance of the coefficients that it returns."""
    count, shift = len(storeys), _shift(storeys)
    yielding = [i for i, storey in enumerate(storeys) if isinstance(storey.law, BoucWen)]
    noise = State.zeros(count)._replace(soil_velocity=sqrt(2 * math.pi * soil.intensity))
    zeros: list[Value] = [0.0] * (2 * len(yielding))
    unknowns: Cell[list[Value]] = Cell([*START] * len(yielding))
    memory = Cell((Secant(zeros, zeros), [Secant(zeros, zeros)] * (DEPTH - 1)))
    iterations: Cell[Value] = Cell(1.0)
    phase: Cell[Value] = Cell(0.0)
    with loop() as (leave_if, done):
        now = unknowns.get()
        odds = dict(zip(yielding, map(exp, now[::2]), strict=True))
        laws = [Equivalent(0.0, shift)] * count
        for i, log_decay in zip(yielding, now[1::2], strict=True):
            laws[i] = Equivalent(1 / (1 + odds[i]), exp(log_decay))
        solve = resolvent(storeys, laws, soil, shift)
        stable = solve_lyapunov(solve, shift, noise, covariance, spare)
        residual = []
        for i in yielding:
            v, y = count + i, 2 * count + i
            second = covariance.row(v)[v], covariance.row(y)[y], covariance.row(v)[y]
            loss, decay = expected_slopes(storeys[i].law, moments[i], *second)
            residual += [log(loss / (odds[i] * laws[i].gain)), log(decay / laws[i].decay)]
        witness = sum(residual, shift)  # less itself it is zero, or passes a NaN on
        misfit = maximum(witness - witness, *map(abs, residual))
        converged, seeking = stable & (misfit <= TOLERANCE), misfit > TOLERANCE
        leave_if(~any_lane(seeking))
        leave_if(done >= _MOST_ITERATIONS)
        latest = Secant(residual, added(now, 1.0, residual))
        before, older = memory.get()
        fresh = where(done.lanes() > 0.0, 1.0, 0.0)
        changes = (added(new, -1.0, old) for new, old in zip(latest, before, strict=True))
        newest = Secant(*([fresh * value for value in change] for change in changes))
        memory.set((latest, [newest, *older[:-1]]))
        step = [
            where(phase.get() < _ACCELERATED, fast, 0.5 * clamp(slow, -1.0, 1.0))
            for fast, slow in zip(
                accelerated_step(residual, [newest, *older]), residual, strict=True
            )
        ]
        phase.set(where(phase.get() < 2 * _ACCELERATED, phase.get() + 1, 0.0))
        unknowns.set(added(now, 1.0, step), only=seeking)
        iterations.set(iterations.get() + 1, only=seeking)
    return laws, converged, iterations.get()


def _write_moments(
    storeys: Sequence[Storey],
    laws: Sequence[Equivalent],
    soil: Soil,
    covariance: Matrix,
    spare: Rows,
    results: Rows,
) -> None:
    """Of each response c z. Moment 1 is (2/pi) c A log(-A) S c^T.

    The logarithm is an integral of resolvents along the positive axis, where no pole lies, so the
    trapezoidal rule converges geometrically. A single harmonic's share is taken out in closed form.
    """
    count, rest = len(storeys), State.zeros(len(storeys))
    units = np.eye(count).tolist()
    base = Spring.of(storeys[0])
    responses = [rest._replace(drift=row) for row in (*units, [1.0] * count)]
    lowest = [[part * weight for weight in units[0]] for part in base]
    responses.append(rest._replace(drift=lowest[0], hysteretic=lowest[1]))
    weights = Matrix(spare, covariance.size)
    for number, c in enumerate(responses):
        parts = list(zip(c.drift, c.hysteretic, laws, strict=True))
        rate = rest._replace(
            velocity=[d + y * law.gain for d, y, law in parts],
            hysteretic=[-y * law.decay for _, y, law in parts],
        )
        weights.row(2 * number).write((c, rate))
    for index in repeat(len(responses)):
        rows = weights.row(2 * index), weights.row(2 * index + 1)
        c_values, rate_values = (tree.leaves(row.read(rest)) for row in rows)
        paired = combine_rows(rows[0], covariance)
        zeroth, second = dot(c_values, paired), dot(rate_values, combine_rows(rows[1], covariance))
        integral: Cell[Value] = Cell(0.0)
        point = Cell(_LAPLACE_START * _shift(storeys))
        for _ in repeat(_LAPLACE_POINTS):
            t = point.get()
            solved = resolvent(storeys, laws, soil, t)(tree.rebuilt(rest, paired))
            harmonic = zeroth * second / (second + zeroth * t * t)
            integral.set(integral.get() - t * (dot(rate_values, tree.leaves(solved)) + harmonic))
            point.set(t * math.exp(_LAPLACE_STEP))
        first = sqrt(zeroth * second) + (2 * _LAPLACE_STEP / math.pi) * integral.get()
        results.after(3 * index).write((zeroth, first, second))
