"""Wealth-equivalent loss: WEL = 1 - CE(benchmark) / CE(optimal).

Log wealth is a sum over independent factors, so the log certainty equivalent is too, for any
shocks. Each factor is therefore valued alone, and a portfolio adds up its factors.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats, Rate, random_stream
from mhngarch.model.market import Market
from mhngarch.output.labels import WHOLE_PORTFOLIO
from mhngarch.paper import crra, merton
from mhngarch.paper.utility_simulation import simulated_shortfalls


@dataclass(frozen=True)
class _Legs:
    """The benchmark portfolios, flattened into one entry (a leg) for each factor that one holds.

    `labels` has each portfolio's ticker and benchmark. The arrays give each leg's portfolio, its
    factor, and its exposure at gamma = 1.
    """

    labels: list[tuple[str, str]]
    portfolio: np.ndarray
    factor: np.ndarray
    exposure: Floats


def _legs(market: Market, returns: Floats | None, rate: Rate) -> _Legs:
    members = {ticker: [0, column] for column, ticker in enumerate(market.stocks, start=1)}
    members[WHOLE_PORTFOLIO] = list(range(len(market.tickers)))
    loadings, myopic = market.loadings, merton.model_exposures(market)
    labels: list[tuple[str, str]] = []
    legs = []
    for ticker, columns in members.items():
        exposures = {"merton_model": myopic[columns]}
        if returns is not None:
            weights = merton.sample_weights(returns[:, columns], rate)
            exposures = {"merton_sample": crra.to_exposures(weights, loadings[columns])} | exposures
        for benchmark, values in exposures.items():
            legs += [(len(labels), *leg) for leg in zip(columns, values, strict=True)]
            labels.append((ticker, benchmark))
    portfolio, factor, exposure = map(np.array, zip(*legs, strict=True))
    return _Legs(labels, portfolio, factor, exposure)


def _rows(
    legs: _Legs, gamma: float, method: str, shortfall: Floats, variance: Floats, note: np.ndarray
) -> pd.DataFrame:
    """The WEL table's rows at one gamma, from each leg's loss of log certainty equivalent."""
    total = np.bincount(legs.portfolio, shortfall)
    frame = pd.DataFrame(legs.labels, columns=["ticker", "benchmark"])
    frame.insert(1, "gamma", float(gamma))
    return frame.assign(
        method=method,
        wel=-np.expm1(-total),
        std_error=np.exp(-total) * np.sqrt(np.bincount(legs.portfolio, variance)),
        note=note,
    )


def wel_table(
    market: Market,
    returns: Floats | None,
    gammas: Sequence[float],
    days: int,
    paths: int = 0,
    seed: int = 0,
    progress: Callable[[int], object] | None = None,
    rate: Rate | None = None,
) -> pd.DataFrame:
    """WEL for each index-stock pair and for the whole portfolio, as a fraction of wealth.

    `merton_sample` needs log `returns` (days, assets), and any `rate` by day. With `paths`, the
    `nig` method values the same strategies under the factors' own shocks, on common simulated
    paths, and tells `progress` how many returns each factor took.
    """
    legs, factors = _legs(market, returns, market.rate if rate is None else rate), market.factors
    optima = [crra.solve(factors, gamma, days) for gamma in gammas]
    frames, notes, finite = [], [], []
    for gamma, optimum in zip(gammas, optima, strict=True):
        benchmark = crra.solve(
            [factors[i] for i in legs.factor], gamma, days, legs.exposure / gamma
        )
        # The optimum is at least as good as any benchmark, so a negative gap is rounding.
        shortfall = np.maximum(optimum.gain[legs.factor] - benchmark.gain, 0)
        causes = {
            "the optimal problem is unbounded": np.isnan(optimum.gain[legs.factor]),
            "the sample covariance is singular": np.isnan(legs.exposure),
            "the benchmark's expected utility is minus infinity": np.isinf(shortfall),
        }
        flags = [np.bincount(legs.portfolio, flag) > 0 for flag in causes.values()]
        notes.append(np.select(flags, list(causes), ""))
        finite.append(np.isfinite(shortfall))
        frames.append(
            _rows(legs, gamma, "gaussian", shortfall, np.zeros_like(shortfall), notes[-1])
        )
    if paths:
        shortfalls, variances = np.empty((2, len(gammas), len(legs.factor)))
        for column, (ticker, factor) in enumerate(zip(market.tickers, factors, strict=True)):
            own = legs.factor == column
            distinct, position = np.unique(legs.exposure[own], return_inverse=True)
            optimal = [optimum.exposures[:, column] for optimum in optima]
            mean, variance = simulated_shortfalls(
                factor, gammas, optimal, distinct, paths, random_stream(seed, "wel", ticker)
            )
            shortfalls[:, own], variances[:, own] = mean[:, position], variance[:, position]
            if progress:
                progress(days * paths)
        # A sample mean would be a finite, meaningless number where the expectation is infinite.
        shortfalls[~np.array(finite)] = np.nan
        frames += [
            _rows(legs, gamma, "nig", shortfalls[row], variances[row], notes[row])
            for row, gamma in enumerate(gammas)
        ]
    return pd.concat(frames, ignore_index=True)
