"""Find the closes in a table whose headers include no known word for a price.

The headers are then tickers, or else one security's fields under unknown names.
"""

import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa

from mhngarch.data.layouts import long_tables, one_security, second_keys
from mhngarch.data.layouts.blocks import Block
from mhngarch.data.layouts.header import PriceColumn
from mhngarch.data.layouts.rows import DatedRows
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, listing
from mhngarch.sheets import vocabulary as words
from mhngarch.sheets.numbers import holds_only_text
from mhngarch.sheets.options import setting
from mhngarch.sheets.vocabulary import word_key

_ROW_NUMBERS = re.compile(r"|Unnamed: \d+|index|id|#|No\.?|[Rr]ow|level_0")
Parser = Callable[[list[PriceColumn]], list[np.ndarray]]


def unlabelled_prices(
    found: DatedRows,
    block: Block,
    choices: list[PriceColumn],
    cells: dict[int, pa.ChunkedArray],
    parse: Parser,
) -> tuple[list[PriceColumn], list[np.ndarray], list[Note]]:
    """The columns that hold closes, their values, and notes on the columns left out."""
    headers = {choice.column: choice.ticker for choice in choices if choice.ticker}
    kept, notes = _numeric(found, block, choices, cells)
    key = _long_key(found, headers, cells)
    kept = [choice for choice in kept if choice.column != key and (key is None or choice.ticker)]
    values = parse(kept)
    if not kept:
        return kept, values, notes
    rows = np.arange(len(found.days)) if key is None else second_keys.first_label_rows(found, key)
    rows = rows[np.unique(found.days[rows], return_index=True)[1]][-one_security.ENOUGH_ROWS :]
    columns = {choice.ticker: own[rows] for choice, own in zip(kept, values, strict=True)}
    fields = list(columns) if key is not None else one_security.field_names(columns)
    if not fields:
        volumes = [name for name, own in columns.items() if one_security.is_volume(own)]
        reason = "swings from day to day as a volume does"
        notes += [_left_out(found, name, reason) for name in volumes]
        prices = [at for at, choice in enumerate(kept) if choice.ticker not in volumes]
        return [kept[at] for at in prices], [values[at] for at in prices], notes

    close = fields[0] if len(fields) == 1 else one_security.evident_close(columns)
    if close is None:
        raise _unknown_close(found, fields, one_security.likely_close(columns), key is not None)
    at = [choice.ticker for choice in kept].index(close)
    message = (
        f"{found.sheet.source} has no column known as a closing price. Going by the numbers, it is "
        f"{close!r}; if not, name it with {setting('price_column')}."
    )
    notes = [Note("guessed_column", "", message)] if len(fields) > 1 else []
    return [PriceColumn(kept[at].column, "", close, headers)], [values[at]], notes


def _long_key(
    found: DatedRows, headers: dict[int, str], cells: dict[int, pa.ChunkedArray]
) -> int | None:
    """The column of tickers, if the table has a row for each date and ticker."""
    if len(headers) == 2 or any(word_key(header) in words.TICKER for header in headers.values()):
        numeric = [at for at in headers if not holds_only_text(cells[at])]
        column = long_tables.ticker_column(found, headers, numeric[0]) if numeric else None
        if column is not None and holds_only_text(cells[column]):
            return column
    return second_keys.key_column(found, list(headers)) if len(headers) > 1 else None


def _numeric(
    found: DatedRows,
    block: Block,
    choices: list[PriceColumn],
    cells: dict[int, pa.ChunkedArray],
) -> tuple[list[PriceColumn], list[Note]]:
    """The columns that can be prices, and a note for each other one."""
    filled = [c for c in choices if c.ticker or cells[c.column].null_count < len(found.rows)]
    kept, notes = [], []
    for choice in filled:
        column = cells[choice.column]
        if holds_only_text(column):
            reason = f"holds text such as {column.drop_null()[0].as_py()[:30]!r}, not prices"
        elif choice.column < block.date_column and _ROW_NUMBERS.fullmatch(choice.ticker):
            reason = "numbers the rows"
        elif word_key(choice.ticker) in words.CALENDAR_PARTS and not choice.ticker.isupper():
            reason = "is a part of the date"
        elif not choice.ticker and len(filled) > 1:
            reason = "has no ticker above it"
        else:
            kept.append(choice)
            continue
        notes.append(_left_out(found, choice.ticker or f"number {choice.column + 1}", reason))
    return kept, notes


def _left_out(found: DatedRows, name: str, reason: str) -> Note:
    message = f"In {found.sheet.source}, the column {name} {reason}, and is left out."
    return Note("skipped", "", message, warning=True)


def _unknown_close(
    found: DatedRows, fields: list[str], likely: str | None, is_long: bool
) -> InputError:
    """The error for columns that are fields, none of which is evidently the close."""
    hint = f"; {likely!r} behaves like one" if likely else ""
    if is_long:
        return InputError(
            f"{found.sheet.source} has no column known as a closing price. Name one of "
            f"{listing(fields)} with {setting('price_column')}{hint}."
        )
    return InputError(
        f"The columns {listing(fields)} of {found.sheet.source} look like fields of one ticker, "
        f"such as its open, close and volume. Name the close with {setting('price_column')}{hint}. "
        f"If they are separate securities, head them like '{fields[0]} Close'."
    )
