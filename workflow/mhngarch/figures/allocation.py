"""Figures of the wealth-equivalent loss (WEL) and of the weights' sensitivity."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mhngarch.figures.pages import NEEDS_STOCK, Panels, notice, sheet
from mhngarch.figures.style import BLACK, BLUE, GAMMA, GREEN, GREY, ORANGE, plain_number
from mhngarch.output.labels import LABELS, WHOLE_PORTFOLIO

_BENCHMARK_COLOURS = {"merton_sample": ORANGE, "merton_model": GREEN}
_LEG_COLOURS = {"index": ORANGE, "stock": BLUE}
_SOURCES: dict[str, tuple[str, dict[str, Any]]] = {
    "printed": ("From Table 1", {"ls": "--", "lw": 1.2}),
    "quoted": ("In the text", {"ls": "", "marker": "*", "ms": 10, "mec": BLACK, "mew": 0.5}),
    "capped": ("Persistence capped", {"ls": ":", "lw": 1.4}),
}
_LINEAR_WEIGHTS = 100
# The scale is linear up to this percentage, so that it can show a loss of zero.
_LINEAR_UP_TO = 0.01
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _in_percent(wel: pd.DataFrame, may_rescale: bool = True) -> tuple[pd.DataFrame, str, bool]:
    """Scale the losses to percent, or to a power of ten of percent if all are tiny.

    Returns the rows with `loss` and `band` (two standard errors), the axis' label, and whether a
    power of ten was needed.
    """
    largest = 100 * wel["wel"].max()
    power = math.floor(math.log10(largest)) if may_rescale and 0 < largest < _LINEAR_UP_TO else 0
    scale = 100 / 10**power
    rows = wel.assign(loss=scale * wel["wel"], band=2 * scale * wel["std_error"])
    unit = f"10{str(power).translate(_SUPERSCRIPTS)} " if power else ""
    return rows, f"WEL ({unit}% of wealth)", bool(power)


def _losses(axes: Axes, rows: pd.DataFrame) -> None:
    for (benchmark, method), own in rows.groupby(["benchmark", "method"], sort=False):
        colour, name, loss = _BENCHMARK_COLOURS[benchmark], LABELS[benchmark], own["loss"]
        if method == "gaussian":
            axes.plot(own["gamma"], loss, color=colour, label=name)
        else:
            axes.vlines(own["gamma"], loss - own["band"], loss + own["band"], color=colour, lw=0.8)
            axes.plot(
                own["gamma"], loss, "o", ms=3.5, mfc="white", color=colour, label="NIG shocks"
            )


def _highest(rows: pd.DataFrame) -> float:
    heights = (rows["loss"] + rows["band"].fillna(0)).to_numpy(dtype=float)
    return float(heights.max(initial=_LINEAR_UP_TO, where=np.isfinite(heights)))


def _end_on_ticks(axes: Axes, lowest: float, highest: float) -> None:
    """Give the y axis round ticks that enclose this range, and show all that is drawn."""
    ticks = MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]).tick_values(lowest, highest)
    margin = 0.03 * (ticks[-1] - ticks[0])
    axes.set_yticks(ticks)
    axes.set_ylim(min(axes.dataLim.y0, ticks[0]) - margin, ticks[-1] + margin)


def _beside(axes: Axes, lines: pd.DataFrame, colours: Mapping[str, str], scale: float) -> None:
    """Draw the `lines` that one of our panels is held against, in the `colours` of its own."""
    for source, (label, style) in _SOURCES.items():
        rows = lines[lines["source"] == source]
        for name, own in rows.groupby("line"):
            axes.plot(own["x"], scale * own["y"], color=colours[str(name)], **style)
        if len(rows):
            axes.plot([], [], color=GREY, label=label, **style)


def _lines_of(comparison: pd.DataFrame | None, figure: str, rows: pd.DataFrame) -> pd.DataFrame:
    if comparison is None:
        return pd.DataFrame(columns=["source", "line"])
    ticker = rows["ticker"].iloc[0]
    return comparison[(comparison["figure"] == figure) & (comparison["ticker"] == ticker)]


def pair_wel(wel: pd.DataFrame, comparison: pd.DataFrame | None = None) -> Panels:
    """Each pair's WEL against risk aversion, with any lines of the `comparison`.

    The panels share a scale, if it is logarithmic.
    """
    pairs = wel[wel["ticker"] != WHOLE_PORTFOLIO]
    pairs, label, is_tiny = _in_percent(pairs, may_rescale=comparison is None)
    highest = _highest(pairs)
    # The text's losses are below the usual linear range.
    linear = _LINEAR_UP_TO if comparison is None else _LINEAR_UP_TO / 10

    def draw(axes: Axes, rows: pd.DataFrame) -> None:
        if is_tiny:
            _losses(axes, rows)
            _end_on_ticks(axes, 0, _highest(rows))
            return
        axes.set_yscale("symlog", linthresh=linear, linscale=0.6)
        _losses(axes, rows)
        _beside(axes, _lines_of(comparison, "wel", rows), _BENCHMARK_COLOURS, 100)
        axes.set_ylim(top=1.3 * 10 ** math.ceil(math.log10(highest)))
        axes.yaxis.set_major_formatter(plain_number)

    return Panels("Wealth-equivalent loss from Merton's weights", pairs, draw, GAMMA, label)


def portfolio_wel(wel: pd.DataFrame) -> Figure:
    """The WEL of holding all the assets at once, with a panel for each benchmark."""
    title = "Wealth-equivalent loss, whole portfolio"
    whole = wel[wel["ticker"] == WHOLE_PORTFOLIO].groupby("benchmark", sort=False)
    if not len(whole):
        return notice(title, NEEDS_STOCK)
    figure = sheet(title, 3.8)
    panels = figure.subplots(1, len(whole), squeeze=False)[0]
    for axes, (_, losses) in zip(panels, whole, strict=True):
        rows, label, _ = _in_percent(losses)
        _losses(axes, rows)
        axes.axhline(0, color=BLACK, linewidth=0.5)
        _end_on_ticks(axes, 0, _highest(rows))
        axes.set(xlabel=GAMMA, ylabel=label)
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, fontsize=8)
    return figure


def weights(
    table: pd.DataFrame,
    comparison: pd.DataFrame | None = None,
    *,
    parameter: str,
    gamma: float | None = None,
) -> Panels:
    """Each pair's first-day weights as `parameter` moves, with any lines of the `comparison`.

    `parameter` is "a", "rho" or "gamma". `gamma`, for the title, is our risk aversion.
    """
    label = {"a": "Loading a", "rho": "Correlation \N{GREEK SMALL LETTER RHO}", "gamma": GAMMA}

    def draw(axes: Axes, rows: pd.DataFrame) -> None:
        axes.axhline(0, color=BLACK, linewidth=0.5)
        for leg, dashes in (("index", "s-"), ("stock", "o-")):
            weight, colour = 100 * rows[f"{leg}_weight"], _LEG_COLOURS[leg]
            axes.plot(rows["value"], weight, dashes, ms=2.5, color=colour, label=leg.capitalize())
        _beside(axes, _lines_of(comparison, f"sensitivity_{parameter}", rows), _LEG_COLOURS, 100)
        low, high = axes.dataLim.intervaly
        if comparison is None or max(high, -low) < 2 * _LINEAR_WEIGHTS:
            _end_on_ticks(axes, low, max(high, 1))
            return
        # Our weights can be ten times the paper's, which a linear scale would flatten.
        axes.set_yscale("symlog", linthresh=_LINEAR_WEIGHTS, linscale=1.2)
        axes.set_yticks([-1000, -300, -100, -50, 0, 50, 100, 300, 1000])
        axes.set_ylim(1.3 * min(low, -20), 1.3 * max(high, 20))
        axes.yaxis.set_major_formatter(plain_number)
        axes.minorticks_off()

    title = f"First-day weights against {label[parameter][0].lower()}{label[parameter][1:]}"
    title += "" if gamma is None else f" (risk aversion {gamma:g})"
    rows = table[table["parameter"] == parameter]
    return Panels(title, rows, draw, label[parameter], "Weight (% of wealth)")


def sensitivity(table: pd.DataFrame, parameter: str, gamma: float | None = None) -> Panels:
    """Our `weights` alone."""
    return weights(table, parameter=parameter, gamma=gamma)
