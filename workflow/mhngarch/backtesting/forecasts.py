"""Every model's walk-forward forecasts for one asset."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from mhngarch.arrays import TRADING_DAYS
from mhngarch.backtesting import gaps, mhn, ngarch, rivals
from mhngarch.backtesting.predictions import (
    FIELDS,
    MHN_SPECIFICATIONS,
    MODELS,
    SPECIFICATIONS,
    UNIVARIATE,
)
from mhngarch.backtesting.record import AssetForecasts
from mhngarch.backtesting.schedule import FEWEST_RETURNS, Refit
from mhngarch.errors import FitError
from mhngarch.model.observed import Returns, daily
from mhngarch.model.parameters import ALL_NAMES, NAMES, FactorFit, market_from_fits
from mhngarch.model.persistence_cap import MaxPersistence
from mhngarch.model.search import regression_start


def _blank(models: int, refits: int, earnings: np.ndarray) -> AssetForecasts:
    days, mhn_models = len(earnings), len(MHN_SPECIFICATIONS)
    return AssetForecasts(
        predictions=np.full((models, days, len(FIELDS)), np.nan),
        converged=np.full((models, refits), np.nan),
        parameters=np.full((mhn_models, refits, len(NAMES)), np.nan),
        factor_variance=np.full((mhn_models, days), np.nan),
        residuals=np.full((len(UNIVARIATE), refits, days), np.nan, dtype=np.float32),
        ngarch_parameters=np.full((refits, len(ALL_NAMES)), np.nan),
        gjr_parameters=np.full((refits, len(rivals.GJR_NAMES)), np.nan),
        gjr_variance=np.full(days, np.nan),
        earnings=earnings,
    )


def _fitted_pairs(
    excess: Returns,
    specification: str,
    index_fits: mhn.FitHistory,
    refits: list[Refit],
    max_persistence: MaxPersistence,
) -> Iterator[tuple[int, dict[str, FactorFit]]]:
    """Each refit that succeeded, by number, with the index's fit and any stock's."""
    is_stock, fits = daily(excess).shape[1] == 2, index_fits
    if is_stock:
        index = (index_fits, excess[:, 0])
        fits = mhn.refit_factor(excess[:, 1], specification, refits, index, max_persistence)
    for number, (index_fit, fit) in enumerate(zip(index_fits, fits, strict=True)):
        if fit and index_fit:
            yield number, {"index": index_fit} | ({"stock": fit} if is_stock else {})


def _own_deviation(window: Returns) -> float:
    """What the index leaves of a stock on days without earnings: the unit of the jump's prior."""
    *others, own = daily(window)[~gaps.earnings(window)[:, -1]].T
    index = others[0] if others else np.zeros(len(own))
    return regression_start(np.column_stack([own, np.zeros(len(own)), index]))[1]


def _add_univariate(
    result: AssetForecasts, returns: Returns, refits: list[Refit], ewma_decay: float
) -> None:
    gjr = rivals.GjrSkewT()
    forecasters: list[rivals.Forecaster] = [rivals.ArfimaFigarch(), gjr, rivals.Ewma(ewma_decay)]
    for number, refit in enumerate(refits):
        known = gaps.as_known(returns, refit)
        own = known[:, -1]
        if np.count_nonzero(~np.isnan(daily(own)[refit.fitted])) < FEWEST_RETURNS:
            continue
        for rival, (model, forecaster) in enumerate(zip(UNIVARIATE, forecasters, strict=True)):
            try:
                if forecaster is gjr and result.earnings.any():
                    forecaster = partial(gjr, own_deviation=_own_deviation(known[refit.fitted]))
                prediction, z, converged = forecaster(
                    own[refit.seen], refit.split - refit.first, refit.full_search
                )
            except (FitError, ArithmeticError, ValueError):
                continue
            result.predictions[MODELS.index(model), refit.ahead] = prediction
            result.residuals[rival, number, refit.fitted] = z
            result.converged[MODELS.index(model), number] = converged
            if model == "gjr_skewt":
                result.gjr_parameters[number] = gjr.estimates
                result.gjr_variance[refit.ahead] = gjr.states


def forecast_asset(
    returns: Returns,
    index_fits: dict[str, mhn.FitHistory],
    rate: float,
    refits: list[Refit],
    ewma_decay: float,
    max_persistence: MaxPersistence = "auto",
    days_per_year: float = TRADING_DAYS,
) -> AssetForecasts:
    """`returns` has the index's column and, for a stock, the stock's after it.

    Only NGARCH and GJR are told of earnings days.
    """
    models = len(MODELS) - ("ngarch" not in index_fits)
    result = _blank(models, len(refits), gaps.earnings(returns)[:, -1])
    for model in filter(index_fits.__contains__, SPECIFICATIONS):
        row, told = MODELS.index(model), returns if model == "ngarch" else gaps.undated(returns)
        for number, fits in _fitted_pairs(
            told - rate, SPECIFICATIONS[model], index_fits[model], refits, max_persistence
        ):
            refit, (*_, fit) = refits[number], fits.values()
            market, known = market_from_fits(fits, rate, days_per_year), gaps.as_known(told, refit)
            if model == "ngarch":
                prediction = ngarch.predict(market, known, refit)
                result.ngarch_parameters[number] = fit.vector
            else:
                prediction, variance = mhn.predict(market, known, refit)
                result.factor_variance[row, refit.ahead] = variance
                result.parameters[row, number] = fit.vector
            result.predictions[row, refit.ahead] = prediction
            result.converged[row, number] = fit.converged
    _add_univariate(result, returns, refits, ewma_decay)
    return result
