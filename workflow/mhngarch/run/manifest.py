"""What a run's prices hold, worked out before any job is planned.

Each ticker's prices are stored under a hash of their content. A job's input therefore changes
only when its own prices do, and a dry run shows exactly what a change would cost.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from mhngarch.data.paths import price_files
from mhngarch.errors import InputError
from mhngarch.output.files import file_digest
from mhngarch.output.notes import Note, listing
from mhngarch.run.reading_cache import read_unless_unchanged

DATA_KEYS = (
    *("source", "prices", "extra_prices", "yahoo_symbols", "index", "tickers", "exclude"),
    *("start", "end", "date_order", "decimal", "encoding", "price_column", "days_per_year"),
    "earnings",
)
PAPER_FEATURED = ("CVX", "CSCO", "KO", "DOW", "GS", "HD")


@dataclass(frozen=True)
class Manifest:
    """`tickers` lists the index first. `panel` and `series` name files in the cache folder.

    `earnings` has each stock's `Announcements`, as JSON, and `foreseen` its days for a backtest.
    `calendar_remarks` are the messages of those `notes` that are about the earnings calendar.
    """

    tickers: list[str]
    available: list[str]
    first_date: str = ""
    last_date: str = ""
    panel: str = ""
    series: dict[str, str] = field(default_factory=dict)
    notes: list[dict[str, Any]] = field(default_factory=list)
    file_hashes: dict[str, str] = field(default_factory=dict)
    earnings: dict[str, dict[str, list[Any]]] = field(default_factory=dict)
    foreseen: dict[str, list[str]] = field(default_factory=dict)
    calendar_remarks: list[str] = field(default_factory=list)


def _source_files(config: Mapping[str, Any], downloads: Path) -> list[Path]:
    named = config["prices"] + config["extra_prices"]
    files = price_files(named) if named else []
    if not config["prices"] and config["source"] == "yahoo":
        files += sorted(path for path in downloads.rglob("[!.]*") if path.is_file())
    if config.get("earnings"):
        files.append(Path(config["earnings"]).expanduser())
        if not files[-1].is_file():
            raise InputError(f"The earnings calendar {files[-1]} is not a file. Check the path.")
    return files


def _unused_extras(config: Mapping[str, Any], used: list[str]) -> list[Note]:
    """A warning if `extra_prices` supplies series that `tickers` does not list."""
    if not (config["extra_prices"] and config["tickers"]):
        return []
    from mhngarch.data.from_config import read_options
    from mhngarch.data.price_files import read_price_files
    from mhngarch.data.tickers import spellings_of

    supplied = read_price_files(config["extra_prices"], read_options(config)).prices.columns
    known = [*used, *config["tickers"], *config["exclude"]]
    unused = [name for name in supplied if not spellings_of(name, known)]
    message = (
        f"`extra_prices` supplies {listing(unused)}, which this run does not use. To fit a "
        "series, add it to `tickers`."
    )
    return [Note("unused_prices", "", message)] if unused else []


def _read_prices(
    config: Mapping[str, Any], downloads: Path, cache: Path, download: bool
) -> Manifest:
    # Imported here because an unchanged run must start without pandas.
    from mhngarch.data.from_config import NotDownloaded, load_universe, read_calendar
    from mhngarch.stored.panel import Panel, store_panel

    try:
        universe = load_universe({key: config.get(key) for key in DATA_KEYS}, downloads, download)
    except NotDownloaded as pending:
        return Manifest(
            pending.tickers, pending.tickers, config["start"] or "", config["end"] or ""
        )
    frame = universe.prices
    panel = Panel(frame.index.to_numpy(), list(frame), frame.to_numpy(), universe.raw.to_numpy())
    calendar = read_calendar(config)
    remarks = [note for note in universe.notes if note.kind.startswith("earnings")]
    remarks += calendar.notes if calendar else []
    return Manifest(
        tickers=panel.tickers,
        available=list(universe.available),
        first_date=f"{frame.index[0]:%Y-%m-%d}",
        last_date=f"{frame.index[-1]:%Y-%m-%d}",
        panel=store_panel(panel, cache),
        series={ticker: store_panel(panel.select([ticker]), cache) for ticker in panel.tickers},
        notes=[asdict(note) for note in (*universe.notes, *_unused_extras(config, panel.tickers))],
        file_hashes={str(path): file_digest(path) for path in _source_files(config, downloads)},
        earnings={
            ticker: {name: list(days) for name, days in asdict(own).items()}
            for ticker, own in universe.announcements.items()
        },
        foreseen={ticker: list(days) for ticker, days in universe.foreseen.items()},
        calendar_remarks=[note.message for note in remarks],
    )


def prepare_prices(config: Mapping[str, Any], cache: Path, code: str, dry_run: bool) -> Manifest:
    """Read and check the prices, unless they, the settings and the reader's `code` are unchanged.

    A dry run downloads nothing. If it would have to, its manifest has no `panel`, and the
    tickers and dates that were asked for.
    """
    downloads = Path(config["out"]) / "downloads"
    found = read_unless_unchanged(
        cache / "manifest.json",
        [code, [config.get(key) for key in DATA_KEYS]],
        _source_files(config, downloads),
        lambda: asdict(_read_prices(config, downloads, cache, download=not dry_run)),
        lambda manifest: [manifest["panel"], *manifest["series"].values()],
    )
    return Manifest(**found)


def printed_manifest(config: Mapping[str, Any], table: Path) -> Manifest:
    """That of a run on the printed Table 1, which has tickers and no prices."""
    needs_prices = ("prices", "extra_prices", "index", "tickers", "exclude", "start", "end")
    for key in (*needs_prices, "earnings", "quotes", "dividends", "positions", "holdings"):
        if config[key]:
            raise InputError(
                f"`source: printed` takes the paper's Table 1 as it stands, so `{key}` has no "
                "use. Leave it out, or run config/paper.yaml to estimate from prices."
            )
    if isinstance(config["rate"], str):
        raise InputError("`source: printed` has no dates, so `rate` must be one number.")
    tickers = [row.split(",")[0] for row in table.read_text().splitlines()[1:]]
    return Manifest(tickers, tickers, file_hashes={f"resources/{table.name}": file_digest(table)})


def featured_stocks(config: Mapping[str, Any], manifest: Manifest) -> list[str]:
    """The stocks for each figure's first page: those asked for, or the paper's and then any."""
    stocks = manifest.tickers[1:]
    known = {*manifest.available, *manifest.tickers, *config["exclude"], *PAPER_FEATURED}
    for ticker in config["featured"]:
        if ticker not in known:
            from mhngarch.data.tickers import nearest_ticker_hint

            hint = nearest_ticker_hint(ticker, stocks)
            raise InputError(f"Config key 'featured': there are no prices for {ticker!r}. {hint}")
    chosen = [ticker for ticker in config["featured"] if ticker in stocks]
    usual = dict.fromkeys([ticker for ticker in PAPER_FEATURED if ticker in stocks] + stocks)
    return chosen or list(usual)[:6]


def describe_data(config: Mapping[str, Any], manifest: Manifest) -> str:
    """The line that names the data set on figures and in the report."""
    if config["source"] == "printed":
        return f"Data set: {config['name']} (the parameters of the paper's Table 1; no prices)."
    bundled = config["source"] == "sample" and not config["prices"]
    origin = " (skfolio's bundled prices, not the paper's data)" if bundled else ""
    return (
        f"Data set: {config['name']}{origin}. Index {manifest.tickers[0]}, "
        f"{manifest.first_date} to {manifest.last_date}."
    )
