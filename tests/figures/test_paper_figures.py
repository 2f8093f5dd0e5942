"""The paper's figures show all their data, inside the page."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis.extra.numpy import array_shapes, arrays

from mhngarch.figures import allocation, frontiers, options, wealth
from mhngarch.figures.pages import figure_of
from mhngarch.paper.wealth import pair_wealth
from support import simulated_prices, toy_market

TICKERS = ["A", "B", "C"]
OPTIONS = pd.DataFrame(
    [(t, d, k) for t in TICKERS for d in (5, 21, 63, 252) for k in (0.8, 0.9, 1.0, 1.1, 1.2)],
    columns=["ticker", "days", "moneyness"],
).assign(method="gaussian", spot=100.0, call=5.0, put=lambda t: 10 * t["moneyness"])
OPTIONS["implied_vol"] = (0.2 / OPTIONS["moneyness"]).mask(
    (OPTIONS["days"] == 5) & (OPTIONS["moneyness"] != 1) | (OPTIONS["ticker"] == "B")
)


@pytest.mark.parametrize("largest", [0.0, 4e-12, 5e-5, 0.0068, 0.187, 1.0])
@pytest.mark.parametrize("ticker", ["A", "(portfolio)"])
def test_no_loss_lies_above_the_last_tick(largest, ticker):
    wel = pd.DataFrame({"gamma": [1, 2, 3], "wel": [largest, largest / 9, np.nan]}).assign(
        ticker=ticker, benchmark="merton_model", method="gaussian", std_error=0.0
    )
    (axes,) = figure_of(
        allocation.pair_wel if ticker == "A" else allocation.portfolio_wel, wel
    ).axes
    top, highest = axes.get_ylim()[1], np.nanmax(axes.lines[0].get_ydata())
    last = max(tick for tick in axes.get_yticks() if tick <= top)
    assert highest <= last and (last <= 10 * highest or not largest)
    if largest == 4e-12:
        assert highest == pytest.approx(4) and "10⁻¹⁰ %" in axes.get_ylabel()


@pytest.mark.parametrize("weights", [[4.3, -1.93], [-0.044, -0.044], [np.nan, np.nan]])
def test_the_weights_lie_between_two_ticks(weights):
    table = pd.DataFrame({"value": [1, 2], "index_weight": weights, "stock_weight": weights})
    table = table.assign(ticker="A", parameter="a")
    (axes,) = figure_of(allocation.sensitivity, table, parameter="a", gamma=6).axes
    low, high = axes.get_ylim()
    ticks, drawn = axes.get_yticks(), np.nan_to_num(axes.lines[-1].get_ydata())
    assert low < ticks[0] <= drawn.min() and drawn.max() <= ticks[-1] < high


@given(arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=6)))
def test_a_surface_is_drawn_on_a_block_without_gaps(known):
    block = known[options._whole_block(known)]
    assert block.all() and block.size >= known.all() * known.size


def test_a_surface_starts_at_the_first_maturity_that_would_not_tear_it():
    first, without_values, _ = figure_of(options.vol_surface, OPTIONS, method="gaussian").axes
    assert [label.get_text() for label in first.get_yticklabels()] == ["21", "63", "252"]
    assert len(first.collections[0].get_array()) == 2 * 4 and not without_values.collections


@pytest.mark.parametrize("side", ["call", "put"])
def test_a_surfaces_label_keeps_clear_of_the_pages_edge(side):
    figure = figure_of(options.price_surface, OPTIONS, side=side)
    figure.draw_without_rendering()
    for axes in figure.axes:
        left, right = axes.zaxis.label.get_window_extent().intervalx / figure.dpi
        assert left > 0.08 and right < figure.get_figwidth() - 0.08


def test_wealth_is_drawn_by_pair_with_the_optimal_rule_on_top():
    market = toy_market(TICKERS)
    pairs = pair_wealth(market, np.log(simulated_prices(market, 60, 2)).diff().iloc[1:], 3)
    pairs.loc[(pairs["ticker"] == "C") & (pairs["date"] > "2021-03-01"), "wealth"] = 0.0
    events = [{"name": "Storm", "start": "2021-02-01", "end": "2021-02-09"}]
    figure = figure_of(wealth.by_pair, pairs, events=events, featured=["B", "failed", "C"])
    first, _, second, _, strip = figure.axes
    optimal, merton = first.lines
    expected = pairs.query("ticker == 'B' and strategy == 'optimal'")["wealth"]
    assert optimal.get_ydata().tolist() == expected.tolist() and optimal.zorder > merton.zorder
    assert any(expected.max() <= tick <= first.get_ylim()[1] for tick in first.get_yticks())
    assert "ruined 2021-03-02" in second.get_legend().texts[0].get_text()
    assert strip.get_legend().texts[-1].get_text() == "Storm"


def test_the_frontiers_have_the_panels_asked_for():
    points = {"kind": ["frontier", "frontier", "asset"], "ticker": ["", "", "A"], "mean": 1e-3}
    table = pd.concat(
        pd.DataFrame(points | {"model": model, "risk": [0.01, 0.02, 0.03]})
        for model in ("mhn", "baseline", "mhn_dcc")
    )
    figure = figure_of(frontiers.cvar, table, level=95, models=["baseline", "mhn"])
    assert [axes.get_title("left") for axes in figure.axes] == ["ARFIMA-FIGARCH", "MHN-GARCH"]
