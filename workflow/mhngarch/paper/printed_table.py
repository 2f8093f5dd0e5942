"""The printed Table 1 read as the paper's text describes it, with shocks of variance 1.

That is not the law that the authors used, so these log-likelihoods overstate how far their rows are
from the maximum. `reconstruction` has the fair ones.
"""

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from mhngarch.arrays import Floats
from mhngarch.model.filter import filter_factor, filter_series, stack_data
from mhngarch.model.likelihood import SeriesLikelihood
from mhngarch.model.parameters import FactorFit
from mhngarch.model.shocks import ETA_RANGE, NIG, SKEW_RANGE
from mhngarch.model.specification import Specification
from mhngarch.paper.printed_model import ROUNDING, printed_mean

__all__ = ["printed_mean", "score_printed_table"]

_PRINTED = ("omega", "alpha", "beta", "theta", "lambda", "a", "lambda12")
_SHAPE_BOUNDS = [np.log(ETA_RANGE), SKEW_RANGE]


def _best_loglik(printed: Floats, data: Floats, slack: float) -> float:
    """A printed row's highest log-likelihood over the NIG's shape, which is not printed.

    Each printed number may also move by up to `slack`, to allow for rounding.
    """
    # The first seven of x are moves in units of `slack`; the last two are log eta and skew.
    lowest = np.full(7, -1.0)
    # An omega or alpha that is printed as zero can only move up.
    lowest[:2] = np.where(printed[:2] > 0, -1, 0)

    likelihood = SeriesLikelihood(Specification(), data)

    def objective(x: Floats) -> tuple[float, Floats]:
        eta = np.exp(x[7])
        vector = np.append(printed + slack * x[:7], [eta, x[8], 0.0])
        jacobian = np.eye(10, 9) * np.append(np.full(7, slack), [eta, 1.0])
        (loglik,), (gradient,) = likelihood(vector[None], jacobian[None])
        return -loglik, -gradient

    bounds = [*((low, 1.0) for low in lowest), *_SHAPE_BOUNDS]
    return -minimize(objective, np.zeros(9), jac=True, method="L-BFGS-B", bounds=bounds).fun


def _unstandardised(printed: Floats, data: Floats) -> tuple[float, float]:
    """A printed row's highest log-likelihood if its shocks may have any location and scale.

    The shocks' standard deviation is returned with it.
    """
    path = filter_series(Specification(), np.append(printed, [1.0, 0.0, 0.0]), data)
    present = ~np.isnan(path.z)
    z, volatility = path.z[present], np.sqrt(path.variance[:-1][present])

    # x holds log eta, skew, the shocks' location and their log scale.
    def objective(x: Floats) -> float:
        density = NIG(np.exp(x[0]), x[1]).logpdf((z - x[2]) / np.exp(x[3]))
        return -(density - x[3] - np.log(volatility)).sum()

    start = [0.0, 0.0, z.mean(), np.log(z.std())]
    bounds = [*_SHAPE_BOUNDS, (None, None), (None, None)]
    return -minimize(objective, start, method="L-BFGS-B", bounds=bounds).fun, float(z.std())


def score_printed_table(
    paper: pd.DataFrame, fits: dict[str, FactorFit], excess: pd.DataFrame
) -> pd.DataFrame:
    """The log-likelihood of each printed row on our `excess` log returns, beside our maximum.

    `fits` are of the `free` specification, the index's first; `paper` is indexed by ticker. A
    stock's row is scored given our filtered index, so the printed index row does not affect it.
    """
    index_ticker = next(iter(fits))
    index = filter_factor(fits[index_ticker].factor, excess[index_ticker].to_numpy())
    rows = []
    for ticker, fit in fits.items():
        row = paper.loc[ticker, [f"mhn_{name}" for name in _PRINTED]]
        printed = np.nan_to_num(row.to_numpy(dtype=float))
        data = stack_data(excess[ticker].to_numpy(), None if ticker == index_ticker else index)
        rescaled, deviation = _unstandardised(printed, data)
        rows.append(
            {
                "ticker": ticker,
                "paper_a": row["mhn_a"],
                "a": fit.a,
                "a_se": fit.std_errors["a"],
                "loglik": fit.loglik,
                "paper_loglik": _best_loglik(printed, data, 0.0),
                "paper_loglik_rounding": _best_loglik(printed, data, ROUNDING),
                "paper_loglik_rescaled": rescaled,
                "paper_shock_deviation": deviation,
            }
        )
    return pd.DataFrame(rows)
