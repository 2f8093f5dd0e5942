"""How a pair's first-day weights move with the loading a, correlation rho and risk aversion."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.model.market import Market, Stock
from mhngarch.paper import crra

_VALID_RANGE = {"a": (-math.inf, math.inf), "rho": (0.01, 0.99), "gamma": (0.5, math.inf)}


def long_run_correlation(market: Market) -> Floats:
    """Each stock's correlation with the index (the paper's rho), at long-run variances."""
    long_run = np.array([factor.long_run_variance for factor in market.factors])
    return (market.loadings * np.sqrt(long_run[0] / market.total_variance(long_run)))[1:]


def with_correlation(stock: Stock, index_variance: float, rho: float) -> Stock:
    """The stock with its own variance rescaled, so that its correlation with the index is `rho`.

    The correlation is at long-run variances. The loading a and the persistence stay as they are.
    """
    own = stock.factor
    k = stock.a**2 * index_variance * (1 / rho**2 - 1) / own.long_run_variance
    factor = replace(own, omega=k * own.omega, alpha=k * own.alpha, theta=own.theta / math.sqrt(k))
    return Stock(factor, stock.a)


def weights_at(
    market: Market, parameter: str, value: float | Floats, gamma: float, days: int
) -> Floats:
    """Index and stock weights, shape (2, stocks), with `parameter` set to `value`.

    Moving a re-imposes the affine restriction, so both factors' exposures stay as they are.
    """
    crra.require_affine(market.factors)
    values = np.broadcast_to(value, len(market.stocks))
    loadings = np.concatenate([[1.0], values]) if parameter == "a" else market.loadings
    if parameter == "gamma" and market.stocks:
        gamma = float(values[0])
    if parameter == "rho":
        stocks = {
            ticker: with_correlation(stock, market.index.long_run_variance, rho)
            for (ticker, stock), rho in zip(market.stocks.items(), values, strict=True)
        }
        market = replace(market, stocks=stocks)
    first_day = crra.solve(market.factors, gamma, days).exposures[0]
    return np.array(crra.pair_weights(first_day, loadings))


def sensitivity_curves(
    market: Market, grids: Mapping[str, Sequence[float]], gamma: float, days: int
) -> pd.DataFrame:
    """Each pair's first-day weights along a grid of values for each of "a", "rho" and "gamma"."""
    frames = []
    for parameter, grid in grids.items():
        for value in grid:
            index, stock = weights_at(market, parameter, value, gamma, days)
            keys = {"ticker": list(market.stocks), "parameter": parameter, "value": float(value)}
            frames.append(pd.DataFrame(keys | {"index_weight": index, "stock_weight": stock}))
    return pd.concat(frames, ignore_index=True)


def central_differences(
    market: Market, steps: Mapping[str, float], gamma: float, days: int
) -> pd.DataFrame:
    """The slopes of each pair's two weights by each parameter in `steps`, at the fitted values.

    A step is cut short where it would leave the parameter's valid range.
    """
    crra.require_affine(market.factors)
    centres = {
        "a": market.loadings[1:],
        "rho": np.abs(long_run_correlation(market)),
        "gamma": np.full(len(market.stocks), float(gamma)),
    }
    frames = []
    for parameter, step in steps.items():
        centre, (floor, cap) = centres[parameter], _VALID_RANGE[parameter]
        low = np.maximum(centre - step, np.minimum(floor, centre))
        high = np.minimum(centre + step, np.maximum(cap, centre))
        below, above = (weights_at(market, parameter, end, gamma, days) for end in (low, high))
        index, stock = (above - below) / (high - low)
        keys = {"ticker": list(market.stocks), "parameter": parameter, "value": centre}
        slopes = {"low": low, "high": high, "index_slope": index, "stock_slope": stock}
        frames.append(pd.DataFrame(keys | slopes))
    return pd.concat(frames, ignore_index=True)


def root_mean_square(differences: pd.DataFrame) -> pd.DataFrame:
    """The slopes' root mean square (RMSS) over the pairs: the index's, the stock's and both."""
    squares = differences.set_index("parameter")[["index_slope", "stock_slope"]] ** 2
    mean = squares.groupby("parameter", sort=False).mean(skipna=False)
    mean.columns = ["index_rmss", "stock_rmss"]
    return (mean.assign(rmss=mean.mean(axis=1, skipna=False)) ** 0.5).reset_index()
