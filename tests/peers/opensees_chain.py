"""Oscillators and shear buildings in OpenSeesPy."""

import tempfile
from pathlib import Path

import numpy as np

SOLVERS = [
    (system, algorithm)
    for system in ("ProfileSPD", "BandSPD", "FullGeneral", "BandGeneral")
    for algorithm in ("Newton", "ModifiedNewton")
]


def peaks(
    masses, materials, rayleigh, record, scale=1.0, substeps=1, solver=SOLVERS[0], tolerance=1e-10
):
    """Largest displacement of each floor. `materials` are arguments of uniaxialMaterial."""
    import openseespy.opensees as ops

    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    floors = range(1, len(masses) + 1)
    for floor, mass, (kind, *numbers) in zip(floors, masses, materials, strict=True):
        ops.node(floor, 0.0, "-mass", float(mass))
        ops.uniaxialMaterial(kind, floor, *map(float, numbers))
        ops.element(
            "zeroLength", floor, floor - 1, floor, "-mat", floor, "-dir", 1, "-doRayleigh", 1
        )
    ops.rayleigh(float(rayleigh[0]), 0.0, float(rayleigh[1]), 0.0)
    # A last zero, since OpenSees takes the ground as still at the end of a path.
    values = [0.0, *record.acceleration[1:].tolist(), 0.0]
    ops.timeSeries("Path", 1, "-dt", record.dt, "-values", *values, "-factor", float(scale))
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system(solver[0])
    ops.test("NormUnbalance", tolerance * float(sum(masses)), 50)
    ops.algorithm(solver[1])
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "envelope.out"
        ops.recorder(
            "EnvelopeNode",
            "-file",
            str(path),
            "-precision",
            15,
            "-node",
            *floors,
            "-dof",
            1,
            "disp",
        )
        failed = ops.analyze((record.npts - 1) * substeps, record.dt / substeps)
        ops.wipe()
        if failed:
            raise ArithmeticError("OpenSees did not converge")
        return np.loadtxt(path, ndmin=2)[2]


def rayleigh_factors(masses, stiffnesses, damping, modes):
    """From the dense eigenproblem, independently of the model under test."""
    from scipy.linalg import eigh

    difference = np.eye(len(masses)) - np.eye(len(masses), k=-1)
    squares = eigh(difference.T @ np.diag(stiffnesses) @ difference, np.diag(masses))[0]
    low, high = np.sqrt(squares[np.subtract(modes, 1)])
    return 2 * damping * low * high / (low + high), 2 * damping / (low + high)
