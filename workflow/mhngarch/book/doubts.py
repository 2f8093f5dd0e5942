"""Warn of doubtful marks, as seriously as they affect the result.

The book is valued again as it would be if the doubt were right, and the two one-day VaRs are
compared on a few common paths.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats, random_stream
from mhngarch.book.marked import MarkedBook
from mhngarch.book.moves import Moves, simulated_moves
from mhngarch.book.option_marks import expected_deviations
from mhngarch.book.revaluation import Revaluation
from mhngarch.output.notes import Note, listing

_PATHS, _TAIL = 2000, 0.01
# An effect of this share of the VaR is worth a caution, and a serious warning.
_NOTICEABLE, _SERIOUS = 0.1, 0.25
# Of the money in shares and under option. A VaR below this is as good as none.
_NO_RISK = 1e-5
# A file's stock price this far from the model's close is worth a caution, and a serious warning.
_ANOTHER_HOUR, _ANOTHER_PRICE = 0.005, 0.05
# A volatility is in doubt below this share of the model's, or if the clock changes it by this much.
_CHEAP, _OTHER_CLOCK = 0.5, 0.05


class Effects:
    """What other spots or volatilities would do to a book's value and VaR."""

    def __init__(self, book: MarkedBook) -> None:
        self.book, self.spots = book, book.today.spots(book.joint.market.tickers)

    @cached_property
    def _moves(self) -> Moves:
        return simulated_moves(self.book.joint, 1, _PATHS, random_stream(0, "doubts"))

    def _value_and_var(self, spots: Floats, volatility: Floats) -> Floats:
        book, own = self.book, self.book.options
        # Early exercise is slow to value, and changes little in a comparison.
        european = np.zeros_like(own.american)
        own = replace(own, spot=spots[own.asset], volatility=volatility, american=european)
        prices = np.where(book.asset < 0, 1, spots[book.asset])
        prices[book.option_rows] = own.european(own.spot, volatility)[:, 0]
        other = replace(book, options=own, table=book.table.assign(price=prices))
        gains = Revaluation(other, 1).gains(self._moves, random_stream(0, "doubts", "volatility"))
        return np.array(
            [prices @ (book.units * book.exchange.rate), -np.quantile(gains.sum(axis=0), _TAIL)]
        )

    @cached_property
    def _as_marked(self) -> Floats:
        return self._value_and_var(self.spots, self.book.options.volatility)

    def of(self, spots: Floats, volatility: Floats) -> tuple[float, float, float]:
        """The changes in the value and in the VaR, and the VaR against which to judge them."""
        book, risky = self.book, self.book.asset >= 0
        value, var = self._value_and_var(spots, volatility) - self._as_marked
        least = (
            _NO_RISK
            * np.abs(book.units * book.exchange.rate)[risky]
            @ self.spots[book.asset[risky]]
        )
        return value, var, max(abs(self._as_marked[1]), least)

    def of_volatilities(self, doubted: np.ndarray, others: Floats, share: float) -> str:
        """The effect of the `others`, in words; empty if it is below this `share` of the VaR."""
        if not doubted.any():
            return ""
        volatility = np.where(doubted[:, None], others, self.book.options.volatility)
        value, var, scale = self.of(self.spots, volatility)
        if max(abs(value), abs(var)) <= share * scale:
            return ""
        return (
            f"the book's value would change by {value:+,.0f}, and its one-day VaR by about "
            f"{var:+,.0f}"
        )


def price_notes(book: MarkedBook, stated: pd.Series, effects: Effects | None) -> list[Note]:
    """Warn of stock prices `stated` in the book that disagree with the model's last closes."""
    tickers = book.joint.market.tickers
    closes = pd.Series(book.today.spots(tickers), tickers)
    gaps = np.log(stated / closes[stated.index]).abs()
    doubted = stated[(gaps > _ANOTHER_HOUR) & (gaps <= _ANOTHER_PRICE)]
    optioned, effect = doubted.index.intersection(book.table["ticker"].iloc[book.option_rows]), ""
    if effects and len(optioned):
        spots = doubted.reindex(tickers).fillna(closes).to_numpy()
        _, var, scale = effects.of(spots, book.options.volatility)
        if abs(var) > _SERIOUS * scale:
            effect = (
                f" At the book's prices the one-day VaR would change by about {var:+,.0f}. Export "
                "the positions at the close, or update the model."
            )
    notes = []
    for ticker in stated.index[gaps > _ANOTHER_HOUR]:
        price, close = stated[ticker], closes[ticker]
        message = (
            f"The book prices {ticker} at {price:,.6g}, but the model's last close is "
            f"{close:,.6g} ({price / close - 1:+.1%}). The model's is used."
        )
        serious = effect if ticker in optioned else ""
        if gaps[ticker] > _ANOTHER_PRICE:
            serious = " Check the dates, the currency, and for a split."
        notes.append(Note("book_price" if serious else "other_price", ticker, message + serious))
    return notes


def cheap_notes(effects: Effects) -> list[Note]:
    """Warn of options whose marks imply far less volatility than the model has, if it matters."""
    book, options = effects.book, effects.book.options
    market, rows = book.today.joint.market, book.table.iloc[book.option_rows]
    model = expected_deviations(market.select(book.joint.market.tickers), options)
    model /= np.sqrt(np.maximum(options.days, 1) / options.days_per_year)
    # In a crisis the model's volatility can rightly be far above the market's.
    returns = np.log(book.today.prices[book.joint.market.tickers]).diff()
    usual = returns.std().to_numpy()[options.asset] * np.sqrt(options.days_per_year)
    cheap = (options.volatility < _CHEAP * np.minimum(model, usual))[:, 0]
    cheap &= rows["mark"].isin(["price", "implied_vol"]).to_numpy()
    if not (effect := effects.of_volatilities(cheap, model, _SERIOUS)):
        return []
    pairs = zip(rows.index[cheap], options.volatility[cheap, 0], model[cheap, 0], strict=True)
    named = [f"{name} at {own:.1%} for {theirs:.0%}" for name, own, theirs in pairs]
    message = (
        f"Marked far below the model's volatility: {listing(named)}. At the model's, {effect}. "
        "Correct any stale price or placeholder, or leave it blank to use the model's."
    )
    return [Note("book_price", "", message)]


def clock_notes(effects: Effects, to_trading_time: Floats) -> list[Note]:
    """Warn if it matters whether the stated implied volatilities are in calendar time."""
    book, volatility = effects.book, effects.book.options.volatility
    rows = book.table.iloc[book.option_rows]
    doubted = (np.abs(to_trading_time - 1) > _OTHER_CLOCK)[:, 0]
    doubted &= (rows["mark"] == "implied_vol").to_numpy()
    if not (effect := effects.of_volatilities(doubted, volatility * to_trading_time, _NOTICEABLE)):
        return []
    message = (
        f"The implied volatility of {listing(rows.index[doubted].tolist())} is read in trading "
        f"time, but brokers state it in calendar time. Read so, {effect}. Say which with "
        '`vol_time` (--vol-time): "calendar" or "trading".'
    )
    return [Note("vol_time", "", message)]
