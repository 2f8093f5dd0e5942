"""Wealth under the optimal and Merton strategies: on the fitted days, and simulated ahead."""

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats, Rate
from mhngarch.model.market import Market
from mhngarch.paper import crra, merton

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


def compound(excess: Floats, rate: Rate) -> Floats:
    """Wealth that starts at 1 and earns the daily `rate` plus simple `excess` returns.

    Days run along the first axis. Wealth that reaches zero stays there.
    """
    return np.maximum(np.exp(rate) + excess, 0).cumprod(axis=0)


def strategy_exposures(
    market: Market, returns: Floats, gamma: float, days: int, rate: Rate | None = None
) -> dict[str, Floats]:
    """Factor exposures (days, assets) of each strategy on all the assets together.

    Here and below, `rate` is that of each day of the `returns`; by default the market's.
    """
    rate = market.rate if rate is None else rate
    sample = crra.to_exposures(merton.sample_weights(returns, rate), market.loadings)
    return {
        "optimal": crra.solve(market.factors, gamma, days).exposures,
        "merton_sample": np.tile(sample / gamma, (days, 1)),
        "merton_model": np.tile(merton.model_exposures(market) / gamma, (days, 1)),
    }


def _held(
    returns: pd.DataFrame, exposures: Floats, loadings: Floats, rate: Rate
) -> tuple[dict[str, Floats], Floats]:
    """Hold these factor exposures through the `returns`, rebalancing daily.

    Returns the columns `wealth`, `index_weight` and `stock_weight` (all stocks together), and each
    asset's daily weight.
    """
    values = returns.to_numpy()
    weights = crra.to_weights(exposures * ~np.isnan(values), loadings)
    excess = (weights * np.nan_to_num(np.exp(values).T - np.exp(rate)).T).sum(axis=1)
    totals = {"index_weight": weights[:, 0], "stock_weight": weights[:, 1:].sum(axis=1)}
    return {"wealth": compound(excess, rate)} | totals, weights


def in_sample_wealth(
    market: Market, returns: pd.DataFrame, gamma: float, rate: Rate | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Daily wealth and leverage by strategy, and the optimal strategy's daily weights.

    The horizon is the sample's last day. On a day without a return a stock is not held, and the
    index position keeps the index exposure unchanged.
    """
    returns, frames, held = returns[market.tickers], [], {}
    rate = market.rate if rate is None else rate
    strategies = strategy_exposures(market, returns.to_numpy(), gamma, len(returns), rate)
    for strategy, exposures in strategies.items():
        columns, held[strategy] = _held(returns, exposures, market.loadings, rate)
        columns["cash_weight"] = 1 - held[strategy].sum(axis=1)
        columns["gross_leverage"] = np.abs(held[strategy]).sum(axis=1)
        keys = {"date": returns.index, "strategy": strategy, "gamma": float(gamma)}
        frames.append(pd.DataFrame(keys | columns))
    daily_weights = {
        "date": returns.index.repeat(len(market.tickers)),
        "ticker": np.tile(market.tickers, len(returns)),
        "weight": held["optimal"].ravel(),
    }
    return pd.concat(frames, ignore_index=True), pd.DataFrame(daily_weights)


def pair_wealth(
    market: Market, returns: pd.DataFrame, gamma: float, rate: Rate | None = None
) -> pd.DataFrame:
    """Daily wealth and weights when each stock is held alone with the index and cash.

    This is the paper's design. The strategies are `optimal` and `merton_sample`, traded as in
    `in_sample_wealth`. A market without stocks has rows for the index alone.
    """
    optimal, frames = crra.solve(market.factors, gamma, len(returns)).exposures, []
    rate = market.rate if rate is None else rate
    for pair in [[0, stock] for stock in range(1, len(market.tickers))] or [[0]]:
        own, loadings = returns[market.tickers].iloc[:, pair], market.loadings[pair]
        sample = crra.to_exposures(merton.sample_weights(own.to_numpy(), rate), loadings)
        strategies = {"optimal": optimal[:, pair], "merton_sample": sample / gamma}
        for name, exposures in strategies.items():
            keys = {"date": own.index, "ticker": own.columns[-1], "strategy": name}
            columns, _ = _held(own, exposures, loadings, rate)
            frames.append(pd.DataFrame(keys | {"gamma": float(gamma)} | columns))
    return pd.concat(frames, ignore_index=True)


def wealth_fan(
    market: Market,
    returns: Floats,
    gamma: float,
    days: int,
    paths: int,
    rng: np.random.Generator,
    rate: Rate | None = None,
) -> pd.DataFrame:
    """Quantiles of simulated wealth by day, and the share of paths ruined, on common paths."""
    weights = {
        strategy: crra.to_weights(exposures, market.loadings)
        for strategy, exposures in strategy_exposures(market, returns, gamma, days, rate).items()
    }
    excess = {strategy: np.zeros((days, paths)) for strategy in weights}
    for column, log_returns in enumerate(market.simulate(days, paths, rng)):
        simple = np.exp(log_returns) - np.exp(market.rate)
        for strategy, total in excess.items():
            total += weights[strategy][:, column, None] * simple
    frames = []
    for strategy, total in excess.items():
        wealth = np.vstack([np.ones(paths), compound(total, market.rate)])
        frame = pd.DataFrame({"strategy": strategy, "gamma": float(gamma), "day": range(days + 1)})
        for level, row in zip(QUANTILES, np.quantile(wealth, QUANTILES, axis=1), strict=True):
            frame[f"q{100 * level:02.0f}"] = row
        frames.append(frame.assign(ruined=(wealth == 0).mean(axis=1)))
    return pd.concat(frames, ignore_index=True)
