"""One driver at a time: a lock on a folder, or a lease on a bucket, which has no locks."""

import contextlib
import json
import logging
import os
import platform
import threading
import time
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import filelock

from seisdask.engine.place import Url, file_system
from seisdask.errors import CampaignError, InputError

RENEWAL_SECONDS = 5.0
LEASE_SECONDS = 30.0
_NAME = ".lock"
_log = logging.getLogger("seisdask")


def _taken(out: Path | Url) -> InputError:
    return InputError(
        f"Another seisdask is already running in {out}. Wait for it, stop it, "
        "or choose another --out"
    )


class FolderLock:
    """The system frees it if the driver dies."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    @contextlib.contextmanager
    def held(self) -> Iterator[None]:
        lock = filelock.FileLock(self._folder / _NAME, timeout=0.3)
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except filelock.Timeout:
            raise _taken(self._folder) from None
        except NotImplementedError:
            _log.warning("%s has no file locks, so a second driver would go unseen", self._folder)
        except OSError as error:
            raise InputError(
                f"{self._folder} cannot be written: {error.strerror}. Choose another --out"
            ) from None
        try:
            yield
        finally:
            lock.release()

    def is_held(self) -> bool:
        try:
            with filelock.FileLock(self._folder / _NAME, timeout=0):
                return False
        except (OSError, NotImplementedError) as error:
            return isinstance(error, filelock.Timeout)

    def check(self) -> None:
        """A lock cannot be lost."""


class Lease:
    """An object that its holder keeps rewriting. One that stays unchanged is a dead driver's."""

    def __init__(self, out: Url) -> None:
        self._out, self._path, self._files = out, str(out / _NAME), file_system(out)
        self._token, self._is_lost = uuid.uuid4().hex, False

    @contextlib.contextmanager
    def held(self) -> Iterator[None]:
        try:
            self._acquire()
        except FileExistsError:
            raise _taken(self._out) from None
        except InputError:
            raise
        except Exception as error:  # the libraries for S3 share no class of error
            raise InputError(
                f"{self._out} cannot be written: {error}. Check the bucket's name, the "
                "credentials and the endpoint"
            ) from None
        released = threading.Event()
        renewer = threading.Thread(target=self._renew, args=(released,), daemon=True)
        renewer.start()
        try:
            yield
        finally:
            released.set()
            renewer.join(RENEWAL_SECONDS)
            with contextlib.suppress(Exception):
                if self._read().get("token") == self._token:
                    self._files.rm_file(self._path)

    def is_held(self) -> bool:
        lease = self._read()
        is_fresh = time.time() - lease.get("time", 0) < LEASE_SECONDS
        return is_fresh and not _is_dead(lease)

    def check(self) -> None:
        if self._is_lost:
            raise CampaignError(
                f"Another seisdask took over {self._out} while this one was cut off"
            )

    def _acquire(self) -> None:
        if not (lease := self._read()):
            self._write("create")
            return
        if not _is_dead(lease):
            _log.info("%s holds %s; waiting to see if it is alive", lease.get("host"), self._out)
            # By this machine's clock alone, since the holder's may differ.
            deadline = time.monotonic() + LEASE_SECONDS
            while (now := self._read()) == lease and time.monotonic() < deadline:
                time.sleep(RENEWAL_SECONDS / 5)
            if now and now != lease:
                raise _taken(self._out)
        self._write("overwrite")

    def _renew(self, released: threading.Event) -> None:
        while not released.wait(RENEWAL_SECONDS) and not self._is_lost:
            with contextlib.suppress(Exception):  # the next renewal may get through
                self._is_lost = self._read().get("token", self._token) != self._token
                if not self._is_lost:
                    self._write("overwrite")

    def _read(self) -> dict[str, Any]:
        try:
            return json.loads(self._files.cat_file(self._path))
        except FileNotFoundError:
            return {}
        except ValueError:
            return {"host": "An unknown driver"}

    def _write(self, mode: str) -> None:
        lease = {"token": self._token, "time": time.time(), "host": platform.node()}
        lease |= {"processes": _process_table(), "pid": os.getpid()}
        self._files.pipe_file(self._path, json.dumps(lease).encode(), mode=mode)


def _process_table() -> str | None:
    """What tells this machine's process ids from those of others, and of other containers."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{boot} {Path('/proc/self/ns/pid').readlink()}"
    except OSError:
        return None


def _is_dead(lease: dict[str, Any]) -> bool:
    """Whether the holder was a process of this machine, and has ended."""
    import psutil

    is_here = lease.get("processes") and lease["processes"] == _process_table()
    return bool(is_here) and not psutil.pid_exists(lease["pid"])
