"""The user's cache of things that are slow to make: machine code and converted record suites."""

import contextlib
import hashlib
import os
import uuid
from collections.abc import Callable
from pathlib import Path

import platformdirs

_DIGEST_BYTES = 32


def cache_folder() -> Path:
    return Path(os.environ.get("SEISDASK_CACHE") or platformdirs.user_cache_dir("seisdask"))


def cached(name: str, make: Callable[[], bytes]) -> bytes:
    """The bytes kept under `name`, made anew when they are missing or damaged."""
    path = cache_folder() / name
    with contextlib.suppress(OSError):
        stored = path.read_bytes()
        if hashlib.sha256(stored[_DIGEST_BYTES:]).digest() == stored[:_DIGEST_BYTES]:
            return stored[_DIGEST_BYTES:]
    content = make()
    # A cache that cannot be written only costs time.
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(f".{uuid.uuid4().hex}.partial")
        partial.write_bytes(hashlib.sha256(content).digest() + content)
        partial.replace(path)
    return content
