"""Today's value, implied volatility and greeks of each holding."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.book import delivery, matching
from mhngarch.book.currencies import exchange_of, needed_series
from mhngarch.book.doubts import Effects, cheap_notes, clock_notes, price_notes
from mhngarch.book.implied_jumps import with_implied_jumps
from mhngarch.book.marked import MarkedBook
from mhngarch.book.option_marks import dear_notes, marked_options
from mhngarch.book.options import Options
from mhngarch.book.terms import book_currency, stated_spots
from mhngarch.book.today import Today
from mhngarch.data.sessions import day_count_notes
from mhngarch.errors import InputError
from mhngarch.model.market import Market
from mhngarch.output.notes import Note, counted, listing
from mhngarch.positions.record import OPTION_KINDS, Holdings
from mhngarch.pricing.dividends import CashDividends
from mhngarch.quotes.dividends import dividends_ahead

GREEKS = ("delta", "gamma", "vega", "theta")
MOST_HOLDINGS = 10_000
VOL_TIMES = ("trading", "calendar")
_TERMS = ("ticker", "kind", "group", "quantity", "strike", "expiry", "multiplier")
_STYLES = ("exercise", "settlement", "delivery", "currency")


def _days_left(today: Today, rows: pd.DataFrame) -> np.ndarray:
    """Each option's trading days to expiry.

    A contract that settles at the open has a day less, but still the risk of its last night.
    """
    days = today.days_until(rows["expiry"])
    return days - ((rows["settlement"] == "open").to_numpy() & (days > 1))


def _to_trading_time(today: Today, rows: pd.DataFrame, options: Options) -> Floats:
    """The factor that turns a volatility over calendar days into one over trading days."""
    calendar_years = (rows["expiry"] - today.date).dt.days.to_numpy()[:, None] / 365
    return np.sqrt(calendar_years / np.maximum(options.days, 1) * options.days_per_year)


def _dividends(
    today: Today, market: Market, spots: Floats, asset: np.ndarray, days: np.ndarray
) -> tuple[dict[int, CashDividends], list[Note]]:
    underlyings, found, notes = np.unique(asset).tolist(), {}, []
    if today.dividends is None:
        return {}, []
    today.dividends.require_owners([market.tickers[own] for own in underlyings])
    year = market.days_per_year
    for own in underlyings:
        ticker, longest = market.tickers[own], int(days[asset == own].max())
        found[own], more = dividends_ahead(
            today.dividends, ticker, spots[own], today.date, today.days_until, year, longest
        )
        notes += more
    return {own: cash for own, cash in found.items() if cash}, notes


def _yields(today: Today, market: Market) -> Floats:
    given = {}
    for name, value in today.dividend_yields.items():
        if not (ticker := today.ticker_of(name)):
            raise InputError(f"`dividend_yields` names {name}, which the model has no prices for.")
        if not -0.5 <= value <= 0.5:
            raise InputError(
                f"`dividend_yields` gives {value:g} for {name}. Write a decimal: 0.02 is 2% a year."
            )
        given[ticker] = value
    return np.array([given.get(ticker, 0.0) for ticker in market.tickers])


def _contracts(
    today: Today, market: Market, rows: pd.DataFrame, asset: np.ndarray, spots: Floats
) -> tuple[Options, list[Note]]:
    """The options with the volatilities that the book states, which may be NaN."""
    days = _days_left(today, rows)
    dividends, notes = _dividends(today, market, spots, asset, days)
    columns = {
        "asset": asset,
        "side": np.where(rows["kind"] == "call", 1.0, -1.0),
        "strike": rows["strike"].to_numpy(float),
        "days": days,
        "american": (rows["exercise"] == "american").to_numpy(),
        "delivers": (rows["delivery"] == "shares").to_numpy(),
        "spot": spots[asset],
        "dividend_yield": _yields(today, market)[asset],
        "volatility": rows["implied_vol"].to_numpy(float),
    }
    shaped, year = {name: own[:, None] for name, own in columns.items()}, market.days_per_year
    options = Options(**shaped, dividends=dividends, rate=market.rate * year, days_per_year=year)
    return options, notes


def _expiry_notes(options: Options, names: pd.Index) -> list[Note]:
    if not len(ending := names[options.days[:, 0] == 0].tolist()):
        return []
    message = (
        f"{counted(len(ending), 'option')} expiring today: {listing(ending)}. Each counts at its "
        "intrinsic value, with the shares of an assignment or of an exercise that hedges. If the "
        "book already holds those shares, remove the option."
    )
    return [Note("expires_today", "", message)]


def _delivered_today(book: MarkedBook) -> Floats:
    """The shares that each option leaves in the book by expiring today."""
    options, shares = book.options, np.zeros(len(book.options))
    for asset in np.unique(options.asset[options.days == 0]).tolist():
        rows = options.by_asset[asset]
        own, units = options[rows], book.units[book.option_rows[rows], None]
        due = delivery.shares_at_expiry(own, units, own.spot) * (own.days == 0)
        shares[rows] = delivery.kept_shares(own, units, own.days > 0, book.shares[asset], due)[:, 0]
    return shares


def _valued(book: MarkedBook, sources: np.ndarray) -> MarkedBook:
    """The book with each holding's price, value and greeks. `sources` are its options' marks.

    A price is in the holding's own currency, and all amounts are in the book's.
    """
    options, places, is_cash = book.options, book.option_rows, book.asset < 0
    spots = book.today.spots(book.joint.market.tickers)[book.asset]
    a_share = np.zeros((len(spots), 1 + len(GREEKS)))
    a_share[:, 0], a_share[:, 1] = np.where(is_cash, 1, spots), np.where(is_cash, 0, spots)
    a_share[places] = options.value_and_greeks()
    amounts = a_share * book.units[:, None]
    amounts[places, 1] += _delivered_today(book) * spots[places]
    amounts *= book.exchange.rate[:, None]
    days, volatility = np.full((2, len(spots)), np.nan)
    days[places] = options.days[:, 0]
    volatility[places] = np.where(options.days, options.volatility, np.nan)[:, 0]
    marks = np.where(is_cash, "", "close").astype(object)
    marks[places] = sources
    columns = {name: book.table[name].array for name in _TERMS}
    columns |= {"days": days, "price": a_share[:, 0], "implied_vol": volatility, "mark": marks}
    columns |= dict(zip(("value", *GREEKS), amounts.T + 0, strict=True))
    columns |= {name: book.table[name].array for name in _STYLES}
    return replace(book, table=pd.DataFrame(columns, book.table.index))


def _require_markable(holdings: Holdings, vol_time: str | None, currency: str | None) -> None:
    if len(holdings.table) > MOST_HOLDINGS:
        raise InputError(
            f"The book has {len(holdings.table):,} holdings, and the limit is {MOST_HOLDINGS:,}. "
            "Split it, or use fewer groups."
        )
    if vol_time not in (None, *VOL_TIMES):
        raise InputError(
            f'`vol_time` must be "calendar", as brokers state implied volatilities, or "trading"; '
            f"got {vol_time!r}."
        )
    if currency is not None and not re.fullmatch("[A-Za-z]{3}", str(currency)):
        raise InputError(
            f"`currency` must be a code of three letters, such as USD; got {currency!r}."
        )


def mark_book(
    today: Today,
    holdings: Holdings,
    skip_unvalued: bool = False,
    *,
    vol_time: str | None = None,
    currency: str | None = None,
    also: Iterable[str] = (),
    doubts: bool = True,
) -> MarkedBook:
    """Value the holdings at the model's last closes. Those that cannot be valued are an error.

    `vol_time` is the clock of the stated implied volatilities; None is trading time, with a warning
    where it matters. The model's tickers in `also` are simulated though not held, so that two books
    can share their paths. Without `doubts`, no mark is judged by its effect on the VaR. `currency`
    is that of the figures, by default the book's.
    """
    _require_markable(holdings, vol_time, currency)
    chosen = (currency or "").upper()
    table, left_out, notes = matching.match_holdings(today, holdings, skip_unvalued, chosen)
    base = chosen or book_currency(today, holdings, table)
    series = needed_series(today, table, base, holdings.rates if base == holdings.currency else {})
    is_cash = (table["kind"] == "cash").to_numpy()
    held = {*table["ticker"][~is_cash], *series.values(), *also}
    joint = today.joint.select(t for t in today.joint.market.tickers if t in held)
    market, stated = joint.market, stated_spots(table)
    asset = np.where(is_cash, -1, pd.Index(market.tickers).get_indexer(table["ticker"]))
    notes += matching.date_notes(today, holdings)

    spots, places = today.spots(market.tickers), np.flatnonzero(table["kind"].isin(OPTION_KINDS))
    places = places[np.argsort(asset[places], kind="stable")]
    rows = table.iloc[places]
    options, dividend_notes = _contracts(today, market, rows, asset[places], spots)
    to_trading_time = _to_trading_time(today, rows, options)
    if vol_time == "calendar":
        options = replace(options, volatility=options.volatility * to_trading_time)
    options, sources, mark_notes = marked_options(market, options, rows, stated)
    notes += dividend_notes + mark_notes + _expiry_notes(options, rows.index)
    notes += dear_notes(market, options, rows.index)
    notes += day_count_notes(today.prices.index) if len(rows) else []

    joint = replace(joint, market=with_implied_jumps(market, options[sources != "model"]))
    units = (table["quantity"] * table["multiplier"]).to_numpy(float)
    exchange = exchange_of(today, table, base, series, market.tickers)
    book = MarkedBook(
        today, holdings, joint, table, asset, units, exchange, options, places, left_out, []
    )
    book = _valued(book, sources)
    effects = Effects(book) if doubts and len(rows) else None
    notes += price_notes(book, stated, effects)
    notes += cheap_notes(effects) if effects else []
    notes += clock_notes(effects, to_trading_time) if effects and not vol_time else []
    dividend_notes = list(today.dividends.notes) if today.dividends else []
    return replace(book, notes=[*holdings.notes, *dividend_notes, *notes])
