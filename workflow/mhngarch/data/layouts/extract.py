"""Take the closing prices out of one sheet."""

import re
from dataclasses import dataclass, replace

import numpy as np

from mhngarch.data.layouts import long_tables, second_keys
from mhngarch.data.layouts.blocks import Block, dates_down, find_blocks
from mhngarch.data.layouts.header import PriceColumn, price_columns
from mhngarch.data.layouts.one_security import is_ticker_like
from mhngarch.data.layouts.rows import DatedRows, dated_rows, is_intraday
from mhngarch.data.layouts.splits import Split, recorded_splits, split_columns
from mhngarch.data.layouts.unlabelled import unlabelled_prices
from mhngarch.data.tickers import short_names
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, listing
from mhngarch.sheets import vocabulary as words
from mhngarch.sheets.numbers import NumberColumn, parse_numbers
from mhngarch.sheets.options import ReadOptions
from mhngarch.sheets.sheet import Sheet
from mhngarch.sheets.vocabulary import word_key

# Relative. Vendors round the same price differently: 12.344999 and 12.345.
SAME_PRICE = 1e-6
_YFINANCE_FIELDS = {"open", "high", "low", "close", "volume"}


@dataclass(frozen=True)
class Quotes:
    """One ticker's closes from one sheet, in the file's order. `days` are datetime64[D]."""

    ticker: str
    source: str
    days: np.ndarray
    prices: np.ndarray
    splits: tuple[Split, ...] = ()


def sheet_quotes(
    sheet: Sheet, default_ticker: str, options: ReadOptions
) -> tuple[list[Quotes], list[Note]]:
    """Each ticker's closes in a sheet, and notes on which columns were taken.

    `default_ticker` names the prices of a sheet that does not name them itself.
    """
    sheet = dates_down(sheet)
    quotes: list[Quotes] = []
    notes: list[Note] = []
    for block in find_blocks(sheet):
        block_quotes, block_notes = _block_quotes(sheet, block, default_ticker, options)
        quotes += block_quotes
        notes += block_notes
    if not quotes:
        reasons = [note.message for note in notes if note.warning][:2]
        remedy = "Supply closing prices, not returns or text."
        raise InputError(" ".join([f"{sheet.source} has dates but no prices.", *reasons, remedy]))
    full_names = [series.ticker for series in quotes]
    short = dict(zip(full_names, short_names(full_names), strict=True))
    return (
        [replace(series, ticker=short[series.ticker]) for series in quotes],
        [replace(note, ticker=short.get(note.ticker, "")) for note in notes],
    )


def _block_quotes(
    sheet: Sheet, block: Block, default_ticker: str, options: ReadOptions
) -> tuple[list[Quotes], list[Note]]:
    """Each ticker's closes in one table of a sheet, and notes on how they were read."""
    choices = price_columns(sheet, block, options.price_column)
    if not choices:
        return [], []
    found, notes = dated_rows(sheet, block, [c.column for c in choices], options.date_order)
    cells = {choice.column: found.numbers(choice.column) for choice in choices}

    def parse(chosen: list[PriceColumn]) -> list[np.ndarray]:
        columns = [
            NumberColumn(
                choice.ticker or choice.field or default_ticker,
                long_tables.without_crsp_codes(cells[choice.column], choice),
                found.place,
            )
            for choice in chosen
        ]
        taken = {choice.column for choice in chosen}
        context = (found.text(column) for column in block.columns if column not in taken)
        plain = sheet.plain_csv or (sheet.comma_separated and _has_ungrouped_number(sheet, block))
        return parse_numbers(columns, options.decimal, context, plain)

    if choices[0].field:
        values = parse(choices)
    else:
        choices, values, layout_notes = unlabelled_prices(found, block, choices, cells, parse)
        notes += layout_notes

    quotes = []
    descriptions: dict[str, list[str]] = {}
    for choice, prices in zip(choices, values, strict=True):
        prices, remarks = long_tables.adjust_wrds(found, choice, prices, options.decimal)
        groups, key_notes = _by_ticker(found, block, choice, prices, default_ticker)
        notes += key_notes
        if [name for name, _ in groups] == [""]:
            remarks.append("the ticker is taken from the name of the file or sheet")
        ratios = split_columns(found, choice)
        for name, rows in groups:
            ticker = name or default_ticker
            days = found.days if len(groups) == 1 and len(rows) == len(prices) else found.days[rows]
            splits = recorded_splits(ratios, found.days, rows)
            quotes.append(Quotes(ticker, sheet.source, days, prices[rows], splits))
            descriptions.setdefault(_describe(choice, remarks), []).append(ticker)
    for description, tickers in descriptions.items():
        only = tickers[0] if len(tickers) == 1 else ""
        message = f"The prices of {listing(tickers, 4)} in {sheet.source} are {description}."
        notes.append(Note("column", only, message, warning=False))
    return quotes, notes


def _has_ungrouped_number(sheet: Sheet, block: Block) -> bool:
    """Whether the first row has a number such as 600001, so that 10.250 is not ten thousand."""
    first = sheet.head[block.first_row]
    return any(re.fullmatch(r"[1-9]\d{4,}", first[column]) for column in block.columns)


def _by_ticker(
    found: DatedRows, block: Block, choice: PriceColumn, prices: np.ndarray, default_ticker: str
) -> tuple[second_keys.Groups, list[Note]]:
    """The rows of each ticker in a price column. The name is "" if the table gives none.

    A ticker with two different prices on one date is refused.
    """
    headers = {at: header for at, header in choice.siblings.items() if at != choice.column}
    column = long_tables.ticker_column(found, headers, choice.column, prices) if headers else None
    is_unnamed = column is None and not choice.ticker and not is_ticker_like(default_ticker)
    if is_unnamed and word_key(choice.field) not in words.KNOWN:
        unknown = [at for at, header in headers.items() if word_key(header) not in words.KNOWN]
        column = second_keys.constant_code(found, unknown)
    groups = [(choice.ticker, np.arange(len(prices)))]
    if column is not None:
        named = long_tables.rows_by_ticker(found, headers, column, prices)
        groups = groups if second_keys.close_among([name for name, _ in named]) else named
    notes: list[Note] = []
    if doubled := [name for name, rows in groups if _clash(found, rows, prices) is not None]:
        groups, notes = second_keys.main_rows(found, headers, groups, doubled)
        for name, rows in groups:
            _refuse_conflicts(found, block, name or default_ticker, rows, prices)
    return groups, notes


def _clash(found: DatedRows, positions: np.ndarray, prices: np.ndarray) -> np.ndarray | None:
    """The first two rows that have the same date and different prices, or None."""
    steps = np.diff(found.days[positions].view(np.int64))
    if (steps > 0).all() or (steps < 0).all():
        return None
    priced = positions[~np.isnan(prices[positions])]
    priced = priced[np.argsort(found.days[priced], kind="stable")]
    days, values = found.days[priced], prices[priced]
    clashes = (days[1:] == days[:-1]) & ~np.isclose(values[1:], values[:-1], SAME_PRICE, 0)
    return priced[clashes.argmax() :][:2] if clashes.any() else None


def _refuse_conflicts(
    found: DatedRows, block: Block, ticker: str, positions: np.ndarray, prices: np.ndarray
) -> None:
    """Refuse two different prices on one date, as intraday data or as a duplicate."""
    if (pair := _clash(found, positions, prices)) is None:
        return
    day, (first, second) = found.days[pair[0]], found.rows[pair] + 1
    if is_intraday(found, block, pair):
        raise InputError(
            f"{found.sheet.source} holds intraday data: {ticker} has prices at several times on "
            f"{day} (lines {first} and {second}). Supply one closing price a day."
        )
    raise InputError(
        f"{found.sheet.source} has conflicting prices for {ticker} on the duplicate date {day}: "
        f"{prices[pair[0]]:.10g} on line {first} and {prices[pair[1]]:.10g} on line {second}. "
        "Remove the wrong one."
    )


def _describe(choice: PriceColumn, remarks: list[str]) -> str:
    """Say, for a note, which column was read and whether it is adjusted for dividends."""
    names = {word_key(header) for header in choice.siblings.values()}
    text = f"from the column {choice.field!r}" if choice.field else "taken as closes"
    if word_key(choice.field) in words.ADJUSTED:
        text += ", which is adjusted for dividends, unlike the paper's prices"
    elif names.intersection(words.ADJUSTED):
        text += ", not the one adjusted for dividends"
    elif {"dividends", "stocksplits"} <= names or (choice.ticker and names == _YFINANCE_FIELDS):
        text += ", which yfinance adjusts for dividends unless `auto_adjust=False`"
    unknown = [h for h in choice.siblings.values() if h and word_key(h) not in words.KNOWN]
    if unknown := [header for header in unknown if header != choice.field]:
        remarks = [*remarks, f"no prices are taken from {listing(unknown, 4)}"]
    return "; ".join([text, *remarks])
