"""The files that a study refers to. The store keeps their text, so it can do without them."""

from dataclasses import dataclass, field
from pathlib import Path

from seisdask.errors import InputError
from seisdask.textfiles import readings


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

    def matching(self, key: str, pattern: str) -> list[str]:
        """The names that `text` can read and that match a pattern such as "tools/**/*.py"."""
        if self.from_store:
            return sorted(name for name in self.kept if name.startswith(pattern.split("*")[0]))
        folder = self.folder_of(key)
        head, star, tail = pattern.partition("*")
        if not star:
            return [pattern] if (folder / pattern).is_file() else []
        found = (folder / head).glob(star + tail)
        return sorted(head + path.relative_to(folder / head).as_posix() for path in found)
