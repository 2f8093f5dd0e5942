"""A fit's results on its own history: volatilities, residuals, correlations and VaR breaches."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from mhngarch.api import arguments
from mhngarch.api.model import Model, to_correlation
from mhngarch.arrays import Rate
from mhngarch.data.earnings.announcements import Announcements
from mhngarch.data.rates import past_and_last
from mhngarch.errors import InputError
from mhngarch.evaluation.breaches import var_breaches
from mhngarch.model.filter import Filtered
from mhngarch.model.filtered import FilteredMarket
from mhngarch.model.observed import Observed
from mhngarch.model.parameters import FactorFit

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def dated_returns(prices: pd.DataFrame, announcements: Mapping[str, Announcements]) -> Observed:
    """The log returns of `prices`, with each stock's past earnings days marked."""
    past = [announcements[t].past if t in announcements else () for t in prices]
    return Observed.dated(prices.index, prices.to_numpy(), past)


class InSample(Model):
    """The part of `Fit` that filters its prices and tabulates the result."""

    fits: dict[str, FactorFit]
    prices: pd.DataFrame
    # For fits that were pickled before they had this.
    announcements: Mapping[str, Announcements] = {}
    rates: pd.Series | None = None

    @property
    def _given_rate(self) -> float | pd.Series:
        return self.rate if self.rates is None else self.rates

    @cached_property
    def _estimated(self) -> int:
        """How many rows of the prices the estimation saw.

        Earlier releases did not store this, so for their fits it follows from the count of returns.
        """
        counts = self.returns.iloc[:, 0].notna().to_numpy().cumsum()
        fitted = self.fits[self.tickers[0]].observations
        return len(self.prices) if counts[-1] <= fitted else int(counts.searchsorted(fitted)) + 2

    @property
    def _past_rates(self) -> Rate:
        return past_and_last(self._given_rate, self.prices.index)[0] / self.days_per_year

    @cached_property
    def _path(self) -> FilteredMarket:
        return self._filtered_market()

    def _filtered_market(self, paths: Sequence[Filtered] = ()) -> FilteredMarket:
        days, rates = self._estimated - 1, self._past_rates
        return FilteredMarket(self.market, self._observed, days, rate=rates, paths=paths)

    @property
    def _record(self) -> FilteredMarket:
        """The filtered market with today's `dcc`, which users may have assigned."""
        return self._path.with_correlation(self.dcc)

    @cached_property
    def _observed(self) -> Observed:
        return dated_returns(self.prices, self.announcements)

    @cached_property
    def returns(self) -> pd.DataFrame:
        """Daily log returns; NaN where either close is missing."""
        return np.log(self.prices).diff().iloc[1:]

    def _daily(self, values: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(values, self.returns.index, self.tickers)

    def _each(self, field: str) -> pd.Series:
        return pd.Series(
            {ticker: getattr(fit, field) for ticker, fit in self.fits.items()}, name=field
        )

    @property
    def std_errors(self) -> pd.DataFrame:
        """The estimates' sandwich standard errors, one row a ticker; NaN on a bound."""
        return pd.DataFrame([fit.std_errors for fit in self.fits.values()], self.tickers)

    @property
    def loglikelihood(self) -> pd.Series:
        """Each ticker's log-likelihood. A stock's is conditional on the index's same-day return."""
        return self._each("loglik")

    @property
    def converged(self) -> pd.Series:
        """Whether the search for each ticker's estimates converged."""
        return self._each("converged")

    @property
    def conditional_volatility(self) -> pd.DataFrame:
        """Each asset's daily volatility by date, as a decimal, as forecast the evening before."""
        return self._daily(np.sqrt(self._record.asset_variances()))

    @property
    def std_resid(self) -> pd.DataFrame:
        """Each factor's standardised shock z, by date. A stock's is net of the index's move."""
        return self._daily(self._path.z)

    @property
    def index_correlation(self) -> pd.DataFrame:
        """Each asset's conditional correlation with the index, by day."""
        common, own = self.market.deviations(self._path.variances)
        return self._daily(common + own * self._record.with_index()) / self.conditional_volatility

    def conditional_covariance(self, date: str | pd.Timestamp) -> pd.DataFrame:
        """The covariance of one day's log returns, as forecast the evening before.

        Parameters
        ----------
        date : str or Timestamp
            A trading day of the fit's prices, after their first.

        Returns
        -------
        DataFrame
            Tickers by tickers, in daily, decimal units.

        Examples
        --------
        >>> fit.conditional_covariance("2020-03-16").shape
        (4, 4)

        References
        ----------
        Engle (2002), Dynamic conditional correlation, Journal of Business and Economic Statistics
        20.
        """
        dates = self.returns.index
        row = dates.get_indexer([arguments.day("date", date)])[0]
        if row < 0:
            span = f"{dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}"
            raise InputError(f"There is no return on {date}. Choose a trading day from {span}.")
        self._warn_if_correlated(self.tickers)
        return self._square(self._record.on_eve_of(row).covariance())

    def conditional_correlation(self, date: str | pd.Timestamp) -> pd.DataFrame:
        """The correlation of one day's log returns, as forecast the evening before.

        Parameters
        ----------
        date : str or Timestamp
            A trading day of the fit's prices, after their first.

        Returns
        -------
        DataFrame
            Tickers by tickers.

        Examples
        --------
        >>> print(fit.conditional_correlation("2020-03-16").loc["KO", "PEP"] > 0.5)
        True
        """
        return to_correlation(self.conditional_covariance(date))

    def breaches(self, days: int = 1, level: float = 0.99) -> pd.DataFrame:
        """The losses that went beyond the previous evening's one-day VaR.

        Parameters
        ----------
        days : int
            How many of the last trading days to look at.
        level : float
            The VaR's confidence level, such as 0.99.

        Returns
        -------
        DataFrame
            One row a breach: date, ticker, days (above 1 across a gap), and the loss and the VaR,
            both as positive log returns.

        Examples
        --------
        >>> breaches = fit.breaches(days=250, level=0.99)
        >>> set(breaches["ticker"]) <= set(fit.tickers)
        True
        """
        arguments.counts(days=days)
        return var_breaches(self._record, self.returns.index, days, arguments.level(level))

    def plot(self, kind: str = "volatility", tickers: Sequence[str] | None = None) -> "Figure":
        """Draw the fitted history, with one panel a ticker.

        Parameters
        ----------
        kind : {"volatility", "innovations", "correlation", "qq"}
            The conditional volatility, the standardised shocks, the correlation with the index,
            or the shocks' quantiles against those of their fitted law.
        tickers : list of str, optional
            By default the first nine.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> fit.plot("qq", tickers=["KO"]).savefig("qq.png")
        """
        from mhngarch.api.plots import fit_figure

        return fit_figure(self, kind, tickers, self._daily(self._observed.earnings))
