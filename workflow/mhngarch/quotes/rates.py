"""Interest rates for American chains, from a European chain of the same day and market.

Early exercise bends put-call parity, so an American chain does not show its own discount factors.
"""

import numpy as np
import pandas as pd

from mhngarch.data.exchange import AUTO, DEFAULT_EXCHANGE
from mhngarch.quotes.clock import home_of
from mhngarch.quotes.forwards import curve_discounts
from mhngarch.quotes.roots import rate_market

_SHORTEST_DAYS, _YEAR, _USUAL_RATE = 28, 365, 0.03


def _calendar_days(rows: pd.DataFrame, date: pd.Timestamp) -> np.ndarray:
    return (rows["expiry"] - date).dt.days.to_numpy()


def _rates(chain: pd.DataFrame) -> pd.Series:
    """The interest rate per calendar day up to each expiry. Empty if parity cannot settle it."""
    days = _calendar_days(chain, chain["date"].iloc[0])
    rows = chain.assign(days=days, mid=(chain["bid"] + chain["ask"]) / 2)
    rows = rows[(days >= _SHORTEST_DAYS) & (rows["bid"] > 0) & (rows["ask"] >= rows["bid"])]
    table = curve_discounts(rows, _USUAL_RATE / _YEAR, _YEAR).dropna()
    return (-np.log(table["discount"]) / table["days"]).groupby(table["days"]).mean()


def with_lent_rates(quotes: pd.DataFrame, exchange: str = AUTO) -> pd.DataFrame:
    """Give American quotes the discount factors of a European chain of the same day and market.

    They go in the column `lent_discount`, and that chain's ticker in `lender`. Without such a chain
    they are NaN and empty. `exchange` is the market of underlyings whose own is unknown.
    """
    if "lender" in quotes:
        return quotes
    quotes = quotes.reset_index(drop=True)
    discount, lender = np.full(len(quotes), np.nan), np.full(len(quotes), "", object)
    european = quotes["exercise"] == "european"
    if european.all() or not european.any():
        return quotes.assign(lent_discount=discount, lender="")
    usual = DEFAULT_EXCHANGE if exchange == AUTO else exchange
    markets = {t: rate_market(str(t), home_of(own), usual) for t, own in quotes.groupby("ticker")}
    needed = quotes[quotes["date"].isin(quotes.loc[~european, "date"])]
    for (date, _), day in needed.groupby(["date", needed["ticker"].map(markets)]):
        rates = {name: _rates(chain) for name, chain in day[european[day.index]].groupby("ticker")}
        best = max(rates, key=lambda name: len(rates[name]), default=None)
        if best is not None and len(rates[best]):
            own = day[~european[day.index]]
            days = _calendar_days(own, date)
            discount[own.index] = np.exp(-np.interp(days, rates[best].index, rates[best]) * days)
            lender[own.index] = best
    return quotes.assign(lent_discount=discount, lender=pd.Series(lender, dtype="str"))
