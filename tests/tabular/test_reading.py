import gzip
import re
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.tabular import TableOptions, read_table
from hamlet.toolkit.tabular.formulas import escape, unescape
from hamlet.toolkit.tabular.limits import MAX_ROWS
from tests.support.label_files import write, write_workbook

EXPECTED = ("name", "start")
CLEAN = "name,start\nZoë,1.5\nBo,20\n"


def rows_of(path, **options):
    table = read_table(path, EXPECTED, TableOptions(**options))
    name, start = map(table.require, EXPECTED)
    number = table.number_parser(start)
    return [(cells[name], number(cells[start])) for _, cells in table.rows()]


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        gzip.compress(CLEAN.encode()),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        "sep=;\nname;start\nZoë;1,5\nBo;20\n",
        'Ward 3, March, "final"\n\n NAME ,Start,,\n,,,\nZoë,"1,5",,\nBo,20',
        "name,start\nZoë,1.5\n\ufeffname,start\nBo,20\n\x1a",
        'name,start\n="Zoë",\uff11.\uff15\nBo,2e1\n',
    ],
    ids=range(14),
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, content):
    assert rows_of(write(tmp_path, content)) == [("Zoë", 1.5), ("Bo", 20)]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Müller Françoise", "cp1252"),
        ("Łukasz Wałęsa", "cp1250"),
        ("Иванов Пётр", "cp1251"),
        ("Müller Françoise", "mac_roman"),
        ("山田さくら", "cp932"),
        ("王小明", "gb18030"),
    ],
)
def test_a_code_page_is_never_guessed_in_silence(tmp_path, name, encoding):
    path = write(tmp_path, f"name,start\n{name},1\n".encode(encoding))
    assert "--encoding" in read_table(path).warnings[0]
    assert rows_of(path, encoding=encoding) == [(name, 1)]
    if encoding in ("cp1252", "cp1251", "cp932"):
        assert rows_of(path) == [(name, 1)]


@pytest.mark.parametrize(
    ("cells", "separator", "first"),
    [
        (["17.125", "16"], ",", 17.125),
        (["17,125", "16"], ";", 17.125),
        (["17.000", "16.000"], ";", 17),
        (["17.125", "0.5"], ";", 17.125),
        (["3,600", "1,234.5"], "\t", 3600),
        (["3.600", "1.234,5"], ";", 3600),
        (["1 234,5"], ";", 1234.5),
    ],
)
def test_the_other_cells_settle_what_a_mark_means(tmp_path, cells, separator, first):
    lines = [f"name{separator}start", *(f"a{separator}{cell}" for cell in cells)]
    assert rows_of(write(tmp_path, "\n".join(lines)))[0][1] == first


def test_a_number_that_stays_ambiguous_names_the_option(tmp_path):
    path = write(tmp_path, "name;start\na;3.600\nb;16\n")
    with pytest.raises(ValueError, match="--decimal"):
        rows_of(path)
    assert rows_of(path, decimal="comma")[0][1] == 3600
    assert rows_of(path, decimal="point")[0][1] == 3.6


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("name,begin,x\na,1,", 'line 1: there is no column "start". The header has "name", "be'),
        ("name,start,Start\n", "line 1: several columns"),
        ("name,start\n\na,1,5\n", "line 3: the row has 3 cells"),
        ('name,start\n"a,1\nb,2\nc,3\n', "line 2: a quote"),
        ('name,start,note\na,1,"stray\nb,2,\nc,3,x"\n', "line 2: a quote"),
        ("name,start\nZoë,1\nÉva,2\n".encode() + b"B\xff,3\n", "line 4: this is not utf-8"),
        ("name,start\n" + "x" * 200_000, "line 2: the line is longer"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not"),
        (b"\xd0\xcf\x11\xe0", "old XLS workbook"),
        (b"PK\x03\x04 and no more", "not a readable XLSX"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged gzip"),
        (gzip.compress(b"a,1\n" * 3 * MAX_ROWS, 1), "more than 2,000,000 rows"),
        (b"name,start\n" + b"a,x\n" * (MAX_ROWS + 1), "more than 2,000,000 rows"),
    ],
    ids=range(14),
)
def test_a_bad_file_is_refused_with_its_line_and_cause(tmp_path, content, message):
    with pytest.raises(InvalidInputError, match=f"^labels.csv.*{message}"):
        rows_of(write(tmp_path, content))


def test_the_sheet_with_the_table_is_found_and_keeps_its_row_numbers(tmp_path):
    rows = [[], [], ["", "Ward 3"], ["", "Name", "Start"], ["", 7, 3.625], [], ["", "b", "1,5"]]
    path = write_workbook(tmp_path, notes=[["Read me", "first"]], data=rows)
    assert rows_of(path) == [("7", 3.625), ("b", 1.5)]
    assert [line for line, _ in read_table(path, EXPECTED).rows()] == [5, 7]


def test_tables_on_several_sheets_need_a_choice(tmp_path):
    path = write_workbook(tmp_path, may=[EXPECTED, ["a", 1]], june=[EXPECTED, ["b", 2]])
    with pytest.raises(InvalidInputError, match=r'"may", "june".*--sheet'):
        rows_of(path)
    assert rows_of(path, sheet="june") == [("b", 2)]


def rewritten(path, pattern, replacement):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, re.sub(pattern, replacement, content))
    return path


@pytest.mark.parametrize(
    ("pattern", "claim"),
    [
        (rb'r="B2"', b'r="XFD1048576"'),
        (rb'<row r="2".*?>', b'<row r="999999">' + b"<c/>" * 99 + b"<c><v>1</v></c>"),
        (rb'uniqueCount="\d+"', b'uniqueCount="4000000000"'),
    ],
    ids=["far cell", "cells without positions", "strings"],
)
def test_a_small_workbook_that_claims_a_vast_size_is_refused(tmp_path, pattern, claim):
    path = rewritten(write_workbook(tmp_path, data=[EXPECTED, ["a", 1]]), pattern, claim)
    with pytest.raises(InvalidInputError, match="spans more than"):
        rows_of(path)


def test_a_vast_dimension_without_cells_costs_nothing(tmp_path):
    path = write_workbook(tmp_path, data=[EXPECTED, ["a", 1]])
    assert rows_of(rewritten(path, rb'ref="A1:B2"', b'ref="A1:XFD1048576"')) == [("a", 1)]


@given(st.integers(0, 400), st.binary(max_size=6))
def test_a_damaged_sheet_gives_rows_or_our_own_error(tmp_path, position, damage):
    path = write_workbook(tmp_path, data=[EXPECTED, ["a", (1.5, "[h]:mm")], ["b", (2, "dd.mm.yy")]])
    rewritten(path, rb"(?s)(<sheetData>.{%d}).{3}" % position, lambda match: match[1] + damage)
    with suppress(InvalidInputError):
        table = read_table(path, EXPECTED)
        assert all(len(cells) == len(table.columns) for _, cells in table.rows())


@given(st.text("'\"=+-@;\t\r\n a"))
def test_escaped_text_starts_no_formula_and_reads_back(text):
    assert unescape(escape(text)) == text
    for cell in re.split(r"[;\t\r\n]", escape(text)):
        assert not cell.lstrip(' "').startswith(tuple("=+-@"))
