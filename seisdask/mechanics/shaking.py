"""The ground motions of a batch of runs, and how a run can end."""

import enum
from typing import NamedTuple

import numpy as np


class Outcome(enum.IntEnum):
    FINISHED = 1
    COLLAPSED = 2
    UNCONVERGED = 3


class Shaking(NamedTuple):
    """All records end to end in `ground` (m/s2), and for each run which part is its own."""

    ground: np.ndarray
    first: np.ndarray
    last: np.ndarray
    dt: np.ndarray
    scale: np.ndarray
    substeps: np.ndarray
    """Into how many time steps the record's step is divided."""

    def of(self, runs: np.ndarray) -> "Shaking":
        return Shaking(self.ground, *(column[runs] for column in self[1:]))
