"""Walk-forward fits and forecasts of MHN-GARCH."""

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.backtesting import gaps
from mhngarch.backtesting.predictions import SPECIFICATIONS, in_batches
from mhngarch.backtesting.schedule import FEWEST_RETURNS, Refit
from mhngarch.errors import FitError
from mhngarch.model.estimate import IndexStep, fit_factor
from mhngarch.model.filter import filter_market
from mhngarch.model.market import Market
from mhngarch.model.observed import Returns, daily
from mhngarch.model.parameters import FactorFit
from mhngarch.model.persistence_cap import MaxPersistence

# One entry a refit; None where the window has too few returns or the fit failed.
FitHistory = list[FactorFit | None]


def refit_factor(
    excess: Returns,
    specification: str,
    refits: list[Refit],
    index: tuple[FitHistory, Returns] | None = None,
    max_persistence: MaxPersistence = "auto",
) -> FitHistory:
    """Fit at each refit, from the last fit. A stock needs the index's fits and excess returns."""
    history: FitHistory = []
    for number, refit in enumerate(refits):
        window, step, fit = gaps.as_known(excess, refit)[refit.fitted], None, None
        index_fit = index[0][number] if index else None
        if index and index_fit:
            step = IndexStep(index_fit, gaps.as_known(index[1], refit)[refit.fitted])
        if np.count_nonzero(~np.isnan(daily(window))) >= FEWEST_RETURNS and (step or not index):
            starts = [last for last in history[-1:] if last]
            coming = np.flatnonzero(gaps.earnings(excess)[refit.split :]) + 1
            spread = refit.full_search or not starts
            try:
                fit = fit_factor(
                    window,
                    specification,
                    step,
                    starts=starts,
                    spread=spread,
                    std_errors=False,
                    max_persistence=max_persistence,
                    jump_days=coming.tolist(),
                )
            except FitError:
                fit = None
        history.append(fit)
    return history


def predict(market: Market, returns: Returns, refit: Refit) -> tuple[Floats, Floats]:
    """Predictions for the market's last asset over one block, and its own factor's variances.

    Both factors' shocks are unknown the day before, so a stock's density is their convolution.
    """
    variances, own = filter_market(market, returns[refit.seen])[0][:-1], returns[refit.seen, -1]
    ahead = slice(refit.split - refit.first, None)
    spanned = gaps.since_last_price(variances, own)[ahead]
    prediction = in_batches(
        gaps.since_last_price(market.mean(variances)[:, -1], own)[ahead],
        market.total_variance(spanned)[:, -1],
        lambda days: market.surprise(market.tickers[-1], spanned[days]),
        gaps.moves(own)[ahead],
    )
    return prediction, variances[ahead, -1]


def refit_index(
    returns: Returns, rate: float, refits: list[Refit], max_persistence: MaxPersistence = "auto"
) -> dict[str, FitHistory]:
    """A series that stands alone may have earnings days, which only NGARCH is told of."""
    told = dict.fromkeys(SPECIFICATIONS, gaps.undated(returns)) | {"ngarch": returns}
    return {
        model: refit_factor(told[model] - rate, specification, refits, None, max_persistence)
        for model, specification in SPECIFICATIONS.items()
    }
