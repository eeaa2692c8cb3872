"""From a file to records."""

import warnings
from pathlib import Path

import numpy as np

from seisdask.errors import InputError, suggest
from seisdask.records import columns, peer
from seisdask.records.channel import Channel
from seisdask.records.record import Record, RecordWarning
from seisdask.textfiles import readings
from seisdask.units import ACCELERATION_UNITS, GRAVITY, acceleration_unit

LARGEST_PLAUSIBLE_PGA = 15.0
"""In g. The strongest motion on record reached about 4."""

_NOT_ACCELERATION = {".vt2": "velocity", ".dt2": "displacement"}
# Each returns None for a file that is not its own. Plain text is what remains.
_FORMATS = {"peer_at2": peer.read}


def read_records(
    path: str | Path, dt: float | None = None, unit: str | None = None, column: int | None = None
) -> list[Record]:
    """One record for each channel of a file.

    `dt` (s) and `unit` serve a file that does not state them. `column`, counted from 1, picks
    the acceleration from a table without headings.
    """
    path = Path(path)
    lines = readings(path)[0].split("\n")
    try:
        if kind := _NOT_ACCELERATION.get(path.suffix.lower()):
            raise InputError(
                f"it holds {kind}, not acceleration. Use the .AT2 file of the same record"
            )
        layout, channels = _parse(lines, column)
        names = [path.stem] if len(channels) == 1 else [f"{path.stem}_{c.label}" for c in channels]
        return [
            _record(channel, name, layout, dt, known_unit(unit) if unit else None)
            for channel, name in zip(channels, names, strict=True)
        ]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def known_unit(text: str) -> str:
    if unit := acceleration_unit(text):
        return unit
    raise InputError(f"{text} is no unit of acceleration. {suggest(text, ACCELERATION_UNITS)}")


def _parse(lines: list[str], column: int | None) -> tuple[str, list[Channel]]:
    for layout, read in _FORMATS.items():
        if channels := read(lines):
            return layout, channels
    return "text", columns.read(lines, column)


def _record(channel: Channel, name: str, layout: str, dt: float | None, unit: str | None) -> Record:
    step = dt if channel.dt is None else channel.dt
    used = channel.unit or unit
    if step is None or used is None:
        wanted = {"time step": ("dt", step), "unit": ("unit", used)}
        missing = {words: key for words, (key, value) in wanted.items() if value is None}
        raise InputError(
            f"it does not state its {' or its '.join(missing)}. Give {' and '.join(missing.values())} "
            f"in the study or manifest, or --{' and --'.join(missing.values())} to `seisdask records`"
        )
    if dt and not np.isclose(dt, step, rtol=1e-3):
        warnings.warn(
            f"{name} states the step {step:g} s, so dt = {dt:g} was not used.", RecordWarning, 2
        )
    if unit and ACCELERATION_UNITS[unit] != ACCELERATION_UNITS[used]:
        warnings.warn(
            f"{name} states the unit {used}, so unit = {unit} was not used.", RecordWarning, 2
        )
    record = Record(channel.values * ACCELERATION_UNITS[used], step, name, layout)
    if (pga := np.abs(record.acceleration).max() / GRAVITY) > LARGEST_PLAUSIBLE_PGA:
        raise InputError(f"read in {used}, its peak is an implausible {pga:.3g} g. Check the unit")
    return record
