"""What to hold under a model: tomorrow's portfolio, and frontiers."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

import numpy as np

from mhngarch import limits
from mhngarch.api import arguments
from mhngarch.api.paper_methods import PaperMethods
from mhngarch.api.results import Frontier
from mhngarch.arrays import Floats, random_stream
from mhngarch.errors import FitWarning, InputError
from mhngarch.evaluation.overview import model_key
from mhngarch.output.notes import warn
from mhngarch.portfolio import eligibility
from mhngarch.portfolio.beliefs import joint_beliefs
from mhngarch.portfolio.book import thin_tail_notes
from mhngarch.portfolio.frontiers import cvar_tables, markowitz_tables
from mhngarch.portfolio.mandate import Bounds, Mandate
from mhngarch.portfolio.tomorrow import Portfolio, tomorrows_portfolio


class WeightMethods(PaperMethods, ABC):
    """The part of `Model` that chooses portfolio weights."""

    @property
    @abstractmethod
    def _premia(self) -> Floats:
        """Each factor's risk premium as `portfolio` uses it: a fit's are shrunk towards a prior."""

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
