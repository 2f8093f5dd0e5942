"""What a run's option quotes hold, worked out before any job is planned.

As with prices, each chain is stored under a hash of its content, so that a job reruns only when
its own chain changes.
"""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from mhngarch.errors import InputError
from mhngarch.output.files import atomic_path
from mhngarch.output.text import digest, file_stems
from mhngarch.quotes.paths import quote_files
from mhngarch.run.reading_cache import read_unless_unchanged

_KEYS = (
    *("quotes", "quote_date", "quote_ticker", "quote_columns", "exchange", "dividends"),
    *("date_order", "decimal", "encoding"),
)


def _dividend_files(config: Mapping[str, Any]) -> list[Path]:
    named = config.get("dividends") or ()
    return [Path(path).expanduser() for path in ([named] if isinstance(named, str) else named)]


def _read_chains(config: Mapping[str, Any], tickers: list[str], cache: Path) -> dict[str, Any]:
    # Imported here because an unchanged run must start without pandas.
    import pandas as pd

    from mhngarch.data.dividends import read_dividends
    from mhngarch.data.exchange import require_exchange
    from mhngarch.data.from_config import read_options
    from mhngarch.quotes.dividends import own_rows
    from mhngarch.quotes.rates import with_lent_rates
    from mhngarch.quotes.read import read_quote_table
    from mhngarch.quotes.symbols import priced_as

    try:
        given = pd.Timestamp(config["quote_date"]) if config["quote_date"] else None
    except ValueError as error:
        raise InputError(f"Config key 'quote_date': {error}. Write it as YYYY-MM-DD.") from None
    exchange, options = config["exchange"], read_options(config)
    quotes = read_quote_table(
        config["quotes"], given, config["quote_ticker"], exchange, options, config["quote_columns"]
    )
    require_exchange(exchange, quotes.table["date"].max())
    dividends, notes = None, quotes.notes
    if paths := _dividend_files(config):
        dividends = read_dividends(paths, options)
        dividends.require_owners(quotes.table["ticker"].unique())
        notes = [*notes, *dividends.notes]
    chains, stems = {}, file_stems(quotes.table["ticker"].unique())
    table = with_lent_rates(quotes.table, exchange)
    for (ticker, date), chain in table.groupby(["ticker", "date"]):
        name = f"{digest(chain.to_csv(index=False))}.parquet"
        if not (cache / name).exists():
            with atomic_path(cache / name) as scratch:
                chain.to_parquet(scratch, index=False)
        described: dict[str, Any] = {"file": name, "date": f"{date:%Y-%m-%d}"}
        described["prices"] = priced_as(ticker, tickers)
        if dividends:
            own = own_rows(dividends, str(ticker))
            when = own["date"].dt.strftime("%Y-%m-%d").astype(object).fillna(own["days"])
            described["dividends"] = [*map(list, zip(when, own["amount"], strict=True))]
        chains[f"{stems[ticker]}_{date:%Y-%m-%d}"] = described
    return {"chains": chains, "notes": [asdict(note) for note in notes]}


def prepare_chains(
    config: Mapping[str, Any], tickers: list[str], cache: Path, code: str
) -> dict[str, Any]:
    """Read the quotes, unless they, the settings and the reader's `code` are unchanged.

    `chains` gives each chain's `file` in the cache, its `date`, its ticker in the `prices`,
    and its own `dividends` as pairs of ex-date and amount, if the config has any.
    """
    return read_unless_unchanged(
        cache / "chains.json",
        [code, [config.get(key) for key in _KEYS], tickers],
        [*quote_files(config["quotes"]), *filter(Path.exists, _dividend_files(config))],
        lambda: _read_chains(config, tickers, cache),
        lambda quotes: [chain["file"] for chain in quotes["chains"].values()],
    )


def index_chain(chains: Mapping[str, Any], stem: str, index: str) -> list[str]:
    """The name of the index's chain of the same day as a stock's, in a list; or an empty list."""
    own = chains[stem]
    if own["prices"] in (None, index):
        return []
    same_day = (name for name, chain in chains.items() if chain["date"] == own["date"])
    return [name for name in same_day if chains[name]["prices"] == index][:1]
