"""The rival joint model: GJR's margins, with the same correlation model and copula as ours."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from mhngarch.arrays import Floats
from mhngarch.backtesting import gaps
from mhngarch.backtesting.predictions import by_field
from mhngarch.backtesting.record import AssetRecord
from mhngarch.backtesting.schedule import Refit
from mhngarch.model.copula import ShockTable
from mhngarch.model.dcc import Correlation
from mhngarch.model.dcc_estimate import fit_correlation
from mhngarch.model.dcc_paths import correlated_shocks
from mhngarch.model.observed import Returns, daily
from mhngarch.model.variances.general import CEILING


def _empirical_margin(residuals: Floats, normal: Floats) -> Floats:
    """The k-th of n sorted residuals stands at the probability k / (n + 1)."""
    known = np.sort(residuals[~np.isnan(residuals)])
    return np.interp(special.ndtr(normal) * (len(known) + 1), np.arange(len(known)) + 1, known)


@dataclass(frozen=True, eq=False)
class GjrDcc:
    """The model during one block. Arrays have shape (days, assets).

    `means` and `deviations` are the block's one-day forecasts. The standardised residuals `z`
    cover the window and then the block.
    """

    correlation: Correlation
    table: ShockTable
    means: Floats
    deviations: Floats
    z: Floats

    @staticmethod
    def of(assets: list[AssetRecord], returns: Returns, refit: Refit, number: int) -> "GjrDcc":
        """Fit the correlation to the residuals of refit `number`, which are also the margins."""
        tracks = [asset.tracks["gjr_skewt"] for asset in assets]
        predicted = by_field(np.stack([own.predictions[refit.ahead] for own in tracks], axis=1))
        spans = gaps.spans(returns[refit.seen])[refit.window_days :]
        means, deviations = predicted["mean"] / spans, np.sqrt(predicted["variance"] / spans)
        window = np.column_stack([own.residuals[number, refit.fitted] for own in tracks])
        z = np.vstack([window, (daily(returns)[refit.ahead] - means) / deviations])
        correlation = fit_correlation(z[: len(window)])
        margins = [partial(_empirical_margin, own) for own in z[: len(window)].T]
        return GjrDcc(correlation, ShockTable(margins, correlation.dof), means, deviations, z)

    def totals(
        self,
        day: int,
        parameters: Floats,
        states: Floats,
        earnings: np.ndarray,
        paths: int,
        rng: np.random.Generator,
    ) -> Floats:
        """Simulate log returns (paths, assets), summed over as many days as `earnings` marks.

        The first is row `day` of `z`, on which the variances without any jump are `states`.
        """
        mu, omega, alpha, gamma, beta, jump = parameters.T
        dcc, sums = self.correlation.after(self.z[:day]), np.zeros((paths, len(mu)))
        shocks = correlated_shocks(dcc, self.table, len(earnings), paths, rng)
        for (z, _), marked in zip(shocks, earnings, strict=True):
            sums += mu + np.sqrt(states + marked * jump**2) * z
            states = np.minimum(
                omega + states * (beta + (alpha + gamma * (z < 0)) * z * z), CEILING
            )
        return sums
