"""The paper's investor: the optimal rule, and what other rules lose against it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mhngarch import limits
from mhngarch.api import arguments
from mhngarch.api.model_base import ModelBase
from mhngarch.api.progress import drawing
from mhngarch.errors import FitWarning, InputError
from mhngarch.output.notes import warn
from mhngarch.paper import crra, nig_allocation
from mhngarch.paper.allocation import leverage_notes
from mhngarch.paper.costs import costs_table
from mhngarch.paper.wel import wel_table


class PaperMethods(ModelBase):
    """The part of `Model` that needs the paper's affine model."""

    def allocate(
        self,
        gamma: float = 3,
        horizon: int = 252,
        tickers: Sequence[str] | None = None,
        method: str = "gaussian",
    ) -> pd.DataFrame:
        """The paper's closed-form weights for an investor with constant relative risk aversion.

        They need Heston and Nandi's variance, and have no limit on leverage or shorts.

        Parameters
        ----------
        gamma : float
            Relative risk aversion.
        horizon : int
            Trading days until the wealth is counted.
        tickers : list of str, optional
            The stocks to hold beside the index; by default, all that can be traded.
        method : {"gaussian", "nig"}
            The closed form, or the optimum under the fitted shocks. That one also depends on the
            variances, and is given along their expected path.

        Returns
        -------
        DataFrame
            Fractions of wealth, with a row for each day and a column for each asset. The rest is
            cash. Without `tickers`, a stock that cannot be traded has a weight of 0.

        Examples
        --------
        >>> paper = mhngarch.MHNGarch(mhngarch.sample_prices(), "SP500", ["KO"]).fit()
        >>> paper.allocate(gamma=3, horizon=21).shape
        (21, 2)

        References
        ----------
        Jha, Shirvani, Jaffri, Rachev and Fabozzi (2025), Multivariate affine GARCH with heavy
        tails, arXiv 2505.12198.
        """
        arguments.counts(horizon=horizon)
        limits.require_steps("horizon", horizon, len(self.tickers))
        gamma, market = arguments.positive("gamma", gamma), self._affine(self._held_market(tickers))
        is_exact = arguments.choice("method", method, ("gaussian", "nig")) == "nig"
        solve = nig_allocation.solve if is_exact else crra.solve
        exposures = solve(market.factors, gamma, horizon).exposures
        weights = crra.to_weights(exposures, market.loadings)
        if np.isnan(weights).any():
            raise InputError(
                f"The problem is unbounded at gamma {gamma}. Raise gamma or shorten the horizon."
            )
        warn(leverage_notes(market, weights[0], gamma), FitWarning)
        self._warn_if_correlated(market.tickers, closed_form=True)
        table = pd.DataFrame(weights, pd.RangeIndex(1, horizon + 1, name="day"), market.tickers)
        return table.reindex(columns=self.tickers, fill_value=0.0) if tickers is None else table

    def wel(
        self,
        gamma: float | Sequence[float] = 3,
        horizon: int = 252,
        tickers: Sequence[str] | None = None,
        paths: int = 0,
        seed: int = 0,
        progress: bool = True,
    ) -> pd.DataFrame:
        """The wealth-equivalent loss of holding a benchmark's weights instead of `allocate`'s.

        Parameters
        ----------
        gamma : float or list of float
            Relative risk aversion.
        horizon : int
            Trading days.
        tickers : list of str, optional
            The stocks to hold beside the index; by default, all that can be traded.
        paths, seed : int
            With 0 paths the loss is the closed form, under Gaussian shocks. From 100, it is also
            simulated under the fitted shocks, from this seed.
        progress : bool
            Whether a long simulation shows a progress bar.

        Returns
        -------
        DataFrame
            By ticker, gamma, benchmark and method: `wel`, a fraction of wealth, and its
            `std_error`. The benchmark "merton_sample" needs prices, so only a fit has it.

        Examples
        --------
        >>> paper = mhngarch.MHNGarch(mhngarch.sample_prices(), "SP500", ["KO"]).fit()
        >>> print(paper.wel(gamma=3)["wel"].between(0, 1).all())
        True

        References
        ----------
        Jha, Shirvani, Jaffri, Rachev and Fabozzi (2025), Multivariate affine GARCH with heavy
        tails, arXiv 2505.12198.
        """
        arguments.counts(horizon=horizon)
        arguments.counts(0, paths=paths, seed=seed)
        if paths and paths < 100:
            raise InputError(f"`paths` must be 0 or at least 100; got {paths}.")
        gammas = arguments.numbers("gamma", gamma).tolist()
        market = self._affine(self._held_market(tickers))
        self._warn_if_correlated(market.tickers, closed_form=True)
        limits.require_wel(horizon, paths, len(market.tickers))
        closes = self._closes
        returns = None if closes is None else np.diff(np.log(closes[market.tickers]), axis=0)
        with drawing(horizon * paths * len(market.tickers), progress) as count:
            return wel_table(market, returns, gammas, horizon, paths, seed, count, self._past_rates)

    def costs(
        self,
        gamma: float | Sequence[float] = 3,
        horizon: int = 252,
        tickers: Sequence[str] | None = None,
    ) -> pd.DataFrame:
        """What an investor loses by ignoring each feature of the paper's model, if it is true.

        These are losses of expected utility. Heavy tails cost little here, and yet matter for VaR.

        Parameters
        ----------
        gamma : float or list of float
            Relative risk aversion.
        horizon : int
            Trading days.
        tickers : list of str, optional
            The stocks to hold beside the index; by default, all that can be traded.

        Returns
        -------
        DataFrame
            By ticker, gamma and what is `ignored` ("tails", "changing_variance", "correlation" or
            "estimation_error"): `wel`, a fraction of wealth. Nothing is simulated, so `std_error`
            is 0. `note` says why a loss has no value.

        Examples
        --------
        >>> paper = mhngarch.MHNGarch(mhngarch.sample_prices(), "SP500", ["KO"]).fit()
        >>> paper.costs().set_index("ignored")["wel"].idxmin()
        'tails'

        References
        ----------
        Kan and Zhou (2007), Optimal portfolio choice with parameter uncertainty, Journal of
        Financial and Quantitative Analysis 42.
        """
        arguments.counts(horizon=horizon)
        gammas = arguments.numbers("gamma", gamma).tolist()
        market = self._affine(self._held_market(tickers))
        self._warn_if_correlated(market.tickers, closed_form=True)
        limits.require_steps("horizon", horizon, 25 * len(market.tickers))
        counts = {} if self._closes is None else (self._closes.count() - 1).to_dict()
        return costs_table(market, counts, gammas, horizon)
