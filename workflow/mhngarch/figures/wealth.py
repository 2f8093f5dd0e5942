"""Figures of strategies' wealth through time."""

import textwrap
from itertools import cycle

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mhngarch.figures.pages import grid_shape, sheet, shortened
from mhngarch.figures.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    date_axis,
    log_axis,
)
from mhngarch.output.labels import LABELS

STRATEGY_COLOURS = {"optimal": BLUE, "merton_sample": ORANGE, "merton_model": GREEN}
UNLEVERED_COLOURS = {"shrunk_long_only": RED, "equal_weights": BLACK, "index": GREY}
_LEG_DASHES = {"stock": "-", "index": "--"}
_COMPACT = {"fontsize": 8, "handlelength": 1, "handletextpad": 0.4, "columnspacing": 0.8}


def wealth_line(axes: Axes, rows: pd.DataFrame, label: str, **style: object) -> None:
    """Plot a strategy's wealth. If it was ruined, end in a cross and date that in the label."""
    alive, ruin = rows[rows["wealth"] > 0], rows.loc[rows["wealth"] == 0, "date"]
    if len(ruin):
        label = f"{label}: ruined {ruin.iloc[0]:%Y-%m-%d}"
        style |= {"marker": "x", "markevery": [-1] if len(alive) else None}
    elif alive.empty:
        label = f"{label}: not defined"
    axes.plot(alive["date"], alive["wealth"], label=label, **style)  # type: ignore[arg-type]


def side_legend(axes: Axes) -> None:
    """Put the legend to the right of the axes, where it covers no line."""
    axes.legend(loc="upper left", bbox_to_anchor=(1.0, 1.0))


def shade_events(
    panels: list[Axes], events: list[dict[str, str]], dates: pd.Series
) -> list[Artist]:
    """Shade the events that overlap `dates`, and return a legend entry for each."""
    first, last, named = dates.min(), dates.max(), list[Artist]()
    for event, colour in zip(events, cycle((PURPLE, SKY, GREY, RED)), strict=False):
        start, end = max(pd.Timestamp(event["start"]), first), min(pd.Timestamp(event["end"]), last)
        if start <= end:
            spans = [axes.axvspan(start, end, color=colour, alpha=0.3, lw=0.5) for axes in panels]
            spans[0].set_label(textwrap.fill(event["name"], 24))
            named.append(spans[0])
    return named


def _pair(above: Axes, below: Axes, rows: pd.DataFrame) -> None:
    """Plot one pair's wealth in the axes `above`, and the weights that earned it `below`."""
    for strategy, own in rows.groupby("strategy", sort=False):
        is_optimal = strategy == "optimal"
        # The optimal rule is drawn on top, where Merton's line cannot hide it.
        style = {"color": STRATEGY_COLOURS[strategy], "lw": 0.9, "zorder": 2 + is_optimal}
        wealth_line(above, own, LABELS[strategy], **style)
        for leg, dashes in _LEG_DASHES.items():
            line = style | {"ls": dashes, "lw": 0.9 if is_optimal else 1.8}
            below.plot(own["date"], 100 * own[f"{leg}_weight"], **line)  # type: ignore[arg-type]
    if rows["wealth"].gt(0).any():
        log_axis(above)
        higher = [tick for tick in above.get_yticks() if tick >= rows["wealth"].max()]
        above.set_ylim(top=1.02 * min(higher, default=above.get_ylim()[1]))
    if not rows["wealth"].gt(0).all():
        above.legend(loc="upper left", fontsize=7)
    below.axhline(0, color=BLACK, linewidth=0.5)
    below.margins(y=0.15)
    below.locator_params("y", nbins=5)
    above.tick_params(labelbottom=False)
    date_axis(below)


def by_pair(pairs: pd.DataFrame, events: list[dict[str, str]], featured: list[str]) -> Figure:
    """Wealth and weights of the optimal and Merton rules, for each featured stock with the index.

    `pairs` comes from `pair_wealth`. Each of `events` has a name, a start and an end to shade.
    """
    rows_of = dict(list(pairs.groupby("ticker", sort=False)))
    shown = [ticker for ticker in featured if ticker in rows_of] or list(rows_of)[:1]
    rows, columns = grid_shape(len(shown))
    title = f"Wealth and weights by pair, in sample (risk aversion {pairs['gamma'].iloc[0]:g})"
    figure = sheet(title, 1.3 + 3.1 * rows)
    grid = figure.add_gridspec(1 + 2 * rows, columns, height_ratios=[0.22, *[1.8, 1.1] * rows])
    panels = []
    for number, ticker in enumerate(shown):
        row, column = divmod(number, columns)
        above = figure.add_subplot(grid[1 + 2 * row, column])
        below = figure.add_subplot(grid[2 + 2 * row, column], sharex=above)
        _pair(above, below, rows_of[ticker])
        above.set_title(shortened(ticker), weight="bold")
        if not column:
            above.set_ylabel("Wealth (log scale)")
            below.set_ylabel("Weight (%)")
        panels += [above, below]
    keys: list[Artist] = [
        Line2D([], [], color=STRATEGY_COLOURS[name], label=LABELS[name])
        for name in pairs["strategy"].unique()
    ]
    keys += [
        Line2D([], [], color=BLACK, lw=0.9, ls=dashes, label=f"{leg.capitalize()} weight")
        for leg, dashes in _LEG_DASHES.items()
    ]
    keys += shade_events(panels, events, pairs["date"])
    strip = figure.add_subplot(grid[0, :])
    strip.set_axis_off()
    strip.legend(handles=keys, loc="center left", ncols=min(len(keys), 6), borderaxespad=0)
    return figure


def unlevered(portfolio: pd.DataFrame) -> Figure:
    """The wealth of the default portfolio, of equal weights and of the index on the fitted days."""
    figure = sheet("The default portfolio on the fitted days", 3.8)
    axes = figure.subplots()
    for strategy, rows in portfolio.groupby("strategy", sort=False):
        label = "Default portfolio" if strategy == "shrunk_long_only" else LABELS[strategy]
        wealth_line(axes, rows, label, color=UNLEVERED_COLOURS[strategy], linewidth=1.1)
    axes.set_ylabel("Wealth (start = 1, log scale)")
    log_axis(axes)
    date_axis(axes, 10)
    side_legend(axes)
    return figure


def fan(table: pd.DataFrame) -> Figure:
    """Quantiles of each strategy's simulated wealth, from `wealth_fan`."""
    gamma = table["gamma"].iloc[0]
    figure = sheet(f"Simulated wealth under the fitted model (risk aversion {gamma:g})", 4)
    panels = figure.subplots(1, 3, sharey=True)
    for axes, (strategy, rows) in zip(panels, table.groupby("strategy", sort=False), strict=True):
        colour, day = STRATEGY_COLOURS[strategy], rows["day"]
        for low, high, alpha in ((5, 95, 0.2), (25, 75, 0.4)):
            lower, upper, label = rows[f"q{low:02d}"], rows[f"q{high}"], f"{low}% to {high}%"
            axes.fill_between(day, lower, upper, color=colour, alpha=alpha, lw=0, label=label)
        axes.plot(day, rows["q50"], color=colour, label="Median")
        ruined = rows["ruined"].iloc[-1]
        outcome = f"{ruined:.1%} ruined" if rows["q50"].notna().all() else "not defined"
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
