"""The Zarr store as a whole: what it says about itself, and which study may add to it."""

import contextlib
import functools
import hashlib
import importlib.metadata
import json
import platform
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import filelock
import numpy as np
import zarr

from seisdask import __version__
from seisdask.errors import CampaignError, InputError
from seisdask.records.record import Record
from seisdask.schema import flatten, show

FORMAT_VERSION = 1
STORE_NAME = "results.zarr"
INPUTS = "_inputs"
"""The group that holds the records. No analysis can have this name."""
_PACKAGES = ("numpy", "scipy", "zarr", "dask", "distributed", "llvmlite")


@dataclass(frozen=True)
class Place:
    """A group of a store."""

    location: str
    path: str = ""

    def __truediv__(self, name: str) -> "Place":
        return Place(self.location, f"{self.path}/{name}".lstrip("/"))

    def open(self) -> zarr.Group:
        try:
            return zarr.open_group(self.location, mode="r+", path=self.path, use_consolidated=False)
        except FileNotFoundError:
            raise CampaignError(
                f"{self.location} cannot be opened from {platform.node()}. Every worker must see "
                "the output folder at that path: put it on a shared file system"
            ) from None

    def attributes(self) -> dict[str, Any]:
        """Empty if there is no such group."""
        try:
            group = zarr.open_group(self.location, mode="r", path=self.path, use_consolidated=False)
        except FileNotFoundError:
            return {}
        except json.JSONDecodeError:
            raise InputError(
                f"{self.location}/{self.path} has a damaged zarr.json. Restore it, or use --restart"
            ) from None
        return dict(group.attrs)

    def create(self, **attributes: Any) -> zarr.Group:
        """Make the group anew, without whatever it held."""
        return zarr.create_group(
            self.location, path=self.path, overwrite=True, attributes=as_json(attributes)
        )

    def update(self, **attributes: Any) -> None:
        self.open().update_attributes(as_json(attributes))

    def put(self, arrays: Mapping[str, np.ndarray], **attributes: Any) -> None:
        """Replace the group with these arrays. Its attributes come last, and mark it whole."""
        group = self.create()
        for name, values in arrays.items():
            dimensions = [f"{name}_{axis}" for axis in range(values.ndim)]
            group.create_array(name, data=values, dimension_names=dimensions)
        self.update(arrays=list(arrays), **attributes)

    def get(self) -> dict[str, np.ndarray]:
        group: Any = self.open()
        return {name: group[name][...] for name in group.attrs["arrays"]}


class StoredRecords(Sequence[Record]):
    """The study's records. A task carries only where they are, and each worker reads them once."""

    def __init__(self, place: Place, digest: str, loaded: Sequence[Record] | None = None) -> None:
        self._place, self._digest, self._loaded = place, digest, loaded

    def __reduce__(self) -> tuple[Any, ...]:
        return StoredRecords, (self._place, self._digest)

    @property
    def _records(self) -> Sequence[Record]:
        if self._loaded is None:
            self._loaded = _read_records(self._place, self._digest)
        return self._loaded

    def __len__(self) -> int:
        return len(self._records)

    def __getitem__(self, index: Any) -> Any:
        return self._records[index]


@functools.lru_cache(maxsize=1)
def _read_records(place: Place, digest: str) -> tuple[Record, ...]:
    index: Any = place.open().attrs.get("records", [])
    records = []
    with contextlib.suppress(ValueError, RuntimeError, KeyError):
        values, start = place.get()["acceleration"], 0
        for entry in index:
            stop = start + entry["components"] * entry["npts"]
            components = values[start:stop].reshape(entry["components"], -1)
            records.append(Record(components, entry["dt"], entry["name"], entry["format"]))
            start = stop
    if _digest_of(records) != digest:
        raise CampaignError(f"The records in {place.location} are damaged; run the study again")
    return tuple(records)


def record_digest(record: Record) -> str:
    # Single precision: filters and synthetic motions differ in their last bits between machines.
    content = record.components.astype(np.float32).tobytes() + f"{record.dt:.9g}".encode()
    return hashlib.sha256(content).hexdigest()[:12]


def _digest_of(records: Sequence[Record]) -> str:
    digest = hashlib.sha256()
    for record in records:
        digest.update(record.components.tobytes() + repr((record.name, record.dt)).encode())
    return digest.hexdigest()


class Store:
    """The `results.zarr` of an output folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.root = Place(str(self.folder / STORE_NAME))

    def description(self) -> dict[str, Any]:
        """The root's attributes; empty if no study has been run here."""
        attributes = self.root.attributes()
        if (version := attributes.get("format_version", 0)) > FORMAT_VERSION:
            raise InputError(
                f"{self.root.location} has format {version}, and this seisdask reads up to "
                f"{FORMAT_VERSION}. Upgrade seisdask"
            )
        return attributes if version and "study" in attributes else {}

    def existing(self) -> dict[str, Any]:
        if description := self.description():
            return description
        raise InputError(
            f"{self.folder} has no {STORE_NAME} from seisdask. Give the folder that `run` wrote"
        )

    def _lock(self, timeout: float) -> filelock.BaseFileLock:
        return filelock.FileLock(self.folder / ".lock", timeout=timeout)

    @contextlib.contextmanager
    def driving(self) -> Iterator[None]:
        """Hold the store against a second driver. The system frees it if this one dies."""
        lock = self._lock(timeout=0.3)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except filelock.Timeout:
            raise InputError(
                f"Another seisdask is already running in {self.folder}. Wait for it, stop it, "
                "or choose another --out"
            ) from None
        except OSError as error:
            raise InputError(
                f"{self.folder} cannot be written: {error.strerror}. Choose another --out"
            ) from None
        try:
            yield
        finally:
            lock.release()

    def is_driven(self) -> bool:
        try:
            with self._lock(timeout=0):
                return False
        except OSError as error:
            return isinstance(error, filelock.Timeout)

    def clear(self) -> None:
        path = Path(self.root.location)
        marker = path / "zarr.json"
        is_ours = (path / INPUTS).is_dir() or (
            marker.is_file() and b"seisdask" in marker.read_bytes()
        )
        if path.exists() and not is_ours and (path.is_file() or any(path.glob("[!.z]*"))):
            raise InputError(
                f"{path} was not written by seisdask. Move it, or choose another --out"
            )
        self.root.create(format="seisdask", format_version=FORMAT_VERSION)

    def describe(self, records: Sequence[Record], **description: Any) -> StoredRecords:
        """Keep what explains the runs. Returns the records in the form that tasks can carry."""
        digest = _digest_of(records)
        index = [
            {
                "name": r.name,
                "dt": r.dt,
                "npts": r.npts,
                "components": len(r.components),
                "format": r.format,
            }
            for r in records
        ]
        try:
            _read_records.__wrapped__(self.root / INPUTS, digest)
        except CampaignError:
            values = np.concatenate([np.empty(0), *(r.components.ravel() for r in records)])
            (self.root / INPUTS).put({"acceleration": values}, records=index, units="m/s2")
        if not records:
            (self.root / INPUTS).put({"acceleration": np.empty(0)}, records=[], units="m/s2")
        versions = {name: importlib.metadata.version(name) for name in _PACKAGES}
        versions = {"seisdask": __version__, "python": platform.python_version(), **versions}
        self.root.update(records_digest=digest, versions=versions, **description)
        return StoredRecords(self.root / INPUTS, digest, records)

    def records(self) -> StoredRecords:
        return StoredRecords(self.root / INPUTS, self.existing()["records_digest"])

    def consolidate(self) -> None:
        """Gather the metadata in the root, where xarray looks first."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            zarr.consolidate_metadata(self.root.location)


def as_json(value: Any) -> Any:
    """As it will read back from a store."""
    return json.loads(
        json.dumps(value, default=lambda o: o.tolist() if hasattr(o, "tolist") else str(o))
    )


def differences(stored: Mapping[str, Any], wanted: Mapping[str, Any]) -> list[str]:
    old, new = flatten(stored), flatten(as_json(wanted))
    lines = []
    for key in dict.fromkeys([*old, *new]):
        if old.get(key) != new.get(key) and {} not in (old.get(key), new.get(key)):
            before, after = (show(side[key]) if key in side else "not set" for side in (old, new))
            lines.append(f"{key} was {before} and is now {after}")
    return lines
