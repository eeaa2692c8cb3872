"""The files that a study refers to. The store keeps their text, so it can do without them."""

import base64
import os
import re
import zlib
from dataclasses import dataclass, field
from pathlib import Path

from seisdask.errors import InputError
from seisdask.textfiles import read_bytes, readings

_PACKED = "zlib+base64:"


@dataclass
class Sources:
    """The context in which a study's tables are validated."""

    folder: Path = Path()
    origins: dict[str, Path] = field(default_factory=dict)
    """The folder of the study file that stated each dotted key."""
    kept: dict[str, str] = field(default_factory=dict)
    """Every text that was read, by the name that the study gave it."""
    from_store: bool = False
    """If so, `kept` is all there is."""

    def folder_of(self, key: str) -> Path:
        return self.origins.get(key, self.folder)

    def path(self, key: str, name: str) -> Path:
        return self.folder_of(key) / Path(name.replace("\\", "/")).expanduser()

    def text(self, key: str, name: str) -> str:
        """The file `name`, which is relative to the study file that stated `key`."""
        if not self.from_store:
            self.kept[name] = readings(self.path(key, name))[0]
        if name not in self.kept:
            raise InputError(f"the store has no copy of {name}; run the study again")
        return self.kept[name]

    def content(self, key: str, name: str) -> bytes:
        """Like `text`, but byte for byte, for files that another program reads."""
        if self.from_store:
            return zlib.decompress(base64.b64decode(self.text(key, _PACKED + name)))
        content = read_bytes(self.path(key, name))
        self.kept[_PACKED + name] = base64.b64encode(zlib.compress(content)).decode()
        return content

    def has_content(self, key: str, name: str) -> bool:
        if self.from_store:
            return _PACKED + name in self.kept
        try:
            return self.path(key, name).is_file()
        except (OSError, RuntimeError):  # too long, or after a ~ that is nobody's
            return False

    def files_under(self, key: str, name: str) -> list[str]:
        """The names that `content` can read in a folder, but for hidden ones and Python's caches."""
        head = name.rstrip("/\\") + "/"
        if self.from_store:
            return sorted(n[len(_PACKED) :] for n in self.kept if n.startswith(_PACKED + head))
        folder = self.path(key, name)
        paths = folder.rglob("*") if os.path.isdir(folder) else ()  # noqa: PTH112 (never raises)
        found = (path.relative_to(folder).as_posix() for path in paths if path.is_file())
        return sorted(head + n for n in found if not re.search(r"(^|/)(\.|__pycache__/)", n))

    def matching(self, key: str, pattern: str) -> list[str]:
        """The names that `text` can read and that match a pattern such as "tools/**/*.py"."""
        if self.from_store:
            head, star, _ = pattern.partition("*")
            return sorted(n for n in self.kept if n == pattern or (star and n.startswith(head)))
        folder = self.folder_of(key)
        head, star, tail = pattern.partition("*")
        if not star:
            return [pattern] if (folder / pattern).is_file() else []
        found = (folder / head).glob(star + tail)
        return sorted(head + path.relative_to(folder / head).as_posix() for path in found)
