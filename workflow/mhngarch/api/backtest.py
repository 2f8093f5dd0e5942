"""The walk-forward backtest, in one process."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from mhngarch.api import arguments
from mhngarch.api.display import Display, Shown
from mhngarch.api.prices import Prices, checked_universe, daily_rate, earnings_calendar
from mhngarch.api.progress import for_each
from mhngarch.arrays import TRADING_DAYS
from mhngarch.backtesting.blocks import block_notes
from mhngarch.backtesting.forecasts import forecast_asset
from mhngarch.backtesting.gaps import move_table
from mhngarch.backtesting.mhn import refit_index
from mhngarch.backtesting.performance import portfolio_tables
from mhngarch.backtesting.record import AssetForecasts
from mhngarch.backtesting.risk import require_groups
from mhngarch.backtesting.schedule import Schedule
from mhngarch.backtesting.scores import forecast_tables
from mhngarch.backtesting.stuck import stuck_notes
from mhngarch.errors import DataWarning, FitWarning, InputError
from mhngarch.limits import require_backtest
from mhngarch.model.observed import Observed
from mhngarch.model.persistence_cap import MaxPersistence, require_max_persistence
from mhngarch.output.files import PathLike
from mhngarch.output.notes import warn
from mhngarch.report.views import performance_view, summary_view

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Backtest(Shown):
    """Each field is the workflow's table `backtest_<field>.csv`."""

    summary: pd.DataFrame
    scores: pd.DataFrame
    coverage: pd.DataFrame
    refits: pd.DataFrame
    forecasts: pd.DataFrame
    performance: pd.DataFrame
    wealth: pd.DataFrame
    weights: pd.DataFrame
    risk: pd.DataFrame = field(default_factory=pd.DataFrame)
    risk_forecasts: pd.DataFrame = field(default_factory=pd.DataFrame)
    crisis: pd.DataFrame = field(default_factory=pd.DataFrame)
    earnings: pd.DataFrame = field(default_factory=pd.DataFrame)
    ten_day_risk: pd.DataFrame = field(default_factory=pd.DataFrame)
    ten_day_forecasts: pd.DataFrame = field(default_factory=pd.DataFrame)

    def _display(self) -> Display:
        views, dates = (
            [summary_view(self.summary), performance_view(self.performance)],
            self.wealth["date"],
        )
        title = f"Walk-forward backtest, {dates.min():%Y-%m-%d} to {dates.max():%Y-%m-%d}"
        return Display(title, [view.rows for view in views], [views[0].note])

    def plot(self, kind: str = "wealth", tickers: Sequence[str] | None = None) -> "Figure":
        """Draw "wealth", "scores", portfolios' "risk", or the VaR "breaches" of `tickers`."""
        from mhngarch.api.plots import backtest_figure

        return backtest_figure(self, kind, tickers)


def backtest(
    prices: Prices,
    index: str | None = None,
    tickers: Sequence[str] | None = None,
    *,
    rate: float = 0.03,
    window: str = "expanding",
    start_days: int = 500,
    refit_days: int = 63,
    search_every: int = 4,
    ewma_decay: float = 0.94,
    gamma: float = 3,
    horizon: int = 252,
    trading_cost: float = 0.0005,
    bootstrap_draws: int = 1000,
    bootstrap_block: int = 20,
    seed: int = 2025,
    max_persistence: MaxPersistence = "auto",
    days_per_year: float = TRADING_DAYS,
    scenarios: int = 10_000,
    risk_groups: Sequence[Sequence[str]] = [],
    earnings: PathLike | pd.DataFrame | None = None,
) -> Backtest:
    """Refit every model on a moving window, and score its forecasts and portfolios.

    The arguments are the config's keys, less any `backtest_` prefix, with the same defaults.
    `earnings` is a calendar, whose dates NGARCH and GJR are taken to know ahead.
    """
    require_max_persistence(max_persistence)
    arguments.choice("window", window, ("expanding", "rolling"))
    arguments.counts(start_days=start_days, refit_days=refit_days, search_every=search_every)
    arguments.counts(horizon=horizon, bootstrap_draws=bootstrap_draws)
    arguments.counts(bootstrap_block=bootstrap_block)
    arguments.counts(0, seed=seed)
    arguments.counts(500, scenarios=scenarios)
    ewma_decay, gamma = arguments.number("ewma_decay", ewma_decay), arguments.number("gamma", gamma)
    trading_cost = arguments.number("trading_cost", trading_cost)
    daily = daily_rate(rate, days_per_year)
    if not (0 < ewma_decay < 1 and 0 <= trading_cost < 1 and gamma > 0):
        raise InputError(
            "The backtest needs 0 < ewma_decay < 1, 0 <= trading_cost < 1 and gamma > 0."
        )
    settings = {
        "rate": rate,
        "ewma_decay": ewma_decay,
        "gamma": gamma,
        "horizon": horizon,
        "trading_cost": trading_cost,
        "bootstrap_draws": bootstrap_draws,
        "bootstrap_block": bootstrap_block,
        "seed": seed,
        "days_per_year": days_per_year,
        "scenarios": scenarios,
        "risk_groups": risk_groups,
    }
    calendar = earnings_calendar(earnings, prices, tickers, index)
    dates = calendar.table if calendar else None
    checked = checked_universe(prices, index, tickers, None, None, days_per_year, dates)
    universe, prices = checked.with_calendar(calendar), checked.raw
    warn(universe.notes[len(checked.notes) :], DataWarning)
    require_backtest(len(prices) - start_days, prices.shape[1], horizon, scenarios, bootstrap_draws)
    require_groups(risk_groups, list(prices))
    refits = Schedule(window, start_days, refit_days, search_every).refits(len(prices) - 1)
    announced = [universe.foreseen.get(ticker, ()) for ticker in prices]
    returns = Observed.dated(prices.index, prices.to_numpy(), announced)
    index_fits = refit_index(returns[:, 0], daily, refits, max_persistence)

    def walk_forward(ticker: str) -> AssetForecasts:
        pair = returns[:, sorted({0, prices.columns.get_loc(ticker)})]
        options = ewma_decay, max_persistence, days_per_year
        return forecast_asset(pair, index_fits, daily, refits, *options)

    assets = for_each(walk_forward, list(prices), "Walking forward")
    scored = forecast_tables(assets, move_table(prices), refits, settings)
    traded = portfolio_tables(assets, prices, refits, settings)
    notes = block_notes(scored["scores"], bootstrap_block) + stuck_notes(traded["performance"])
    warn(notes, FitWarning)
    return Backtest(**scored, **traded)
