"""A halt is told from the past alone."""

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from mhngarch.data.halts import idle_days, is_halted, seen_prices
from mhngarch.data.price_table import PriceTable
from mhngarch.data.universe import select_universe
from mhngarch.portfolio.eligibility import halted
from mhngarch.stored.panel import Panel, read_panel, store_panel
from support import simulated_prices, toy_market

RUNS = st.lists(
    st.tuples(st.sampled_from([np.nan, 1.0, 2.0, 3.0]), st.integers(1, 13)), min_size=1, max_size=8
)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(RUNS)
def test_the_rule_is_a_plain_loop_over_the_days(runs):
    prices = np.repeat(*zip(*runs, strict=True))
    last, idle, stopped, seen = np.nan, 99, [], []
    for price in prices:
        last, idle = (last, idle + 1) if np.isnan(price) or price == last else (price, 0)
        stopped.append(idle >= 5)
        seen.append(np.nan if idle >= 5 else price)
    np.testing.assert_array_equal(is_halted(prices), stopped)
    np.testing.assert_array_equal(seen_prices(prices), seen)
    np.testing.assert_array_equal(seen_prices(np.column_stack([prices[::-1], prices]))[:, 1], seen)


def test_a_stock_is_halted_from_its_fifth_repeat_until_it_reopens():
    prices = pd.DataFrame({"IDX": np.arange(1.0, 11), "A": [1.0, *[2] * 8, 1.5]})
    assert idle_days(prices["A"].to_numpy()).tolist() == [0, 0, 1, 2, 3, 4, 5, 6, 7, 0]
    assert [day for day in range(10) if halted(prices[: day + 1])] == [6, 7, 8]


def test_a_run_keeps_the_prices_as_they_came(tmp_path):
    prices = simulated_prices(toy_market(("A", "B")), 300, 0)
    prices.iloc[100:115, 1] = prices.iloc[100, 1]
    universe = select_universe(PriceTable(prices, {}), prices.columns[0])
    checked, raw = universe.prices.to_numpy(), universe.raw.to_numpy()
    assert np.isnan(checked).sum() == 14 and (raw == prices.to_numpy()).all()
    np.testing.assert_array_equal(seen_prices(raw, len(raw)), checked)
    assert np.isnan(seen_prices(raw, 102)).sum() == 10

    panel = Panel(prices.index.to_numpy(), list(prices), checked, raw)
    stored = read_panel(tmp_path / store_panel(panel.select(["A"]), tmp_path))
    assert (stored.raw[:, 0] == raw[:, 1]).all() and np.isnan(stored.prices).sum() == 14
    plain = Panel(panel.dates, panel.tickers, checked)
    assert store_panel(panel.select(["B"]), tmp_path) == store_panel(plain.select(["B"]), tmp_path)
