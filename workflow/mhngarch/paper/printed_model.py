"""The model that the paper's Table 1 prints, as if we had fitted it.

The table gives no NIG shape and no filtered variance, so the shocks are Gaussian and each
variance starts at its long-run level. As with our own estimates, prices and weights impose the
affine restriction in place of the printed lambda12.
"""

import math

import pandas as pd

from mhngarch.model.factor import Factor
from mhngarch.model.market import Market, Stock, affine_lam_cross
from mhngarch.model.parameters import FactorFit

# The table has six decimals, so an alpha printed as 0.000003 may be anywhere within this of it.
ROUNDING = 5e-7


def printed_mean(printed: pd.Series) -> pd.Series:
    """Table 1's mu as a daily decimal. It mixes units: 8.66 means 8.66e-5, and 0.00013 itself."""
    return printed.where(printed.abs() < 0.01, printed * 1e-5)


def _factor(row: pd.Series) -> Factor:
    omega, alpha, beta, theta, lam = (
        float(row[f"mhn_{name}"]) for name in ("omega", "alpha", "beta", "theta", "lambda")
    )
    # The model needs alpha > 0, so a printed 0 stands for the middle of what rounds to it.
    return Factor(omega, alpha or ROUNDING / 2, beta, theta, lam)


def printed_market(table: pd.DataFrame, rate: float) -> Market:
    """The model of `table`, which is indexed by ticker with the index first, at a daily rate."""
    (index_ticker, index), *others = table.iterrows()
    stocks = {str(ticker): Stock(_factor(row), float(row["mhn_a"])) for ticker, row in others}
    return Market(str(index_ticker), _factor(index), stocks, rate)


def printed_fits(table: pd.DataFrame) -> dict[str, FactorFit]:
    """Each row of `table` as an `affine` fit, with no likelihood and no standard errors."""
    market = printed_market(table, 0.0)
    loadings = [math.nan, *market.loadings[1:].tolist()]
    return {
        ticker: FactorFit(
            specification="affine",
            factor=factor,
            a=a,
            lam_cross=affine_lam_cross(a, market.index.lam),
            loglik=math.nan,
            observations=0,
            free_parameters=0,
            converged=True,
            bounds=(),
            std_errors={},
            curvature=math.nan,
        )
        for ticker, factor, a in zip(market.tickers, market.factors, loadings, strict=True)
    }
