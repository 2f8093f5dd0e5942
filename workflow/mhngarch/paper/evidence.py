"""The value that a model gives for each of the paper's claims.

Each public method is a `measure` that a claim can name. Measures use the claim's own settings,
not the run's grids, so the scorecard asks the same questions of every run.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats, Rate
from mhngarch.model.market import Market
from mhngarch.paper import sensitivity
from mhngarch.paper.conclusions import MONEYNESS, Conclusions, NoValueError
from mhngarch.paper.data_set import shortfalls
from mhngarch.paper.printed_model import printed_market
from mhngarch.paper.printed_table import printed_mean
from mhngarch.paper.wealth import in_sample_wealth, pair_wealth
from mhngarch.paper.wel import wel_table
from mhngarch.portfolio.beliefs import Beliefs, mhn_moments
from mhngarch.portfolio.frontiers import markowitz_tables
from mhngarch.pricing.surface import option_surface

__all__ = ["Evidence", "NoValueError", "printed_evidence"]

_FRONTIER_POINTS = 25


@dataclass(frozen=True)
class Evidence(Conclusions):
    """A model and the tables made from it, with a method to measure each kind of claim.

    `returns` are daily log returns, or None in a run without prices. Our `table1` and the printed
    `paper_table1` are indexed by ticker, `comparison` comes from `score_printed_table`, and
    `settings` come with the claims. A pair is one stock held with the index and cash. `tables` has
    any others that a measure may need, and `rate` each day's rate if it is not the market's.
    """

    market: Market
    returns: pd.DataFrame | None
    table1: pd.DataFrame
    paper_table1: pd.DataFrame
    comparison: pd.DataFrame
    markowitz: pd.DataFrame
    settings: dict[str, Any]
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    rate: Rate | None = None

    @property
    def _returns(self) -> pd.DataFrame:
        if self.returns is None:
            raise NoValueError("The claim needs prices, and this run has none.")
        return self.returns

    # Whether the paper's numbers and ours mean the same thing

    def standardised_shocks(self) -> str:
        """Why the printed MHN-GARCH rows cannot be compared with ours, or "" if they can.

        They can if they give shocks of about unit variance on our prices.
        """
        if abs(self.comparison["paper_shock_deviation"].median() - 1) < 0.1:
            return ""
        reason = "The authors' shocks evidently have a variance of 2, so their units are not ours"
        if "reconstruction_likelihood" not in self.tables:
            return f"{reason}."
        short = shortfalls(self.tables["reconstruction_likelihood"])
        return (
            f"{reason}, and under that law their rows are {short.min():.0f} to {short.max():.0f} "
            "short of the maximum log-likelihood."
        )

    def figarch_constraints(self) -> str:
        """Why the printed FIGARCH rows cannot be compared with ours, or "" if they can.

        They can if most of them lie in the region that our fit searches.
        """
        phi, d, beta = (self.paper_table1[f"fig_{name}"] for name in ("alpha", "d_vol", "beta"))
        broken = (phi > (1 - d) / 2) | (beta > d + phi)
        if broken.mean() < 0.5:
            return ""
        return (
            f"{broken.sum()} of {len(broken)} printed rows break arch's conditions for a positive "
            "variance, alpha <= (1 - d) / 2 and beta <= d + alpha, so our fit cannot reach them."
        )

    # Data and estimates

    def printed_column(self, column: str) -> pd.Series:
        """A column of the printed Table 1 by ticker, with the mean mu as a daily decimal."""
        printed = self.paper_table1[column].dropna()
        return printed_mean(printed) if column == "mhn_mu_as_printed" else printed

    def estimates(self, column: str) -> pd.Series:
        """A column of our Table 1 by ticker, in daily decimal units."""
        return self.table1[column]

    def trading_days(self) -> float:
        """The number of daily closes in the sample, which is one more than its returns."""
        return len(self._returns) + 1

    def hessians_definite(self) -> pd.Series:
        """For each stock, whether the log-likelihood's Hessian is negative definite at our fit."""
        return self.table1["mhn_curvature"].iloc[1:] > 0

    def extreme_loading(self, ticker: str, largest: bool) -> bool:
        """Whether `ticker` has the largest loading a of all stocks, or else the smallest."""
        loadings = self.table1["mhn_a"]
        return (loadings.idxmax() if largest else loadings.idxmin()) == ticker

    def correlation(self, tickers: list[str]) -> Floats:
        """Each of these stocks' correlation with the index, at long-run variances."""
        return sensitivity.long_run_correlation(self.market.select(tickers))

    # Frontiers

    def _points(self, model: str, kind: str) -> pd.DataFrame:
        """The rows of one `kind`, such as "frontier" or "tangency", of a model's frontier."""
        rows = self.markowitz[self.markowitz["model"] == model]
        if rows.empty:
            raise NoValueError(
                "Table 1 gives no ARFIMA-FIGARCH frontier, since it prints neither that model's "
                "correlations nor its last variances."
            )
        return rows[rows["kind"] == kind]

    def sharpe(self, model: str) -> float:
        """The daily Sharpe ratio of the tangency portfolio of `model`, "mhn" or "baseline"."""
        return self._points(model, "tangency")["sharpe"].max()

    def long_run_sharpe(self) -> str:
        """A sentence on the baseline's Sharpe ratio without its forecast of the next day's mean."""
        sharpe = self._table("markowitz_long_run", "")["sharpe"].max()
        return (
            f"With its long-run mean in place of one day's AR and MA forecast it is {sharpe:.3f}."
        )

    def mean_at_risk(self, model: str, risk: Any) -> Floats:
        """The frontier's expected return, in percent a day, at the standard deviation `risk`.

        `risk` is a daily decimal. The result is NaN beyond the frontier's ends.
        """
        frontier = self._points(model, "frontier")
        return 100 * np.interp(risk, frontier["risk"], frontier["mean"], np.nan, np.nan)

    def frontier_is_higher(self) -> Floats:
        """Whether MHN-GARCH's frontier is above the baseline's, at 20 risks that both reach."""
        risks = [self._points(model, "frontier")["risk"] for model in ("mhn", "baseline")]
        shared = np.linspace(max(r.min() for r in risks), min(r.max() for r in risks), 20)
        return np.greater(self.mean_at_risk("mhn", shared), self.mean_at_risk("baseline", shared))

    # Wealth-equivalent loss and wealth

    @cached_property
    def _wel(self) -> pd.DataFrame:
        """The wealth-equivalent loss (WEL) from the sample Merton weights, in percent of wealth.

        It has a row for each featured stock's pair, and a column for each gamma from 1 to 6.
        """
        market = self.market.select(self.settings["featured"])
        returns = self._returns[market.tickers].to_numpy()
        table = wel_table(market, returns, range(1, 7), self.settings["horizon"], rate=self.rate)
        table = table[table["benchmark"] == "merton_sample"]
        losses = table.pivot(index="ticker", columns="gamma", values="wel")
        return 100 * losses.loc[list(market.stocks)]

    def wel_range(self, ticker: str) -> Floats:
        """A pair's WEL at risk aversions 1 and 6, in percent of wealth."""
        return self._wel.loc[ticker, [1.0, 6.0]].to_numpy()

    def wel_is_positive(self) -> Floats:
        """For each featured stock and each gamma from 1 to 6, whether the WEL is above zero."""
        return (self._wel > 0).to_numpy().ravel()

    def wel_direction(self, sign: int) -> pd.Series:
        """For each featured stock, whether WEL rises (`sign` 1) or falls (-1) as gamma grows.

        It must do so at every step from 1 to 6.
        """
        return (sign * self._wel.diff(axis=1).iloc[:, 1:] > 0).all(axis=1)

    @cached_property
    def _pairs(self) -> pd.DataFrame:
        """Daily in-sample wealth and gross leverage, in columns by quantity, strategy and pair."""
        table = pair_wealth(self.market, self._returns, self.settings["gamma"], self.rate)
        table["gross"] = table["index_weight"].abs() + table["stock_weight"].abs()
        return table.pivot(index="date", columns=["strategy", "ticker"], values=["wealth", "gross"])

    def leverage_falls(self, start: Any, end: Any, by: float) -> pd.Series:
        """For each pair, whether the optimal gross leverage drops between `start` and `end`.

        Its low must be more than the fraction `by` under its mean of the 21 days before.
        """
        gross = self._pairs["gross"]["optimal"]
        before = gross[gross.index < pd.Timestamp(start)].tail(21).mean()
        return gross[pd.Timestamp(start) : pd.Timestamp(end)].min() < (1 - by) * before

    def ends_richer(self) -> pd.Series:
        """For each pair, whether the optimal rule ends the sample richer than Merton's."""
        final = self._pairs["wealth"].iloc[-1]
        return final["optimal"] > final["merton_sample"]

    def smaller_drawdown(self) -> pd.Series:
        """For each pair, whether the optimal rule's worst drawdown is smaller than Merton's."""
        wealth = self._pairs["wealth"]
        drawdown = (1 - wealth / wealth.cummax().clip(lower=1)).max()
        return drawdown["optimal"] < drawdown["merton_sample"]

    def whole_portfolio(self) -> str:
        """A sentence on who ends richer when all the assets are held at once."""
        table, _ = in_sample_wealth(self.market, self._returns, self.settings["gamma"], self.rate)
        strategies = table.groupby("strategy")
        final, gross = strategies["wealth"].last(), strategies["gross_leverage"].mean()
        outcome = "richer" if final["merton_sample"] > final["optimal"] else "poorer"
        return (
            f"On all {len(self.market.tickers)} assets at once Merton ends {outcome}, at a gross "
            f"leverage of {gross['merton_sample']:.0f} against {gross['optimal']:.0f}."
        )

    # Sensitivity

    def _weights(self, tickers: list[str], parameter: str, values: list[Any]) -> Floats:
        """First-day weights in percent of wealth, shape (index or stock, tickers, values)."""
        market = self.market.select(tickers)
        gamma, days = self.settings["gamma"], self.settings["horizon"]
        if parameter == "gamma" and "gamma_axis" in self.settings:
            values = [self.settings["gamma_axis"][label] for label in values]
        if parameter == "a":
            values = [multiple * market.loadings[1:] for multiple in values]
        weights = [sensitivity.weights_at(market, parameter, x, gamma, days) for x in values]
        return 100 * np.stack(weights, axis=-1)

    def weights(self, ticker: str, leg: str, parameter: str, values: list[float]) -> Floats:
        """A pair's first-day weight, in percent of wealth, at each of a parameter's `values`.

        `leg` is "index" or "stock", and `parameter` is "a", "rho" or "gamma". The values of "a" are
        multiples of the fitted one.
        """
        return self._weights([ticker], parameter, values)[int(leg == "stock"), 0]

    def weight_direction(self, leg: str, parameter: str, values: list[float], sign: int) -> Floats:
        """For each featured stock, whether a weight rises (`sign` 1) or falls (-1) over `values`.

        Only the first and last values are compared. `leg` and `parameter` are as in `weights`.
        """
        weights = self._weights(self.settings["featured"], parameter, values)[int(leg == "stock")]
        return sign * (weights[:, -1] - weights[:, 0]) > 1e-6

    def weights_are_flat(self, tickers: list[str], values: list[float], within: float) -> Floats:
        """For each stock, whether both weights of its pair hardly move as rho takes the `values`.

        Each must vary by less than `within` percentage points.
        """
        return np.ptp(self._weights(tickers, "rho", values), axis=-1).max(axis=0) < within

    def least_sensitive(self, parameter: str, steps: dict[str, float]) -> bool:
        """Whether `parameter` has the smallest root-mean-square effect on the pairs' weights.

        `steps` has each parameter's step for the central differences.
        """
        gamma, days = self.settings["gamma"], self.settings["horizon"]
        slopes = sensitivity.central_differences(self.market, steps, gamma, days)
        sizes = sensitivity.root_mean_square(slopes).set_index("parameter")["rmss"]
        return sizes.idxmin() == parameter

    # Option surfaces

    def _smile(self, ticker: str, days: int) -> Floats:
        """Implied volatilities at strikes of 95%, 100% and 105% of spot, `days` from expiry."""
        return option_surface(self.market, ticker, 1.0, MONEYNESS, [days])["implied_vol"]

    def _slope(self, ticker: str, days: int) -> float:
        """The fall in implied volatility from the low strike to the high one."""
        low, _, high = self._smile(ticker, days)
        return low - high

    def _bend(self, ticker: str, days: int) -> float:
        """The size of the smile's second difference."""
        return abs(np.diff(self._smile(ticker, days), 2)[0])

    def skew_slopes_down(self, days: int) -> list[bool]:
        """For each featured stock, whether implied volatility falls from 95% to 105% of spot."""
        return [self._slope(ticker, days) > 0 for ticker in self.settings["featured"]]

    def bend_fades(self, short: int, long: int) -> list[bool]:
        """For each featured stock, whether the smile bends more at `short` days than at `long`."""
        return [self._bend(t, short) > self._bend(t, long) for t in self.settings["featured"]]

    def steeper_smirk(self, steep: list[str], flat: list[str], days: int) -> list[bool]:
        """Whether each `steep` stock's smile falls more with strike than each `flat` stock's."""
        return [self._slope(a, days) > self._slope(b, days) for a in steep for b in flat]

    def more_convex(self, curved: str, flat: str, days: int) -> bool:
        """Whether the stock `curved` has a smile that bends more than that of `flat`."""
        return self._bend(curved, days) > self._bend(flat, days)


def printed_evidence(
    paper_table1: pd.DataFrame, returns: pd.DataFrame | None, rate: float, settings: dict[str, Any]
) -> Evidence:
    """The `Evidence` of the model that the paper's Table 1 prints, at a daily risk-free `rate`.

    With `returns`, only their tickers are used. The claims about the estimates do not apply.
    """
    market = printed_market(paper_table1, rate)
    if returns is not None:
        market = market.select(returns.columns)
    gross, covariance = mhn_moments(market, market.forecast(1)[0])
    beliefs = Beliefs(market.tickers, gross - 1, covariance, np.empty((0, len(gross))))
    frontier = markowitz_tables(beliefs, rate, _FRONTIER_POINTS)[0].assign(model="mhn")
    none = pd.DataFrame()
    return Evidence(market, returns, none, paper_table1, none, frontier, settings)
