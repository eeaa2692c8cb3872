"""Shear waves that travel vertically through layers on an elastic half-space.

Here a lane is a frequency of one run. The phase across a layer grows by one factor from each block
of frequencies to the next, so the kernel needs no exponential.
"""

import functools
from typing import Literal, NamedTuple

import numpy as np

from seisdask import lanes
from seisdask.lanes import Arguments, Cell, Kernel, Value, repeat

Place = Literal["surface", "outcrop", "within"]
_WIDTH = 16
"""On every processor, since the rounding of the phases depends on it."""
_GREATEST_DECAY = 200.0
"""Frequencies that lose more than e to this power in the column would overflow, and are dropped."""
_KNOWN = {"surface": (0.0, 0.0, 2.0), "outcrop": (2.0, 0.0, 0.0), "within": (1.0, 1.0, 0.0)}
"""The given motion, from the rising and falling waves in the rock and the unit wave at the top."""


class Medium(NamedTuple):
    """From the surface down. All but the thickness have a last entry for the rock."""

    thickness: np.ndarray
    density: np.ndarray
    modulus: np.ndarray
    """Complex."""


def complex_modulus(modulus: np.ndarray, damping: np.ndarray) -> np.ndarray:
    """The form that keeps both the secant modulus and the energy lost (Dormieux and Canou 1990)."""
    return modulus * (np.sqrt(1 - 4 * damping**2) + 2j * damping)


def natural_periods(
    thickness: np.ndarray, density: np.ndarray, modulus: np.ndarray, count: int
) -> np.ndarray:
    """Of undamped layers on a rigid base, where the standing wave's phase is an odd right angle."""
    delay, impedance = thickness * np.sqrt(density / modulus), np.sqrt(density * modulus)
    target = np.pi * (np.arange(count) + 0.5)
    # Each boundary shifts the phase by less than a right angle.
    low, high = np.zeros(count), (target + np.pi / 2 * len(delay)) / delay.sum()
    for _ in range(50):
        frequency = (low + high) / 2
        phase = frequency * delay[0]
        for contrast, time in zip(impedance[:-1] / impedance[1:], delay[1:], strict=True):
            turns = np.pi * np.round(phase / np.pi)
            phase = turns + np.arctan(contrast * np.tan(phase - turns)) + frequency * time
        low, high = np.where(phase < target, (frequency, high), (low, frequency))
    return 2 * np.pi / frequency


class Waves:
    """Spectra at the middle of each layer, for one motion and any number of trial media."""

    def __init__(self, spectrum: np.ndarray, step: float, layers: int, place: Place) -> None:
        """`spectrum` is of the acceleration, at multiples of `step` in rad/s."""
        self._step, self._count, self._known = step, len(spectrum), np.array(_KNOWN[place])
        blocks = -(-len(spectrum) // _WIDTH)
        velocity = spectrum / (1j * step * np.maximum(np.arange(len(spectrum)), 1))
        velocity[0] = 0
        self._acceleration, self._velocity = (_in_blocks(s, blocks) for s in (spectrum, velocity))
        self._parts = lanes.workspace(layers + 1, blocks, 2, _WIDTH)
        self._phases = lanes.workspace(layers, 2, 2, _WIDTH)

    def strain(self, medium: Medium, out: np.ndarray) -> None:
        self._fill(medium, self._velocity, -1.0, np.sqrt(medium.density / medium.modulus), out)

    def stress(self, medium: Medium, out: np.ndarray) -> None:
        self._fill(medium, self._velocity, -1.0, np.sqrt(medium.density * medium.modulus), out)

    def acceleration(self, medium: Medium, out: np.ndarray) -> None:
        """If `out` has a row more than there are layers, that is the surface's."""
        self._fill(medium, self._acceleration, 1.0, np.ones(len(medium.density)), out)

    def _fill(
        self, medium: Medium, source: np.ndarray, sign: float, gain: np.ndarray, out: np.ndarray
    ) -> None:
        """The rising wave plus `sign` times the falling one, times the gain and the source."""
        impedance = np.sqrt(medium.density * medium.modulus)
        half_phase = 0.5j * self._step * medium.thickness * (medium.density / impedance)[:-1]
        decay = 2 * half_phase.real.sum()
        count = int(min(self._count, 1 + _GREATEST_DECAY / max(decay, 1e-300)))
        rising = np.exp(half_phase[:, None] * np.arange(_WIDTH + 1))
        phases = np.stack([rising, 1 / rising], axis=1)
        self._phases[:, :, 0], self._phases[:, :, 1] = phases.real[..., :-1], phases.imag[..., :-1]
        constants = np.column_stack([phases[..., -1], impedance[:-1] / impedance[1:], gain[:-1]])
        _kernel()(
            layers=len(half_phase),
            blocks=-(-count // _WIDTH),
            stride=2 * self._parts.shape[1],
            settings=np.append(self._known, sign),
            constants=constants.view(np.float64),
            source=source,
            phases=self._phases,
            parts=self._parts,
        )
        # Real and imaginary parts alternate in NumPy, but are apart in the kernel.
        blocks = self._parts.shape[1]
        target = out[:, : blocks * _WIDTH].reshape(len(out), blocks, _WIDTH)
        target.real, target.imag = self._parts[: len(out), :, 0], self._parts[: len(out), :, 1]
        out[:, count:] = 0


def room_for(frequencies: int, rows: int) -> np.ndarray:
    """An array that `Waves` can fill: whole blocks long."""
    return np.empty((rows, -(-frequencies // _WIDTH) * _WIDTH), complex)


def _in_blocks(values: np.ndarray, blocks: int) -> np.ndarray:
    padded = np.zeros((blocks, _WIDTH), complex)
    padded.ravel()[: len(values)] = values
    return np.stack([padded.real, padded.imag], axis=1)


class _Complex(NamedTuple):
    real: Value
    imag: Value

    def times(self, other: "_Complex") -> "_Complex":
        return _Complex(
            self.real * other.real - self.imag * other.imag,
            self.real * other.imag + self.imag * other.real,
        )

    def plus(self, other: "_Complex", factor: Value = 1.0) -> "_Complex":
        return _Complex(self.real + factor * other.real, self.imag + factor * other.imag)

    def scaled(self, factor: Value) -> "_Complex":
        return _Complex(factor * self.real, factor * self.imag)

    def inverse(self) -> "_Complex":
        return _Complex(self.real, -self.imag).scaled(
            1 / (self.real * self.real + self.imag * self.imag)
        )


_ONE = _Complex(1.0, 0.0)


@functools.cache
def _kernel() -> Kernel:
    return lanes.compile_kernel("site response", _WIDTH, _trace)


def _trace(arguments: Arguments) -> None:
    layers, stride = arguments.count("layers"), arguments.count("stride")
    constants, settings = arguments.table("constants"), arguments.table("settings")
    phases, parts, source = (arguments.rows(name) for name in ("phases", "parts", "source"))
    of_rising, of_falling, of_surface, sign = (settings[i] for i in range(4))
    for block in repeat(arguments.count("blocks")):
        # A free surface reflects all, so both waves start alike.
        waves = Cell((_ONE, _ONE))
        for layer in repeat(layers):
            grow, shrink, contrast, gain = (
                _Complex(constants[8 * layer + i], constants[8 * layer + i + 1])
                for i in range(0, 8, 2)
            )
            up, down = phases.after(4 * layer).read((_ONE, _ONE))
            phases.after(4 * layer).write((up.times(grow), down.times(shrink)))
            rising, falling = waves.get()
            rising, falling = rising.times(up), falling.times(down)
            parts.after(layer * stride + 2 * block).write(rising.plus(falling, sign).times(gain))
            rising, falling = rising.times(up), falling.times(down)
            mean = rising.plus(falling).scaled(0.5)
            split = rising.plus(falling, -1.0).times(contrast)
            waves.set((mean.plus(split, 0.5), mean.plus(split, -0.5)))
        rising, falling = waves.get()
        known = rising.scaled(of_rising).plus(falling, of_falling).plus(_ONE, of_surface)
        amplitude = source.after(2 * block).read(_ONE).times(known.inverse())
        for layer in repeat(layers):
            entry = parts.after(layer * stride + 2 * block)
            entry.write(entry.read(_ONE).times(amplitude))
        parts.after(layers * stride + 2 * block).write(amplitude.scaled(2.0))
