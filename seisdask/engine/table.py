"""One analysis's runs in Zarr, written and checked a chunk at a time."""

import functools
import uuid
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from zarr.codecs import BloscCodec, Crc32cCodec

from seisdask.engine.layout import NOTES, Arrays, Column, Layout
from seisdask.engine.store import Place
from seisdask.errors import CampaignError
from seisdask.models.batch import Status

# Zarr and its codecs report a damaged chunk with any of these.
_DAMAGE = (ValueError, RuntimeError, IndexError, TypeError)


class Chunk(NamedTuple):
    arrays: Arrays
    messages: dict[int, str]
    """By row within the chunk."""


@dataclass(frozen=True)
class Address:
    """Where a table is. The token tells it from a later one at the same place."""

    place: Place
    token: str

    def open(self) -> "RunTable":
        """For a worker, which keeps the arrays open between its tasks."""
        if self.place.attributes().get("token") != self.token:
            raise CampaignError(f"{self.place.location} was replaced while runs were under way")
        return _open_once(self)


@functools.lru_cache(maxsize=8)
def _open_once(address: Address) -> "RunTable":
    return RunTable(address.place)


class RunTable:
    def __init__(self, place: Place) -> None:
        group = place.open()
        attributes: Any = group.attrs
        self.address = Address(place, attributes["token"])
        self.layout = Layout.from_json(attributes["layout"])
        self._arrays: dict[str, Any] = {key: group[key] for key in self.layout.columns}
        self._messages: Any = group[f"{NOTES}/message"]
        self._receipts: Any = group[f"{NOTES}/receipt"]
        self.chunk_size: int = self._arrays["status"].chunks[0]

    @classmethod
    def find(cls, place: Place) -> "RunTable | None":
        return cls(place) if "layout" in place.attributes() else None

    @classmethod
    def create(
        cls, place: Place, layout: Layout, size: int, chunk_size: int, records: list[str]
    ) -> "RunTable":
        group = place.open()
        for key, column in layout.columns.items():
            group.create_array(
                key,
                shape=(size, *column.shape),
                chunks=(chunk_size, *column.shape),
                dtype=column.dtype,
                fill_value=column.fill,
                compressors=[BloscCodec(cname="lz4", clevel=1, shuffle="shuffle"), Crc32cCodec()],
                dimension_names=column.dimensions,
                chunk_key_encoding={"name": "default", "separator": "."},
                attributes=_attributes(column, records),
                overwrite=True,
            )
        notes = group.require_group(NOTES)
        for name, dtype, shape, chunks, dimensions in (
            ("message", str, (size,), (chunk_size,), ["run"]),
            ("receipt", "int64", (-(-size // chunk_size), 2), (1, 2), ["chunk", "rows_and_crc"]),
        ):
            notes.create_array(
                name,
                shape=shape,
                chunks=chunks,
                dtype=dtype,
                dimension_names=dimensions,
                chunk_key_encoding={"name": "default", "separator": "."},
                overwrite=True,
            )
        # Last, so that a table that was cut off while being made is made again.
        place.update(layout=layout.to_json(), token=uuid.uuid4().hex, records=records)
        return cls(place)

    def __len__(self) -> int:
        return self._arrays["status"].shape[0]

    @property
    def chunks(self) -> range:
        return range(-(-len(self) // self.chunk_size))

    def rows(self, chunk: int) -> slice:
        return slice(chunk * self.chunk_size, min((chunk + 1) * self.chunk_size, len(self)))

    def resize(self, size: int) -> None:
        self._receipts.resize((-(-size // self.chunk_size), 2))
        for array in (self._messages, *self._arrays.values()):
            array.resize((size, *array.shape[1:]))

    def write(self, index: int, chunk: Chunk) -> None:
        """Writing the same chunk twice does no harm."""
        rows = self.rows(index)
        count = rows.stop - rows.start
        for key, array in self._arrays.items():
            if key != "status":
                array[rows] = chunk.arrays[key][:count]
        if chunk.messages:
            self._messages[rows] = np.array(
                [chunk.messages.get(i, "") for i in range(count)], object
            )
        self._receipts[index] = count, self._checksum(chunk.arrays, count)
        self._arrays["status"][rows] = chunk.arrays["status"][:count]

    def verified(self, index: int) -> Chunk | None:
        """The chunk, unless it is pending, or any file of it is missing or damaged."""
        try:
            count, checksum = self._receipts[index]
            if not count:
                return None
            start = index * self.chunk_size
            arrays = self.read(slice(start, start + count))
        except _DAMAGE:
            return None
        if self._checksum(arrays, count) != checksum:
            return None
        return Chunk(arrays, self.messages(start, arrays["status"]))

    def read(self, rows: slice, keys: Iterable[str] | None = None) -> Arrays:
        return {key: self._arrays[key][rows] for key in keys or self._arrays}

    def status(self, index: int) -> np.ndarray:
        """Of a chunk, without a check of its other arrays."""
        rows = self.rows(index)
        try:
            return self._arrays["status"][rows]
        except _DAMAGE:
            return np.zeros(rows.stop - rows.start, np.uint8)

    def messages(self, start: int, status: np.ndarray) -> dict[int, str]:
        failed = np.flatnonzero(status == Status.FAILED).tolist()
        try:
            texts = self._messages[start : start + len(status)] if failed else []
        except _DAMAGE:
            texts = [""] * len(status)
        return {row: str(texts[row]) or "The message was lost" for row in failed}

    def _checksum(self, arrays: Arrays, count: int) -> int:
        checksum = 0
        for key in self._arrays:
            values = arrays[key][:count]
            if values.dtype.kind == "f":
                # A chunk of nothing but NaN has no file, and reads back as NaN of one sign.
                values = np.where(np.isnan(values), np.nan, values)
            checksum = zlib.crc32(np.ascontiguousarray(values).data, checksum)
        return checksum


def _attributes(column: Column, records: list[str]) -> dict[str, Any]:
    output = column.output
    attributes: dict[str, Any] = {"units": output.unit, "role": column.role}
    if output.description:
        attributes["long_name"] = output.description
    if output.labels:
        attributes["labels"] = list(output.labels)
    if column.role == "status":
        attributes["flag_values"] = [int(status) for status in Status]
        attributes["flag_meanings"] = " ".join(status.name.lower() for status in Status)
    if (column.role, column.name) == ("run", "record"):
        attributes["records"] = records
    return attributes
