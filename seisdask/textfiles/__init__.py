"""Files as people save them: any common encoding, delimiter and decimal mark, or a workbook."""

from seisdask.textfiles.files import code_page_note, read_bytes, readings, texts_of
from seisdask.textfiles.table import TextTable, heading_key, parse_table, read_table

__all__ = [
    "TextTable",
    "code_page_note",
    "heading_key",
    "parse_table",
    "read_bytes",
    "read_table",
    "readings",
    "texts_of",
]
