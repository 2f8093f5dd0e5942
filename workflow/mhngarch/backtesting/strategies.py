"""Each strategy's daily weights, from what was known the evening before."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from mhngarch.arrays import TRADING_DAYS, Floats
from mhngarch.backtesting import gaps
from mhngarch.backtesting.predictions import FIELDS, MHN_SPECIFICATIONS, UNIVARIATE
from mhngarch.backtesting.record import AssetForecasts
from mhngarch.backtesting.schedule import Refit
from mhngarch.backtesting.trading import Trading
from mhngarch.backtesting.trading import tradable_days as tradable_days
from mhngarch.model.market import Market, Stock
from mhngarch.model.observed import Observed, Returns
from mhngarch.model.parameters import NAMES, to_factor
from mhngarch.paper import crra, merton
from mhngarch.portfolio.markowitz import long_only_utility, minimum_variance
from mhngarch.portfolio.moments import gappy_correlation

STRATEGIES = (
    *("crra", "myopic_long_only"),
    *(f"min_variance_{model}" for model in (*MHN_SPECIFICATIONS, *UNIVARIATE)),
    *("merton", "equal_weights", "index"),
)
# These borrow as they need, so a position that cannot be sold takes nothing from their others.
_LEVERED = ("crra", "merton")
_VARIANCE = FIELDS.index("variance")


def _ewma_covariances(news: Floats, split: int, decay: float) -> Iterator[Floats]:
    """RiskMetrics for each day ahead, started at the window's average. A gap counts as zero."""
    known = np.nan_to_num(news)
    window = known[:split]
    weights = (1 - decay) * decay ** np.arange(len(window))[::-1] + decay ** len(window) / len(
        window
    )
    covariance = (window.T * weights) @ window
    for day in known[split:]:
        yield covariance
        covariance = decay * covariance + (1 - decay) * np.outer(day, day)


def market_of(vectors: Iterable[Floats], rate: float, year: float = TRADING_DAYS) -> Market:
    index, *stocks = vectors
    fitted = {str(i): Stock(to_factor(v), v[NAMES.index("a")]) for i, v in enumerate(stocks)}
    return Market("index", to_factor(index), fitted, rate, year)


def refit_market(assets: list[AssetForecasts], model: int, number: int, rate: float) -> Market:
    return market_of((asset.parameters[model, number] for asset in assets), rate)


def _block_weights(
    assets: list[AssetForecasts],
    returns: Returns,
    tradable: np.ndarray,
    refit: Refit,
    number: int,
    settings: dict[str, float],
) -> Iterator[dict[str, Floats]]:
    """For each day of one block, every strategy's weights in that day's tradable assets."""
    rate, gamma = settings["rate"], settings["gamma"]
    markets = [
        refit_market(assets, model, number, rate) for model in range(len(MHN_SPECIFICATIONS))
    ]
    exposures = crra.solve(markets[0].factors, gamma, int(settings["horizon"])).exposures[0]
    residuals = np.stack([asset.residuals[:2, number, refit.fitted] for asset in assets], axis=-1)
    correlations = [gappy_correlation(z.astype(float)) for z in residuals]
    split = refit.split - refit.first
    news = gaps.one_day_news(returns[refit.seen], split)
    ewma = _ewma_covariances(news, split, settings["ewma_decay"])
    held, sample = None, np.empty(0)
    for day, ewma_covariance in zip(range(refit.split, refit.stop), ewma, strict=True):
        if not tradable[day].any():
            yield {}
            continue
        if held is None or not np.array_equal(held, tradable[day]):
            held = tradable[day]
            sample = merton.sample_weights(news[:split, held], rate) / gamma
        factors = np.array([asset.factor_variance[:, day] for asset in assets]).T
        volatility = np.sqrt([asset.predictions[2:4, day, _VARIANCE] for asset in assets]).T
        full = [market.covariance(h) for market, h in zip(markets, factors, strict=True)]
        full += [c * np.outer(v, v) for c, v in zip(correlations, volatility, strict=True)]
        covariances = [matrix[np.ix_(held, held)] for matrix in [*full, ewma_covariance]]
        premium = markets[0].mean(factors[0])[held] - rate + np.diag(covariances[0]) / 2
        is_index = np.arange(held.sum()) == 0
        equal = ~is_index if held.sum() > 1 else is_index
        weights = [
            crra.to_weights(exposures[held], markets[0].loadings[held]),
            long_only_utility(premium, covariances[0], gamma),
            *map(minimum_variance, covariances),
            *(sample, equal / equal.sum(), is_index.astype(float)),
        ]
        yield dict(zip(STRATEGIES, weights, strict=True))


def fitted_blocks(
    assets: dict[str, AssetForecasts], refits: list[Refit]
) -> Iterator[tuple[int, Refit, np.ndarray, list[AssetForecasts]]]:
    """Each refit that has the index, with the columns and forecasts of what every model fitted."""
    forecasts = list(assets.values())
    for number, refit in enumerate(refits):
        fitted = np.flatnonzero([np.isfinite(f.converged[:, number]).all() for f in forecasts])
        if 0 in fitted:
            yield number, refit, fitted, [forecasts[i] for i in fitted]


def strategy_weights(
    assets: dict[str, AssetForecasts],
    prices: pd.DataFrame,
    refits: list[Refit],
    settings: dict[str, float],
) -> dict[str, Floats]:
    """Weights (days, assets) for each day with a return; zero in the first window.

    `settings` has the daily `rate`, `gamma`, `horizon` and `ewma_decay`. Every strategy picks
    from the same assets: those with a price that every model could fit. If the index
    itself has no fit, all sell what they can until the next refit.
    """
    quotes = prices[list(assets)]
    returns, trading = Observed.of(quotes.to_numpy()), Trading.of(quotes, settings["rate"])
    weights = {strategy: np.zeros(trading.simple.shape) for strategy in STRATEGIES}
    for number, refit, fitted, chosen in fitted_blocks(assets, refits):
        tradable = trading.tradable[:, fitted]
        known = gaps.as_known(returns[:, fitted], refit)
        block = _block_weights(chosen, known, tradable, refit, number, settings)
        for day, choices in enumerate(block, start=refit.split):
            for strategy, values in choices.items():
                weights[strategy][day, fitted[tradable[day]]] = values
    for day in range(refits[0].split, len(returns)):
        for strategy, values in weights.items():
            trading.keep_halted(values, day, make_room=strategy not in _LEVERED)
    return weights
