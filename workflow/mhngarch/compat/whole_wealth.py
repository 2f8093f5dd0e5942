"""The figure of wealth on all the assets at once. The workflow draws wealth by pair."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mhngarch.figures.pages import sheet
from mhngarch.figures.style import BLACK, PALETTE, date_axis, log_axis
from mhngarch.figures.wealth import (
    STRATEGY_COLOURS,
    UNLEVERED_COLOURS,
    shade_events,
    side_legend,
    wealth_line,
)
from mhngarch.output.labels import LABELS


def _unlevered(top: Axes, middle: Axes, own: Axes, portfolio: pd.DataFrame) -> None:
    """The portfolio is flat on the levered rules' scale, so it also has a panel of its own."""
    for strategy, rows in portfolio.groupby("strategy", sort=False):
        style = {"color": UNLEVERED_COLOURS[strategy], "linewidth": 1.1}
        wealth_line(own, rows, LABELS[strategy], **style)
        if strategy == "shrunk_long_only":
            wealth_line(top, rows, LABELS[strategy], **style)
            middle.plot(rows["date"], rows["gross_leverage"], label=LABELS[strategy], **style)  # type: ignore[arg-type]
    own.set_ylabel("Unlevered wealth (start = 1)")
    if portfolio["wealth"].max() > 10:
        log_axis(own)
        own.set_ylabel("Unlevered wealth (log scale)")


def with_portfolio(
    wealth: pd.DataFrame,
    weights: pd.DataFrame,
    portfolio: pd.DataFrame,
    events: list[dict[str, str]],
    featured: list[str],
) -> Figure:
    """`in_sample`, with the tables first as the workflow passes them."""
    return in_sample(wealth, weights, events, featured, portfolio)


def in_sample(
    wealth: pd.DataFrame,
    weights: pd.DataFrame,
    events: list[dict[str, str]],
    featured: list[str],
    portfolio: pd.DataFrame | None = None,
) -> Figure:
    gamma = wealth["gamma"].iloc[0]
    heights = (3, 1.8, 2) if portfolio is None else (3, 2.2, 1.8, 2)
    figure = sheet(
        f"Wealth and allocation, in sample (risk aversion {gamma:g})", 1.2 + sum(heights)
    )
    panels = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    top, middle, bottom = panels[0], panels[-2], panels[-1]
    for strategy, rows in wealth.groupby("strategy", sort=False):
        dashes = "--" if strategy == "merton_model" else "-"
        style = {"color": STRATEGY_COLOURS[strategy], "linestyle": dashes, "linewidth": 1.1}
        wealth_line(top, rows, LABELS[strategy], **style)
        middle.plot(rows["date"], rows["gross_leverage"], label=LABELS[strategy], **style)
    if portfolio is not None:
        _unlevered(top, middle, panels[1], portfolio)
    top.set_ylabel("Wealth (start = 1, log scale)")
    log_axis(top)
    middle.set_ylabel("Gross leverage (× wealth)")
    middle.set_ylim(0, 1.15 * middle.get_ylim()[1])
    index = weights["ticker"].iloc[0]
    shown = [ticker for ticker in [index, *featured] if (weights["ticker"] == ticker).any()]
    lines = []
    for ticker, colour in zip(shown, (BLACK, *PALETTE), strict=False):
        rows = weights[weights["ticker"] == ticker]
        lines += bottom.plot(rows["date"], 100 * rows["weight"], color=colour)
    bottom.set_ylabel("Optimal weight (% of wealth)")
    bottom.legend(lines, shown, loc="upper left", bbox_to_anchor=(1.0, 1.0))
    shade_events(list(panels), events, wealth["date"])
    for axes in panels[:-1]:
        side_legend(axes)
    date_axis(bottom, 10)
    return figure
