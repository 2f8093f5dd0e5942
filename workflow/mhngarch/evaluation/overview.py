"""One row a ticker: what the model says of the day after the sample."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mhngarch.model.joint import Joint
from mhngarch.model.market import Market
from mhngarch.output.labels import UNFORESEEN


def model_key(joint: Joint) -> str:
    """The model's name in tables."""
    return joint.market.index.recursion.table_key + ("_dcc" if joint.correlation else "")


def description(joint: Joint) -> str:
    """The model in words, such as "NGARCH with correlated shocks and shrunk premia"."""
    market = joint.market
    shocks = "correlated" if joint.correlation else "independent"
    premia = " and shrunk premia" if market.is_shrunk else ""
    return f"{market.index.family} with {shocks} shocks{premia}"


def var_caveat(market: Market) -> list[str]:
    """The remark that a VaR ignores earnings days, if the market has stocks and no jumps."""
    if not market.stocks or any(factor.jump for factor in market.factors):
        return []
    return [UNFORESEEN]


def _earnings_moves(joint: Joint) -> list[float]:
    days = [factor.jump_days[0] if factor.jump_days else 0 for factor in joint.market.factors]
    deviations = np.sqrt(joint.variances(max(*days, 1)))
    return [deviations[day - 1, i] if day else np.nan for i, day in enumerate(days)]


def overview_table(
    joint: Joint, level: float = 0.99, next_earnings: Mapping[str, str] | None = None
) -> pd.DataFrame:
    """Each asset's annual volatility, and its one-day VaR and ES as losses in log returns.

    Given each stock's next earnings day, `earnings_move` is the deviation of that day's return.
    """
    market = joint.market
    tails = -np.array([joint.lower_tail(ticker, 1 - level) for ticker in market.tickers])
    columns = {
        "ticker": market.tickers,
        "volatility": np.sqrt(market.days_per_year * joint.variances(1)[0]),
        "loading": market.loadings,
        "persistence": [factor.persistence for factor in market.factors],
        "level": level,
        "VaR": tails[:, 0],
        "ES": tails[:, 1],
    }
    if next_earnings:
        columns["earnings_date"] = [next_earnings.get(ticker, "") for ticker in market.tickers]
        columns["earnings_move"] = _earnings_moves(joint)
    return pd.DataFrame(columns)
