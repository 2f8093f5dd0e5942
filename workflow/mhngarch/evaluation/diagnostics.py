"""Tests of each fit's standardised innovations and of its restrictions."""

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch

from mhngarch.arrays import Floats
from mhngarch.model.parameters import SPECIFICATIONS, FactorFit
from mhngarch.model.shocks import Gaussian, Shock


def innovation_tests(z: Floats, shock: Shock, lags: int) -> dict[str, float]:
    """Tests of the shocks' dependence and law; the PIT test is Kolmogorov-Smirnov on cdf(z)."""
    results = {}
    for name, series in (("ljung_box_z", z), ("ljung_box_z2", z * z)):
        results[name], results[f"{name}_p"] = acorr_ljungbox(series, lags=[lags]).iloc[0]
    results["arch_lm"], results["arch_lm_p"], *_ = het_arch(z, nlags=lags, result_object=True)
    for name, law in (("pit", shock), ("pit_normal", Gaussian())):
        test = stats.ks_1samp(law.cdf(z), stats.uniform.cdf)
        results[f"{name}_ks"], results[f"{name}_p"] = test.statistic, test.pvalue
    return results


def _curvature(fit: FactorFit) -> dict[str, float | bool]:
    return {"curvature": fit.curvature, "hessian_definite": bool(fit.curvature > 0)}


def fit_tests(fit: FactorFit, z: Floats, lags: int) -> dict[str, float | bool]:
    """The columns of `diagnostics_table` that need only one fit, of any model."""
    return innovation_tests(z, fit.factor.shock, lags) | _curvature(fit)


def specification_tests(fits: dict[str, FactorFit]) -> dict[str, float | bool]:
    """Compare a ticker's specifications. The index has no restriction to test."""
    affine = fits["affine"]
    ratio = np.nan if np.isnan(affine.a) else 2 * (fits["free"].loglik - affine.loglik)
    return {
        "nig_gain": affine.loglik - fits["gaussian"].loglik,
        "affine_lr": ratio,
        "affine_lr_p": stats.chi2.sf(ratio, 1),
    } | _curvature(affine)


def diagnostics_table(
    fits: dict[str, dict[str, FactorFit]], z: pd.DataFrame, parameters: pd.DataFrame, lags: int
) -> pd.DataFrame:
    """One row a ticker, for the `affine` fit. Information criteria are for all three fits."""
    rows = [
        {"ticker": ticker}
        | innovation_tests(z[ticker].dropna().to_numpy(), own["affine"].factor.shock, lags)
        | specification_tests(own)
        for ticker, own in fits.items()
    ]
    papers = parameters[parameters["specification"].isin(SPECIFICATIONS)]
    criteria = papers.pivot(index="ticker", columns="specification", values=["aic", "bic"])
    criteria.columns = ["_".join(pair) for pair in criteria.columns]
    return pd.DataFrame(rows).join(criteria, on="ticker")


def quantile_table(shocks: dict[str, Shock], z: pd.DataFrame) -> pd.DataFrame:
    """Points of the QQ plots: the 40 most extreme on each side, and about 100 between."""
    frames = []
    for ticker, shock in shocks.items():
        observed = np.sort(z[ticker].dropna().to_numpy())
        rank = np.arange(len(observed))
        kept = (np.minimum(rank, rank[::-1]) < 40) | (rank % max(len(rank) // 100, 1) == 0)
        probability = (rank[kept] + 0.5) / len(rank)
        quantiles = {"nig": shock.ppf(probability), "normal": Gaussian().ppf(probability)}
        keys = {"ticker": ticker, "probability": probability, "observed": observed[kept]}
        frames.append(pd.DataFrame(keys | quantiles))
    return pd.concat(frames, ignore_index=True)


def shock_correlation_table(z: pd.DataFrame) -> pd.DataFrame:
    """Correlations between stocks' own shocks, on the days that both traded; the model says 0."""
    first, second = np.indices((z.shape[1],) * 2).reshape(2, -1)
    values = z.corr(min_periods=30).to_numpy().ravel()
    return pd.DataFrame(
        {"ticker": z.columns[first], "other": z.columns[second], "correlation": values}
    )
