"""The one way to read a table of quotes, positions, earnings dates or dividends."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeVar

import pandas as pd

from mhngarch.errors import InputError
from mhngarch.output.files import PathLike
from mhngarch.output.notes import Note
from mhngarch.sheets.delimited import HeaderTest
from mhngarch.sheets.fields import Fields, named_positions
from mhngarch.sheets.formats import frame_sheet, open_sheets
from mhngarch.sheets.options import ReadOptions
from mhngarch.sheets.sheet import NoTableError, Sheet
from mhngarch.sheets.table import Table

Result = TypeVar("Result")
# Cuts a sheet into tables, given the arguments of `sheet_table`.
Sections = Callable[[Sheet, Fields, Mapping[str, str], ReadOptions], Iterable[Table]]


class Source(NamedTuple):
    """A file or a DataFrame, its name in messages, and whose it is if its rows do not say."""

    content: PathLike | pd.DataFrame
    name: str
    ticker: str = ""


class Reading(NamedTuple):
    """The tables of one source, and notes on opening it."""

    source: Source
    tables: list[Table]
    notes: list[Note]


def read_table(
    sources: Sequence[Source],
    fields: Fields,
    columns: object = None,
    options: ReadOptions | None = None,
    *,
    sections: Sections | None = None,
    is_header: HeaderTest | None = None,
) -> list[Reading]:
    """Open each source, and find the header, the `fields` and the rows of each of its sheets.

    `columns` has the user's headers by field. A statement with several tables in a sheet needs
    `sections`; one that need not have dates needs `is_header`, to tell its separator.
    """
    names, options, readings = fields.checked_names(columns), options or ReadOptions(), []
    for source in sources:
        sheets, notes = _open(source, options, is_header)
        if sections:
            tables = [own for sheet in sheets for own in sections(sheet, fields, names, options)]
        else:
            tables = [sheet_table(sheet, fields, names, options) for sheet in sheets]
        readings.append(Reading(source, tables, notes))
    _require_named([table for reading in readings for table in reading.tables], names)
    return readings


def _open(
    source: Source, options: ReadOptions, is_header: HeaderTest | None
) -> tuple[list[Sheet], list[Note]]:
    if isinstance(source.content, pd.DataFrame):
        sheet = frame_sheet(source.content, source.name)
        return [replace(sheet, plain_csv=True, is_frame=True)], []
    if not (path := Path(source.content).expanduser()).exists() or path.is_dir():
        raise InputError(f"{source.name} is not a file (looked in {path.absolute().parent}).")
    return open_sheets(path, source.name, options.encoding, is_header)


def sheet_table(
    sheet: Sheet, fields: Fields, names: Mapping[str, str], options: ReadOptions
) -> Table:
    """The table of a sheet that has only one."""
    table = Table(sheet, fields, header_row(sheet, fields, names), names, options)
    table.drop_gaps()
    return table


def header_row(sheet: Sheet, fields: Fields, names: Mapping[str, str]) -> int | None:
    """The top row that lacks the fewest required fields; of equals, that with the most words."""
    # Columns that are named by their number would fit any row.
    names = {meaning: name for meaning, name in names.items() if not name.isdecimal()}

    def shortfall(row: int) -> tuple[int, int]:
        words = sum(bool(cell) and not re.match(r"[-\d]", cell) for cell in sheet.head[row])
        return len(fields.missing(fields.find(sheet.head[row], names))), -words

    rows = range(len(sheet.head))
    best = min(rows, key=shortfall, default=None)
    data = [row for row in rows if fields.is_data and fields.is_data(sheet.head[row])]
    if best is None or not (data and shortfall(best)[0]):
        return best
    above = rows[: data[0]]
    named = [row for row in above if fields.find(sheet.head[row], names)]
    return max(named or above, default=None)


def _require_named(tables: list[Table], names: Mapping[str, str]) -> None:
    """Refuse a header in the user's `columns` that none of the tables has."""
    found = {meaning for table in tables for meaning in named_positions(table.header, names)}
    for meaning in (meaning for meaning in names if tables and meaning not in found):
        table = max(tables, key=lambda table: len(table.columns))
        raise InputError(
            f"{table.sheet.source} has no column {names[meaning]!r} for "
            f"{meaning.partition('=')[0]}. {table.fields.way_out(table.header, meaning)}"
        )


def parse_each(
    readings: Sequence[Reading], parse: Callable[[Table, Source], Result]
) -> tuple[list[Result], list[Note]]:
    """Parse every table, and gather the notes.

    One for which `parse` raises `NoTableError`, such as a cover sheet, is skipped with a warning,
    unless all are.
    """
    results, refusals, notes = [], [], []
    for source, tables, opening_notes in readings:
        notes += opening_notes
        for table in tables:
            try:
                results.append(parse(table, source))
                notes += table.notes
            except NoTableError as error:
                refusals.append(error)
    if refusals and not results:
        raise refusals[0]
    return results, notes + [Note("skipped", "", f"Skipped: {error}") for error in refusals]


def with_fallback(read: Callable[[ReadOptions], Result], options: ReadOptions | None) -> Result:
    """Call `read` with the default options, and if that fails, with the user's `options`.

    The user's options are meant for the price files, so they are only a fallback for a list.
    """
    try:
        return read(ReadOptions())
    except InputError as error:
        if options and options != ReadOptions():
            return read(options)
        if "date_order" in str(error):
            raise InputError(f"{error} Or write the dates as YYYY-MM-DD.") from None
        raise
