"""The workflow's figures, drawn from the API's results. Imported on first use, for it is slow."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mhngarch.api import arguments
from mhngarch.errors import InputError
from mhngarch.evaluation.diagnostics import quantile_table
from mhngarch.evaluation.volatility import volatility_table
from mhngarch.figures import backtest, diagnostics, frontiers, portfolio, series
from mhngarch.figures.pages import Panels, figure_of
from mhngarch.output.labels import LABELS
from mhngarch.output.tidy import tidy
from mhngarch.portfolio.weights import require_known

_HISTORICAL_DAYS = 20


def _panels(tickers: Sequence[str] | None, known: Sequence[str]) -> list[str] | None:
    chosen = arguments.tickers(tickers)
    require_known("tickers", chosen or (), known)
    return chosen or None


def fit_figure(
    fit: Any, kind: str, tickers: Sequence[str] | None, earnings: pd.DataFrame | None = None
) -> Figure:
    """Draw a `Fit`, which is untyped here because it imports this module."""
    arguments.choice("kind", kind, ("volatility", "innovations", "correlation", "qq"))
    panels, returns = _panels(tickers, fit.tickers), fit.returns
    model = fit.fits[fit.tickers[0]].model
    if kind == "volatility":
        variance, nothing = fit.conditional_volatility**2, returns * np.nan
        mhn, ngarch = (variance, nothing) if fit.market.recursion.is_affine else (nothing, variance)
        table = volatility_table(
            mhn, nothing, returns, _HISTORICAL_DAYS, fit.days_per_year, ngarch, earnings
        )
        options = {"scale": "annual_percent", "rival": "ngarch"}
        if not model.is_builtin:
            options["label"] = model.variance.family
        return figure_of(series.volatility, table, tickers=panels, **options)
    if kind == "qq":
        shocks = {ticker: fit.fits[ticker].factor.shock for ticker in panels or fit.tickers}
        table, law = quantile_table(shocks, fit.std_resid), model.shock.key
        return figure_of(diagnostics.quantiles, table, tickers=panels, law=LABELS[law])
    daily = {"z": fit.std_resid.to_numpy(), "correlation": fit.index_correlation.to_numpy()}
    table = tidy(returns.index, fit.tickers, **daily).dropna()
    if kind == "innovations":
        return figure_of(series.innovations, table, tickers=panels)
    return figure_of(series.correlation, table[table["ticker"] != fit.tickers[0]], tickers=panels)


def frontier_figure(table: pd.DataFrame | None, level: float | None) -> Figure:
    """Draw a `Frontier`'s table: by CVaR at `level`, or with None by standard deviation."""
    if table is None:
        raise InputError("This frontier has no assets to draw. Make it with `fit.frontier()`.")
    if level is None:
        return figure_of(frontiers.markowitz, table)
    return figure_of(frontiers.cvar, table, level=f"{100 * level:g}")


def risk_figure(positions: pd.DataFrame, summary: pd.Series, in_money: bool) -> Figure:
    """Draw the `positions` and `summary` of a `Risk`."""
    tables = positions.reset_index(), summary.to_frame().T
    return figure_of(portfolio.book, *tables, in_money=in_money)


def backtest_figure(result: Any, kind: str, tickers: Sequence[str] | None) -> Figure:
    """Draw a `Backtest`, which is untyped here because it imports this module."""
    drawings: dict[str, tuple[Callable[..., Figure | Panels], pd.DataFrame]] = {
        "wealth": (backtest.wealth, result.wealth),
        "scores": (backtest.scores, result.scores),
        "breaches": (backtest.breaches, result.forecasts),
        "risk": (backtest.portfolio_risk, result.risk),
    }
    draw, table = drawings[arguments.choice("kind", kind, drawings)]
    return figure_of(
        draw, table, tickers=_panels(tickers, list(result.forecasts["ticker"].unique()))
    )
