"""Wealth through time."""

import textwrap
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mhngarch.figures.pages import sheet
from mhngarch.figures.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PALETTE,
    PURPLE,
    RED,
    SKY,
    date_axis,
    log_axis,
)
from mhngarch.output.labels import LABELS

STRATEGY_COLOURS = {"optimal": BLUE, "merton_sample": ORANGE, "merton_model": GREEN}
_UNLEVERED_COLOURS = {"shrunk_long_only": RED, "equal_weights": BLACK, "index": GREY}
_COMPACT = {"fontsize": 8, "handlelength": 1, "handletextpad": 0.4, "columnspacing": 0.8}


def wealth_line(axes: Axes, rows: pd.DataFrame, label: str, **style: object) -> None:
    """A strategy's wealth, ending in a cross and a note in the legend if it was ruined."""
    alive, ruin = rows[rows["wealth"] > 0], rows.loc[rows["wealth"] == 0, "date"]
    if len(ruin):
        label = f"{label}: ruined {ruin.iloc[0]:%Y-%m-%d}"
        style |= {"marker": "x", "markevery": [-1] if len(alive) else None}
    elif alive.empty:
        label = f"{label}: not defined"
    axes.plot(alive["date"], alive["wealth"], label=label, **style)  # type: ignore[arg-type]


def side_legend(axes: Axes) -> None:
    axes.legend(loc="upper left", bbox_to_anchor=(1.0, 1.0))


def _shade_events(panels: list[Axes], events: list[dict[str, str]], dates: pd.Series) -> None:
    """The first panel's legend names the events, where no line can run through the text."""
    first, last = dates.min(), dates.max()
    for event, colour in zip(events, cycle((PURPLE, SKY, GREY, RED)), strict=False):
        start, end = max(pd.Timestamp(event["start"]), first), min(pd.Timestamp(event["end"]), last)
        if start <= end:
            spans = [axes.axvspan(start, end, color=colour, alpha=0.3, lw=0.5) for axes in panels]
            spans[0].set_label(f"{textwrap.fill(event['name'], 24)}\nfrom {event['start']}")


def _unlevered(top: Axes, middle: Axes, own: Axes, portfolio: pd.DataFrame) -> None:
    """The portfolio is flat on the levered rules' scale, so it also has a panel of its own."""
    for strategy, rows in portfolio.groupby("strategy", sort=False):
        style = {"color": _UNLEVERED_COLOURS[strategy], "linewidth": 1.1}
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
    _shade_events(list(panels), events, wealth["date"])
    for axes in panels[:-1]:
        side_legend(axes)
    date_axis(bottom, 10)
    return figure


def fan(table: pd.DataFrame) -> Figure:
    gamma = table["gamma"].iloc[0]
    figure = sheet(f"Simulated wealth under the fitted model (risk aversion {gamma:g})", 4)
    panels = figure.subplots(1, 3, sharey=True)
    for axes, (strategy, rows) in zip(panels, table.groupby("strategy", sort=False), strict=True):
        colour, day = STRATEGY_COLOURS[strategy], rows["day"]
        for low, high, label, alpha in (
            ("q05", "q95", "5% to 95%", 0.2),
            ("q25", "q75", "25% to 75%", 0.4),
        ):
            axes.fill_between(
                day, rows[low], rows[high], color=colour, alpha=alpha, lw=0, label=label
            )
        axes.plot(day, rows["q50"], color=colour, label="Median")
        outcome = (
            f"{rows['ruined'].iloc[-1]:.1%} ruined" if rows["q50"].notna().all() else "not defined"
        )
        axes.set(title=f"{LABELS[strategy]}: {outcome}", xlabel="Trading days ahead")
    panels[0].set_ylabel("Wealth (start = 1, log scale)")
    quantiles = table.filter(regex="^q").to_numpy()
    # A band that reaches ruin runs off the bottom.
    lowest = quantiles.min(initial=1, where=quantiles > 0)
    highest = quantiles.max(initial=1, where=quantiles > 0)
    panels[0].set_ylim(0.8 * max(lowest, 1e-4), 1.25 * highest)
    log_axis(panels[0])
    for axes in panels:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=3, **_COMPACT)
    return figure
