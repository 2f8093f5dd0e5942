"""Figures of daily series."""

import pandas as pd
from matplotlib.axes import Axes

from mhngarch.figures.pages import Panels
from mhngarch.figures.style import BLUE, GREY, ORANGE, RED, date_axis


def _line(column: str, width: float, title: str, label: str, filtered: pd.DataFrame) -> Panels:
    def draw(axes: Axes, rows: pd.DataFrame) -> None:
        axes.plot(rows["date"], rows[column], color=BLUE, linewidth=width)
        date_axis(axes)

    return Panels(title, filtered, draw, y_label=label)


def innovations(filtered: pd.DataFrame) -> Panels:
    """Each asset's standardised shocks z through time."""
    return _line("z", 0.4, "Standardised innovations", "z (standard deviations)", filtered)


def correlation(filtered: pd.DataFrame) -> Panels:
    """Each stock's conditional correlation with the index through time."""
    title = "Conditional correlation with the index"
    return _line("correlation", 0.7, title, "Correlation", filtered)


def volatility(table: pd.DataFrame, scale: str, rival: str = "baseline", label: str = "") -> Panels:
    """Each asset's volatility: historical, by the paper's model, and by a `rival`.

    `rival` is "baseline" or "ngarch". `scale` is "annual_percent", or "normalised" for z-scores.
    `label` names a user's model, which takes the place of ours.
    """
    series = {
        "historical": ("Historical (rolling)", GREY),
        "baseline": ("ARFIMA-FIGARCH", ORANGE),
        "mhn": (label or "MHN-GARCH", BLUE),
        "ngarch": (label or "NGARCH, recommended", RED),
    }
    shown = [name for name in ("historical", "mhn", rival) if table[name].notna().any()]
    series = {name: style for name, style in series.items() if name in shown}

    def draw(axes: Axes, rows: pd.DataFrame) -> None:
        for name, (label, colour) in series.items():
            values = rows.set_index("date")[f"{name}_{scale}"]
            # As spikes, a few years of earnings days would hide the other lines.
            if name == "ngarch" and "earnings" in rows and rows["earnings"].any():
                jumps = rows["earnings"].to_numpy()
                axes.plot(values[jumps], ".", color=colour, ms=2.5, label="On earnings days")
                values = values[~jumps]
            axes.plot(values, color=colour, lw=0.7, label=label)
        date_axis(axes)

    if scale == "normalised":
        return Panels("Volatility, normalised", table, draw, y_label="Standard deviations")
    return Panels("Volatility", table, draw, y_label="Volatility (% a year)")
