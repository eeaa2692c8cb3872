"""A rigid block on a level floor, held by Coulomb friction alone."""

import math

from seisdask import Record

GRAVITY = 9.80665


def respond(record: Record, friction: float) -> dict[str, float]:
    """One run. `record.acceleration` is the scaled motion in m/s2, at steps of `record.dt`.

    Return the demands by name, with `"collapsed": True` among them if the structure falls.
    A run that raises or returns NaN is counted as failed, with its message.
    """
    grip = friction * GRAVITY
    speed = slip = peak = 0.0
    for ground in record.acceleration.tolist():
        unresisted = speed - ground * record.dt
        speed = math.copysign(max(abs(unresisted) - grip * record.dt, 0.0), unresisted)
        slip += speed * record.dt
        peak = max(peak, abs(slip))
    return {"peak_slip": peak, "final_slip": abs(slip)}
