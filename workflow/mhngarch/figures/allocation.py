"""Wealth-equivalent losses and the weights' sensitivity."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from mhngarch.figures.pages import NEEDS_STOCK, Panels, notice, sheet
from mhngarch.figures.style import BLACK, BLUE, GAMMA, GREEN, ORANGE, plain_number
from mhngarch.output.labels import LABELS, WHOLE_PORTFOLIO

_BENCHMARK_COLOURS = {"merton_sample": ORANGE, "merton_model": GREEN}
_WEL_LABEL = "WEL (% of wealth)"


def _losses(axes: Axes, rows: pd.DataFrame) -> None:
    for (benchmark, method), own in rows.groupby(["benchmark", "method"], sort=False):
        colour, name, loss = _BENCHMARK_COLOURS[benchmark], LABELS[benchmark], 100 * own["wel"]
        if method == "gaussian":
            axes.plot(own["gamma"], loss, color=colour, label=f"{name}, closed form")
        else:
            band = 200 * own["std_error"]
            axes.vlines(own["gamma"], loss - band, loss + band, color=colour, linewidth=0.8)
            axes.plot(
                own["gamma"], loss, "o", ms=3.5, mfc="white", color=colour, label=f"{name}, NIG"
            )


def pair_wel(wel: pd.DataFrame) -> Panels:
    def draw(axes: Axes, rows: pd.DataFrame) -> None:
        axes.set_yscale("symlog", linthresh=0.01, linscale=0.6)
        _losses(axes, rows)
        axes.yaxis.set_major_formatter(FuncFormatter(plain_number))

    return Panels("Wealth-equivalent loss from Merton's weights", wel, draw, GAMMA, _WEL_LABEL)


def portfolio_wel(wel: pd.DataFrame) -> Figure:
    title = "Wealth-equivalent loss, whole portfolio"
    whole = wel[wel["ticker"] == WHOLE_PORTFOLIO].groupby("benchmark", sort=False)
    if not len(whole):
        return notice(title, NEEDS_STOCK)
    figure = sheet(title, 3.8)
    for axes, (_, rows) in zip(figure.subplots(1, 2), whole, strict=True):
        _losses(axes, rows)
        axes.axhline(0, color=BLACK, linewidth=0.5)
        axes.set(xlabel=GAMMA, ylabel=_WEL_LABEL)
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, fontsize=8)
    return figure


def sensitivity(table: pd.DataFrame, parameter: str) -> Panels:
    label = {"a": "Loading a", "rho": "Correlation \N{GREEK SMALL LETTER RHO}", "gamma": GAMMA}

    def draw(axes: Axes, rows: pd.DataFrame) -> None:
        axes.axhline(0, color=BLACK, linewidth=0.5)
        for leg, dashes, colour in (("index", "s--", ORANGE), ("stock", "o-", BLUE)):
            weight = 100 * rows[f"{leg}_weight"]
            axes.plot(rows["value"], weight, dashes, ms=2.5, color=colour, label=leg.capitalize())

    title = f"First-day weights against {label[parameter][0].lower()}{label[parameter][1:]}"
    rows = table[table["parameter"] == parameter]
    return Panels(title, rows, draw, label[parameter], "Weight (% of wealth)")
