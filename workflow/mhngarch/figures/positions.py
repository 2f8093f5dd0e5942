"""Where a book's risk lies, and what it gains as the index moves."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mhngarch.figures.pages import sheet, shortened
from mhngarch.figures.portfolio import largest_rows
from mhngarch.figures.style import BLACK, BLUE, GREY, ORANGE, plain_number
from mhngarch.output.notes import counted

_MOST_BARS = 12


def _parts(axes: Axes, underlyings: pd.DataFrame, level: float) -> None:
    rows = underlyings.set_index("ticker")[["VaR", "ES_975"]]
    rows = largest_rows(rows[(rows != 0).any(axis=1)], "ES_975", _MOST_BARS)
    places = np.arange(len(rows))
    axes.barh(places - 0.19, rows["VaR"], 0.38, color=BLUE, label=f"{100 * level:g}% VaR")
    axes.barh(places + 0.19, rows["ES_975"], 0.38, color=ORANGE, label="97.5% ES")
    axes.set_yticks(places, rows.index)
    axes.set_ylim(max(len(rows), 4) - 0.3, -0.7)
    axes.axvline(0, color=BLACK, linewidth=0.7)
    axes.grid(axis="y", visible=False)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.xaxis.set_major_formatter(_amount)


def _amount(value: float, _position: object) -> str:
    return plain_number(value) if abs(value) < 1e6 else f"{plain_number(value / 1e6)}M"


def _ladder(axes: Axes, ladder: pd.DataFrame) -> None:
    rows = ladder.set_index("index_move").reindex(sorted([*ladder["index_move"], 0]), fill_value=0)
    axes.plot(100 * rows.index, rows["gain"], "o-", ms=4, color=BLUE, label="Revalued")
    axes.plot(100 * rows.index, rows["delta_gain"], "--", color=GREY, label="By delta alone")
    axes.axhline(0, color=BLACK, linewidth=0.7)
    axes.yaxis.set_major_formatter(_amount)


def positions(summary: pd.DataFrame, underlyings: pd.DataFrame, ladder: pd.DataFrame) -> Figure:
    """Each underlying's part of the VaR and ES, beside the book's gain as the index moves."""
    whole = summary.iloc[0]
    figure, unit = sheet("The book's risk", 4.6), whole["currency"] or "money"
    left, right = figure.subplots(1, 2)
    _parts(left, underlyings, whole["level"])
    left.set_title(f"By underlying, over {counted(int(whole['horizon']), 'trading day')}")
    left.set_xlabel(f"Part of the loss ({unit})")
    _ladder(right, ladder)
    right.set_title("If the index moves at once")
    right.set(xlabel=f"Move of {shortened(whole['ticker'])} (%)", ylabel=f"Gain ({unit})")
    for axes in (left, right):
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2)
    return figure
