"""Trade the weights with exact simple returns and costs, and measure the result."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from arch.bootstrap import StationaryBootstrap

from mhngarch.arrays import TRADING_DAYS, Floats, random_stream
from mhngarch.backtesting.gaps import move_table
from mhngarch.backtesting.hard_days import crisis_dates
from mhngarch.backtesting.record import AssetRecord
from mhngarch.backtesting.risk import risk_table, ten_day_table
from mhngarch.backtesting.schedule import Refit
from mhngarch.backtesting.statistics import usable_block
from mhngarch.backtesting.walk import walk_market
from mhngarch.portfolio.trading import wealth_table

MEASURES = (
    *("annual_return", "volatility", "sharpe", "max_drawdown"),
    *("turnover", "leverage", "certainty_equivalent"),
)
# Cash has a volatility of rounding errors, and so no Sharpe ratio.
RISKLESS = 1e-12


def measure(
    daily: Floats, rate: float, gamma: float, days_per_year: float = TRADING_DAYS
) -> Floats:
    """One strategy's `MEASURES`, from the columns of `trade`. Returns and turnover are annual."""
    net, turnover, leverage = daily.T
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        log_growth = np.log1p(net)
        log_wealth = np.append(0, log_growth.cumsum())
        g = 1 - gamma
        log_ce = np.log(np.exp(g * log_growth).mean()) / g if g else log_growth.mean()
        volatility = net.std(ddof=1) * np.sqrt(days_per_year) if len(net) > 1 else np.nan
        excess = days_per_year * (net.mean() - np.expm1(rate))
        return np.array(
            [
                np.expm1(days_per_year * log_growth.mean()),
                volatility,
                excess / volatility if volatility > RISKLESS else np.nan,
                -np.expm1((log_wealth - np.maximum.accumulate(log_wealth)).min()),
                days_per_year * turnover.mean(),
                leverage.mean(),
                np.expm1(days_per_year * log_ce),
            ]
        )


def performance_table(
    wealth: pd.DataFrame,
    rate: float,
    gamma: float,
    draws: int,
    block: int,
    seed: int,
    days_per_year: float = TRADING_DAYS,
) -> pd.DataFrame:
    """Each measure with its 95% stationary-bootstrap interval; a ruined strategy has none."""
    rows = []
    for strategy, days in wealth.groupby("strategy", sort=False):
        daily = days[["net_return", "turnover", "leverage"]].to_numpy()
        ruined, defined = days["wealth"].iloc[-1] == 0, np.isfinite(daily).all()
        low, high = np.full((2, len(MEASURES)), np.nan)
        if defined and not ruined:
            used = usable_block(block, len(daily))
            bootstrap = StationaryBootstrap(used, daily, seed=random_stream(seed, "performance"))
            low, high = bootstrap.conf_int(
                measure,
                draws,
                "percentile",
                extra_kwargs={"rate": rate, "gamma": gamma, "days_per_year": days_per_year},
            )
        note = f"ruined on {days['date'].iloc[-1]:%Y-%m-%d}" if ruined else ""
        if not days["leverage"].any():
            note = "held only cash"
        if not defined:
            note = "no weights: the problem is unbounded or the sample covariance is singular"
        row = {"strategy": strategy, "days": len(days), "ruined": ruined}
        row |= dict(zip(MEASURES, measure(daily, rate, gamma, days_per_year), strict=True))
        for name, lowest, highest in zip(MEASURES, low, high, strict=True):
            row |= {f"{name}_low": lowest, f"{name}_high": highest}
        rows.append(row | {"note": note})
    return pd.DataFrame(rows)


def portfolio_tables(
    assets: dict[str, AssetRecord],
    prices: pd.DataFrame,
    refits: list[Refit],
    settings: Mapping[str, Any],
) -> dict[str, pd.DataFrame]:
    """All the tables of strategies and of portfolios' risk, by name.

    `settings` has the config's keys, so its rate is annual. `prices` still show their halts.
    """
    year = settings.get("days_per_year", TRADING_DAYS)
    rate, first_day = settings["rate"] / year, refits[0].split
    walk = walk_market(assets, prices, refits, {**settings, "rate": rate})
    weights = walk.weights
    wealth = wealth_table(weights, prices, first_day, rate, settings["trading_cost"])
    draws, block, seed = (settings[key] for key in ("bootstrap_draws", "bootstrap_block", "seed"))
    held = []
    for strategy, values in weights.items():
        day, asset = np.nonzero(values)
        keys = {"date": prices.index[day + 1], "ticker": prices.columns[asset]}
        held.append(pd.DataFrame(keys | {"strategy": strategy, "weight": values[day, asset]}))
    performance = performance_table(wealth, rate, settings["gamma"], draws, block, seed, year)
    moves = move_table(prices)
    unpriced = moves.iloc[-1].isna().to_numpy()
    stuck = [np.abs(values[-1, unpriced]).sum() for values in weights.values()]
    crisis = crisis_dates(moves.iloc[:, 0], year)
    return {
        "performance": performance.assign(stuck=np.where(performance["ruined"], 0.0, stuck)),
        "wealth": wealth,
        "weights": pd.concat(held, ignore_index=True),
        "risk": risk_table(walk.risk, crisis),
        "risk_forecasts": walk.risk,
        "ten_day_risk": ten_day_table(walk.ten_day_risk, crisis),
        "ten_day_forecasts": walk.ten_day_risk,
    }
