"""Figures of tomorrow's portfolio, and of the risk of today's book."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from mhngarch.figures.pages import sheet, shortened
from mhngarch.figures.style import BLACK, BLUE, GREY, ORANGE
from mhngarch.output.notes import counted

_MOST_BARS = 25


def largest_rows(rows: pd.DataFrame, by: str, most: int = _MOST_BARS) -> pd.DataFrame:
    """The `most` rows that are largest in size in the column `by`, and one that sums the rest.

    They run from the highest value to the lowest, and long names are shortened.
    """
    rows = rows.sort_values(by, key=abs, ascending=False)
    shown, others = rows[:most].sort_values(by, ascending=False), rows[most:]
    # Errors do not add up.
    rest = others.filter(regex="(?<!_error)$").sum().to_frame(f"{len(others)} more").T
    return pd.concat([shown.rename(index=shortened), rest[: len(others)]])


def weights(assets: pd.DataFrame, summary: pd.DataFrame) -> Figure:
    """Bars of tomorrow's weights, beside their shares of the portfolio's variance."""
    whole = summary.iloc[0]
    held = assets[(assets[["weight", "holding"]] != 0).any(axis=1)].set_index("ticker")
    rows = largest_rows(held[["weight", "risk_share", "holding"]], "weight")
    names, values = list(rows.index), rows.to_numpy()
    cash = [round(whole["cash"], 6) + 0, 0, 1 - assets["holding"].sum()]
    weight, risk, holding = 100 * np.array([*values, cash]).T
    places = np.arange(len(weight))
    title = f"Tomorrow's portfolio (risk aversion {whole['gamma']:g})"
    figure = sheet(title, 2.1 + 0.24 * len(places))
    left, right = figure.subplots(1, 2, sharey=True)
    for axes, lengths, colour, label in (
        (left, weight, BLUE, "Weight (% of wealth)"),
        (right, risk, ORANGE, "Share of the portfolio's variance (%)"),
    ):
        bars = axes.barh(places, lengths, color=[colour] * len(names) + [GREY])
        if axes is right or not holding[:-1].any():
            axes.bar_label(bars, fmt="%.1f", padding=3, fontsize=8)
        axes.axvline(0, color=BLACK, linewidth=0.7)
        axes.margins(x=0.12, y=0.02)
        axes.set_xlabel(label)
        axes.grid(axis="y", visible=False)
    if holding[:-1].any():
        left.plot(holding, places, "D", ms=5, color=BLACK, mfc="white", label="Held today")
        left.legend(loc="upper center", bbox_to_anchor=(0.5, -0.45 / (0.4 + 0.24 * len(places))))
    left.set_yticks(places, [*names, "Cash"])
    left.invert_yaxis()
    mean, volatility, level = whole[["expected_return", "volatility", "level"]]
    left.set_title(f"Expected return {mean:.1%}, volatility {volatility:.1%} a year")
    risks = f"VaR {whole['VaR']:.2%}, ES {whole['ES']:.2%}"
    right.set_title(f"One day's {100 * level:g}% {risks} of wealth")
    return figure


def book(positions: pd.DataFrame, summary: pd.DataFrame, in_money: bool = False) -> Figure:
    """Bars of each position's size, beside its contributions to the VaR and ES."""
    whole, scale = summary.iloc[0], 1 if in_money else 100
    rows = positions.set_index("ticker")[["position", "VaR", "ES", "VaR_error", "ES_error"]]
    # Cash is the row without a simulation error.
    rows = largest_rows(scale * rows[rows["ES_error"] > 0], "ES")
    places, unit = np.arange(len(rows)), "money" if in_money else "% of wealth"
    days = counted(int(whole["horizon"]), "day")
    title = f"The book's {100 * whole['level']:g}% risk over {days}"
    figure = sheet(title, 2.2 + 0.3 * len(rows))
    left, right = figure.subplots(1, 2, sharey=True)
    left.barh(places, rows["position"], 0.76, color=GREY)
    left.set_xlabel(f"Position ({unit})")
    for name, shift, colour in (("VaR", -0.19, BLUE), ("ES", 0.19, ORANGE)):
        errors = 2 * rows[f"{name}_error"]
        style = {"color": colour, "label": name, "error_kw": {"elinewidth": 0.9}}
        right.barh(places + shift, rows[name], 0.38, xerr=errors, **style)
    right.set_xlabel(f"Part of the loss ({unit}), with two simulation errors")
    figure.legend(loc="outside upper right", ncols=2)
    for axes in (left, right):
        axes.axvline(0, color=BLACK, linewidth=0.7)
        axes.grid(axis="y", visible=False)
        if in_money and abs(whole["ES"]) >= 10:
            axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    left.set_yticks(places, rows.index)
    left.set_ylim(len(rows) - 0.3, -0.7)
    form = ".2%" if not in_money else ",.0f" if abs(whole["ES"]) >= 100 else ".3g"
    left.set_title(f"Net {whole['net']:z{form}}, gross {whole['gross']:{form}}")
    right.set_title(f"VaR {whole['VaR']:{form}}, ES {whole['ES']:{form}}")
    return figure
