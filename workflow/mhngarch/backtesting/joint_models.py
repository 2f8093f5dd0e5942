"""Each multivariate model's forecast of all the assets together, on each day of one block.

A model here is a function of the name of the single-asset model that it builds on, and of a
`Window`. It yields one `Belief` a day, from earlier days alone.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.linalg import cholesky
from sklearn.covariance import ledoit_wolf

from mhngarch.arrays import TRADING_DAYS, Floats, Rate
from mhngarch.backtesting import gaps
from mhngarch.backtesting.factor_models import filter_block
from mhngarch.backtesting.gjr_dcc import GjrDcc
from mhngarch.backtesting.predictions import by_field
from mhngarch.backtesting.record import AssetRecord
from mhngarch.backtesting.schedule import Refit
from mhngarch.model.copula import radii
from mhngarch.model.joint import asset_covariance, log_returns, shock_table
from mhngarch.model.market import Market, Stock
from mhngarch.model.observed import Returns
from mhngarch.model.parameters import by_name, to_factor
from mhngarch.model.specification import Specification
from mhngarch.portfolio.moments import gappy_correlation

# The models whose VaR and ES are tested, in the order of the tables.
JOINT_MODELS = ("mhn_dcc", "mhn_nig", "gjr_dcc", "ledoit_wolf", "ngarch_dcc")
# The order in which they draw a period's paths from one stream. It is part of what a seed means.
DRAWING_ORDER = ("ledoit_wolf", "mhn_dcc", "ngarch_dcc", "mhn_nig", "gjr_dcc")


class Belief(NamedTuple):
    """One model's view of the coming day. A model gives as many of the fields as it can.

    covariance  of the assets' log returns
    excess      their expected simple returns over cash
    draws       `draws()` simulates log returns, shape (draws, assets)
    totals      `totals(days, paths, rng)` simulates their sums over that many days
    """

    covariance: Floats
    excess: Floats = np.empty(0)
    draws: Callable[[], Floats] | None = None
    totals: Callable[[int, int, np.random.Generator], Floats] | None = None


@dataclass(frozen=True, eq=False)
class Window:
    """What is known at refit `number`, of the assets that every model could fit.

    `markets` holds our models' fits by name. All models share the `normal` draws (assets, draws),
    so that they differ less by chance.
    """

    assets: list[AssetRecord]
    markets: Mapping[str, Market]
    returns: Returns
    refit: Refit
    number: int
    ewma_decay: float
    normal: Floats
    rng: np.random.Generator
    rate: Rate

    @cached_property
    def news(self) -> Floats:
        """The returns of the window and the block, for a model that knows no gaps."""
        return gaps.one_day_news(self.returns[self.refit.seen], self.refit.window_days)

    def scores(self, dof: float) -> Floats:
        """The shared draws as uncorrelated Student scores."""
        return self.normal * radii(dof, self.normal.shape[1], self.rng)

    def earnings(self, row: int, days: int) -> np.ndarray:
        """The earnings marks of `days` days, from a `row` counted from the window's first day."""
        return gaps.earnings(self.returns)[self.refit.first + row :][:days]


def market_of(
    vectors: Iterable[Floats],
    rate: float,
    year: float = TRADING_DAYS,
    model: Specification | None = None,
) -> Market:
    """A market from its factors' parameter vectors, the index's first. Ours need no `model`."""
    index, *stocks = vectors
    fitted = {
        str(number): Stock(to_factor(vector, model=model), by_name(vector, model)["a"])
        for number, vector in enumerate(stocks)
    }
    return Market("index", to_factor(index, model=model), fitted, rate, year)


def _factor_model(
    name: str, window: Window, correlated: bool = False, shrunk: bool = False
) -> Iterator[Belief]:
    """The forecasts of the factor model that `name` says.

    With correlated shocks, `excess` has shrunk premia, as in `portfolio`.
    """
    model = filter_block(
        window.markets[name], window.returns, window.refit, correlated, shrunk, window.rate
    )
    market, dcc, first = model.market, model.correlation, model.estimated
    expecting, dof = model.with_premia(correlated).market, dcc.dof if dcc else np.inf
    table, scores = shock_table(market, dof), window.scores(dof)
    independent, correlations = table(scores).T, dcc.path(model.z, first) if dcc else iter(())

    def draws(row: int, h: Floats, today: Floats | None) -> Floats:
        on_the_eve = replace(market, rate=model.rates[row])
        if today is None:
            return log_returns(on_the_eve, h, independent)
        return log_returns(on_the_eve, h, table(cholesky(today) @ scores).T, today[0])

    def totals(row: int, days: int, paths: int, rng: np.random.Generator) -> Floats:
        return model.on_eve_of(row, window.earnings(row, days)).totals(days, paths, rng)

    for row, h in enumerate(model.variances[first:], first):
        today = next(correlations, None)
        excess = expecting.excess(h, 0.0 if today is None else today[0])
        covariance = asset_covariance(market, h, today)
        yield Belief(covariance, excess, partial(draws, row, h, today), partial(totals, row))


def _gjr_dcc(name: str, window: Window) -> Iterator[Belief]:
    """The forecasts of GJR margins joined by a dynamic correlation."""
    refit, tracks = window.refit, [asset.tracks[name] for asset in window.assets]
    gjr = GjrDcc.of(window.assets, window.returns, refit, window.number)
    scores, first = window.scores(gjr.correlation.dof), refit.window_days

    def draws(day: int, today: Floats) -> Floats:
        return gjr.means[day] + gjr.deviations[day] * gjr.table(cholesky(today) @ scores).T

    def totals(row: int, days: int, paths: int, rng: np.random.Generator) -> Floats:
        parameters = np.array([track.parameters[window.number] for track in tracks])
        states = np.array([track.states[refit.first + row] for track in tracks])
        return gjr.totals(row, parameters, states, window.earnings(row, days), paths, rng)

    for day, today in enumerate(gjr.correlation.path(gjr.z, first)):
        covariance = today * np.outer(gjr.deviations[day], gjr.deviations[day])
        # The second release stored no states.
        several = partial(totals, first + day) if len(tracks[0].states) else None
        yield Belief(covariance, draws=partial(draws, day, today), totals=several)


def ledoit_wolf_covariance(returns: Floats) -> Floats:
    """scikit-learn's estimate. A gap counts as the mean, and other days are scaled up for it."""
    centred = returns - np.nanmean(returns, axis=0)
    filled = np.nan_to_num(centred) / np.sqrt((~np.isnan(returns)).mean(axis=0))
    return ledoit_wolf(filled, assume_centered=True)[0]


def _ledoit_wolf(name: str, window: Window) -> Iterator[Belief]:
    """Normal returns with the window's mean and shrunk covariance, the same on every day."""
    past, ahead = np.split(window.news, [window.refit.window_days])
    drift, covariance = np.nanmean(past, axis=0), ledoit_wolf_covariance(past)
    root = cholesky(covariance)

    def totals(days: int, paths: int, rng: np.random.Generator) -> Floats:
        return days * drift + days**0.5 * rng.standard_normal((paths, len(drift))) @ root.T

    draws = drift + (root @ window.normal).T
    return iter([Belief(covariance, draws=lambda: draws, totals=totals)] * len(ahead))


def _constant_correlation(name: str, window: Window) -> Iterator[Belief]:
    """A univariate model's variances, with the correlation of its residuals in the window."""
    refit, tracks = window.refit, [asset.tracks[name] for asset in window.assets]
    z = np.column_stack([track.residuals[window.number, refit.fitted] for track in tracks])
    variances = [by_field(track.predictions[refit.ahead])["variance"] for track in tracks]
    correlation = gappy_correlation(z.astype(float))
    return (Belief(correlation * np.outer(own, own)) for own in np.sqrt(variances).T)


def _ewma(name: str, window: Window) -> Iterator[Belief]:
    """RiskMetrics, started at the window's average. A gap counts as a return of zero."""
    past, ahead = np.split(np.nan_to_num(window.news), [window.refit.window_days])
    decay, days = window.ewma_decay, len(past)
    weights = (1 - decay) * decay ** np.arange(days)[::-1] + decay**days / days
    covariance = (past.T * weights) @ past
    for day in ahead:
        yield Belief(covariance)
        covariance = decay * covariance + (1 - decay) * np.outer(day, day)


# Correlated shocks and shrunk premia, as `mhngarch.fit` has them.
as_in_fit = partial(_factor_model, correlated=True, shrunk=True)
# Each model by name, with the single-asset model that it builds on. Ledoit-Wolf needs no fit.
BELIEFS: dict[str, tuple[Callable[[str, Window], Iterator[Belief]], str]] = {
    "mhn_dcc": (partial(_factor_model, correlated=True), "mhn_nig"),
    "mhn_nig": (_factor_model, "mhn_nig"),
    "gjr_dcc": (_gjr_dcc, "gjr_skewt"),
    "ledoit_wolf": (_ledoit_wolf, "ewma"),
    "ngarch_dcc": (as_in_fit, "ngarch"),
    "mhn_gaussian": (_factor_model, "mhn_gaussian"),
    "arfima_figarch": (_constant_correlation, "arfima_figarch"),
    "gjr_skewt": (_constant_correlation, "gjr_skewt"),
    "ewma": (_ewma, "ewma"),
}
