"""Zip files, among them Excel's workbooks."""

import contextlib
import csv
import io
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

from seisdask.errors import InputError, suggest

LARGEST_EXPANSION = 2 * 2**30
LARGEST_WORKBOOK = 512 * 2**20
"""Once expanded."""
MOST_MEMBERS = 20_000
MOST_CELLS = 20_000_000

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError, OSError)


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_workbook(content: bytes) -> bool:
    return is_zip(content) and b"xl/workbook.xml" in content


@contextlib.contextmanager
def open_zip(content: bytes, limit: int = LARGEST_EXPANSION) -> Iterator[zipfile.ZipFile]:
    """Checked by its index before anything is expanded. No member reads past its stated size."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            if len(members) > MOST_MEMBERS:
                raise InputError(f"it holds {len(members):,} files; the limit is {MOST_MEMBERS:,}")
            if (size := sum(member.file_size for member in members)) > limit:
                raise InputError(
                    f"it expands to {size / 2**20:,.0f} MiB; the limit is {limit // 2**20:,} MiB"
                )
            yield archive
    except _DAMAGE as error:
        raise InputError(
            f"it is damaged or locked ({error}). Fetch, save or unpack it again"
        ) from None


def workbook_text(content: bytes, sheet: str | None = None) -> str:
    """A sheet as tab-separated text, by default the only one that holds a table."""
    import openpyxl

    with open_zip(content, LARGEST_WORKBOOK), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        try:
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            visible = [s for s in book.worksheets if s.sheet_state == "visible"]
            wanted = [s for s in book.worksheets if s.title == sheet] if sheet else visible
            sheets = {each.title: _rows(each) for each in wanted}
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, IndexError, SyntaxError) as error:
            raise InputError(f"it is no readable workbook ({error}). Save it again") from None
    if sheet and not sheets:
        raise InputError(f"it has no sheet {sheet}. {suggest(sheet, book.sheetnames)}")
    names = [name for name, rows in sheets.items() if sum(map(_is_tabular, rows)) > 1]
    names = names or [name for name, rows in sheets.items() if any(map(any, rows))]
    if len(names) > 1:
        raise InputError(
            f"it has tables on the sheets {', '.join(names)}. Choose one by adding "
            f"#{names[0]} to the file's name"
        )
    text = io.StringIO()
    csv.writer(text, "excel-tab", lineterminator="\n").writerows(sheets[names[0]] if names else [])
    return text.getvalue()


def _rows(sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # many programs write them wrongly
    rows, cells = [], 0
    for row in sheet.iter_rows():
        if (cells := cells + len(row) + 1) > MOST_CELLS:
            raise InputError(f"its sheet {sheet.title} passes the limit of {MOST_CELLS:,} cells")
        rows.append([_shown(cell) for cell in row])
    return rows


def _shown(cell: Any) -> str:
    if isinstance(cell.value, int | float) and cell.number_format.endswith("%"):
        return f"{100 * cell.value:.15g}%"
    return "" if cell.value is None else " ".join(str(cell.value).splitlines())


def _is_tabular(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    return len(filled) > 1 or any(cell.lstrip("-")[:1].isdigit() for cell in filled)
