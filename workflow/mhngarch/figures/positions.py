"""Where a book's risk lies, what it gains as the index moves, and how its VaR has held."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mhngarch.figures.pages import sheet, shortened
from mhngarch.figures.portfolio import largest_rows
from mhngarch.figures.style import BLACK, BLUE, GREY, ORANGE, RED, date_axis, plain_number
from mhngarch.output.notes import counted

_MOST_BARS, _MOST_NIGHTS = 12, 250


def _unit(whole: pd.Series) -> str:
    return whole["currency"] or "money"


def _amount(value: float, _position: object) -> str:
    return plain_number(value) if abs(value) < 1e6 else f"{plain_number(value / 1e6)}M"


def _legend(axes: Axes, columns: int = 2) -> None:
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=columns)


def _parts(axes: Axes, whole: pd.Series, underlyings: pd.DataFrame) -> None:
    rows = underlyings.set_index("ticker")[["VaR", "ES_975"]]
    rows = largest_rows(rows[(rows != 0).any(axis=1)], "ES_975", _MOST_BARS)
    places, level = np.arange(len(rows)), f"{100 * whole['level']:g}%"
    axes.barh(places - 0.19, rows["VaR"], 0.38, color=BLUE, label=f"{level} VaR")
    axes.barh(places + 0.19, rows["ES_975"], 0.38, color=ORANGE, label="97.5% ES")
    axes.set_yticks(places, rows.index)
    axes.set_ylim(max(len(rows), 4) - 0.3, -0.7)
    axes.axvline(0, color=BLACK, linewidth=0.7)
    axes.grid(axis="y", visible=False)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.xaxis.set_major_formatter(_amount)
    axes.set_title(f"By underlying, over {counted(int(whole['horizon']), 'trading day')}")
    axes.set_xlabel(f"Part of the loss ({_unit(whole)})")
    _legend(axes)


def _ladder(axes: Axes, whole: pd.Series, ladder: pd.DataFrame) -> None:
    rows = ladder.set_index("index_move").reindex(sorted([*ladder["index_move"], 0]), fill_value=0)
    axes.plot(100 * rows.index, rows["gain"], "o-", ms=4, color=BLUE, label="Revalued")
    axes.plot(100 * rows.index, rows["delta_gain"], "--", color=GREY, label="By delta alone")
    axes.axhline(0, color=BLACK, linewidth=0.7)
    axes.yaxis.set_major_formatter(_amount)
    axes.set_title("If the index moves at once")
    axes.set(xlabel=f"Move of {shortened(whole['ticker'])} (%)", ylabel=f"Gain ({_unit(whole)})")
    _legend(axes)


def positions(summary: pd.DataFrame, underlyings: pd.DataFrame, ladder: pd.DataFrame) -> Figure:
    """Each underlying's part of the VaR and ES, beside the book's gain as the index moves."""
    figure = sheet("The book's risk", 4.6)
    left, right = figure.subplots(1, 2)
    _parts(left, summary.iloc[0], underlyings)
    _ladder(right, summary.iloc[0], ladder)
    return figure


def _small_figure() -> tuple[Figure, Axes]:
    """One panel, whose text can still be read at the width of a phone."""
    figure = Figure(figsize=(4.6, 3.4), layout="constrained")
    return figure, figure.subplots()


def risk_parts(summary: pd.DataFrame, underlyings: pd.DataFrame) -> Figure:
    """Each underlying's part of the VaR and ES."""
    figure, axes = _small_figure()
    _parts(axes, summary.iloc[0], underlyings)
    return figure


def risk_ladder(summary: pd.DataFrame, ladder: pd.DataFrame) -> Figure:
    """The book's gain as the index moves."""
    figure, axes = _small_figure()
    _ladder(axes, summary.iloc[0], ladder)
    return figure


def risk_history(summary: pd.DataFrame, history: pd.DataFrame) -> Figure:
    """Each day's gain against the VaR of the night before."""
    (figure, axes), rows = _small_figure(), history.iloc[1:].tail(_MOST_NIGHTS)
    dates, breached = rows["date"], rows["breached"].fillna(False)
    for own, colour, label in ((rows[~breached], BLUE, "Gain"), (rows[breached], RED, "Breach")):
        if len(own):
            axes.bar(own["date"], own["gain"], 0.8, color=colour, label=label)
    limits = -rows["previous_VaR"]
    axes.plot(dates, limits, ".-", ms=3, linewidth=1, color=BLACK, label="Previous night's VaR")
    axes.axhline(0, color=BLACK, linewidth=0.7)
    # Room on both sides keeps the ticks on whole days when there are few nights.
    axes.set_xlim(dates.iloc[0] - pd.Timedelta(days=2), dates.iloc[-1] + pd.Timedelta(days=2))
    date_axis(axes)
    axes.yaxis.set_major_formatter(_amount)
    axes.set_title("Each day's gain against its VaR")
    axes.set(
        xlabel=f"Date, to {dates.iloc[-1]:%Y-%m-%d}", ylabel=f"Gain ({_unit(summary.iloc[0])})"
    )
    _legend(axes, 3)
    return figure
