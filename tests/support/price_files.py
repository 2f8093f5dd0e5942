"""Fixtures for the tests that read files of prices."""

import numpy as np
import pandas as pd
import pytest

from mhngarch.data.price_files import read_price_files
from mhngarch.sheets.options import ReadOptions


@pytest.fixture
def read(tmp_path):
    """Save text or bytes as a file, and read it."""

    def read_content(content, name="KO.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_price_files([path], ReadOptions(**options))

    return read_content


@pytest.fixture
def cells():
    """A table's prices as {ticker: {ISO date: price}}, without the missing ones."""
    return lambda table: {
        ticker: {f"{day:%Y-%m-%d}": price for day, price in prices.dropna().items()}
        for ticker, prices in table.prices.items()
    }


@pytest.fixture
def walks():
    """400 business days of an index and three stocks."""
    shocks = np.random.default_rng(7).normal(0, 0.01, (400, 4))
    dates = pd.bdate_range("2021-01-04", periods=400, name="date")
    prices = [3000, 50, 120, 20] * np.exp(shocks.cumsum(axis=0))
    return pd.DataFrame(prices, dates, ["DJI", "KO", "BRK-B", "WBA"])


@pytest.fixture
def candles():
    """Open, high, low, close and volume of a stock that moves less by night than by day."""

    def simulate(days, seed=0):
        rng = np.random.default_rng(seed)
        ticks = 50 * np.exp(rng.normal(0, 0.004, 10 * days).cumsum()).reshape(days, 10)[:, 1:]
        columns = {"Open": ticks[:, 0], "High": ticks.max(axis=1), "Low": ticks.min(axis=1)}
        columns |= {"Close": ticks[:, -1], "Volume": rng.lognormal(13, 0.3, days).astype(int)}
        return pd.DataFrame(columns, pd.bdate_range("2021-01-04", periods=days, name="Date")).round(
            2
        )

    return simulate
