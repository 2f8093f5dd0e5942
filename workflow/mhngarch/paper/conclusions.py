"""Measures of the claims in the paper's abstract and conclusion. `Evidence` inherits them."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.model.filter import filter_factor
from mhngarch.model.market import Market, affine_lam_cross
from mhngarch.output.labels import WHOLE_PORTFOLIO
from mhngarch.paper.costs import costs_table
from mhngarch.pricing import black_scholes
from mhngarch.pricing.surface import option_surface

MONEYNESS = (0.95, 1.0, 1.05)
_NO_BASELINE = "The claim needs the baseline fitted to prices, which Table 1 does not give."


class NoValueError(Exception):
    """A measure lacks an input. The message becomes the reason for "not comparable"."""


class Conclusions:
    """The measures that need more than the paper's exhibits."""

    market: Market
    returns: pd.DataFrame | None
    settings: dict[str, Any]
    tables: Mapping[str, pd.DataFrame]

    def _table(self, name: str, lack: str) -> pd.DataFrame:
        if name not in self.tables or self.tables[name].empty:
            raise NoValueError(lack)
        return self.tables[name]

    @cached_property
    def _costs(self) -> pd.DataFrame:
        table = costs_table(self.market, {}, [self.settings["gamma"]], self.settings["horizon"])
        return table[table["ticker"] != WHOLE_PORTFOLIO]

    def costs_at_least(self, ignored: str, share: float) -> pd.Series:
        """For each pair, whether it loses this `share` of wealth by what is `ignored`."""
        rows = self._costs[self._costs["ignored"] == ignored]
        if rows["wel"].isna().all():
            raise NoValueError("Table 1 prints no NIG shape, so its model has no tails to ignore.")
        return rows["wel"] >= share

    def matches_quotes(self, within: float) -> pd.Series:
        """For each option chain, whether prices from returns alone are `within` this of it.

        The gap is the root mean square, in implied volatility as a decimal.
        """
        lack = (
            "The claim needs option quotes, and this run has none that were priced with the "
            "paper's model: give `quotes`, with `forecast_variance: hn`."
        )
        rows = self._table("calibration", lack)
        rows = rows[(rows["method"] == "returns") & (rows["power"] == 0)]
        if rows.empty:
            raise NoValueError(lack)
        return rows["rmse"] <= within

    def baseline_is_flatter(self) -> list[bool]:
        """For each featured stock, whether the baseline's smile spans fewer volatility points.

        Both models have their fitted NIG shocks.
        """
        days, strikes, flatter = self.settings["smile_days"], np.array(MONEYNESS), []
        forward = np.exp(self.market.rate * days)
        for ticker, draws in self._table("baseline_prices", _NO_BASELINE).items():
            calls = np.maximum(draws.to_numpy()[:, None] - strikes, 0).mean(axis=0)
            deviation = black_scholes.implied_deviation(strikes, calls - np.maximum(1 - strikes, 0))
            theirs = deviation * np.sqrt(self.market.days_per_year / days)
            ours = option_surface(self.market, str(ticker), 1, forward * strikes, [days], "nig")
            flatter.append(np.ptp(theirs) < np.ptp(ours["implied_vol"]))
        return flatter

    @cached_property
    def _basket_volatility(self) -> Floats:
        """Forecast over realised volatility of equal weights in the stocks, over the fitted days.

        The forecasts are the baseline's with each stock alone, the baseline's with its residuals'
        correlation, and MHN-GARCH's.
        """
        market, stocks = self.market, list(self.market.stocks)
        daily = self._table("baseline_filtered", _NO_BASELINE)
        variance, z = (
            daily.pivot(index="date", columns="ticker", values=name)[stocks]
            for name in ("variance", "z")
        )
        assert self.returns is not None
        excess = self.returns[market.tickers] - market.rate
        index = filter_factor(market.index, excess.iloc[:, 0].to_numpy())
        paths = []
        for ticker, stock in market.stocks.items():
            lam_cross, own = affine_lam_cross(stock.a, market.index.lam), excess[ticker].to_numpy()
            paths.append(filter_factor(stock.factor, own, index, stock.a, lam_cross))
        joint = market.loadings[1:].sum() ** 2 * index.variance + sum(p.variance for p in paths)
        volatility = np.sqrt(variance)
        correlated = ((volatility @ z.corr()) * volatility).sum(axis=1)
        forecasts = [variance.sum(axis=1).mean(), correlated.mean(), joint.mean()]
        return np.sqrt(np.array(forecasts) / excess[stocks].sum(axis=1).var())

    def baseline_understates_basket(self, below: float) -> bool:
        """Whether the baseline alone forecasts a volatility `below` this share of the realised."""
        alone, _, joint = self._basket_volatility
        return bool(alone < below <= joint)

    def basket_volatilities(self) -> str:
        """A sentence on each model's volatility for equal weights in the stocks."""
        alone, correlated, joint = self._basket_volatility
        return (
            f"The baseline has {alone:.0%} of it and MHN-GARCH {joint:.0%}. With its residuals' "
            f"correlation, as in our frontiers, the baseline has {correlated:.0%}."
        )
