"""Single channels gathered into two- and three-component records."""

import re
from collections.abc import Sequence

import numpy as np

from seisdask.errors import InputError
from seisdask.records.record import Record

_VERTICAL = "UP|DWN|DOWN|DN|UD|VERT|VER|V1?|Z|U|HNZ"
_HORIZONTAL = r"NS|EW|LN|TR|FN|FP|H[12]|HN[EN12]|[LT]1?|[NSEWXY]|[NS]\d\d[EW]|\d{3}"
_DIRECTION = re.compile(rf"[-_. ]*(?:({_VERTICAL})|{_HORIZONTAL})$", re.IGNORECASE)


def group(channels: Sequence[tuple[Record, str]], size: int) -> list[Record]:
    """Records of `size` components. A channel without a named set finds one by its own name."""
    sets: dict[str, list[Record]] = {}
    for channel, name in channels:
        sets.setdefault(name or _DIRECTION.sub("", channel.name), []).append(channel)
    return [_join(name, members, size) for name, members in sets.items()]


def _is_vertical(channel: Record) -> bool:
    match = _DIRECTION.search(channel.name)
    return bool(match and match[1])


def _join(name: str, members: list[Record], size: int) -> Record:
    ordered = sorted(members, key=_is_vertical)
    verticals = sum(map(_is_vertical, members))
    if len(members) - verticals != 2 or not size - 2 <= verticals <= 1:
        raise InputError(
            f"The set {name} has the channels {', '.join(m.name for m in members)}, but "
            f"components = {size} needs two horizontal ones{' and a vertical' * (size == 3)}. "
            "Add the missing file, or name the sets in a manifest's set column; "
            "a vertical channel's name ends in UP, DWN, V or Z"
        )
    chosen = ordered[:size]
    if not np.allclose([member.dt for member in chosen], chosen[0].dt, rtol=1e-6):
        steps = ", ".join(f"{member.name} {member.dt:g} s" for member in chosen)
        raise InputError(f"The channels of {name} differ in step ({steps}); resample them to one")
    npts = max(member.npts for member in chosen)
    components = [np.pad(member.acceleration, (0, npts - member.npts)) for member in chosen]
    return Record(np.array(components), chosen[0].dt, name, chosen[0].format)
