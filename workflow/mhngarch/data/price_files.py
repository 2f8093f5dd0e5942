"""Read any number of price files into one table."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from mhngarch.data.layouts.extract import SAME_PRICE, Quotes, sheet_quotes
from mhngarch.data.layouts.splits import adjusted
from mhngarch.data.paths import folder_contents, price_files
from mhngarch.data.price_table import PriceTable
from mhngarch.data.tickers import is_bloomberg_name, spelling_key, ticker_from_file_name
from mhngarch.errors import InputError
from mhngarch.grouping import grouped
from mhngarch.output.files import PathLike
from mhngarch.output.notes import Note, listing
from mhngarch.sheets import vocabulary as words
from mhngarch.sheets.encoding import UNDECODED
from mhngarch.sheets.formats import open_sheets
from mhngarch.sheets.limits import require_size
from mhngarch.sheets.options import ReadOptions, setting
from mhngarch.sheets.sheet import EmptyFileError, NoTableError, Sheet
from mhngarch.sheets.suffixes import is_table
from mhngarch.sheets.vocabulary import first_of, word_key

_DEFAULTS = ReadOptions()


def read_price_files(paths: Sequence[PathLike], options: ReadOptions = _DEFAULTS) -> PriceTable:
    """Closing prices from files or folders, joined on their dates.

    A ticker may be spread over several files if they agree where they overlap. Dates on which
    nothing has a price are dropped. Raises InputError for what cannot be read with certainty.
    """
    paths = [paths] if isinstance(paths, str | Path) else paths
    files = price_files(paths)
    if not files:
        raise InputError("No price file was given.")
    uses = Counter(file.name for file in files)
    quotes: list[Quotes] = []
    notes = _ignored_file_notes(paths)
    empty: dict[str, EmptyFileError] = {}
    for file in files:
        name = file.name if uses[file.name] == 1 else str(file)
        name = name.encode(errors="replace").decode()
        try:
            file_quotes, file_notes = _file_quotes(file, name, options)
        except EmptyFileError as error:
            empty[name] = error
            continue
        quotes += file_quotes
        notes += file_notes
    if not quotes:
        raise next(iter(empty.values()))
    if empty:
        message = (
            f"No prices are in {listing(list(empty))}; a download may have failed. "
            "The other files are read."
        )
        notes.append(Note("left_out", "", message))
    prices, split_notes = joined(quotes)
    notes += split_notes
    parts = grouped(quotes, lambda series: series.ticker).items()
    names = {ticker: listing(list({q.source: 0 for q in own}), 3) for ticker, own in parts}
    return PriceTable(prices, names, tuple(dict.fromkeys(notes + _lookalike_notes(names))))


def _ignored_file_notes(paths: Sequence[PathLike]) -> list[Note]:
    """Warn of the files in a folder that are not read because of their names."""
    notes = []
    for folder in filter(Path.is_dir, (Path(path).expanduser() for path in paths)):
        if ignored := [file.name for file in folder_contents(folder) if not is_table(file)]:
            message = f"Not read from the folder {folder.name}, going by name: {listing(ignored)}."
            notes.append(Note("skipped", "", message, warning=True))
    return notes


def _file_quotes(file: Path, source: str, options: ReadOptions) -> tuple[list[Quotes], list[Note]]:
    """Each ticker's closes from all the sheets of one file, and notes on reading it."""
    sheets, notes = open_sheets(file, source, options.encoding)
    wanted = _price_sheets(sheets, options.price_column)
    quotes: list[Quotes] = []
    failures = []
    for sheet in sheets:
        if not any(sheet is other for other in wanted):
            notes.append(Note("skipped", "", f"{sheet.source} is left out, by its name.", False))
            continue
        by_title = is_bloomberg_name(sheet.title) or (len(wanted) > 1 and not _is_generic(sheet))
        ticker = sheet.title if by_title else ticker_from_file_name(file.name)
        try:
            found, sheet_notes = sheet_quotes(sheet, ticker, options)
        except NoTableError as error:
            failures.append(error)
            message = f"{sheet.source} has no table of daily prices and is left out."
            found, sheet_notes = [], [Note("skipped", "", message, warning=True)]
        quotes += found
        notes += sheet_notes
    if not quotes:
        raise next((e for e in failures if not isinstance(e, EmptyFileError)), failures[0])
    if garbled := [series.ticker for series in quotes if UNDECODED in series.ticker]:
        raise InputError(
            f"{source} is not UTF-8, so the name {garbled[0]} cannot be read. Save it as UTF-8, "
            f"or set {setting('encoding')}, for example to gbk, shift_jis, cp949 or cp1251."
        )
    if all(np.isnan(series.prices).all() for series in quotes):
        raise EmptyFileError(
            f"{source} has dates but every price is missing. Export it again; "
            "a workbook must be saved with the values of its formulas."
        )
    return quotes, notes


def _is_generic(sheet: Sheet) -> bool:
    """Whether a sheet's title is a default such as Sheet1, or a year, and so no ticker."""
    names = r"(work)?sheet|tabelle|hoja|feuil|foglio|planilha|daily|data"
    return bool(re.fullmatch(rf"({names})\d*|(19|20)\d\d", word_key(sheet.title)))


def _price_sheets(sheets: list[Sheet], price_column: str | None) -> list[Sheet]:
    """The sheets to read. Of those named after fields (Close, Volume), only the close."""
    titles = {at: sheet.title for at, sheet in enumerate(sheets) if not sheet.title.isupper()}
    fields = {at: title for at, title in titles.items() if word_key(title) in words.FIELDS}
    preferred = ((word_key(price_column),) if price_column else ()) + words.PRICE_FIELDS
    best = first_of(preferred, fields)
    return [sheet for at, sheet in enumerate(sheets) if at == best or at not in fields] or sheets


def joined(quotes: list[Quotes]) -> tuple[pd.DataFrame, list[Note]]:
    """Join the closes into one column a ticker, adjust them for splits, and note the splits.

    Joining comes first because a split in one file also applies to earlier prices in another.
    """
    prices, notes = _join(quotes), []
    with_splits = (series for series in quotes if series.splits)
    for ticker, parts in grouped(with_splits, lambda series: series.ticker).items():
        splits = [split for part in parts for split in part.splits]
        closes, own_notes = adjusted(prices[ticker], splits, parts[0].source)
        if own_notes:
            prices.loc[:, ticker] = closes
        notes += own_notes
    return prices, notes


def _join(quotes: list[Quotes]) -> pd.DataFrame:
    """The closes by date and ticker. Files that disagree on a price are refused."""
    tickers = {name: at for at, name in enumerate(dict.fromkeys(q.ticker for q in quotes))}
    # The columns of a wide table share one array of days.
    calendars = {id(series.days): series.days for series in quotes}
    days = np.sort(pd.unique(np.concatenate(list(calendars.values())).view(np.int64)))
    require_size(len(days), len(tickers), listing(list({q.source: 0 for q in quotes}), 3))
    table = np.full((len(tickers), len(days)), np.nan)
    for series in quotes:
        priced = ~np.isnan(series.prices)
        rows = np.searchsorted(days, series.days[priced].view(np.int64))
        column, prices = table[tickers[series.ticker]], series.prices[priced]
        earlier = column[rows]
        clashes = np.abs(earlier - prices) > SAME_PRICE * np.abs(prices)
        if clashes.any():
            raise _conflict(quotes, series, series.days[priced][clashes.argmax()])
        column[rows] = np.where(np.isnan(earlier), prices, earlier)
    index = pd.DatetimeIndex(days.view("datetime64[D]").astype("datetime64[us]"), name="date")
    frame = pd.DataFrame(table.T, index=index, columns=list(tickers), copy=False)
    empty = np.isnan(table).all(axis=0)
    return frame[~empty] if empty.any() else frame


def _conflict(quotes: list[Quotes], later: Quotes, day: np.datetime64) -> InputError:
    claims = [
        f"{price:.10g} in {series.source}"
        for series in quotes
        if series.ticker == later.ticker
        for price in series.prices[(series.days == day) & ~np.isnan(series.prices)][:1]
    ]
    return InputError(
        f"{later.ticker} occurs more than once, with conflicting prices on {day}: "
        f"{listing(claims, 3)}. Remove one, or give each security its own name in the header "
        "or the file name."
    )


def _lookalike_notes(sources: dict[str, str]) -> list[Note]:
    """Warn of tickers that may be two spellings of one security."""
    text = "{} may be one security, but are read as separate series."
    alike = (names for names in grouped(sources, spelling_key).values() if len(names) > 1)
    return [Note("spelling", names[0], text.format(" and ".join(names))) for names in alike]
