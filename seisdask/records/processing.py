"""Baseline correction and filtering."""

from dataclasses import replace

import numpy as np

from seisdask.errors import InputError
from seisdask.records.record import Record, cumulative

_POLES = 4


def correct_baseline(record: Record, degree: int = 1) -> Record:
    """Subtract the polynomial acceleration that leaves the least mean-square velocity."""
    shapes = np.polynomial.legendre.legvander(np.linspace(-1, 1, record.npts), degree).T
    velocities = cumulative(record.components, record.dt)
    weights = np.linalg.lstsq(cumulative(shapes, record.dt).T, velocities.T, rcond=None)[0]
    return replace(record, components=record.components - weights.T @ shapes)


def filter_record(
    record: Record, highpass: float | None = None, lowpass: float | None = None
) -> Record:
    """A four-pole Butterworth filter, run forwards and backwards. Corners are in Hz.

    A high-pass filter rings beyond both ends. The record is padded with zeros for that, and the
    pads are kept, since cutting them off would bring the drift back (Boore 2005).
    """
    from scipy import signal

    nyquist = 0.5 / record.dt
    if max(highpass or 0, lowpass or 0) >= nyquist:
        raise InputError(
            f"{record.name} holds frequencies up to {nyquist:g} Hz; the filter's corners must be lower"
        )
    pad = round(0.75 * _POLES / highpass / record.dt) if highpass else 0
    components = np.pad(record.components, ((0, 0), (pad, pad)))
    for corner, kind in ((highpass, "highpass"), (lowpass, "lowpass")):
        if corner:
            sections = signal.butter(_POLES, corner, kind, fs=1 / record.dt, output="sos")
            components = signal.sosfiltfilt(sections, components, padtype=None)
    return replace(record, components=components)
