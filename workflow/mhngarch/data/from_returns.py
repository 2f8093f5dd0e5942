"""Closes from daily simple returns, for callers that hold no prices."""

import numpy as np
import pandas as pd

from mhngarch.errors import InputError

_FIRST_CLOSE = 100
# No traded series typically moves this much in a day.
_LARGEST_TYPICAL_MOVE = 0.25


def _require_returns(returns: pd.DataFrame) -> None:
    for ticker, own in returns.items():
        if (typical := own.abs().median()) > _LARGEST_TYPICAL_MOVE:
            raise InputError(
                f"The returns of {ticker} are typically {typical:.3g} in size. Give daily simple "
                "returns as decimals, where 0.01 is 1%, and not prices or per cent."
            )
        if len(impossible := own[(own <= -1) | np.isinf(own)]):
            raise InputError(
                f"The return of {ticker} on {impossible.index[0]:%Y-%m-%d} is "
                f"{impossible.iloc[0]:g}, which leaves it no price. Correct it, or make it NaN."
            )


def closes_from_returns(returns: pd.DataFrame) -> pd.DataFrame:
    """Compound returns, which are by date and oldest first, from the day before the first.

    A day without a return has no close, so the next return spans the gap. A late listing starts on
    the day before its first return. A series that never moves has no closes: it is a delisted
    stock whose last price was carried forward.
    """
    _require_returns(returns)
    every_day = (returns.index.day_of_week >= 5).any()
    eve = returns.index[:1] - (pd.offsets.Day() if every_day else pd.offsets.BDay())
    returns = returns.reindex(eve.append(returns.index))
    listed = returns.notna().cummax()
    priced = returns.notna() | (~listed & listed.shift(-1, fill_value=False))
    priced &= returns.abs().max() > 0
    return (_FIRST_CLOSE * (1 + returns.fillna(0)).cumprod()).where(priced)
