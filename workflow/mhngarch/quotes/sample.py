"""Select the quotes of one chain that a calibration fits: the standard sample.

They are out of the money, have a bid, and expire in two weeks to a year.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from mhngarch.arrays import TRADING_DAYS
from mhngarch.data.dividends import Dividends
from mhngarch.data.exchange import AUTO, DEFAULT_EXCHANGE, last_known_day, trading_days
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, counted
from mhngarch.pricing import black_scholes
from mhngarch.pricing.dividends import CashDividends
from mhngarch.quotes import early_exercise
from mhngarch.quotes.chain_curve import DEFAULT_RATE, Given, chain_curve
from mhngarch.quotes.clock import clock_notes, clock_of
from mhngarch.quotes.dividends import dividends_ahead, own_rows
from mhngarch.quotes.foreign import foreign_contracts
from mhngarch.quotes.forwards import EXPIRY, Curve, paired, parity_slope
from mhngarch.quotes.symbols import is_volatility_index

SHORTEST_DAYS, DELTAS = 10, (0.05, 0.95)
FEWEST_QUOTES, MOST_QUOTES = 10, 50_000
SAMPLE_COLUMNS = [
    *("ticker", "date", "expiry", "strike", "kind", "bid", "ask", "settlement"),
    *("days", "forward", "discount", "market_vol", "bid_vol", "ask_vol", "early_exercise"),
]


@dataclass(frozen=True)
class Conventions:
    """The interest rate, days per year and trading calendar that a calibration assumes.

    `rate` is annual, and is used where put-call parity gives none.
    """

    rate: float = DEFAULT_RATE
    days_per_year: float = TRADING_DAYS
    exchange: str = AUTO

    def of(self, chain: pd.DataFrame) -> "Conventions":
        """These conventions with the chain's own calendar, and the days per year that suit it."""
        exchange, year = clock_of(chain, self.exchange, self.days_per_year)
        return Conventions(self.rate, year, exchange)


@dataclass(frozen=True)
class Sample:
    """The quotes of one chain that a calibration fits, with the chain's forwards and rates.

    `quotes` has `SAMPLE_COLUMNS`, by ascending days. Its prices are European: `early_exercise` is
    what was taken out of an American mid price. `dropped` counts the other quotes by reason.
    """

    ticker: str
    date: pd.Timestamp
    quotes: pd.DataFrame
    curve: Curve
    days_per_year: float
    dropped: dict[str, int]
    notes: list[Note]
    exchange: str = DEFAULT_EXCHANGE

    @property
    def name(self) -> str:
        return chain_name(self.ticker, self.date)

    def disagrees_with(self, price: float, days_apart: int = 0) -> bool:
        """Whether a price is too far from the first forward for dividends and a day's move."""
        daily = self.quotes["market_vol"].iloc[:50].median() / np.sqrt(self.days_per_year)
        return _disagrees(self.curve, price, max(0.03, 2 * daily) * np.sqrt(1 + days_apart))


def chain_name(ticker: str, date: pd.Timestamp) -> str:
    """What messages call a chain, as in "SPX on 2023-09-01"."""
    return f"{ticker} on {date:%Y-%m-%d}"


def _disagrees(curve: Curve, price: float, tolerance: float) -> bool:
    return bool(abs(np.log(curve.implied_spot / price)) > tolerance + 2e-4 * curve.days[0])


def implied_vol(quotes: pd.DataFrame, prices: pd.Series, days_per_year: float) -> np.ndarray:
    """Annual Black volatilities of out-of-the-money `quotes` at these prices."""
    strike = (quotes["strike"] / quotes["forward"]).to_numpy()
    value = (prices / quotes["discount"] / quotes["forward"]).to_numpy()
    deviation = black_scholes.implied_deviation(strike, value)
    return deviation * np.sqrt(days_per_year / quotes["days"].to_numpy())


class _Sieve:
    """A chain's quotes as they are filtered, with a count of those dropped for each reason."""

    def __init__(self, rows: pd.DataFrame, name: str) -> None:
        self.rows, self.name = rows, name
        unread = {"repeats": "repeated", "nonstandard": "mini or adjusted"}
        counts = {why: int(rows[name].sum()) for name, why in unread.items() if name in rows}
        self.dropped = {why: count for why, count in counts.items() if count}
        self.total = len(rows) + sum(counts.values())

    def keep(self, good: pd.Series | np.ndarray, reason: str) -> None:
        """Drop the rows that are not `good`, and refuse the chain if too few are left."""
        if not good.all():
            self.dropped[reason] = int((~good).sum())
        self.rows = self.rows[good]
        if len(self.rows) < FEWEST_QUOTES:
            raise self.refusal(
                f"only {len(self.rows)} of its {counted(self.total, 'quote')} can be used, and "
                f"{FEWEST_QUOTES} are needed"
            )

    def refusal(self, cause: str) -> InputError:
        """The error for an unusable chain, which lists what was dropped."""
        counts = ", ".join(f"{count:,} {reason}" for reason, count in self.dropped.items())
        return InputError(
            f"The chain of {self.name} is unusable: {cause}. Dropped: {counts or 'none'}. "
            "Check the quote date, or take the quotes again during or just after trading hours."
        )


def _keep_own_contracts(sieve: _Sieve, spot: float, close: float, own: Conventions) -> list[Note]:
    """Drop stale and pre-split contracts, or refuse a chain that parity or the spot rules out."""
    everything = sieve.rows
    verdict = foreign_contracts(everything, own.days_per_year, own.rate, spot, close)
    kept = everything[~verdict.foreign & ~verdict.contradicted]
    slope = parity_slope(everything)
    if abs(slope - 1) > 0.5 and not abs(parity_slope(kept) - 1) <= 0.5:
        raise InputError(
            f"The chain of {sieve.name} breaks put-call parity: call less put falls by "
            f"{slope:.3g} for each unit of strike, not by about 1. Check that calls and puts are "
            "not swapped, and give prices in the strikes' unit."
        )
    if not verdict.cause:
        return []
    if verdict.foreign.mean() > 1 / 3 and paired(kept).empty and kept["forward"].isna().all():
        raise InputError(
            f"The chain of {sieve.name} disagrees with its {'spot' if spot > 0 else 'close'}: "
            f"{verdict.cause.partition('. ')[0]}. Check the quote date and the ticker, and that "
            "the price is not adjusted for a later split."
        )
    sieve.keep(~verdict.foreign, "from before a split or stale")
    sieve.keep(~verdict.contradicted[~verdict.foreign], "with a contradicted forward")
    message = f"{sieve.name}: {verdict.cause}. Those quotes are dropped."
    ticker = everything["ticker"].iloc[0]
    return [Note("foreign_contracts", ticker, message, warning=not verdict.is_harmless)]


def _own_dividends(
    dividends: Dividends | CashDividends | None, rows: pd.DataFrame, own: Conventions
) -> tuple[CashDividends | None, list[Note]]:
    """The chain's coming dividends, or None if the user's list does not tell them."""
    if not isinstance(dividends, Dividends):
        return dividends, []
    ticker, date, year = rows["ticker"].iloc[0], rows["date"].iloc[0], own.days_per_year
    if own_rows(dividends, ticker).empty:
        message = f"{ticker} is not among the dividends, so its forwards alone tell them."
        is_stock = (rows["exercise"] == "american").any()
        return None, [Note("dividends", ticker, message)] if is_stock else []
    # The forwards are still to be found. A call deep in the money is worth most of the spot.
    calls = rows[rows["kind"] == "call"]
    spot = np.fmin(rows["strike"].median(), (calls["strike"] + calls["mid"]).min())
    spot = rows["spot"].median() if rows["spot"].notna().any() else spot
    count, longest = partial(trading_days, own.exchange, date), int(min(rows["days"].max(), year))
    cash, notes = dividends_ahead(dividends, ticker, spot, date, count, year, longest)
    return cash or None, notes


def _take_out_early_exercise(sieve: _Sieve, spot: float, dividends: CashDividends) -> None:
    """Scale American prices down to European ones, and drop options worth exercising at once."""
    rows = sieve.rows
    premium = early_exercise.premiums(rows, spot, dividends) * (rows["exercise"] == "american")
    kept = 1 - premium / rows["mid"]
    prices = {name: rows[name] * kept for name in ("bid", "mid", "ask")}
    sieve.rows = rows.assign(early_exercise=premium, **prices)
    sieve.keep(premium.notna(), "worth exercising at once")


def _is_stale(rows: pd.DataFrame) -> pd.Series:
    """Whether a quote's whole spread is far from the median volatility of the strikes around it.

    That median is the quote's own on any slope, so only spikes are caught. Where strikes are few,
    the bottom of the smile would pass for one.
    """
    smile = rows.groupby(EXPIRY).ngroup().to_numpy()
    order, usual = np.lexsort((rows["strike"], smile)), np.full(len(rows), np.nan)
    medians = np.median(sliding_window_view(rows["market_vol"].to_numpy()[order], 7), axis=1)
    usual[order[3:-3]] = np.where(smile[order[:-6]] == smile[order[6:]], medians, np.nan)
    gap = np.maximum(rows["bid_vol"] - usual, usual - rows["ask_vol"])
    return (gap > 0.02 + 0.1 * usual) & (np.bincount(smile)[smile] >= 30)


def standard_sample(
    chain: pd.DataFrame,
    conventions: Conventions,
    close: float = np.nan,
    dividends: Dividends | CashDividends | None = None,
) -> Sample:
    """Select the quotes to fit from one ticker and date, or refuse the chain with the cause.

    The day's `close` serves as the spot where the quotes give no forward. Without `dividends`,
    an American chain's cash dividends are read from the steps in its forwards.
    """
    ticker, date = chain["ticker"].iloc[0], chain["date"].iloc[0]
    if is_volatility_index(ticker):
        raise InputError(
            f"The chain of {chain_name(ticker, date)} is outside this model: options on a "
            "volatility index are options on its futures, one for each expiry, and the index "
            "cannot be held as a stock can. Calibrate to the options of the stock index instead."
        )
    asked, conventions = conventions, conventions.of(chain)
    year, exchange = conventions.days_per_year, conventions.exchange
    days = trading_days(exchange, date, chain["expiry"]) - (chain["settlement"] == "open")
    rows = chain.assign(days=days, mid=(chain["bid"] + chain["ask"]) / 2)
    sieve, notes = _Sieve(rows, chain_name(ticker, date)), list[Note]()
    sieve.keep(sieve.rows["days"] > 0, "expired")
    sieve.keep(sieve.rows["bid"] > 0, "without a bid")
    sieve.keep(sieve.rows["ask"] >= sieve.rows["bid"], "with no ask or one below the bid")

    spot = float(chain["spot"].median())
    notes += _keep_own_contracts(sieve, spot, close, conventions)
    cash, found = _own_dividends(dividends, sieve.rows, conventions)
    terms = chain_curve(sieve.rows, Given(sieve.name, spot, close, conventions.rate, year, cash))
    forwards, curve, notes = terms.table, terms.curve, notes + found + terms.notes
    if _disagrees(curve, curve.spot, 0.03):
        raise sieve.refusal(
            f"put-call parity puts the underlying at {curve.implied_spot:,.2f}, and the file at "
            f"{spot:,.2f}, so the quotes are stale or in other units, or a large dividend goes "
            "ex before the first expiry and is not in `dividends`"
        )
    sieve.keep(sieve.rows["days"] >= SHORTEST_DAYS, f"under {SHORTEST_DAYS} days")
    sieve.keep(sieve.rows["days"] <= year, "over a year")
    sieve.rows = sieve.rows.drop(columns="forward").merge(forwards, "left", [*EXPIRY, "days"])
    sieve.keep(sieve.rows["forward"].notna(), "without a forward")
    above = sieve.rows["strike"] >= sieve.rows["forward"]
    sieve.keep(above == (sieve.rows["kind"] == "call"), "in the money")
    sieve.rows["early_exercise"] = 0.0
    if terms.american:
        start = early_exercise.quoted_spot(forwards, spot, curve.dividends)
        _take_out_early_exercise(sieve, start, curve.dividends)
    for price, vol in (("mid", "market_vol"), ("bid", "bid_vol"), ("ask", "ask_vol")):
        sieve.rows[vol] = implied_vol(sieve.rows, sieve.rows[price], year)
    sieve.keep(sieve.rows["market_vol"].notna(), "outside the no-arbitrage bounds")
    rows = sieve.rows
    deviation = rows["market_vol"] * np.sqrt(rows["days"] / year)
    delta = black_scholes.call_delta(rows["strike"] / rows["forward"], deviation)
    sieve.rows = rows.assign(stale=_is_stale(rows))
    sieve.keep((DELTAS[0] <= delta) & (delta <= DELTAS[1]), "far from the money")
    sieve.keep(~sieve.rows["stale"], "out of line with neighbouring strikes")

    quotes = sieve.rows.sort_values(["days", "expiry", "strike"], ignore_index=True)
    if len(quotes) > MOST_QUOTES:
        raise InputError(
            f"{sieve.name} has {len(quotes):,} usable quotes, beyond the size limit of "
            f"{MOST_QUOTES:,} for one chain. Keep fewer strikes."
        )
    if quotes["expiry"].max() > (known := last_known_day(exchange, date)):
        message = f"{sieve.name}: the calendar ends on {known:%Y-%m-%d}; later weekdays all count."
        notes.append(Note("calendar_ends", ticker, message))
    notes += clock_notes(chain, sieve.name, quotes["expiry"], asked.exchange, asked.days_per_year)
    return Sample(ticker, date, quotes[SAMPLE_COLUMNS], curve, year, sieve.dropped, notes, exchange)
