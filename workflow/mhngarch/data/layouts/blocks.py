"""Find the tables in a sheet. Each has a header, a column of dates and columns of values."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from mhngarch.sheets import vocabulary as words
from mhngarch.sheets.dates import is_date, is_serial
from mhngarch.sheets.numbers import is_number
from mhngarch.sheets.sheet import (
    HEAD_ROWS,
    EmptyFileError,
    NoTableError,
    Sheet,
    gather_columns,
    head_of,
)
from mhngarch.sheets.vocabulary import first_of, is_date_word, word_key

_MONTH_ONLY = re.compile(r"(19|20)\d\d[-/M]?(0\d|1[012])|(\d\d?/|[A-Za-z]{3,9}[- ])(19|20)?\d\d")
_FRACTION = re.compile(r"\d+([.,]|e-)\d+")
_ALSO_TICKERS = ("day", "time", "data")


@dataclass(frozen=True)
class Block:
    """One table in a sheet: its column of dates, its other columns, and its first row of data."""

    date_column: int
    columns: list[int]
    first_row: int


def dates_down(sheet: Sheet) -> Sheet:
    """The sheet with its dates down a column: transposed if they run across the top."""
    for row in sheet.head[:10]:
        figures = [cell for cell in row if any(map(str.isdigit, cell[:12]))]
        if len(figures) >= 3 and all(map(is_date, figures[:50])) and not _first_rows(sheet):
            rows = (
                [*(row[at] for row in sheet.head), *sheet.text(at, HEAD_ROWS).to_pylist()]
                for at in range(len(sheet.columns))
            )
            columns = gather_columns(rows, sheet.source)[0]
            return replace(sheet, head=head_of(columns), columns=columns, widths=None)
    return sheet


def find_blocks(sheet: Sheet) -> list[Block]:
    """The tables in a sheet.

    Usually there is one. There are several side by side where each ticker has its own column of
    dates, as in Bloomberg's exports.
    """
    first_rows = _first_rows(sheet)
    if not first_rows:
        raise _no_table(sheet)
    width = len(sheet.columns)
    headers = {column: _header_above(sheet, column, row) for column, row in first_rows.items()}
    starts = sorted(first_rows)
    if len(starts) > 1 and _are_side_by_side(sheet, headers, first_rows[starts[0]]):
        return [
            Block(start, list(range(start + 1, end)), first_rows[start])
            for start, end in pairwise([*starts, width])
        ]
    named = first_of(words.DATE, headers)
    column = starts[0] if named is None else named
    return [Block(column, [at for at in range(width) if at != column], first_rows[column])]


def _header_above(sheet: Sheet, column: int, first_row: int) -> str:
    return next((row[column] for row in reversed(sheet.head[:first_row]) if row[column]), "")


def _are_side_by_side(sheet: Sheet, headers: dict[int, str], first_row: int) -> bool:
    """Whether each column of dates starts a table, and is not, say, an ex-dividend date."""
    above = sheet.head[first_row - 1] if first_row else []
    if any(word_key(cell) in words.TICKER + words.SECURITY_ID for cell in above):
        return False
    # Pandas numbers repeated headers: Date, Date.1.
    kinds = {is_date_word(re.sub(r"[._ ]?\d+$", "", header)) for header in headers.values()}
    own_values = all(column + 1 not in headers for column in headers)
    return own_values and (len(kinds) == 1 or not all(headers.values()))


def _first_rows(sheet: Sheet) -> dict[int, int]:
    """For each column of dates, the row at which they begin."""
    found: dict[int, int] = {}
    leftmost = True
    for column, cells in enumerate(zip(*sheet.head, strict=True)):
        row = _first_row(sheet, column, cells, leftmost)
        if row is not None:
            found[column] = row
        leftmost = leftmost and not any(cells)
    return found


def _first_row(sheet: Sheet, column: int, cells: tuple[str, ...], leftmost: bool) -> int | None:
    """The row at which a column's dates begin, or None if it is not a column of dates."""
    texts = [(row, cell) for row, cell in enumerate(cells) if cell and not cell[0].isdigit()]
    label = next((row for row, cell in texts if is_date_word(cell)), None)
    # The ticker DAY and a column of clock times are no reason to take numbers for dates.
    is_labelled = label is not None and word_key(cells[label]) not in _ALSO_TICKERS
    serial = is_labelled or _counts_days(cells, leftmost)
    dated = [row for row, cell in enumerate(cells) if is_date(cell) or (serial and is_serial(cell))]
    if not dated:
        return None
    if label is not None and any(row > label for row in dated):
        dated = [row for row in dated if row > label]
    # A title's "Start Date" has no number beside it.
    first = next((row for row in dated if _has_number(sheet.head[row], column)), None)
    if first is None and (label is None or dated[0] < label):
        return None
    first = dated[0] if first is None else first
    figures = sum(any(map(str.isdigit, cell)) for cell in cells[first:])
    if sum(row >= first for row in dated) < (0.3 if label is not None else 0.6) * figures:
        return None
    # A volume can pass for 20240314. Above dates of any other form, "Currency" labels a row.
    is_field = any(row < first and word_key(cell) in words.OTHER_FIELDS for row, cell in texts[-1:])
    if is_field and cells[first].replace(".", "", 1).isdecimal() and not leftmost:
        return None
    # Rows above it that have a broken date or no price are data too, so none is lost unseen.
    for row in reversed(range(0 if label is None else label + 1, first)):
        priced = label is not None and any(map(_FRACTION.fullmatch, sheet.head[row]))
        dated_too = is_date(cells[row]) or is_serial(cells[row])
        if priced or dated_too or _is_misdated(sheet.head[row], column):
            first = row
        elif any(sheet.head[row]):
            break
    return first


def _has_number(row: list[str], date_column: int) -> bool:
    return any(
        is_number(cell) and not is_date(cell)
        for column, cell in enumerate(row)
        if column != date_column
    )


def _is_misdated(row: list[str], date_column: int) -> bool:
    """Whether a row has a number, and a date cell that looks like a mistyped date."""
    digits = sum(map(str.isdigit, row[date_column]))
    letters = sum(map(str.isalpha, row[date_column]))
    return digits >= 4 and letters <= 3 and _has_number(row, date_column)


def _counts_days(cells: tuple[str, ...], leftmost: bool) -> bool:
    """Whether a column of whole numbers holds Excel day numbers or Unix times, a day apart."""
    numbers = [cell for cell in cells if cell[:1].isdigit()]
    # Nothing but a clock steps by 86,400, so a few rows will do for Unix times.
    if len(numbers) < (2 if leftmost or (numbers and len(numbers[-1]) >= 10) else 10):
        return False
    if not all(cell.isdecimal() and is_serial(cell) for cell in numbers[1:]):
        return False
    steps = np.diff([int(cell) for cell in numbers if cell.isdecimal() and is_serial(cell)])
    one_way = len(steps) > 0 and ((steps > 0).all() or (steps < 0).all())
    return bool(one_way and np.median(np.abs(steps)) in (1, 86_400, 86_400_000))


def _no_table(sheet: Sheet) -> NoTableError:
    """The error for a sheet without daily dates: it is monthly, empty or something else."""
    filled = [row for row in sheet.head if any(row)]
    last = filled[-1] if filled else [""]
    if len(filled) > 2 and all(_MONTH_ONLY.fullmatch(row[0]) for row in filled[-2:]):
        return NoTableError(
            f"{sheet.source} is monthly: its dates, such as {last[0]}, have no day. "
            "The model needs daily closing prices."
        )
    shown = " | ".join(last)[:80]
    figures = [cell for row in filled for cell in row if is_date(cell) or _FRACTION.fullmatch(cell)]
    bare_header = len(filled) <= 4 and len(sheet.head) < HEAD_ROWS and not figures
    return (EmptyFileError if bare_header else NoTableError)(
        f"{sheet.source} has no row with a date and a price among its first {HEAD_ROWS}; the last "
        f"of them is {shown!r}. It needs a header, then a date such as 2020-11-23 in each row."
    )
