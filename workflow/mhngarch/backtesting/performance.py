"""Trade the weights with exact simple returns and costs, and measure the result."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from arch.bootstrap import StationaryBootstrap

from mhngarch.arrays import TRADING_DAYS, Floats, Rate, by_day, random_stream
from mhngarch.backtesting.gaps import move_table
from mhngarch.backtesting.hard_days import crisis_dates
from mhngarch.backtesting.own_model import OwnModel
from mhngarch.backtesting.record import AssetRecord
from mhngarch.backtesting.risk import risk_table, ten_day_table
from mhngarch.backtesting.schedule import Refit
from mhngarch.backtesting.statistics import usable_block
from mhngarch.backtesting.walk import walk_market
from mhngarch.output.labels import YOUR_HOLDINGS, YOUR_MANDATE
from mhngarch.output.notes import counted
from mhngarch.portfolio.trading import wealth_table

MEASURES = (
    *("annual_return", "volatility", "sharpe", "max_drawdown"),
    *("turnover", "leverage", "certainty_equivalent"),
)
# Cash has a volatility of rounding errors, and so no Sharpe ratio.
RISKLESS = 1e-12
BENCHMARKS = ("index", "equal_weights", "merton")


def certainty_equivalent(log_growth: Floats, gamma: float, days_per_year: float) -> Floats:
    """The riskless annual return with the same CRRA utility as these days, along the first axis."""
    g = 1 - gamma
    daily = np.log(np.exp(g * log_growth).mean(axis=0)) / g if g else log_growth.mean(axis=0)
    return np.expm1(days_per_year * daily)


def measure(daily: Floats, rate: Rate, gamma: float, days_per_year: float = TRADING_DAYS) -> Floats:
    """One strategy's `MEASURES`, from the columns of `trade`. Returns and turnover are annual."""
    net, turnover, leverage = daily.T
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        log_growth = np.log1p(net)
        log_wealth = np.append(0, log_growth.cumsum())
        volatility = net.std(ddof=1) * np.sqrt(days_per_year) if len(net) > 1 else np.nan
        excess = days_per_year * (net.mean() - np.expm1(rate).mean())
        return np.array(
            [
                np.expm1(days_per_year * log_growth.mean()),
                volatility,
                excess / volatility if volatility > RISKLESS else np.nan,
                -np.expm1((log_wealth - np.maximum.accumulate(log_wealth)).min()),
                days_per_year * turnover.mean(),
                leverage.mean(),
                certainty_equivalent(log_growth, gamma, days_per_year),
            ]
        )


def paired_gains(
    wealth: pd.DataFrame, gamma: float, draws: int, block: int, seed: int, days_per_year: float
) -> pd.DataFrame:
    """By strategy, its certainty equivalent less each benchmark's, with 95% intervals.

    All strategies are resampled on the same days, so the market's luck, which they share, cancels.
    One that was ruined has no interval.
    """
    numbered = wealth.assign(day=wealth.groupby("strategy").cumcount().to_numpy())
    net = numbered.pivot(index="day", columns="strategy", values="net_return")
    ruined = (net == -1).any()
    log_growth = np.log1p(net.mask(net == -1)).to_numpy()
    worth = partial(certainty_equivalent, gamma=gamma, days_per_year=days_per_year)
    rng = random_stream(seed, "performance")
    bootstrap = StationaryBootstrap(usable_block(block, len(net)), log_growth, seed=rng)
    with np.errstate(over="ignore"):
        found = pd.Series(worth(log_growth), net.columns).mask(ruined, -1.0)
        resampled = pd.DataFrame(bootstrap.apply(worth, draws), columns=net.columns)
    columns = {}
    for benchmark in filter(net.columns.__contains__, BENCHMARKS):
        gains = resampled.loc[:, ~ruined].sub(resampled[benchmark], axis=0)
        name = f"ce_over_{benchmark}"
        columns[name] = found - found[benchmark]
        if not ruined[benchmark]:
            columns |= {f"{name}_low": gains.quantile(0.025), f"{name}_high": gains.quantile(0.975)}
    names = [f"ce_over_{name}{end}" for name in BENCHMARKS for end in ("", "_low", "_high")]
    return pd.DataFrame(columns, net.columns, names, dtype=float)


def performance_table(
    wealth: pd.DataFrame,
    rate: Rate,
    gamma: float,
    draws: int,
    block: int,
    seed: int,
    days_per_year: float = TRADING_DAYS,
) -> pd.DataFrame:
    """Each measure with its 95% stationary-bootstrap interval; a ruined strategy has none.

    A `rate` by day starts on the first day of `wealth`.
    """
    rows = []
    for strategy, days in wealth.groupby("strategy", sort=False):
        daily = days[["net_return", "turnover", "leverage"]].to_numpy()
        rates = rate[: len(days)] if isinstance(rate, np.ndarray) else by_day(rate, len(days))
        ruined, defined = days["wealth"].iloc[-1] == 0, np.isfinite(daily).all()
        low, high = np.full((2, len(MEASURES)), np.nan)
        if defined and not ruined:
            used = usable_block(block, len(daily))
            rng = random_stream(seed, "performance")
            bootstrap = StationaryBootstrap(used, daily, rates, seed=rng)
            low, high = bootstrap.conf_int(
                measure,
                draws,
                "percentile",
                extra_kwargs={"gamma": gamma, "days_per_year": days_per_year},
            )
        note = f"ruined on {days['date'].iloc[-1]:%Y-%m-%d}" if ruined else ""
        if not days["leverage"].any():
            note = "held only cash"
        if not defined:
            note = "no weights: the problem is unbounded or the sample covariance is singular"
        row = {"strategy": strategy, "days": len(days), "ruined": ruined}
        row |= dict(zip(MEASURES, measure(daily, rates, gamma, days_per_year), strict=True))
        for name, lowest, highest in zip(MEASURES, low, high, strict=True):
            row |= {f"{name}_low": lowest, f"{name}_high": highest}
        rows.append(row | {"note": note})
    gains = paired_gains(wealth, gamma, draws, block, seed, days_per_year)
    return pd.DataFrame(rows).join(gains, on="strategy")


def portfolio_tables(
    assets: dict[str, AssetRecord],
    prices: pd.DataFrame,
    refits: list[Refit],
    settings: Mapping[str, Any],
    guest: OwnModel | None = None,
) -> dict[str, pd.DataFrame]:
    """All the tables of strategies and of portfolios' risk, by name.

    `settings` has the config's keys, so its rate is annual: a number, or each day's. `prices`
    still show their halts.
    """
    year = settings.get("days_per_year", TRADING_DAYS)
    rate, first_day = settings["rate"] / year, refits[0].split
    walk = walk_market(assets, prices, refits, {**settings, "rate": rate}, guest=guest)
    weights = walk.weights
    cost, by_ticker = settings["trading_cost"], settings.get("trading_costs", {})
    own_costs = np.array([by_ticker.get(ticker, cost) for ticker in prices])
    costs = dict.fromkeys((YOUR_MANDATE, YOUR_HOLDINGS), own_costs)
    traded = [
        wealth_table({name: own}, prices, first_day, rate, costs.get(name, cost))
        for name, own in weights.items()
    ]
    wealth = pd.concat(traded, ignore_index=True)
    draws, block, seed = (settings[key] for key in ("bootstrap_draws", "bootstrap_block", "seed"))
    held = []
    for strategy, values in weights.items():
        day, asset = np.nonzero(values)
        keys = {"date": prices.index[day + 1], "ticker": prices.columns[asset]}
        held.append(pd.DataFrame(keys | {"strategy": strategy, "weight": values[day, asset]}))
    rates = by_day(rate, len(prices) - 1)[first_day:]
    performance = performance_table(wealth, rates, settings["gamma"], draws, block, seed, year)
    if walk.unmet:
        unmet = f"not traded on {counted(walk.unmet, 'day')}, when its limits could not be met"
        performance.loc[performance["strategy"] == YOUR_MANDATE, "note"] = unmet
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
