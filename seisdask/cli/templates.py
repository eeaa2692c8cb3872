"""`seisdask init`."""

from importlib import resources
from pathlib import Path

from seisdask.errors import InputError, suggest


def write_template(name: str, folder: Path) -> None:
    templates = {
        entry.name: entry for entry in (resources.files("seisdask") / "templates").iterdir()
    }
    if name not in templates:
        raise InputError(f"There is no template {name}. {suggest(name, sorted(templates))}")
    files = [file for file in templates[name].iterdir() if file.is_file()]
    for file in files:
        if (folder / file.name).exists():
            raise InputError(f"{folder / file.name} exists already. Choose another folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file in files:
            (folder / file.name).write_bytes(file.read_bytes())
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written: {error.strerror}. Choose another folder"
        ) from None
    print(f'Wrote {folder / "study.toml"}. Next: seisdask run "{folder / "study.toml"}"')
