"""Refusals of work that the disk or the memory cannot hold."""

import os
import shutil
from pathlib import Path

from seisdask.errors import InputError

COPIES = 3
"""Of a batch, on its way from the model to the store."""
_BEST_COMPRESSION = 3


def size_text(size: float) -> str:
    for factor, unit in ((1e15, "PB"), (1e12, "TB"), (1e9, "GB"), (1e6, "MB")):
        if size >= factor:
            return f"{size / factor:,.1f} {unit}"
    return "under 1 MB"


def memory_bytes() -> int:
    """Of this machine, or of its container or job."""
    from distributed.system import MEMORY_LIMIT

    return MEMORY_LIMIT


def require_memory(needed: float, what: str, fix: str) -> None:
    # The import takes a while, and small needs are beyond doubt.
    if needed > 2**28 and needed > (there := memory_bytes()):
        raise InputError(
            f"{what} needs about {size_text(needed)} of memory, and this machine has "
            f"{size_text(there)}. {fix}"
        )


def out_of_memory(error: MemoryError) -> str:
    return (
        f"The study needs more than this machine's {size_text(memory_bytes())} of memory "
        f"({str(error) or 'it ran out'}). Ask for fewer samples, records or histories"
    )


def require_disk(needed: float, out: Path) -> None:
    """Only if it could not fit even when well compressed. What `out` holds already counts as room."""
    free = shutil.disk_usage(next(p for p in (out, *out.parents) if os.path.exists(p))).free  # noqa: PTH110
    least = needed / _BEST_COMPRESSION
    if least > max(free, 1e6) and least > free + sum(f.stat().st_size for f in out.rglob("c.*")):
        raise InputError(
            f"The runs need about {size_text(needed)} of disk, and {out} has {size_text(free)} "
            "free. Ask for fewer runs or histories, or choose another --out"
        )
