"""A made-up option chain for examples, since real quotes cannot be shipped."""

import numpy as np
import pandas as pd

from mhngarch.pricing import black_scholes

_DATE, _SPOT, _RATE = "2022-12-28", 3783.22, 0.03
_EXPIRIES = ("2023-01-27", "2023-02-28", "2023-03-31", "2023-06-30", "2023-09-29")


def sample_quotes() -> pd.DataFrame:
    """A made-up chain of options on SP500, quoted on the last day of `sample_prices`.

    Its smile comes from the SSVI formula, and not from a GARCH model.

    Returns
    -------
    DataFrame
        One row a contract, with ticker, date, expiry, strike, kind, bid and ask: a call and a put
        at each of 31 strikes and five expiries.

    Examples
    --------
    >>> mhngarch.sample_quotes()["ticker"].unique().tolist()
    ['SP500']
    """
    frames, strikes = [], np.arange(3000.0, 4501, 50)
    for expiry in _EXPIRIES:
        years = (pd.Timestamp(expiry) - pd.Timestamp(_DATE)).days / 365
        over_forward = strikes / _SPOT * np.exp(-_RATE * years)
        # Gatheral and Jacquier's SSVI, which is free of arbitrage at these values.
        at_the_money, rho = 0.21**2 * years, -0.7
        x = 0.8 / np.sqrt(at_the_money) * np.log(over_forward)
        variance = at_the_money / 2 * (1 + rho * x + np.sqrt((x + rho) ** 2 + 1 - rho**2))
        value = black_scholes.time_value(over_forward, np.sqrt(variance))
        for kind, payoff in (("call", 1 - over_forward), ("put", over_forward - 1)):
            mid = _SPOT * (value + np.maximum(payoff, 0))
            keys = {"ticker": "SP500", "date": _DATE, "expiry": expiry, "strike": strikes}
            sides = {"bid": np.maximum(mid - 0.5, 0).round(2), "ask": (mid + 0.5).round(2)}
            frames.append(pd.DataFrame(keys | {"kind": kind} | sides))
    return pd.concat(frames, ignore_index=True)
