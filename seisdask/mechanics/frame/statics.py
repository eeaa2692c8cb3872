"""The structure under gravity: its position, its modes, and whether it stands at all."""

from typing import NamedTuple

import numpy as np

from seisdask.mechanics.frame.assembly import Assembly
from seisdask.mechanics.frame.layout import Control, Inertia
from seisdask.mechanics.frame.stepping import named, readings, set_out, step, tangents
from seisdask.mechanics.shaking import Outcome

GRAVITY_STEPS = 5
_SINGULAR = 1e-13
_MATRIX_BYTES = 2**26


class Modes(NamedTuple):
    squares: np.ndarray
    """Of the circular frequencies, as (run, mode), rising. A negative one means buckling."""
    shapes: np.ndarray
    """As (run, unknown with a mass, mode), normalised by the mass."""

    @property
    def periods(self) -> np.ndarray:
        with np.errstate(invalid="ignore"):
            return 2 * np.pi / np.sqrt(self.squares)


def under_gravity(assembly: Assembly, steps: int = GRAVITY_STEPS) -> np.ndarray:
    """The columns with the loads on, and their gauges set to zero."""
    columns = assembly.columns()
    allowed = named(columns, Control).allowed.copy()
    # Whatever is left unbalanced here would set the structure vibrating.
    set_out(columns, preload=0.0, steps=steps, allowed=allowed * 1e-4)
    step(assembly, columns)
    named(columns, Control).allowed[:] = allowed
    gauges = readings(assembly, columns)
    gauges.zero[:] = gauges.value
    gauges.value[:] = gauges.peak[:] = 0
    return columns


def masses_of(assembly: Assembly, columns: np.ndarray) -> np.ndarray:
    return named(columns, Inertia, assembly.places.inertias, assembly.places.masses).mass


def deflections(assembly: Assembly, columns: np.ndarray, loads: np.ndarray) -> np.ndarray:
    """Under small further loads, given as (run, unknown, case). NaN where it did not stand."""
    loads = np.broadcast_to(loads, (len(columns), *loads.shape[-2:]))
    moves = np.full(loads.shape, np.nan)
    standing = np.flatnonzero(named(columns, Control).outcome == Outcome.FINISHED)
    together = max(1, _MATRIX_BYTES // (8 * assembly.places.unknowns**2))
    for start in range(0, standing.size, together):
        runs = standing[start : start + together]
        moves[runs] = np.linalg.solve(tangents(assembly, columns[runs]), loads[runs])
    return moves


def modes_of(flexibility: np.ndarray, masses: np.ndarray) -> Modes:
    """From the flexibility between the unknowns that have a mass."""
    root = np.sqrt(masses)
    scaled = flexibility * root[:, :, None] * root[:, None, :]
    known = np.isfinite(scaled).all(axis=(1, 2))
    inverse, shapes = np.linalg.eigh(np.where(known[:, None, None], scaled, np.eye(root.shape[1])))
    # Single precision, so that a library's last bits cannot reach the time history.
    squares = (1 / inverse).astype(np.float32).astype(np.float64)
    order = np.argsort(squares, axis=1, kind="stable")
    squares = np.where(known[:, None], np.take_along_axis(squares, order, 1), np.nan)
    return Modes(squares, np.take_along_axis(shapes, order[:, None], 2) / root[:, :, None])


def modes(assembly: Assembly, columns: np.ndarray) -> Modes:
    count = assembly.places.masses
    flexibility = deflections(assembly, columns, np.eye(assembly.places.unknowns, count))
    return modes_of(flexibility[:, :count], masses_of(assembly, columns))


def mechanism(assembly: Assembly) -> str | None:
    """The unknown that moves most in a way that nothing resists, if there is such a way."""
    columns = assembly.columns()[:1]
    set_out(columns, preload=0.0, steps=np.inf)
    # A limit below zero ends the run after one step, and that step bears no load.
    readings(assembly, columns).limit[:] = -1.0
    step(assembly, columns)
    (matrix,) = tangents(assembly, columns)
    diagonal = np.diag(matrix)
    if diagonal.min() <= 0:
        return assembly.names[int(diagonal.argmin())]
    scale = 1 / np.sqrt(diagonal)
    values, shapes = np.linalg.eigh(matrix * scale * scale[:, None])
    return (
        assembly.names[int(np.abs(shapes[:, 0] * scale).argmax())]
        if values[0] < _SINGULAR
        else None
    )
