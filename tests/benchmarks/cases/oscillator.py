"""A bilinear oscillator, with all of its demands, beside OpenSeesPy and the `sdof` package."""

import contextlib

import numpy as np

from seisdask.units import GRAVITY
from tests.benchmarks import chains
from tests.benchmarks.timing import best_of
from tests.support import model_of

PERIOD, DAMPING, HARDENING = 0.5, 0.05, 0.02
FREQUENCY = 2 * np.pi / PERIOD


def peer_model(coefficient):
    material = ("Steel01", coefficient * GRAVITY, FREQUENCY**2, HARDENING)
    return [1.0], [material], (2 * DAMPING * FREQUENCY, 0.0)


def run():
    model = model_of(
        type="oscillator", period=PERIOD, yield_coefficient=0.25, hardening=HARDENING, time_step=1
    )
    figures = chains.compare(
        model, "yield_coefficient", np.linspace(0.15, 0.35, 1024), peer_model, 1500
    )
    with contextlib.suppress(ImportError):
        figures["speedup_over_sdof"] = _sdof_seconds() / figures["seconds_a_run"]
    return figures


def _sdof_seconds():
    """It has no hardening, which makes its work no harder."""
    import sdof

    loads = [(-chains.SCALE * record.acceleration, record.dt) for record in chains.far_field()]
    system = (FREQUENCY**2, 2 * DAMPING * FREQUENCY, 1.0)
    seconds, _ = best_of(
        5, lambda: [sdof.integrate(*load, *system, fy=0.25 * GRAVITY) for load in loads]
    )
    return seconds / len(loads)
