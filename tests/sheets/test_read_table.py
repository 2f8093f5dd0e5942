"""The reader that all tables but prices share."""

import pandas as pd
import pytest

from mhngarch.errors import InputError
from mhngarch.sheets.fields import Field, Fields
from mhngarch.sheets.numbers import is_number
from mhngarch.sheets.read import Source, parse_each, read_table
from mhngarch.sheets.table import Table

FIELDS = Fields(
    "loans",
    {
        "name": Field("name borrower"),
        "due": Field("due maturity", "date", required=True, ahead=True),
        "size": Field("size amount", "number", required=True, fits=is_number),
    },
)
TEXT = """Loans
;;;;
Borrower;Maturity;Size;Amount;Desk
Ann;15-Mar-48;large;1.250,5;north

Borrower;Maturity;Size;Amount;Desk
Bo;15-Mar-99;small;2;
"""
RIGHT = {
    "name": ["Ann", "Bo"],
    "due": [pd.Timestamp("2048-03-15"), pd.Timestamp("1999-03-15")],
    "size": [1250.5, 2],
}


def only_table(content, columns=None):
    ((_, (table,), _),) = read_table([Source(content, "loans")], FIELDS, columns)
    return table


@pytest.fixture
def path(tmp_path):
    (tmp_path / "loans.csv").write_text(TEXT)
    return tmp_path / "loans.csv"


def test_a_file_and_a_frame_give_the_same_values(path):
    assert only_table(path).values().to_dict("list") == RIGHT
    assert only_table(pd.DataFrame(RIGHT).set_index("due")).values().to_dict("list") == RIGHT


def test_it_says_which_column_gave_what_and_which_gave_nothing(path):
    table = only_table(path)
    assert table.understood() == {"name": "Borrower", "due": "Maturity", "size": "Amount"}
    assert table.ignored() == {2: ["large", "small"], 4: ["north", ""]}
    assert table.place(1) == "loans, line 7"


@pytest.mark.parametrize("columns", [{"name": "desk"}, {"name": 5}, "name=Desk"])
def test_the_user_names_a_column(path, columns):
    assert only_table(path, columns).strings("name") == ["north", ""]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"desk": "Desk"}, "one of name, due, size"),
        ({"name": "Who"}, "no column 'Who' for name. The columns found are: Borrower"),
    ],
)
def test_an_unknown_field_or_header_is_refused(path, columns, cause):
    with pytest.raises(InputError, match=cause):
        only_table(path, columns)


def test_a_cover_sheet_is_skipped_and_alone_it_is_refused(tmp_path):
    def parse(table, source):
        table.require_columns(FIELDS.missing(table.columns))
        return table.values().to_dict("list")

    cover = pd.DataFrame({"About": ["Made up"], "By": ["us"]})
    with pd.ExcelWriter(path := tmp_path / "loans.xlsx") as book:
        cover.to_excel(book, sheet_name="Cover", index=False)
        pd.DataFrame(RIGHT).to_excel(book, sheet_name="Loans", index=False)
    results, (note,) = parse_each(read_table([Source(path, "loans")], FIELDS), parse)
    assert results == [RIGHT] and "sheet Cover is no table of loans" in note.message
    with pytest.raises(InputError, match="no column for due, size"):
        parse_each(read_table([Source(cover, "cover")], FIELDS), parse)


def test_a_sheet_may_have_sections(path):
    def sections(sheet, fields, names, options):
        parts = [(None, [0]), (2, [3]), (5, [6])]
        return [Table(sheet, fields, header, names, options, rows) for header, rows in parts]

    (reading,) = read_table([Source(path, "loans")], FIELDS, sections=sections)
    assert [table.strings("name") for table in reading.tables] == [[""], ["Ann"], ["Bo"]]
