"""A fit's criteria, tests and table of estimates, for any model."""

import numpy as np
import pandas as pd

from mhngarch.api import arguments
from mhngarch.api.in_sample import InSample
from mhngarch.api.summary import estimated_names, model_title, remarks_on
from mhngarch.errors import FitWarning, InputError
from mhngarch.evaluation.parameters import criteria
from mhngarch.model.estimate import IndexStep, parameter_covariance
from mhngarch.model.observed import Observed
from mhngarch.output.notes import Note, warn


class Inference(InSample):
    """The part of `Fit` that judges its estimates."""

    def _criterion(self, name: str) -> pd.Series:
        each = {t: criteria(fit, fit.free_parameters)[name] for t, fit in self.fits.items()}
        return pd.Series(each, name=name)

    @property
    def aic(self) -> pd.Series:
        """Akaike's criterion by ticker: 2 k - 2 log L, for k estimated parameters."""
        return self._criterion("aic")

    @property
    def bic(self) -> pd.Series:
        """Schwarz's criterion by ticker: k log n - 2 log L, for n returns."""
        return self._criterion("bic")

    @property
    def loglikelihoods(self) -> pd.DataFrame:
        """Each day's log-likelihood, by date and ticker; NaN without a one-day return.

        Up to `estimated_until` they sum to `loglikelihood`. Later days are out of sample.
        """
        return self._daily(self._path.logliks)

    @property
    def _sample(self) -> Observed:
        """The excess returns that the estimation saw."""
        days = slice(self._estimated - 1)
        return self._observed[days] - self._path.rates[days]

    def param_covariance(self, ticker: str) -> pd.DataFrame:
        """The sandwich covariance of one ticker's estimates.

        Parameters
        ----------
        ticker : str
            The index or a stock.

        Returns
        -------
        DataFrame
            Parameters by parameters, with the squares of `std_errors` on its diagonal. One that is
            fixed or on a bound has NaN.

        References
        ----------
        Bollerslev, T. and Wooldridge, J. M. (1992). Quasi-maximum likelihood estimation and
        inference in dynamic models with time-varying covariances. Econometric Reviews 11(2),
        143-172.

        Examples
        --------
        >>> covariance = fit.param_covariance("KO")
        >>> print(covariance.loc["alpha", "beta"] < 0)
        True
        """
        self._select([ticker := arguments.ticker("ticker", ticker)])
        excess, first = self._sample.by_name(self.tickers), self.tickers[0]
        index = None if ticker == first else IndexStep(self.fits[first], excess[first])
        names, matrix = parameter_covariance(self.fits[ticker], excess[ticker], index)
        return pd.DataFrame(matrix, list(names), list(names))

    def diagnostics(self, lags: int = 10) -> pd.DataFrame:
        """Test whether the standardised shocks are independent and follow their fitted law.

        Parameters
        ----------
        lags : int
            The lags in the Ljung-Box and ARCH-LM tests.

        Returns
        -------
        DataFrame
            One row a ticker, with the columns of a run's `diagnostics.csv` that concern one fit.
            Each statistic has its p-value, as in `arch_lm_p`: Ljung-Box of z and of its square,
            ARCH-LM, and Kolmogorov-Smirnov against the fitted law (`pit`) and the normal.

        References
        ----------
        Ljung, G. M. and Box, G. E. P. (1978). On a measure of lack of fit in time series models.
        Biometrika 65(2), 297-303.

        Engle, R. F. (1982). Autoregressive conditional heteroscedasticity with estimates of the
        variance of United Kingdom inflation. Econometrica 50(4), 987-1007.

        Examples
        --------
        >>> tests = fit.diagnostics()
        >>> print(tests.loc["KO", "pit_p"] > 0.05 > tests.loc["KO", "pit_normal_p"])
        True
        """
        # Imported here because statsmodels takes seconds.
        from mhngarch.evaluation.diagnostics import fit_tests

        arguments.counts(lags=lags)
        if lags > (most := self.std_resid.count().min() // 4):
            raise arguments.refusal("lags", f"at most {most}, a quarter of the returns", lags)
        rows = [
            fit_tests(self.fits[t], z.dropna().to_numpy(), lags) for t, z in self.std_resid.items()
        ]
        table = pd.DataFrame(rows, pd.Index(self.tickers, name="ticker"))
        return table.assign(aic=self.aic, bic=self.bic)

    def _require_same_data(self, other: "Inference") -> None:
        def differs() -> str:
            if self.tickers[0] != other.tickers[0] or {*self.tickers} != {*other.tickers}:
                return "tickers"
            ours, theirs = self._sample, other._sample[:, [*map(other.tickers.index, self.tickers)]]
            if not self.prices.index[: self._estimated].equals(
                other.prices.index[: other._estimated]
            ):
                return "dates"
            if not np.allclose(ours.rate, theirs.rate, 1e-9, 0):
                return "rates"
            if not np.allclose(ours.moves, theirs.moves, 0, 1e-10, equal_nan=True):
                return "prices"
            both = ours.earnings.any(axis=0) & theirs.earnings.any(axis=0)
            return "earnings dates" if (ours.earnings != theirs.earnings)[:, both].any() else ""

        if what := differs():
            raise InputError(
                f"The two fits are of different data (their {what} differ), so their likelihoods "
                "cannot be compared. Fit both to the same."
            )

    def lr_test(self, restricted: "Inference") -> pd.DataFrame:
        """Test a restriction of this model by the likelihood ratio.

        Each stock's test is conditional on the index's fit. The p-value takes the fitted law of
        shocks to be the true one.

        Parameters
        ----------
        restricted : Fit
            A fit of the same data with fewer free parameters, as `fixed` gives.

        Returns
        -------
        DataFrame
            By ticker: statistic, df, p_value, and a caveat where priors, a bound or anything else
            invalidates the chi-square law. That is also a warning. A ticker without a restriction
            has no p-value.

        References
        ----------
        Wilks, S. S. (1938). The large-sample distribution of the likelihood ratio for testing
        composite hypotheses. Annals of Mathematical Statistics 9(1), 60-62.

        Examples
        --------
        The index has a leverage effect:

        >>> index = mhngarch.sample_prices()["SP500"]
        >>> free = mhngarch.fit(index, robust=False)
        >>> symmetric = mhngarch.fit(index, robust=False, fixed={"theta": 0})
        >>> print(free.lr_test(symmetric).loc["SP500", "p_value"] < 0.001)
        True
        """
        from mhngarch.evaluation.likelihood_ratio import likelihood_ratio

        if not isinstance(restricted, Inference):
            raise arguments.refusal("restricted", "another fit of the same prices", restricted)
        self._require_same_data(restricted)
        rows = [likelihood_ratio(fit, restricted.fits[ticker]) for ticker, fit in self.fits.items()]
        table = pd.DataFrame(rows, pd.Index(self.tickers, name="ticker"))
        if table["df"].min() < 0 or not table["df"].any():
            raise InputError(
                "`restricted` must have fewer free parameters than this fit. Swap the two, or "
                "compare models that are not nested by their `bic`."
            )
        message = "The likelihood-ratio test of {} is not valid as it stands: {}."
        caveats = table["caveat"][table["caveat"] != ""].items()
        warn((Note("invalid_test", t, message.format(t, why)) for t, why in caveats), FitWarning)
        return table

    def to_latex(self) -> str:
        """The estimates with their standard errors and criteria, as a LaTeX table.

        Returns
        -------
        str
            A fragment to `\\\\input`, for the packages booktabs and longtable.

        Examples
        --------
        >>> "\\\\begin{longtable}" in fit.to_latex()
        True
        """
        from mhngarch.report.latex import estimates_latex

        dates, first = self.prices.index[: self._estimated], self.fits[self.tickers[0]]
        caption = f"{model_title(first)}, {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}."
        totals = pd.DataFrame({"loglik": self.loglikelihood, "aic": self.aic, "bic": self.bic})
        caption = " ".join([caption, *remarks_on(self.fits)])
        return estimates_latex(self.fits, estimated_names(self.fits), totals, caption)
