import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seisdask import InputError
from seisdask.sources import Sources
from seisdask.textfiles import archives, code_page_note, files, parse_table, read_table, readings

CLEAN = "record,Sa(0.5) (g),Force [kN]\na,0.25,1200.5\nb,0.5,-3\nc,1.125,4e-2\n"
SAVED = {
    "semicolons": CLEAN.replace(",", ";").replace(".", ",").replace("0,5)", "0.5)"),
    "tabs": CLEAN.replace(",", "\t"),
    "blanks": CLEAN.replace(",", "   "),
    "pipes": CLEAN.replace(",", " | "),
    "title": 'Pier 3, 12" bars\nRun of 2024,,\n,,\n' + CLEAN,
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "upper case": CLEAN.replace("Force", "FORCE").replace("Sa", "SA"),
    "units row": CLEAN.replace(" (g),Force [kN]", ",Force\n,(g),kN"),
    "margin": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "quoted commas": CLEAN.replace("0.25", '"0,25"')
    .replace("1200.5", '"1.200,5"')
    .replace("1.125", '"1,125"')
    .replace(",0.5,", ',"0,5",'),
    "thousands": CLEAN.replace("1200.5", '"1,200.5"').replace("-3", "\u22123"),
    "comments": "# made by hand\n# " + CLEAN + "# the end\n",
    "pasted twice": CLEAN.replace("b,", CLEAN.split("\n")[0] + "\nb,"),
    "full width": CLEAN.replace(" (g)", "\uff08g\uff09").replace("0.25", "\uff10.25"),
    "capital units": CLEAN.replace("kN", "KN"),
    "units in cells": CLEAN.replace("-3", "-3 kN"),
    "old Mac": CLEAN.replace("\n", "\r"),
}


def check(table):
    assert table.texts("record") == ["a", "b", "c"]
    assert table.numbers("sa(0.5)").tolist() == [0.25, 0.5, 1.125]
    assert table.numbers("force", "N") == pytest.approx([1200500, -3000, 40])


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("expected", [(), ("record", "force")])
@pytest.mark.parametrize("name", SAVED)
def test_a_table_reads_alike_however_it_was_saved(tmp_path, name, expected):
    (tmp_path / "t.csv").write_bytes(SAVED[name].encode())
    check(read_table(tmp_path / "t.csv", expected))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_needs_no_guess(tmp_path, encoding):
    (path := tmp_path / "표 1.csv").write_bytes(CLEAN.replace("\n", "\r\n").encode(encoding))
    check(read_table(path))
    assert code_page_note(path) == []


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp949", "경미,보통,심각,붕괴"),
        ("cp949", "3층"),
        ("cp949", "포항 지진 교각 A"),
        ("cp932", "軽微,中破,倒壊"),
        ("cp932", "ひび割れ"),
        ("cp1252", "léger,modéré,Größe,ação"),
        ("cp1252", "m/s², 20 °C, the pier\u2019s"),
        ("cp1251", "слабое,Разрушение"),
        ("gbk", "轻微破坏,严重破坏"),
    ],
)
def test_a_code_page_is_told_by_what_it_spells(tmp_path, encoding, text):
    (path := tmp_path / "t.csv").write_bytes(text.encode(encoding))
    assert readings(path)[0] == text
    assert encoding in code_page_note(path)[0]


def test_a_workbook_is_kept_as_text(tmp_path):
    rows = [["Pier 3"], [], ["record", "Sa(0.5) (g)", "Force [kN]"], ["a", 0.25, 1200.5]]
    workbook(
        tmp_path / "b.xlsx", Notes=[["About"]], Runs=[*rows, ["b", "0.5", -3], ["c", 1.125, 0.04]]
    )
    sources = Sources(tmp_path)
    sources.text("key", "b.xlsx")
    table = parse_table(Sources(kept=sources.kept, from_store=True).text("key", "b.xlsx"), "b.xlsx")
    check(table)
    assert table.lines == [4, 5, 6]


def test_two_sheets_need_a_choice(tmp_path):
    workbook(tmp_path / "b.xlsx", A=[["x", "y"], [1, 2]], B=[["x", "y"], [3, 4]])
    with pytest.raises(InputError, match="sheets A, B"):
        read_table(tmp_path / "b.xlsx")
    assert read_table(tmp_path / "b.xlsx#B").numbers("y").tolist() == [4]


@pytest.mark.parametrize("text", ["drift,x\n2%,1\n", "drift (%),x\n2%,1\n", "drift (%),x\n2,1\n"])
def test_percent_counts_once(text):
    assert parse_table(text, "t").numbers("drift", "1") == pytest.approx([0.02])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,2\n\n3,oops\n", r"t.csv, line 4: y is 'oops'; it must be a number"),
        ("x,y\n1,2\n3,\n", "line 3: y is empty"),
        ("x,y\n1,2\n3,NaN\n", "line 3: y is 'NaN'"),
        ("x,y\n1,2\n3,1e999\n", "line 3.*finite"),
        ("x\ty\n1\t1,234\n", "line 2.*could be 1.234 or 1234"),
        ("x;y\n1;1.234\n", "could be 1.234 or 1234"),
        ("x,y\n1,2\n1,2\n1,2,5\n", "line 4 has 3 cells"),
        ('x,y\n1,2\n"3,4\n5,6\n', "line 3 has a quote"),
        ("x,y,Y\n1,2,3\n".replace("y", "Y"), "2 columns headed y"),
        ("x,yy\n1,2\n", "no column y"),
        ("x,y\n", "no rows"),
        ("", "no rows"),
    ],
)
def test_a_complaint_names_file_line_and_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_table(text, "t.csv", ["x"]).numbers("y")


def test_limits_refuse_before_reading(tmp_path, monkeypatch):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(files.LARGEST_FILE + 1)
    with pytest.raises(InputError, match="limit of 256 MiB"):
        read_table(tmp_path / "big.csv")
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 2**22)
    monkeypatch.setattr(archives, "LARGEST_WORKBOOK", 2**20)
    with pytest.raises(InputError, match="expands to 4 MiB"):
        files.texts_of(content.getvalue())


@given(
    st.lists(st.tuples(*[st.floats(-1e9, 1e9)] * 2), min_size=1, max_size=20),
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("\t", "."), ("  ", "."), (" ", ",")]),
    st.sampled_from(["", "x{}y\n", "A title, with a comma\n\nx{}y\n"]),
)
def test_any_numbers_come_back(rows, style, header):
    delimiter, mark = style
    body = "\n".join(delimiter.join(f"{v:.17e}".replace(".", mark) for v in row) for row in rows)
    table = parse_table(header.format(delimiter) + body, "t")
    assert np.array_equal(np.transpose([table.numbers(0), table.numbers(1)]), rows)


@given(st.text('01.,;\t\n" #xe-%()', max_size=60) | st.text(max_size=40))
def test_any_text_gives_finite_numbers_or_a_message(text):
    try:
        values = parse_table(files.texts_of(text.encode())[0], "t", ["x"]).numbers(0)
    except InputError as error:
        assert str(error).startswith("t")
    else:
        assert np.isfinite(values).all()
