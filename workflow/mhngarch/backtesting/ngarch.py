"""A model with correlated shocks, as `fit` gives it on a window and `update` carries it on."""

from dataclasses import dataclass, replace

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.backtesting import gaps
from mhngarch.backtesting.predictions import FIELDS, mixture_prediction
from mhngarch.backtesting.schedule import Refit
from mhngarch.model.copula_sum import CopulaSum
from mhngarch.model.dcc import Correlation
from mhngarch.model.dcc_estimate import fit_correlation
from mhngarch.model.filter import market_paths
from mhngarch.model.joint import Joint, asset_variances
from mhngarch.model.market import Market
from mhngarch.model.observed import Returns
from mhngarch.model.premia import premia_from_path


@dataclass(frozen=True, eq=False)
class Carried:
    """A market through a refit's window and block. Arrays are (days, assets), from `refit.first`.

    `variances` are the `states` h with the jumps of earnings days.
    """

    market: Market
    correlation: Correlation
    premia: Floats
    states: Floats
    variances: Floats
    z: Floats

    @staticmethod
    def of(market: Market, returns: Returns, refit: Refit) -> "Carried":
        """The correlation and the shrunk premia come from the window alone."""
        seen, split = returns[refit.seen], refit.split - refit.first
        paths = market_paths(market, seen)
        states = np.array([path.states for path in paths]).T[:-1]
        z, jumps = np.column_stack([p.z for p in paths]), np.array([f.jump for f in market.factors])
        variances = states + gaps.earnings(seen) * jumps**2
        premia = premia_from_path(market, variances, z[:split])
        return Carried(market, fit_correlation(z[:split]), premia, states, variances, z)

    def shrunk(self) -> "Carried":
        return replace(self, market=self.market.with_premia(self.premia))

    def joint(self, day: int, earnings: np.ndarray) -> Joint:
        """The model on the evening before `day`. `earnings` marks the days from then on."""
        factors = [
            replace(factor, next_variance=float(h), jump_days=tuple(np.flatnonzero(own) + 1))
            for factor, h, own in zip(
                self.market.factors, self.states[day], earnings.T, strict=True
            )
        ]
        return Joint(self.market.with_factors(factors), self.correlation.after(self.z[:day]))


def predict(market: Market, returns: Returns, refit: Refit) -> Floats:
    """The recommended model's predictions over a block: for the index alone, or a pair's stock."""
    model, own = Carried.of(market, returns, refit).shrunk(), returns[refit.seen, -1]
    market, ahead = model.market, slice(refit.split - refit.first, None)
    with_index, outcome = model.correlation.with_index(model.z), gaps.moves(own)[ahead]
    mean, variance, factors = (
        gaps.since_last_price(daily, own)[ahead]
        for daily in (
            market.mean(model.variances, with_index)[:, -1],
            asset_variances(market, model.variances, with_index)[:, -1],
            model.variances,
        )
    )
    if not market.stocks:
        law = market.surprise(market.index_ticker, factors)
        return mixture_prediction(mean, variance, law, outcome)
    scales = np.sqrt(factors) * [market.loadings[1], 1.0]
    prediction, rho = np.empty((len(mean), len(FIELDS))), with_index[ahead, 1]
    for small, large in ((0, 1), (1, 0)):
        if (days := np.abs(scales).argmin(axis=1) == small).any():
            shocks = market.factors[small].shock, market.factors[large].shock
            total = CopulaSum(
                shocks, scales[days][:, [small, large]], rho[days], model.correlation.dof
            )
            prediction[days] = mixture_prediction(mean[days], variance[days], total, outcome[days])
    return prediction
