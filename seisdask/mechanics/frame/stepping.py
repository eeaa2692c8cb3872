"""Columns in, columns out: the kernel run on many, with each lane refilled as soon as it is free."""

from typing import Any

import numpy as np

from seisdask.lanes import Value, workspace
from seisdask.mechanics.frame.assembly import Assembly
from seisdask.mechanics.frame.kernel import stepping_kernel, tangent_kernel
from seisdask.mechanics.frame.layout import IDLE, Control, Reading
from seisdask.mechanics.frame.motion import COMPONENTS

_STILL = np.zeros((1, COMPONENTS))
_KEPT = ("allowed",)


def named(columns: np.ndarray, fields: Any, first: int = 0, count: int | None = None) -> Any:
    """Views of a NamedTuple's rows, as (run,) or, for `count` of them in a row, as (run, count)."""
    size = len(fields._fields)
    if count is None:
        return fields(*columns[:, first : first + size].T)
    return fields(*(columns[:, first + i : first + count * size : size] for i in range(size)))


def readings(assembly: Assembly, columns: np.ndarray) -> Reading:
    """Of the gauges and then the resultants."""
    places = assembly.places
    return named(columns, Reading, places.readings, places.gauges + places.resultants)


def set_out(columns: np.ndarray, **settings: Value) -> None:
    """Ready the columns for a further stage, from the state that they are in."""
    for name, rows, value in zip(
        Control._fields, named(columns, Control), Control(**settings), strict=True
    ):
        if name in settings or name not in _KEPT:
            rows[:] = value


def step(
    assembly: Assembly,
    columns: np.ndarray,
    ground: np.ndarray = _STILL,
    history: np.ndarray | None = None,
) -> None:
    """Take every column that has no outcome yet to the end of its steps, in place."""
    kernel, control = stepping_kernel(assembly.blueprint), named(columns, Control)
    # The shortest last, so that the lanes run dry together.
    waiting = [run for run in np.argsort(control.steps, kind="stable") if control.outcome[run] == 0]
    if not waiting:
        return
    lanes, kept = workspace(assembly.rows, kernel.width), columns.shape[1]
    blank = columns[waiting[0]].copy()
    blank[0] = IDLE
    lanes[:kept] = blank[:, None]
    advance = kernel.bound(
        lanes=lanes,
        ground=ground,
        history=np.empty(0) if history is None else history,
        keeps_history=history is not None,
        **assembly.tables,
    )
    seated: dict[int, int] = {}
    while waiting or seated:
        for lane in range(kernel.width):
            if waiting and lane not in seated:
                seated[lane] = waiting.pop()
                lanes[:kept, lane] = columns[seated[lane]]
        advance()
        for lane in np.flatnonzero(lanes[0] > 0).tolist():
            columns[seated.pop(lane)] = lanes[:kept, lane]
            lanes[:kept, lane] = blank


def tangents(assembly: Assembly, columns: np.ndarray) -> np.ndarray:
    """The stiffness as the last step left it, as (run, unknown, unknown)."""
    kernel, places = tangent_kernel(assembly.blueprint), assembly.places
    lanes = workspace(assembly.rows, kernel.width)
    first, second = np.array(list(assembly.slots)).T
    matrices = np.zeros((len(columns), places.unknowns, places.unknowns))
    for start in range(0, len(columns), kernel.width):
        block, into = columns[start : start + kernel.width], matrices[start : start + kernel.width]
        lanes[: block.shape[1], : len(block)] = block.T
        kernel(lanes=lanes, **assembly.tables)
        entries = lanes[places.matrix : places.matrix + places.slots, : len(block)].T
        into[:, first, second] = into[:, second, first] = entries
    return matrices
