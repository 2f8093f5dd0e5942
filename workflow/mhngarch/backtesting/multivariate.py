"""Walk the multivariate models forward: their strategies' weights, and their risk forecasts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from mhngarch.arrays import TRADING_DAYS, Floats, random_stream
from mhngarch.backtesting.covariances import JOINT_MODELS, DayAhead, days_ahead
from mhngarch.backtesting.gaps import as_known
from mhngarch.backtesting.record import AssetForecasts
from mhngarch.backtesting.risk import ONLY, PERIOD, Portfolios, RiskRecord
from mhngarch.backtesting.schedule import Refit
from mhngarch.backtesting.strategies import fitted_blocks, market_of, refit_market
from mhngarch.backtesting.trading import Trading
from mhngarch.model.observed import Observed, daily
from mhngarch.portfolio.markowitz import minimum_variance, minimum_variance_with_shorts
from mhngarch.portfolio.optimiser import Mandate, best_weights

SCENARIOS = 10_000
SHRUNK, SHRUNK_NGARCH = "shrunk_long_only", "shrunk_long_only_ngarch"
_FEWEST_PATHS, _DRAWS_A_PATH = 500, 5
# Each strategy's rule and model.
_STRATEGIES = {
    SHRUNK: ("shrunk", "mhn_dcc"),
    **{f"min_variance_{m}": ("long", m) for m in ("mhn_dcc", "gjr_dcc", "ledoit_wolf")},
    **{f"min_variance_shorts_{m}": ("shorts", m) for m in JOINT_MODELS[:-1]},
    SHRUNK_NGARCH: ("shrunk", "ngarch_dcc"),
    "min_variance_ngarch_dcc": ("long", "ngarch_dcc"),
    "min_variance_shorts_ngarch_dcc": ("shorts", "ngarch_dcc"),
}


@dataclass(frozen=True)
class Walk:
    """Weights (days, assets) by strategy, and the tables of one-day and ten-day risk forecasts."""

    weights: dict[str, Floats]
    risk: pd.DataFrame
    ten_day_risk: pd.DataFrame


def _default_portfolio(
    excess: Floats, covariance: Floats, free: np.ndarray, holdings: Floats, mandate: Mandate
) -> Floats:
    """The best weights in the `free` assets, beside the holdings that cannot be sold."""
    excess = excess - mandate.gamma * covariance @ (holdings * ~free)
    return best_weights(excess[free], covariance[np.ix_(free, free)], mandate, holdings[free])


def _choice(
    strategy: str, today: DayAhead, free: np.ndarray, holdings: Floats, mandate: Mandate
) -> Floats:
    """A strategy's weights, which are zero outside `free`."""
    (rule, model), weights = _STRATEGIES[strategy], np.zeros(len(free))
    covariance = today.covariances[model]
    if rule == "shrunk":
        excess = today.excess if strategy == SHRUNK else today.ngarch_excess
        weights[free] = _default_portfolio(excess, covariance, free, holdings, mandate)
    elif rule == "long":
        weights[free] = minimum_variance(covariance[np.ix_(free, free)])
    else:
        # An index is nearly a sum of its stocks, so with shorts they would only hedge each other.
        stocks = np.flatnonzero(free)[min(free.sum() - 1, 1) :]
        weights[stocks] = minimum_variance_with_shorts(covariance[np.ix_(stocks, stocks)])
    return weights


def _trade(
    weights: dict[str, Floats],
    today: DayAhead,
    day: int,
    fitted: np.ndarray,
    trading: Trading,
    mandate: Mandate,
) -> None:
    free = trading.tradable[day, fitted]
    for name, own in weights.items():
        holdings, is_shrunk = trading.holdings(own, day), _STRATEGIES[name][0] == "shrunk"
        room = 1 - holdings[~trading.tradable[day]].sum() if is_shrunk else 1
        if free.any() and room > 1e-9:
            limits = mandate if room == 1 else replace(mandate, max_leverage=room)
            own[day, fitted] = _choice(name, today, free, holdings[fitted], limits)
        trading.keep_halted(own, day, make_room=not is_shrunk)


def walk_jointly(
    assets: dict[str, AssetForecasts],
    prices: pd.DataFrame,
    refits: list[Refit],
    settings: Mapping[str, Any],
) -> Walk:
    """`settings` has the config's keys, but its `rate` is daily."""
    quotes, rate, seed = prices[list(assets)], settings["rate"], settings["seed"]
    year, draws = settings.get("days_per_year", TRADING_DAYS), settings.get("scenarios", SCENARIOS)
    observed = Observed.of(
        quotes.to_numpy(), np.column_stack([a.earnings for a in assets.values()])
    )
    trading, has_ngarch = (
        Trading.of(quotes, rate),
        all("ngarch" in a.models for a in assets.values()),
    )
    mandate = Mandate(settings["gamma"], trading_cost=settings["trading_cost"])
    weights = {
        name: np.zeros(trading.simple.shape)
        for name, (_, model) in _STRATEGIES.items()
        if has_ngarch or model != "ngarch_dcc"
    }
    portfolios = Portfolios(list(assets), settings.get("risk_groups", ()), seed)
    books = np.zeros((len(portfolios.names), *trading.simple.shape))
    one_day = RiskRecord(portfolios.names, quotes, refits[0].split, 1)
    names = [*portfolios.names, *(ONLY + ticker for ticker in assets)]
    ten_days = RiskRecord(names, quotes, refits[0].split, PERIOD)
    blocks = {number: (fitted, own) for number, _, fitted, own in fitted_blocks(assets, refits)}
    for number, refit in enumerate(refits):
        if number not in blocks:
            for day in range(refit.split, refit.stop):
                for own in (*weights.values(), *books):
                    trading.keep_halted(own, day)
            continue
        fitted, chosen = blocks[number]
        known = as_known(observed[:, fitted], refit)
        members = portfolios.members(daily(known)[refit.fitted], fitted)
        market, ngarch = refit_market(chosen, 0, number, rate), None
        if has_ngarch:
            ngarch = market_of([asset.ngarch_parameters[number] for asset in chosen], rate, year)
        rng = random_stream(seed, "risk", str(number))
        block = days_ahead(market, chosen, known, refit, number, draws, rng, ngarch)
        for day, today in enumerate(block, start=refit.split):
            _trade(weights, today, day, fitted, trading, mandate)
            for book, present in zip(books, members & trading.tradable[day, fitted], strict=True):
                book[day, fitted] = present / max(present.sum(), 1)
                trading.keep_halted(book, day)
            one_day.add(day, books[:, day], fitted, today.draws, today.covariances)
            if today.totals and day in ten_days.starts:
                paths = max(draws // _DRAWS_A_PATH, _FEWEST_PATHS)
                totals = today.totals(PERIOD, paths, random_stream(seed, "periods", str(day)))
                held = np.vstack([books[:, day], np.diag(ten_days.is_awaited(day))])
                ten_days.add(day, held, fitted, totals)
    return Walk(weights, one_day.table(), ten_days.table())


def walk_forward(
    assets: dict[str, AssetForecasts],
    prices: pd.DataFrame,
    refits: list[Refit],
    settings: Mapping[str, Any],
) -> tuple[dict[str, Floats], pd.DataFrame]:
    """`walk_jointly`'s weights and one-day risk forecasts."""
    walk = walk_jointly(assets, prices, refits, settings)
    return walk.weights, walk.risk
