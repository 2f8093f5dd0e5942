"""Load and check the prices that a run's settings ask for."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from mhngarch.arrays import TRADING_DAYS
from mhngarch.data.earnings.calendar_file import Calendar, read_earnings
from mhngarch.data.price_files import read_price_files
from mhngarch.data.price_table import PriceTable
from mhngarch.data.sample import SAMPLE_INDEX, sample_prices, sample_start
from mhngarch.data.tickers import index_symbol, spelling_key, spellings_of
from mhngarch.data.universe import Universe, parse_window, select_universe
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, listing
from mhngarch.sheets.limits import require_size
from mhngarch.sheets.options import ReadOptions


class NotDownloaded(InputError):
    """Prices are missing and may not be fetched. `tickers` are those that the run would have."""

    def __init__(self, tickers: list[str]) -> None:
        super().__init__("Some prices have not been downloaded from Yahoo yet.")
        self.tickers = tickers


def load_universe(
    settings: Mapping[str, Any], download_folder: Path, download: bool = True
) -> Universe:
    """The run's checked prices, from files, Yahoo or the sample as `settings` say.

    Yahoo's prices are kept in `download_folder`. If some are missing there and `download` is false,
    it raises `NotDownloaded`.
    """
    index, start, end = settings.get("index"), settings.get("start"), settings.get("end")
    tickers, exclude = list(settings.get("tickers") or ()), list(settings.get("exclude") or ())
    window = parse_window(start, end)
    options = read_options(settings)
    extra_files = settings.get("extra_prices")
    extra = read_price_files(extra_files, options) if extra_files else None
    source = settings.get("source") or "sample"

    if settings.get("prices"):
        table = read_price_files(settings["prices"], options)
    elif source == "sample":
        table = sample_prices()
        index = index or SAMPLE_INDEX
        if not start and not end:
            start = sample_start(table)
    elif source == "yahoo":
        from mhngarch.data.yahoo.downloads import kept_file, yahoo_prices

        supplied = list(extra.prices.columns) if extra else []
        wanted = _wanted(index, tickers or supplied, exclude)
        spelled = settings.get("yahoo_symbols") or {}
        symbols = {t: spelled.get(t, t) for t in wanted if not spellings_of(t, supplied)}
        files = [kept_file(symbol, *window, download_folder) for symbol in symbols.values()]
        if not download and not all(file.exists() for file in files):
            raise NotDownloaded(wanted)
        table = yahoo_prices(symbols, *window, download_folder)
    else:
        raise InputError(f"`source` is {source!r}. Use sample or yahoo, or give `prices`.")

    if extra:
        table = _overlay(table, extra)
    if not index and len(table.prices.columns) != 1:
        raise _missing_index(list(table.prices.columns))
    days_per_year = settings.get("days_per_year") or TRADING_DAYS
    index = index or table.prices.columns[0]
    calendar = read_calendar(settings)
    dated = calendar.table if calendar else None
    universe = select_universe(table, index, tickers, exclude, start, end, days_per_year, dated)
    return universe.with_calendar(calendar)


def read_calendar(settings: Mapping[str, Any]) -> Calendar | None:
    """The earnings calendar that `settings` name, or None if they name none."""
    path = settings.get("earnings")
    return read_earnings(path, read_options(settings)) if path else None


def read_options(settings: Mapping[str, Any]) -> ReadOptions:
    """The reading options among `settings`; those that are absent or None keep their default."""
    keys = [field.name for field in fields(ReadOptions)]
    return ReadOptions(**{key: settings[key] for key in keys if settings.get(key)})


def _wanted(index: str | None, tickers: Sequence[str], exclude: Sequence[str]) -> list[str]:
    """The tickers that a run from Yahoo needs: the index, then the stocks not excluded."""
    if not index:
        raise _missing_index(tickers)
    if not tickers:
        raise InputError("With `source: yahoo`, list the stocks to download in `tickers`.")
    skipped = [index, *exclude]
    return [index, *(name for name in dict.fromkeys(tickers) if not spellings_of(name, skipped))]


def _missing_index(tickers: Sequence[str]) -> InputError:
    candidates = [name for name in tickers if index_symbol(name) or name.startswith("^")] or tickers
    choice = f" Candidates: {listing(candidates, 12)}." if candidates else ""
    return InputError(f"Name the market index with `index` (--index).{choice}")


def _overlay(table: PriceTable, extra: PriceTable) -> PriceTable:
    """The table with `extra`'s series added, each replacing any series of the same ticker.

    A series is replaced whole, since splicing two vendors' prices would leave a jump.
    """
    if table.prices.columns.empty:
        return extra
    supplied = {spelling_key(name): name for name in extra.prices.columns}
    replaced = {
        supplied[spelling_key(name)]: name
        for name in table.prices.columns
        if spelling_key(name) in supplied
    }
    notes = [note for note in table.notes if note.ticker not in replaced.values()]
    notes += extra.notes
    for name, source in extra.sources.items():
        instead = f", not from {table.sources[replaced[name]]}" if name in replaced else ""
        notes.append(Note("source", name, f"{name} comes from {source}{instead}.", warning=False))
    order = {old: new for new, old in replaced.items()}
    names = list(dict.fromkeys([*(order.get(n, n) for n in table.prices.columns), *extra.sources]))
    require_size(len(table.prices.index.union(extra.prices.index)), len(names), "The prices")
    kept = table.prices.drop(columns=list(replaced.values()))
    prices = pd.concat([kept, extra.prices], axis=1, sort=True)[names]
    sources = table.sources | extra.sources
    return PriceTable(prices, {name: sources[name] for name in names}, tuple(notes))
