"""Any number of stationary Kanai-Tajimi motions, each made when it is asked for."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft

from seisdask.records.record import Record
from seisdask.records.synthetic import kanai_tajimi

_STREAM = 2**31
"""No component of a study's own synthetic records has this number, so these are other motions."""
_MEMORY = 12.0
"""Time constants of the soil, after which it has forgotten a motion's start."""


@dataclass(frozen=True)
class StationaryMotions(Sequence[Record]):
    """A motion depends on the seed and its index alone. `intensity` is two-sided."""

    size: int
    seed: int
    intensity: float
    frequency: float
    damping: float
    duration: float
    steps: int

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, index: Any) -> Any:
        if not 0 <= index < self.size:
            raise IndexError(index)
        length, amplitudes = self._amplitudes
        generator = np.random.default_rng([self.seed, index, _STREAM])
        spectrum = generator.standard_normal(2 * len(amplitudes)).view(complex) * amplitudes
        values = fft.irfft(spectrum, length)[: self.steps + 1]
        return Record(values, self.duration / self.steps, f"stationary-{index + 1}", "synthetic")

    @functools.cached_property
    def _amplitudes(self) -> tuple[int, np.ndarray]:
        dt = self.duration / self.steps
        slowest = self.frequency * min(self.damping, 1 / (2 * self.damping))
        length = 2 * fft.next_fast_len(math.ceil((self.steps + _MEMORY / slowest / dt) / 2), True)
        cycles = fft.rfftfreq(length, dt)
        gain = np.abs(kanai_tajimi(2j * np.pi * cycles, self.frequency, self.damping))
        # A record is linear between its samples, which filters it by sinc squared.
        amplitudes = (
            gain / np.sinc(cycles * dt) ** 2 * math.sqrt(np.pi * self.intensity * length / dt)
        )
        amplitudes[[0, -1]] *= math.sqrt(2)  # these two have no imaginary part
        return length, amplitudes
