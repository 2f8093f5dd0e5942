"""What to hold under a model: portfolios, frontiers, and the paper's rule with its losses."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from mhngarch import limits
from mhngarch.api import arguments
from mhngarch.api.model_base import ModelBase
from mhngarch.api.progress import drawing
from mhngarch.api.results import Frontier
from mhngarch.arrays import Floats, random_stream
from mhngarch.errors import FitWarning, InputError
from mhngarch.evaluation.overview import model_key
from mhngarch.output.notes import warn
from mhngarch.paper import crra, nig_allocation
from mhngarch.paper.allocation import leverage_notes
from mhngarch.paper.costs import costs_table
from mhngarch.paper.wel import wel_table
from mhngarch.portfolio import eligibility
from mhngarch.portfolio.beliefs import joint_beliefs
from mhngarch.portfolio.book import thin_tail_notes
from mhngarch.portfolio.frontiers import cvar_tables, markowitz_tables
from mhngarch.portfolio.mandate import Bounds, Mandate
from mhngarch.portfolio.tomorrow import Portfolio, tomorrows_portfolio


class WeightMethods(ModelBase, ABC):
    """The part of `Model` that chooses portfolio weights."""

    @property
    @abstractmethod
    def _premia(self) -> Floats:
        """Each factor's risk premium as `portfolio` uses it: a fit's are shrunk towards a prior."""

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

    def portfolio(
        self,
        gamma: float = 3,
        *,
        tickers: Sequence[str] | None = None,
        expected_returns: Mapping[str, float] | None = None,
        shorts: bool = False,
        max_leverage: float | None = 1,
        max_weight: float | None = None,
        holdings: Mapping[str, float] | None = None,
        trading_cost: float = 0.0005,
        holding_days: float = 21,
        level: float = 0.99,
        paths: int = 50_000,
        seed: int = 0,
        fully_invested: bool = False,
        bounds: Bounds | None = None,
        trading_costs: Mapping[str, float] | None = None,
    ) -> Portfolio:
        """The best weights to hold tomorrow, and their risk.

        They maximise the expected return, less gamma / 2 times the variance, less the cost of
        trading. A holding that cannot be traded stays as it is. Weights are fractions of wealth.

        Parameters
        ----------
        gamma : float
            Relative risk aversion.
        tickers : list of str, optional
            What may be held; by default, the index and every stock that can be traded.
        expected_returns : dict, optional
            Annual decimals by ticker. Other tickers keep the model's, from shrunk premia.
        shorts : bool
            Whether weights may be negative.
        max_leverage, max_weight : float or None
            The largest sum of absolute weights, and the largest single one. None is no limit.
        holdings : dict, optional
            Today's weights by ticker. Without them, trading costs play no part in the choice.
        trading_cost : float
            A fraction of the value traded: 0.0005 is 5 basis points.
        holding_days : float
            The trading days over which the cost of a trade is spread.
        level, paths, seed : float, int, int
            The confidence level of the one-day VaR and ES, their simulated paths, and the seed.
        fully_invested : bool
            Whether the weights must sum to 1. Otherwise the rest is cash.
        bounds : dict, optional
            The lowest and the highest weight by ticker, in place of `shorts` and `max_weight`.
        trading_costs : dict, optional
            By ticker, in place of `trading_cost`.

        Returns
        -------
        Portfolio
            Its `weights` and `cash`, a table of the `assets`, and a `summary`.

        Examples
        --------
        >>> print(fit.portfolio(gamma=3, max_weight=0.25).weights.max().round(2))
        0.25

        References
        ----------
        Markowitz (1952), Portfolio selection, Journal of Finance 7.
        """
        mandate = Mandate(
            gamma=gamma,
            shorts=shorts,
            max_leverage=max_leverage,
            max_weight=max_weight,
            trading_cost=trading_cost,
            holding_days=holding_days,
            fully_invested=fully_invested,
            bounds=arguments.bounds(bounds),
            trading_costs=arguments.by_ticker("trading_costs", trading_costs),
        )
        level, chosen = arguments.level(level), arguments.tickers(tickers)
        arguments.counts(100, paths=paths, seed=seed)
        views = arguments.by_ticker("expected_returns", expected_returns)
        held = None if holdings is None else arguments.by_ticker("holdings", holdings)
        limits.require_totals(1, paths, len(self.tickers))
        untradable = eligibility.untradable(self._checks.halted, self._checks.split, views)
        frozen = [ticker for ticker in untradable if (held or {}).get(ticker)]
        self._require_sound(frozen)
        market = self._held_market(chosen, frozen)
        self._affine(market.select(ticker for ticker in market.stocks if ticker not in views))
        eligible = market.tickers if chosen is None else chosen
        joint, premia = self._joint, self._premia
        portfolio, notes = tomorrows_portfolio(
            joint, premia, eligible, mandate, views, held, level, paths, seed, untradable
        )
        warn(notes + thin_tail_notes(level, paths), FitWarning)
        self._warn_if_correlated(portfolio.weights.to_dict())
        return portfolio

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

    def frontier(
        self,
        risk: str = "variance",
        level: float = 0.95,
        points: int = 25,
        scenarios: int = 10_000,
        seed: int = 0,
    ) -> Frontier:
        """Tomorrow's efficient frontier of long-only, fully invested portfolios.

        Parameters
        ----------
        risk : {"variance", "cvar"}
            What is minimised: the standard deviation, or the mean loss beyond the VaR.
        level : float
            The confidence level of the CVaR.
        points : int
            How many portfolios, at evenly spaced expected returns.
        scenarios, seed : int
            The number of simulated days behind the CVaR, and the seed of their random numbers.

        Returns
        -------
        Frontier
            The `points`, in daily simple returns, their `weights`, and any `tangency` weights.

        Examples
        --------
        >>> print(fit.frontier().tangency.sum().round(6))
        1.0

        References
        ----------
        Rockafellar and Uryasev (2000), Optimization of conditional value-at-risk, Journal of Risk
        2.
        """
        arguments.choice("risk", risk, ("variance", "cvar"))
        level = arguments.level(level)
        arguments.counts(points=points, scenarios=scenarios, seed=seed)
        market = self._held_market()
        limits.require_frontier(points, scenarios, len(market.tickers))
        self._warn_if_correlated(market.tickers)
        with np.errstate(invalid="ignore"):
            rng = random_stream(seed, "mhn scenarios")
            beliefs = joint_beliefs(self._joint.select(market.tickers), scenarios, rng)
        if wild := np.array(market.tickers)[np.isnan(np.diag(beliefs.covariance))].tolist():
            raise InputError(
                f"The tails of {wild} give simple returns no variance. Leave them out."
            )
        if risk == "cvar":
            table, holdings = cvar_tables(beliefs, level, points)
        else:
            table, holdings = markowitz_tables(beliefs, self.market.rate, points)
        weights = holdings.pivot(index=["kind", "point"], columns="ticker", values="weight")
        weights = weights.reindex(columns=self.tickers).fillna(0.0)
        best = weights.query("kind == 'tangency'")
        return Frontier(
            table[table["kind"] == "frontier"].set_index("point")[["risk", "mean"]],
            weights.loc["frontier"],
            best.iloc[0].rename("tangency") if len(best) else None,
            table.assign(model=model_key(self._joint)),
            level if risk == "cvar" else None,
        )
