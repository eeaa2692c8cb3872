"""The one place where a user's file becomes text."""

from pathlib import Path

from seisdask.errors import InputError
from seisdask.textfiles.archives import is_workbook, is_zip, workbook_text
from seisdask.textfiles.decoding import decode, encodings_of

LARGEST_FILE = 256 * 2**20
_OTHER_KINDS = {
    b"\xd0\xcf\x11\xe0": "an old or locked Office file. Save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip. Unpack it",
    b"%PDF": "a PDF. Save its table as CSV",
    b"PAR1": "a Parquet file. Save it as CSV",
}


def check_size(size: int) -> None:
    if size > LARGEST_FILE:
        raise InputError(f"it is larger than the limit of {LARGEST_FILE // 2**20} MiB")


def read_bytes(path: Path) -> bytes:
    try:
        check_size(path.stat().st_size)
        with path.open("rb") as file:
            # A pipe states no size.
            content = file.read() if path.is_file() else file.read(LARGEST_FILE + 1)
        check_size(len(content))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"{path} cannot be read: {reason}. Check the path.") from None
    return content


def texts_of(content: bytes, sheet: str | None = None, most: int | None = None) -> list[str]:
    """A legacy code page leaves no mark, so it gives one text for each, the likeliest first."""
    if is_workbook(content):
        return [decode(workbook_text(content, sheet).encode(), "utf-8")]
    if is_zip(content):
        raise InputError("it is a zip or OpenDocument file. Unpack it, or save it as .xlsx or CSV")
    if content[257:262] == b"ustar":
        raise InputError("it is a tar archive. Unpack it")
    for start, kind in _OTHER_KINDS.items():
        if content.startswith(start):
            raise InputError(f"it is {kind}")
    return [decode(content, encoding) for encoding in encodings_of(content)[:most]]


def readings(path: Path) -> list[str]:
    """The texts of a file. "book.xlsx#Tests" names one sheet of a workbook."""
    file, sheet = _file_and_sheet(path)
    content = read_bytes(file)
    try:
        return texts_of(content, sheet, most=None if len(content) < 2**22 else 1)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def code_page_note(path: Path) -> list[str]:
    """A warning, if the file's letters had to be guessed."""
    content = read_bytes(_file_and_sheet(path)[0])
    if is_zip(content) or (encoding := encodings_of(content)[0]).startswith("utf"):
        return []
    return [
        f"{path.name} is not Unicode, and was read as {encoding}. If names look wrong, save it as UTF-8."
    ]


def _file_and_sheet(path: Path) -> tuple[Path, str | None]:
    name, _, sheet = path.name.rpartition("#")
    if name.lower().endswith((".xlsx", ".xlsm")) and not path.exists():
        return path.with_name(name), sheet
    return path, None
