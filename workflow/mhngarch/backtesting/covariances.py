"""What the multivariate models believe on each day of one block, from earlier days alone."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.linalg import cholesky
from sklearn.covariance import ledoit_wolf

from mhngarch.arrays import Floats
from mhngarch.backtesting import gaps
from mhngarch.backtesting.gjr_dcc import GjrDcc
from mhngarch.backtesting.ngarch import Carried
from mhngarch.backtesting.record import AssetForecasts
from mhngarch.backtesting.schedule import Refit
from mhngarch.model.copula import radii
from mhngarch.model.joint import Joint, asset_covariance, log_returns, shock_table
from mhngarch.model.market import Market
from mhngarch.model.observed import Returns

JOINT_MODELS = ("mhn_dcc", "mhn_nig", "gjr_dcc", "ledoit_wolf", "ngarch_dcc")
Totals = Callable[[int, int, np.random.Generator], dict[str, Floats]]


@dataclass(frozen=True)
class DayAhead:
    """By model: the covariance of log returns, and draws of them (draws, assets).

    `excess` and `ngarch_excess` are the expected returns over cash at the shrunk premia of MHN-DCC
    and NGARCH-DCC. `totals(days, paths, rng)` draws each model's returns over several days.
    """

    covariances: dict[str, Floats]
    draws: dict[str, Floats]
    excess: Floats
    ngarch_excess: Floats = field(default_factory=lambda: np.empty(0))
    totals: Totals | None = None


def ledoit_wolf_covariance(returns: Floats) -> Floats:
    """scikit-learn's. A gap counts as the mean, and the other days are scaled to make up for it."""
    centred = returns - np.nanmean(returns, axis=0)
    filled = np.nan_to_num(centred) / np.sqrt((~np.isnan(returns)).mean(axis=0))
    return ledoit_wolf(filled, assume_centered=True)[0]


def _correlated_days(
    model: Carried, split: int, scores: Floats
) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Each day's covariance, draws of log returns, and excess returns at the shrunk premia."""
    market, shrunk = model.market, model.shrunk().market
    table = shock_table(market, model.correlation.dof)
    for h, today in zip(
        model.variances[split:], model.correlation.path(model.z, split), strict=True
    ):
        draws = log_returns(market, h, table(cholesky(today) @ scores).T, today[0])
        yield asset_covariance(market, h, today), draws, shrunk.excess(h, today[0])


def days_ahead(
    market: Market,
    assets: list[AssetForecasts],
    returns: Returns,
    refit: Refit,
    number: int,
    draws: int,
    rng: np.random.Generator,
    ngarch_market: Market | None = None,
) -> Iterator[DayAhead]:
    """The markets hold the fits of refit `number`. All models share their normal draws."""
    split, normal = refit.split - refit.first, rng.standard_normal((len(assets), draws))
    mhn = Carried.of(market, gaps.undated(returns), refit)
    gjr = GjrDcc.of(assets, returns, refit, number)
    mhn_days = _correlated_days(mhn, split, normal * radii(mhn.correlation.dof, draws, rng))
    gjr_scores = normal * radii(gjr.correlation.dof, draws, rng)
    correlated = {"mhn_dcc": mhn}
    if ngarch_market:
        correlated["ngarch_dcc"] = ngarch = Carried.of(ngarch_market, returns, refit).shrunk()
        scores = normal * radii(ngarch.correlation.dof, draws, rng)
        ngarch_days = _correlated_days(ngarch, split, scores)
    independent = shock_table(market, np.inf)(normal).T
    window = gaps.one_day_news(returns[refit.fitted], split)
    drift, constant = np.nanmean(window, axis=0), ledoit_wolf_covariance(window)
    constant_draws = drift + (cholesky(constant) @ normal).T

    def totals(day: int, days: int, paths: int, rng: np.random.Generator) -> dict[str, Floats]:
        row, earnings = day - refit.first, gaps.earnings(returns)[day : day + days]
        joints = {name: model.joint(row, earnings) for name, model in correlated.items()}
        joints["mhn_nig"] = Joint(joints["mhn_dcc"].market)
        parameters = np.array([asset.gjr_parameters[number] for asset in assets])
        states = np.array([asset.gjr_variance[day] for asset in assets])
        plain = rng.standard_normal((paths, len(assets))) @ cholesky(days * constant).T
        return {name: joint.totals(days, paths, rng) for name, joint in joints.items()} | {
            "gjr_dcc": gjr.totals(row, parameters, states, earnings, paths, rng),
            "ledoit_wolf": days * drift + plain,
        }

    paths = mhn.variances[split:], gjr.means, gjr.deviations, gjr.correlation.path(gjr.z, split)
    for day, (h, mean, deviation, today) in enumerate(zip(*paths, strict=True), refit.split):
        covariances, simulated, ngarch_excess = {}, {}, np.empty(0)
        covariances["mhn_dcc"], simulated["mhn_dcc"], excess = next(mhn_days)
        covariances["mhn_nig"] = market.covariance(h)
        simulated["mhn_nig"] = log_returns(market, h, independent)
        covariances["gjr_dcc"] = today * np.outer(deviation, deviation)
        simulated["gjr_dcc"] = mean + deviation * gjr.table(cholesky(today) @ gjr_scores).T
        covariances["ledoit_wolf"], simulated["ledoit_wolf"] = constant, constant_draws
        if ngarch_market:
            covariances["ngarch_dcc"], simulated["ngarch_dcc"], ngarch_excess = next(ngarch_days)
        several = partial(totals, day) if ngarch_market else None
        yield DayAhead(covariances, simulated, excess, ngarch_excess, several)
