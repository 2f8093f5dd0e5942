"""Released ways to fit and filter, as adapters of `fit_market` and `FilteredMarket`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.compat.slots import Coordinates, climb_all, filter_vector
from mhngarch.errors import FitError
from mhngarch.evaluation.breaches import var_breaches
from mhngarch.evaluation.series import mean_returns, path_table
from mhngarch.model.estimate import IndexStep, fit_factor
from mhngarch.model.filter import market_paths
from mhngarch.model.filtered import FilteredMarket
from mhngarch.model.joint import Joint
from mhngarch.model.market import Market
from mhngarch.model.observed import Observed, Returns
from mhngarch.model.parameters import NGARCH, SPECIFICATIONS, FactorFit
from mhngarch.model.persistence_cap import MaxPersistence
from mhngarch.model.search import Maximum
from mhngarch.model.specification import VARIANCE_MODELS, Specification
from mhngarch.model.two_step import fit_market
from mhngarch.model.variances.general import Numbers
from mhngarch.output.files import PathLike
from mhngarch.portfolio.beliefs import Beliefs, joint_beliefs
from mhngarch.run.fitted import filtered_run
from mhngarch.stored.correlation import read_correlation
from mhngarch.stored.fits import TickerFits, announcements_of
from mhngarch.stored.panel import Panel

NGARCH_GAUSSIAN, VARIANCES = "ngarch_gaussian", tuple(VARIANCE_MODELS)


def require_specification(specification: str) -> None:
    Specification.of(specification)


def power_of(specification: str) -> float:
    return float(specification in (NGARCH, NGARCH_GAUSSIAN))


def spread_of_starts(loading: float, power: float = 0.0, has_jump: bool = False) -> list[Floats]:
    return Coordinates(NGARCH if power else "affine", 1.0, has_jump=has_jump).starts(loading)


def deviations(market: Market, variances: Floats) -> tuple[Floats, Floats]:
    return market.deviations(variances)


def _needed(wanted: Sequence[str]) -> list[str]:
    names = (*SPECIFICATIONS, NGARCH, NGARCH_GAUSSIAN)
    return [name for name in names if name in wanted or (name == "affine" and "free" in wanted)]


def fit_index(
    excess: Returns,
    max_persistence: MaxPersistence = 1.0,
    wanted: Sequence[str] = SPECIFICATIONS,
    jump_days: Sequence[int] = (),
) -> dict[str, FactorFit]:
    """The index under the specifications that the `wanted` ones need."""
    fits = {
        name: fit_factor(excess, name, max_persistence=max_persistence, jump_days=jump_days)
        for name in _needed(wanted)
        if name != "free"
    }
    free = {"free": replace(fits["affine"], specification="free")} if "free" in wanted else {}
    return free | fits


def fit_stock(
    excess: Returns,
    index_fits: Mapping[str, FactorFit | IndexStep],
    index_excess: Returns,
    max_persistence: MaxPersistence = 1.0,
    wanted: Sequence[str] = SPECIFICATIONS,
    jump_days: Sequence[int] = (),
) -> dict[str, FactorFit]:
    """A stock under the specifications that the `wanted` ones need, given the index's fits."""
    fits = {}
    for name in _needed(wanted):
        given = index_fits[name]
        index = given if isinstance(given, IndexStep) else IndexStep(given, index_excess)
        pair = {"index": index.excess, "stock": excess}
        found, failed = fit_market(
            pair, name, max_persistence, jump_days={"stock": jump_days}, index_fit=index.fit
        )
        if failed:
            raise FitError(failed["stock"])
        fits[name] = found["stock"]
    return fits


def refiltered(
    fits: dict[str, FactorFit], market: Market, prices: pd.DataFrame | Observed
) -> dict[str, FactorFit]:
    """The same fits, each with its variance for the day after `prices`."""
    returns = prices if isinstance(prices, Observed) else Observed.of(prices.to_numpy())
    states = FilteredMarket(market, returns).states[-1].tolist()
    return {
        ticker: replace(fit, factor=replace(fit.factor, next_variance=h))
        for (ticker, fit), h in zip(fits.items(), states, strict=True)
    }


@dataclass(frozen=True)
class Fitted:
    """A run's filtered market. `variances` has a row for the day after the last."""

    market: Market
    observed: Observed
    variances: Floats
    z: Floats
    premia: Floats
    next_earnings: dict[str, str]

    def joint(self, correlation: PathLike) -> Joint:
        return Joint(self.market, read_correlation(correlation, self.market.tickers))


def fitted(results: list[TickerFits], panel: Panel, specification: str) -> Fitted:
    name = "affine" if specification == "hn" else specification
    record = filtered_run(results, panel, name)
    assert isinstance(record.observed, Observed)
    variances, z = filter_market(record.market, record.observed)
    coming = {t: own.coming[0] for t, own in announcements_of(results, name).items() if own.coming}
    return Fitted(record.market, record.observed, variances, z, record.premia, coming)


def breach_table(
    joint: Joint,
    observed: Observed,
    filtered: tuple[Floats, Floats],
    volatility: pd.DataFrame,
    days: int,
    level: float,
) -> pd.DataFrame:
    record = FilteredMarket(joint.market, observed, correlation=joint.correlation)
    return var_breaches(record, volatility.index, days, level)


def _record(market: Market, returns: pd.DataFrame, observed: Observed | None) -> FilteredMarket:
    plain = returns[market.tickers].to_numpy()
    return FilteredMarket(market, plain if observed is None else observed)


def filtered_table(
    market: Market, returns: pd.DataFrame, observed: Observed | None = None
) -> pd.DataFrame:
    return path_table(_record(market, returns, observed), returns.index)


def average_mean(
    market: Market, returns: pd.DataFrame, observed: Observed | None = None
) -> pd.Series:
    return mean_returns(_record(market, returns, observed))


def filter_market(market: Market, returns: Returns) -> tuple[Floats, Floats]:
    """Factor variances (days + 1, assets) and shocks (days, assets) of log returns."""
    paths = market_paths(market, returns, scored=False)
    return np.column_stack([p.variance for p in paths]), np.column_stack([p.z for p in paths])


def information(vectors: Floats, jacobians: Floats, data: Floats) -> Floats:
    """For each vector, the sum of squared daily scores along each column of its Jacobian."""
    pairs = zip(vectors, jacobians, strict=True)
    return np.array([np.square(filter_vector(v, data).scores @ j).sum(axis=0) for v, j in pairs])


def climb(
    coordinates: Coordinates,
    data: Floats,
    start: Floats,
    tolerance: float = 1e-7,
    iterations: int = 300,
) -> Maximum:
    return climb_all(coordinates, data, [start], tolerance, iterations)[0]


def summed_variances(variances: Floats, z: Floats) -> Floats:
    return np.where(np.isnan(z), 0, variances[: len(z)]).sum(axis=0)


def mhn_beliefs(market: Market, draws: int, rng: np.random.Generator) -> Beliefs:
    return joint_beliefs(Joint(market), draws, rng)


def price_of_risk(premium: Numbers, power: Numbers, volatility: Floats) -> Floats:
    """The expected simple return over cash for each unit of volatility."""
    return premium * np.where(power, 1.0, volatility)
