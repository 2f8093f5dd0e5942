"""Models and prices that several tests share."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import strategies as st
from scipy import stats

from mhngarch.model.factor import Factor
from mhngarch.model.filter import market_paths
from mhngarch.model.likelihood import SeriesLikelihood
from mhngarch.model.market import Market, Stock
from mhngarch.model.search import posterior
from mhngarch.model.shocks import NIG

ROOT = Path(__file__).resolve().parents[2]
RATE = 0.03 / 252
INDEX = Factor(1e-6, 4e-6, 0.8, 180.0, 3.0, NIG(2.5, -0.2))
STOCK = Factor(1e-5, 1.5e-5, 0.8, 50.0, 1.5, NIG(1.0, 0.1))


def reference(name):
    return pd.read_csv(ROOT / "tests/reference" / f"{name}.csv")


def reference_market():
    def factor(row):
        dynamics = (row.omega, row.alpha, row.beta, row.theta, row.lam)
        return Factor(*dynamics, NIG(row.eta, row.skew), row.next_variance)

    index, *rows = reference("fits").itertuples()
    return Market("DJI", factor(index), {r.ticker: Stock(factor(r), r.a) for r in rows}, RATE)


def toy_market(stocks=("A",), index="IDX"):
    fitted = {t: Stock(replace(STOCK, lam=1.5 - i), 1.2 - 0.15 * i) for i, t in enumerate(stocks)}
    return Market(index, INDEX, fitted, RATE)


def with_shock(market, shock):
    stocks = {
        t: replace(s, factor=replace(s.factor, shock=shock)) for t, s in market.stocks.items()
    }
    return replace(market, index=replace(market.index, shock=shock), stocks=stocks)


def simulated_returns(market, days, seed):
    return np.hstack(list(market.simulate(days, 1, np.random.default_rng(seed))))


def simulated_prices(market, days, seed):
    levels = np.vstack([np.zeros(len(market.tickers)), simulated_returns(market, days, seed)])
    dates = pd.bdate_range("2021-01-04", periods=days + 1, name="date")
    return pd.DataFrame(100 * np.exp(levels.cumsum(axis=0)), dates, market.tickers)


def paper_returns(folder):
    prices = pd.read_csv(folder / "dow30_close.csv", index_col="date", parse_dates=True)
    return np.log(prices.loc["2020-11-23":"2024-11-18"]).diff().iloc[1:]


def scipy_nig(shock):
    steepness = shock.eta / np.sqrt(1 - shock.skew**2)
    asymmetry, scale = shock.skew * steepness, shock.eta**1.5 / steepness
    return stats.norminvgauss(steepness, asymmetry, -scale * asymmetry / shock.eta, scale)


nig_shocks = st.builds(NIG, st.floats(0.2, 20), st.floats(-0.6, 0.6))


@st.composite
def factors(draw):
    """Stationary factors with annual volatilities from 8% to 65%."""
    variance, persistence = draw(st.floats(0.005, 0.04)) ** 2, draw(st.floats(0.05, 0.995))
    intercept, leverage = variance * (1 - persistence), draw(st.floats(-1, 1))
    alpha = intercept * draw(st.floats(0.02, 0.6))
    theta = leverage * np.sqrt(persistence / alpha)
    beta, lam = persistence * (1 - leverage**2), draw(st.floats(-4, 4))
    start = variance * draw(st.floats(0.5, 2))
    return Factor(intercept - alpha, alpha, beta, theta, lam, draw(nig_shocks), start)


def filter_market(market, returns):
    """Factor variances (days + 1, assets) and shocks (days, assets) of log returns."""
    paths = market_paths(market, returns, scored=False)
    return np.column_stack([p.variance for p in paths]), np.column_stack([p.z for p in paths])


def gradient_and_differences(space, data, point):
    """The gradient of the log posterior at a point, and its central differences."""
    surface = posterior(space, SeriesLikelihood(space.model, data))
    steps = 1e-6 * np.eye(len(point))
    differences = (surface(point + steps)[0] - surface(point - steps)[0]) / 2e-6
    return surface(point[None])[1][0], differences
