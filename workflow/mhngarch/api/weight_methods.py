"""What to hold under a model: portfolios, frontiers, and the paper's rule with its losses."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from mhngarch import limits
from mhngarch.api import arguments
from mhngarch.api.progress import drawing
from mhngarch.api.refusals import Guarded
from mhngarch.api.results import Frontier
from mhngarch.arrays import Floats, random_stream
from mhngarch.errors import FitWarning, InputError
from mhngarch.evaluation.overview import model_key
from mhngarch.output.notes import warn
from mhngarch.paper import crra
from mhngarch.paper.allocation import leverage_notes
from mhngarch.paper.wel import wel_table
from mhngarch.portfolio import eligibility
from mhngarch.portfolio.beliefs import joint_beliefs
from mhngarch.portfolio.book import thin_tail_notes
from mhngarch.portfolio.frontiers import cvar_tables, markowitz_tables
from mhngarch.portfolio.mandate import Bounds, Mandate
from mhngarch.portfolio.tomorrow import Portfolio, tomorrows_portfolio


class WeightMethods(Guarded, ABC):
    @property
    @abstractmethod
    def _premia(self) -> Floats:
        """Those that `portfolio` believes."""

    def allocate(
        self, gamma: float = 3, horizon: int = 252, tickers: Sequence[str] | None = None
    ) -> pd.DataFrame:
        """The CRRA investor's weights for each day, in the index and `tickers`.

        By default that is every stock; one that may not be held gets a weight of 0.
        """
        arguments.counts(horizon=horizon)
        limits.require_steps("horizon", horizon, len(self.tickers))
        gamma, market = arguments.positive("gamma", gamma), self._affine(self._held_market(tickers))
        weights = crra.to_weights(
            crra.solve(market.factors, gamma, horizon).exposures, market.loadings
        )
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
        """Tomorrow's weights in `tickers` (default: all that may be held), and their risk.

        They maximise the expected return, less gamma / 2 times the variance, less the cost of
        trading away from `holdings` spread over `holding_days`. A fit's premia are shrunk;
        annual `expected_returns` replace them for the tickers named. `max_leverage` limits the
        sum of absolute weights, and `max_weight` each one. The rest of the wealth is in cash,
        unless it is `fully_invested`. `bounds` (lowest, highest) and `trading_costs` are by
        ticker, and replace the common ones. A holding that cannot be traded stays as it is.
        """
        mandate = Mandate(
            *(gamma, shorts, max_leverage, max_weight, trading_cost, holding_days, fully_invested),
            arguments.bounds(bounds),
            arguments.by_ticker("trading_costs", {} if trading_costs is None else trading_costs),
        )
        level, chosen = arguments.level(level), arguments.tickers(tickers)
        arguments.counts(100, paths=paths)
        arguments.counts(0, seed=seed)
        views = arguments.by_ticker(
            "expected_returns", {} if expected_returns is None else expected_returns
        )
        held = None if holdings is None else arguments.by_ticker("holdings", holdings)
        limits.require_totals(1, paths, len(self.tickers))
        untradable = eligibility.untradable(self._stale, self._split, views)
        frozen = [ticker for ticker in untradable if (held or {}).get(ticker)]
        self._require_sound(frozen)
        market = self._held_market(chosen, frozen)
        self._affine(market.select(ticker for ticker in market.stocks if ticker not in views))
        eligible = market.tickers if chosen is None else chosen
        portfolio, notes = tomorrows_portfolio(
            *(self._joint, self._premia, eligible, mandate, views, held, level, paths, seed),
            untradable=untradable,
        )
        warn(notes + thin_tail_notes(level, paths), FitWarning)
        self._warn_if_correlated(portfolio.weights.to_dict())
        return portfolio

    def _sample_returns(self, tickers: list[str]) -> Floats | None:
        return None

    def wel(
        self,
        gamma: float | Sequence[float] = 3,
        horizon: int = 252,
        tickers: Sequence[str] | None = None,
        paths: int = 0,
        seed: int = 0,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Wealth-equivalent losses, as in wel.csv. With `paths`, also under the fitted shocks.

        The benchmark `merton_sample` needs prices, so only a fit has it.
        """
        arguments.counts(horizon=horizon)
        arguments.counts(0, paths=paths, seed=seed)
        if paths and paths < 100:
            raise InputError(f"`paths` must be 0 or at least 100; got {paths}.")
        gammas = arguments.numbers("gamma", gamma).tolist()
        market = self._affine(self._held_market(tickers))
        self._warn_if_correlated(market.tickers, closed_form=True)
        limits.require_wel(horizon, paths, len(market.tickers))
        returns = self._sample_returns(market.tickers)
        with drawing(horizon * paths * len(market.tickers), progress) as count:
            return wel_table(market, returns, gammas, horizon, paths, seed, count)

    def frontier(
        self,
        risk: str = "variance",
        level: float = 0.95,
        points: int = 25,
        scenarios: int = 10_000,
        seed: int = 0,
    ) -> Frontier:
        """Tomorrow's long-only frontier: "variance" (risk is the standard deviation) or "cvar"."""
        arguments.choice("risk", risk, ("variance", "cvar"))
        level = arguments.level(level)
        arguments.counts(points=points, scenarios=scenarios)
        arguments.counts(0, seed=seed)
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
        return Frontier(
            table[table["kind"] == "frontier"].set_index("point")[["risk", "mean"]],
            weights.loc["frontier"],
            weights.loc["tangency"].iloc[0].rename("tangency")
            if "tangency" in weights.index
            else None,
            table.assign(model=model_key(self._joint)),
            level if risk == "cvar" else None,
        )
