"""Which stocks may be held tomorrow."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from mhngarch.arrays import STALE_DAYS
from mhngarch.data.halts import is_halted
from mhngarch.data.split_signs import RECENT_DAYS, suspected_splits
from mhngarch.model.market import Market
from mhngarch.output.notes import Note

DELISTED = f"it has no return in the last {STALE_DAYS} days"


def is_delisted(returns: pd.Series) -> bool:
    """Whether a stock's last few returns are all zero or missing."""
    return bool((returns.tail(STALE_DAYS).fillna(0) == 0).all())


def halted(prices: pd.DataFrame) -> dict[str, str]:
    """The reason for each stock that cannot be traded at the last close; raw prices or checked.

    Unlike its returns, a stock's prices show it trading again on the day that it reopens.
    """
    stopped = is_halted(prices.to_numpy())[-1]
    return dict.fromkeys(prices.columns[1:][stopped[1:]], DELISTED)


def recently_split(prices: pd.DataFrame, earnings: np.ndarray | None = None) -> dict[str, str]:
    """The reason for each stock whose forecasts rest on what may be an unadjusted split.

    `earnings` marks the returns that hold an announcement, with shape (days - 1, assets).
    """
    closes, recent, reasons = prices.to_numpy(), len(prices) - RECENT_DAYS, {}
    for column, ticker in enumerate(prices.columns[1:], start=1):
        announced = None if earnings is None else np.append(False, earnings[:, column])
        rows = suspected_splits(closes[:, column], closes[:, 0], recent, announced)
        if rows and rows[-1] >= recent:
            day = prices.index[rows[-1]]
            reasons[ticker] = f"its move on {day:%Y-%m-%d} looks like an unadjusted split"
    return reasons


def untradable(
    stale: Mapping[str, str], split: Mapping[str, str], viewed: Collection[str]
) -> dict[str, str]:
    """The reason for each stock that is halted (`stale`), or that has a suspected `split`.

    An unadjusted split reads as a crash, which inflates the expected return. So such a stock may be
    traded only if the user gives its expected return, and it is among the `viewed`.
    """
    remedy = "; adjust its prices, or give it `expected_returns` if the move was real"
    return {**{t: why + remedy for t, why in split.items() if t not in viewed}, **stale}


def holdable(market: Market, reasons: Mapping[str, str]) -> Market:
    """The market without the stocks that have one of the `reasons` not to be traded."""
    return market.select(ticker for ticker in market.stocks if ticker not in reasons)


def unreliable_notes(reasons: Mapping[str, str]) -> list[Note]:
    """A warning for each stock whose results rest on old prices or on a suspected split."""
    return [
        Note("delisting", ticker, f"The results for {ticker} rest on old prices: {reason}.")
        if reason == DELISTED
        else Note("split", ticker, f"The results for {ticker} are doubtful: {reason}.")
        for ticker, reason in reasons.items()
    ]


def left_out_notes(reasons: Mapping[str, str]) -> list[Note]:
    """A warning for each stock that portfolios leave out, for the reason given."""
    return [
        Note("left_out", ticker, f"{ticker} is left out of portfolios: {reason}.")
        for ticker, reason in reasons.items()
    ]
