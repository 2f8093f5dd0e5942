"""Test the multivariate models' VaR, ES and volatility on portfolios that no model chose."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats, Rate, by_day, random_stream
from mhngarch.backtesting import statistics
from mhngarch.backtesting.joint_models import JOINT_MODELS
from mhngarch.backtesting.notes import YOUR_BOOK
from mhngarch.backtesting.predictions import TAILS
from mhngarch.data.halts import seen_prices
from mhngarch.errors import InputError
from mhngarch.model.observed import Observed
from mhngarch.model.shrinkage import pairwise_correlation
from mhngarch.output.labels import ALL_ASSETS, ALL_PEERS, EQUAL_WEIGHTS
from mhngarch.output.notes import listing
from mhngarch.portfolio.trading import Trading
from mhngarch.portfolio.weights import require_known

RISK_FIELDS = ("simple_return", "volatility", "pit", "var_95", "es_95", "var_99", "es_99")
PEERS_OF, ONLY = "peers of ", "only "
PERIOD = 10
# For so many days without a price, a stock is expected back with the whole move since its last.
_AWAITED_DAYS = 21
_PEER_GROUPS, _GROUP_SIZE, _FEWEST_DAYS = 10, 5, 30


def require_groups(groups: Sequence[Sequence[str]], tickers: Sequence[str]) -> None:
    """Refuse `risk_groups` that are not lists of known tickers."""
    lists = isinstance(groups, list | tuple) and all(isinstance(g, list | tuple) for g in groups)
    if not (lists and all(groups)):
        raise InputError("`risk_groups` is a list of lists of tickers, as in [['GS', 'JPM']].")
    if unknown := [ticker for group in groups for ticker in group if ticker not in tickers]:
        raise InputError(
            f"`risk_groups` names {listing(unknown)}, which the prices do not hold. "
            f"Choose from: {listing(tickers, 40)}."
        )


class Portfolios:
    """The portfolios whose risk is tested. All are rebalanced daily, without costs.

    They are equal weights in all the stocks, in each of the `given` groups and in groups of peers,
    and last the user's `book` of weights, if any. Peers are a stock drawn at random and those most
    correlated with it in the latest window.
    """

    def __init__(
        self,
        tickers: list[str],
        given: Sequence[Sequence[str]],
        seed: int,
        book: Mapping[str, float] = {},
    ) -> None:
        require_groups(given, tickers)
        require_known("holdings", book, tickers)
        self.book = np.array([book.get(ticker, 0.0) for ticker in tickers])
        stocks = len(tickers) - 1
        self.size = min(_GROUP_SIZE, stocks - 1)
        drawn = 1 + random_stream(seed, "peer groups").permutation(stocks)
        self.leaders = np.sort(drawn[: _PEER_GROUPS if self.size > 1 else 0])
        self.fixed = {EQUAL_WEIGHTS: np.arange(len(tickers)) >= min(stocks, 1)}
        self.fixed |= {f"group of {', '.join(group)}": np.isin(tickers, group) for group in given}
        self.names = [*self.fixed, *(PEERS_OF + tickers[leader] for leader in self.leaders)]
        self.names += [YOUR_BOOK] * bool(self.book.any())

    def members(self, window: Floats, fitted: np.ndarray) -> np.ndarray:
        """Marks each group's stocks among the `fitted` assets, given the window's returns."""
        correlation = pairwise_correlation(window - np.nanmean(window, axis=0))
        peers = np.zeros((len(self.leaders), len(fitted)), dtype=bool)
        for row, leader in zip(peers, self.leaders, strict=True):
            for column in np.flatnonzero(fitted == leader):
                row[1 + np.argsort(-correlation[column, 1:], kind="stable")[: self.size]] = True
        return np.vstack([*(held[fitted] for held in self.fixed.values()), peers])

    def rebalance(
        self, books: Floats, day: int, members: np.ndarray, fitted: np.ndarray, trading: Trading
    ) -> Floats:
        """Fill in one day of `books` (portfolios, days, assets), and give the weights to test.

        The user's book is tested only while every holding has a fit.
        """
        free = trading.tradable[day, fitted]
        for book, present in zip(books, members & free, strict=False):
            book[day, fitted] = present / max(present.sum(), 1)
            trading.keep_halted(book, day)
        tested = books[:, day].copy()
        if self.book.any():
            books[-1, day] = self.book * trading.tradable[day]
            trading.keep_halted(books[-1], day, make_room=False)
            tested[-1] = books[-1, day] * (not np.delete(self.book, fitted).any())
        return tested


def risk_forecast(
    weights: Floats,
    covariance: Floats,
    draws: Floats,
    outcome: Floats,
    unforeseen: Floats | float = 0.0,
) -> Floats:
    """Portfolios' simulated risk beside their returns, shape (portfolios, RISK_FIELDS).

    `draws` and `outcome` are the assets' simulated and realised log returns. `unforeseen` is what
    each portfolio earns on assets that have no forecast.
    """
    simulated, realised = weights @ np.expm1(draws).T, weights @ np.expm1(outcome) + unforeseen
    count = len(draws)
    columns = [
        realised,
        np.sqrt(((weights @ covariance) * weights).sum(axis=1)),
        (simulated <= realised[:, None]).mean(axis=1),
    ]
    for tail in TAILS.values():
        rank = max(round(tail * (count + 1)), 1)
        simulated = np.partition(simulated, rank - 1, axis=1)[:, :rank]
        columns += [-simulated[:, -1], -simulated.mean(axis=1)]
    return np.column_stack(columns)


def risk_forecast_table(
    forecasts: Floats, names: list[str], dates: pd.Index, models: Sequence[str] = JOINT_MODELS
) -> pd.DataFrame:
    """The forecasts as a tidy table, without those that are NaN.

    `forecasts` has the shape (portfolios, models, days, RISK_FIELDS).
    """
    keys = pd.MultiIndex.from_product(
        [names, models[: forecasts.shape[1]], dates], names=["portfolio", "model", "date"]
    )
    table = pd.DataFrame(forecasts.reshape(-1, len(RISK_FIELDS)), keys, RISK_FIELDS).dropna()
    return table.reset_index()[["date", "portfolio", "model", *RISK_FIELDS]]


class RiskRecord:
    """Portfolios' risk forecasts for separate periods of `days` days, from `first_day` on.

    What a portfolio leaves in cash earns the daily `rate` of a period's first day.
    """

    def __init__(
        self,
        names: list[str],
        prices: pd.DataFrame,
        first_day: int,
        days: int,
        rate: Rate = 0.0,
        models: Sequence[str] = JOINT_MODELS,
    ) -> None:
        signs = np.array([1, 0, 0, *[-1, -1] * len(TAILS)])
        self._interest = np.outer(np.expm1(by_day(rate, len(prices) - 1) * days), signs)
        self.names, self.days, self.dates = names, days, prices.index[1:]
        self.models, self.starts = models, range(first_day, len(prices) - days, days)
        self._levels = np.log(prices.ffill().to_numpy())
        self._spans = Observed.of(seen_prices(prices.to_numpy())).spans
        shape = (len(names), len(models), len(self.starts), len(RISK_FIELDS))
        self._forecasts = np.full(shape, np.nan)

    def is_awaited(self, day: int) -> np.ndarray:
        """Marks the assets that have a price, or lost it so lately that it should return."""
        return np.asarray(self._spans[day] <= _AWAITED_DAYS + 1)

    def add(
        self,
        day: int,
        weights: Floats,
        fitted: np.ndarray,
        draws: Mapping[str, Floats],
        covariances: Mapping[str, Floats] | None = None,
    ) -> None:
        """Record each model's forecast for `weights` (portfolios, assets), bought on `day`.

        `draws` and `covariances` are by model, and cover the `fitted` assets alone.
        """
        weights = weights[rows := np.flatnonzero(weights[:, fitted].any(axis=1))]
        outcome = np.nan_to_num(self._levels[day + self.days] - self._levels[day])
        unforeseen = np.delete(weights, fitted, axis=1) @ np.expm1(np.delete(outcome, fitted))
        missed = ((self._spans[day] - 1) * self.is_awaited(day))[fitted]
        stretch = np.sqrt(1 + missed / self.days)
        for model, own in draws.items():
            covariance = covariances[model] if covariances else np.atleast_2d(np.cov(own.T))
            if missed.any():
                own, covariance = own * stretch, covariance * np.outer(stretch, stretch)
            self._forecasts[rows, self.models.index(model), self.starts.index(day)] = risk_forecast(
                weights[:, fitted], covariance, own, outcome[fitted], unforeseen
            ) + np.outer(1 - weights.sum(axis=1), self._interest[day])

    def table(self) -> pd.DataFrame:
        """The forecasts by date, portfolio and model. The date is a period's first day."""
        dates = self.dates[list(self.starts)]
        return risk_forecast_table(self._forecasts, self.names, dates, self.models)


def _rows(days: pd.DataFrame, crisis: pd.Index) -> Iterator[dict[str, object]]:
    portfolio, model = days[["portfolio", "model"]].iloc[0]
    loss = -days["simple_return"].to_numpy()
    for level, tail in TAILS.items():
        var, es, pit = days[[f"var_{level}", f"es_{level}", "pit"]].to_numpy().T
        row = {"portfolio": portfolio, "model": model, "level": level / 100}
        row |= statistics.var_tests(loss, var, es, pit, tail)
        # Pooled groups breach on the same days, which the tests do not allow for.
        if portfolio in (ALL_PEERS, ALL_ASSETS):
            row = {k: v for k, v in row.items() if not re.search("_[pz]$|^recent|light", k)}
        row["volatility_ratio"] = np.sqrt(np.mean(np.square(loss / days["volatility"])))
        hits = (loss > var)[days["date"].isin(crisis)]
        yield row | {"crisis_days": len(hits), "crisis_breaches": hits.sum()}


def risk_table(forecasts: pd.DataFrame, crisis: Sequence[object] | pd.Index = ()) -> pd.DataFrame:
    """`statistics.var_tests` by portfolio, model and level.

    `volatility_ratio` is the root mean square of each return over its forecast. `crisis` has
    the dates of crisis days. Single assets are shown only pooled.
    """
    is_peer, is_single = (forecasts["portfolio"].str.startswith(key) for key in (PEERS_OF, ONLY))
    pooled = [
        forecasts[is_peer].assign(portfolio=ALL_PEERS),
        forecasts[is_single].assign(portfolio=ALL_ASSETS),
    ]
    groups = pd.concat([forecasts[~is_single], *pooled], ignore_index=True).groupby(
        ["portfolio", "model"], sort=False
    )
    dates = pd.DatetimeIndex(crisis)
    rows = [row for _, days in groups if len(days) >= _FEWEST_DAYS for row in _rows(days, dates)]
    columns = "portfolio model level days breaches breach_rate kupiec_p independence_p"
    columns += " christoffersen_p es_p es_ratio volatility_ratio crisis_days crisis_breaches"
    columns += " es_z traffic_light recent_breaches recent_traffic_light"
    return pd.DataFrame(rows, columns=columns.split())


def ten_day_table(forecasts: pd.DataFrame, crisis: pd.Index) -> pd.DataFrame:
    """`risk_table` of separate periods. A crisis period starts on a crisis day."""
    table = risk_table(forecasts, crisis).drop(columns=["recent_breaches", "recent_traffic_light"])
    return table.rename(columns={"days": "periods", "crisis_days": "crisis_periods"})
