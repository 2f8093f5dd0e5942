"""Checks of the fit: quantile plots of the shocks, and our loadings against the paper's."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mhngarch.figures.pages import NEEDS_STOCK, Panels, notice, sheet
from mhngarch.figures.style import BLACK, BLUE, ORANGE


def quantiles(qq: pd.DataFrame, law: str = "NIG") -> Panels:
    """Each asset's shocks against the quantiles of the normal and of the fitted `law`."""

    def draw(axes: Axes, rows: pd.DataFrame) -> None:
        axes.axline((0, 0), slope=1, color=BLACK, linewidth=0.6)
        axes.plot(rows["normal"], rows["observed"], "^", ms=2.5, color=ORANGE, label="Normal")
        axes.plot(rows["nig"], rows["observed"], "o", ms=2.5, color=BLUE, label=f"Fitted {law}")

    return Panels("Quantiles of the innovations", qq, draw, "Model quantile of z", "Observed z")


def loadings(comparison: pd.DataFrame) -> Figure:
    """Our estimate of each stock's loading a, with its 95% interval, against the printed one."""
    stocks = comparison.dropna(subset=["paper_a", "a"])
    title = "The loading a: ours against the paper's"
    if stocks.empty:
        return notice(title, NEEDS_STOCK)
    figure = sheet(title, 5.6, 6.5)
    axes = figure.subplots()
    axes.axline((1, 1), slope=1, color=BLACK, linewidth=0.6, label="Equal")
    printed, ours, margin = stocks["paper_a"], stocks["a"], 1.96 * stocks["a_se"]
    label = "Stock, with 95% interval"
    axes.errorbar(printed, ours, margin, fmt="o", ms=4, elinewidth=0.7, color=BLUE, label=label)
    ends = stocks.loc[[ours.idxmin(), ours.idxmax()]]
    for ticker, x, y in ends[["ticker", "paper_a", "a"]].itertuples(index=False):
        axes.annotate(ticker, (x, y), xytext=(5, -9), textcoords="offset points", fontsize=8)
    axes.margins(0.08)
    axes.set(xlabel="a in the paper's Table 1", ylabel="Our estimate of a")
    axes.legend(loc="upper left")
    return figure
