"""Tables of efficient frontiers. Risk and mean are recomputed from the weights."""

import math

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.portfolio.beliefs import Beliefs
from mhngarch.portfolio.cvar import conditional_value_at_risk, cvar_frontier
from mhngarch.portfolio.markowitz import markowitz_frontier, tangency


def _tables(
    beliefs: Beliefs, portfolios: dict[str, Floats], risk_of: dict[str, Floats]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Points (kind, point, ticker, risk, mean) and the weights above rounding."""
    points, holdings = [], []
    for kind, weights in portfolios.items():
        keys = {"kind": kind, "point": range(len(weights)), "ticker": ""}
        points.append(pd.DataFrame(keys | {"risk": risk_of[kind], "mean": weights @ beliefs.mean}))
        row, column = np.nonzero(weights > 1e-12)
        held = {"ticker": np.array(beliefs.tickers)[column], "weight": weights[row, column]}
        holdings.append(pd.DataFrame({"kind": kind, "point": row} | held))
    assets = {"kind": "asset", "point": range(len(beliefs.tickers)), "ticker": beliefs.tickers}
    points.append(pd.DataFrame(assets | {"risk": risk_of["asset"], "mean": beliefs.mean}))
    return pd.concat(points, ignore_index=True), pd.concat(holdings, ignore_index=True)


def markowitz_tables(
    beliefs: Beliefs, rate: float, points: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The frontier, the tangency portfolio (if any asset beats the daily log `rate`) and cash."""
    cash = math.expm1(rate)
    portfolios = {"frontier": markowitz_frontier(beliefs.mean, beliefs.covariance, points)}
    best = tangency(beliefs.mean, beliefs.covariance, cash)
    if best is not None:
        portfolios["tangency"] = best[None]
    risk = {
        kind: np.sqrt(((weights @ beliefs.covariance) * weights).sum(axis=1))
        for kind, weights in portfolios.items()
    }
    table, holdings = _tables(
        beliefs, portfolios, risk | {"asset": np.sqrt(np.diag(beliefs.covariance))}
    )
    table["sharpe"] = (table["mean"] - cash) / table["risk"]
    table.loc[len(table)] = ["cash", 0, "", 0.0, cash, np.nan]
    return table, holdings


def cvar_tables(beliefs: Beliefs, level: float, points: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The mean-CVaR frontier's points with the assets, and its weights."""
    weights = cvar_frontier(beliefs.scenarios, level, points)
    outcomes = {"frontier": weights @ beliefs.scenarios.T, "asset": beliefs.scenarios.T}
    risk = {
        kind: np.array([conditional_value_at_risk(row, level) for row in rows])
        for kind, rows in outcomes.items()
    }
    return _tables(beliefs, {"frontier": weights}, risk)


def stack(results: dict[str, tuple[pd.DataFrame, pd.DataFrame]], key: str) -> list[pd.DataFrame]:
    """Join several frontiers' points, and their weights, with a first column named `key`."""
    return [
        pd.concat(tables, keys=list(results), names=[key]).reset_index(key).reset_index(drop=True)
        for tables in zip(*results.values(), strict=True)
    ]
