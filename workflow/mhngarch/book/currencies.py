"""The exchange rates that convert a book's holdings. Each is one more series of the model."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.book.today import Today
from mhngarch.errors import InputError
from mhngarch.positions.columns import CURRENCIES

# Dollars for one unit, to within a factor of two since 2000. It only shows an inverted series.
_ROUGH_DOLLARS = {
    code: dollars
    for dollars, codes in (
        (1.0, "USD EUR GBP CHF CAD AUD NZD SGD"),
        (0.27, "PLN ILS BRL"),
        (0.13, "HKD CNY CNH SEK NOK DKK"),
        (0.07, "MXN ZAR"),
        (0.04, "CZK TWD"),
        (0.016, "INR"),
        (0.009, "JPY"),
        (0.004, "HUF"),
        (0.0009, "KRW"),
    )
    for code in codes.split()
}


@dataclass(frozen=True)
class Exchange:
    """How a book's holdings convert to its `currency`, which is empty if nothing names one.

    `series` has the model's ticker for each foreign currency. By holding, `asset` is the place of
    that series in the book's model, or -1, and `rate` is its last close, or 1.
    """

    currency: str
    series: dict[str, str]
    asset: np.ndarray
    rate: Floats

    def growth(self, levels: Floats) -> Floats:
        """Each holding's exchange rate over today's, after log returns (assets, scenarios)."""
        return np.where(self.asset[:, None] < 0, 1, np.exp(levels)[self.asset])


def pair_of(ticker: str) -> str:
    """EURUSD for EURUSD=X or EUR/USD, and USDJPY for Yahoo's JPY=X; empty if it is no pair."""
    found = re.fullmatch(r"([A-Z]{3})?[/._-]?([A-Z]{3})(=X| CURNCY)?", ticker.upper())
    return f"{found[1] or 'USD'}{found[2]}" if found and (found[1] or found[3]) else ""


def rates_among(tickers: Iterable[str]) -> list[str]:
    """The tickers that are exchange rates, either way round."""
    codes = set(CURRENCIES.split())
    return [t for t in tickers if (pair := pair_of(t)) and {pair[:3], pair[3:]} <= codes]


def _series(today: Today, code: str, base: str, stated: float) -> str:
    """The model's series of the price of `code` in `base`. `stated` is the file's own, or NaN."""
    pairs = {pair_of(t): t for t in (*today.unusable, *today.joint.market.tickers)}
    needed = f"the series {code}{base} (or {code}{base}=X), the price of one {code} in {base}"
    if not (ticker := pairs.get(code + base)):
        inverse = pairs.get(base + code)
        has = f" Its {inverse} is the inverse: take 1 over it, and rename it." if inverse else ""
        raise InputError(
            f"The book has several currencies, {code} beside {base}, so the model needs {needed}."
            f"{has} Add it to the prices and fit again. Or fit to prices that are all converted, "
            "and set `converted=True` (--converted)."
        )
    if ticker in today.unusable:
        raise InputError(f"{ticker} cannot convert {code}, since {today.unusable[ticker]}.")
    rough = _ROUGH_DOLLARS.get(code, math.nan) / _ROUGH_DOLLARS.get(base, math.nan)
    close = today.spots([ticker])[0]
    for expected, least in ((stated, 0.02), (rough, 1.0)):
        if abs(np.log(expected)) > least and abs(np.log(close * expected)) < abs(np.log(expected)):
            raise InputError(
                f"{ticker} closes at {close:.4g}, but one {code} is worth about {expected:.3g} "
                f"{base}, so it is inverted. The model needs {needed}: take 1 over it."
            )
    return ticker


def needed_series(
    today: Today, table: pd.DataFrame, base: str, stated: Mapping[str, float]
) -> dict[str, str]:
    """The model's exchange rate for each foreign currency of a matched table of holdings."""
    foreign = sorted(set(table["currency"]) - {"", base})
    return {code: _series(today, code, base, stated.get(code, math.nan)) for code in foreign}


def exchange_of(
    today: Today, table: pd.DataFrame, base: str, series: dict[str, str], tickers: list[str]
) -> Exchange:
    """The conversion of each holding, in a model of these `tickers`."""
    asset = pd.Index(tickers).get_indexer([series.get(code, "") for code in table["currency"]])
    return Exchange(base, series, asset, np.where(asset < 0, 1.0, today.spots(tickers)[asset]))
