"""Walk our own models forward, with the code that `fit` and `update` run for users."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from mhngarch.arrays import Floats, Rate
from mhngarch.backtesting import gaps
from mhngarch.backtesting.predictions import mixture_prediction
from mhngarch.backtesting.schedule import Refit
from mhngarch.errors import FitError
from mhngarch.model.copula_sum import surprise_law
from mhngarch.model.dcc_estimate import fit_correlation
from mhngarch.model.filtered import FilteredMarket
from mhngarch.model.market import Market
from mhngarch.model.observed import Returns
from mhngarch.model.parameters import FactorFit
from mhngarch.model.persistence_cap import MaxPersistence
from mhngarch.model.specification import Specification
from mhngarch.model.two_step import fit_market

SPECIFICATIONS = {"mhn_nig": "affine", "mhn_gaussian": "gaussian", "ngarch": "ngarch"}
# These are walked as the paper has them. Any other is walked as `mhngarch.fit` fits it: with
# earnings dates, correlated shocks and shrunk premia.
AS_IN_PAPER = ("mhn_nig", "mhn_gaussian")
# One entry a refit; None where the window has too few returns or the fit failed.
FitHistory = list[FactorFit | None]
_BATCH_DAYS = 64


def told(model: str, returns: Returns) -> Returns:
    """The returns as a model is given them: with or without their earnings days."""
    return gaps.undated(returns) if model in AS_IN_PAPER else returns


def refit_factor(
    excess: Returns,
    specification: Specification | str,
    refits: list[Refit],
    index: tuple[FitHistory, Returns] | None = None,
    max_persistence: MaxPersistence = "auto",
    fixed: Mapping[str, float] = {},
) -> FitHistory:
    """Fit one series at each refit, starting from its last fit.

    For a stock, `index` holds the index's fits and excess returns.
    """
    series = {"index": index[1], "own": excess} if index else {"own": excess}
    history: FitHistory = []
    for number, refit in enumerate(refits):
        windows = {name: gaps.as_known(own, refit)[refit.fitted] for name, own in series.items()}
        fits: dict[str, FactorFit] = {}
        if gaps.has_enough(windows["own"]) and (not index or index[0][number]):
            coming = np.flatnonzero(gaps.earnings(excess)[refit.split :]) + 1
            with suppress(FitError):
                fits, _ = fit_market(
                    windows,
                    specification,
                    max_persistence,
                    jump_days={"own": coming.tolist()},
                    index_fit=index[0][number] if index else None,
                    starts={"own": history[-1]} if history and history[-1] else {},
                    spread=refit.full_search,
                    std_errors=False,
                    fixed={"own": fixed},
                )
        history.append(fits.get("own"))
    return history


def refit_index(
    returns: Returns,
    rate: Rate,
    refits: list[Refit],
    max_persistence: MaxPersistence = "auto",
    robust: bool = False,
) -> dict[str, FitHistory]:
    """The index's fits under each of our models, by name. `rate` is daily.

    The stocks take their specification from these, and so follow `robust`.
    """
    return {
        model: refit_factor(
            told(model, returns) - rate,
            Specification.of(name, robust),
            refits,
            None,
            max_persistence,
        )
        for model, name in SPECIFICATIONS.items()
    }


def filter_block(
    market: Market,
    returns: Returns,
    refit: Refit,
    correlated: bool,
    shrunk: bool,
    rate: Rate | None = None,
) -> FilteredMarket:
    """Filter a refit's window and block. Correlation and premia come from the window alone."""
    rate = rate[refit.seen] if isinstance(rate, np.ndarray) else rate
    model = FilteredMarket(market, returns[refit.seen], refit.window_days, rate=rate)
    model = model.with_premia(shrunk)
    window = model.z[: refit.window_days]
    return model.with_correlation(fit_correlation(window) if correlated else None)


def predict_block(pair: FilteredMarket) -> Floats:
    """Predictions (days, FIELDS) after the estimation window, for a pair's stock or a lone index.

    The index's shock is as unknown the day before as the stock's own, so the law is their sum's.
    """
    own, ahead, with_index = pair.observed[:, -1], slice(pair.estimated, None), pair.with_index()
    daily = pair.means(), pair.asset_variances(), pair.variances
    mean, variance, factors = (gaps.since_last_price(values, own)[ahead] for values in daily)
    dof, batches = pair.correlation.dof if pair.correlation else None, []
    # Each day's law is a long array, so a few days are taken at a time.
    for days in np.array_split(np.arange(len(mean)), -(-len(mean) // _BATCH_DAYS)):
        law = surprise_law(pair.market, factors[days], with_index[ahead][days], dof)
        outcome = gaps.moves(own)[ahead][days]
        batches.append(mixture_prediction(mean[days, -1], variance[days, -1], law, outcome))
    return np.vstack(batches)
