"""Static pushes under displacement control, through softening and back."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seisdask.mechanics.frame.assembly import Assembly
from seisdask.mechanics.frame.forms import Form, difference
from seisdask.mechanics.frame.layout import Control
from seisdask.mechanics.frame.motion import COMPONENTS
from seisdask.mechanics.frame.parts import SpringRecord
from seisdask.mechanics.frame.statics import deflections, under_gravity
from seisdask.mechanics.frame.stepping import named, readings, set_out, step
from seisdask.mechanics.frame.structure import Gauge, Structure
from seisdask.mechanics.laws import Elastic
from seisdask.mechanics.shaking import Outcome

_JACK_STIFFNESS = 1e4  # times the structure's
_TOLERANCE = 1e-7
_LANDINGS = 3
_REGEAR = 1.5  # in one step, at most: a sudden drop says little about the next step


class Push(NamedTuple):
    displacement: np.ndarray
    force: np.ndarray
    """The factor on the load pattern."""
    columns: np.ndarray
    """The chosen rows after each step."""
    outcome: Outcome


class Jack:
    """A stiff spring that presses on the load pattern, and whose far end is moved.

    What it holds is the displacement that does work with the pattern, which goes on growing when
    the structure softens. The far end is steered so that the control point follows its path.
    """

    def __init__(self, structure: Structure, pattern: Form, control: Form) -> None:
        self._pattern, self._control = pattern, control
        self._gauge = structure.watch(Gauge(control))
        self._spring = structure.spring(difference(structure.ground(0), pattern), Elastic(1.0), 0.0)
        self.assembly = Assembly(structure, _TOLERANCE)

    def push(self, targets: Sequence[float], increment: float, rows: Sequence[int] = ()) -> Push:
        """From the position under gravity to each target in turn, in steps up to `increment`."""
        assembly, columns = self.assembly, under_gravity(self.assembly)
        control, record = (
            named(columns, Control),
            named(columns, SpringRecord, assembly.memory_rows[self._spring]),
        )
        shown = readings(assembly, columns).value[0, self._gauge : self._gauge + 1]
        pattern, watched = assembly.vector(self._pattern)[0], assembly.vector(self._control)[0]
        shape = deflections(assembly, columns, pattern[:, None])[0, :, 0]
        path = [(0.0, 0.0, columns[0, list(rows)])]
        stiffness, gearing = (
            _JACK_STIFFNESS / (pattern @ shape),
            (pattern @ shape) / (watched @ shape),
        )
        columns[0, assembly.part_rows[self._spring]] = stiffness
        # An unloaded structure has no weight to measure its equilibrium by.
        control.allowed[:] = np.maximum(
            control.allowed, (1e-10 * stiffness * increment * gearing) ** 2
        )
        ends = np.zeros((2, COMPONENTS))
        far_end = assembly.places.displacement + assembly.places.unknowns
        ends[1, 0] = columns[0, far_end] = -record.deformation[0]
        for aim, heading, is_target in _aims(targets, increment):
            # A crushing fibre can carry the control point past its aim. Going back would unload it.
            if not is_target and heading * (aim - shown[0]) <= 0:
                continue
            for _ in range(_LANDINGS if is_target else 1):
                before = shown[0]
                if control.outcome[0] != Outcome.FINISHED or abs(aim - before) < 1e-6 * increment:
                    break
                ends[:, 0] = ends[1, 0], ends[1, 0] + gearing * (aim - before)
                set_out(columns, scale=1.0, last=1)
                step(assembly, columns, ends)
                if (shown[0] - before) / (aim - before) > 0.05:
                    gearing *= np.clip((aim - before) / (shown[0] - before), 1 / _REGEAR, _REGEAR)
                if control.outcome[0] != Outcome.UNCONVERGED:
                    path.append((shown[0], stiffness * record.force[0], columns[0, list(rows)]))
        displacement, force, kept = map(np.array, zip(*path, strict=True))
        return Push(displacement, force, kept, Outcome(int(control.outcome[0])))


def _aims(targets: Sequence[float], increment: float) -> list[tuple[float, float, bool]]:
    """Each step's end, its direction, and whether it is a target."""
    aims = []
    for start, end in itertools.pairwise([0.0, *targets]):
        count = max(1, math.ceil(abs(end - start) / increment - 1e-9))
        aims += [
            (start + (end - start) * i / count, end - start, i == count)
            for i in range(1, count + 1)
        ]
    return aims
