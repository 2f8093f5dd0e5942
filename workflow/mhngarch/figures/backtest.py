"""Figures of the walk-forward backtest."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mhngarch.figures.pages import Panels, sheet
from mhngarch.figures.style import BLACK, BLUE, GREY, ORANGE, PALETTE, RED, date_axis, log_axis
from mhngarch.figures.wealth import side_legend, wealth_line
from mhngarch.output.labels import ALL_ASSETS, LABELS, OTHER_FILTERS, SLOW_FILTERS

_LEVERED = ("crra", "merton")


def _main_model(table: pd.DataFrame) -> str:
    """The model to feature: NGARCH, or the paper's if the table lacks it."""
    return "ngarch" if (table["model"] == "ngarch").any() else "mhn_nig"


def breaches(forecasts: pd.DataFrame) -> Panels:
    """Each asset's returns against the recommended model's VaR, from the table of forecasts."""

    def draw(axes: Axes, rows: pd.DataFrame) -> None:
        dates, outcome = rows["date"], 100 * rows["log_return"]
        axes.plot(dates, outcome, color=GREY, linewidth=0.35, label="Return")
        shares = []
        for level, colour, marker, dot in ((95, BLUE, "o", ORANGE), (99, BLACK, "v", RED)):
            limit = -100 * rows[f"var_{level}"]
            hit = outcome < limit
            axes.plot(dates, limit, color=colour, linewidth=0.7, label=f"VaR {level}")
            axes.plot(dates[hit], outcome[hit], marker, ms=3, color=dot, label=f"Breach of {level}")
            shares.append(f"{hit.mean():.1%}")
        axes.set_title(", ".join(shares), loc="right", fontsize=8)
        date_axis(axes, 4)

    model = _main_model(forecasts)
    table = forecasts[forecasts["model"] == model]
    title = f"{LABELS[model]} value at risk, out of sample"
    return Panels(title, table, draw, y_label="Log return (%)")


def scores(table: pd.DataFrame) -> Figure:
    """The recommended model's lead over each rival, one dot an asset, from the table of scores."""
    own = _main_model(table)
    test = "dm_ngarch_p" if own == "ngarch" else "dm_p"
    figure = sheet(f"{LABELS[own]}'s out-of-sample advantage over each rival", 4.8)
    rivals = [model for model in table["model"].unique() if model != own]
    wide = table.pivot(index="ticker", columns="model")
    wide = wide.drop([SLOW_FILTERS, OTHER_FILTERS], errors="ignore")
    pooled = wide.index == ALL_ASSETS
    offsets = np.linspace(-0.25, 0.25, len(wide))
    panels = figure.subplots(1, 2, sharey=True)
    for axes, name, sign in zip(panels, ("qlike", "log_score"), (1, -1), strict=True):
        axes.axvline(0, color=BLACK, linewidth=0.7)
        for row, rival in enumerate(rivals):
            gain = sign * (wide[name, rival] - wide[name, own])
            clear = wide[f"{name}_{test}", rival] < 0.05
            for label, chosen in {"Significant": clear, "Not significant": ~clear}.items():
                shown, fill = chosen & ~pooled, BLUE if chosen is clear else "none"
                x, y = gain[shown], row + offsets[shown]
                axes.plot(x, y, "o", ms=4, color=BLUE, mfc=fill, label=label)
            axes.plot(gain[pooled], [row], "D", ms=7, color=ORANGE, mec=BLACK, label="All assets")
        axes.set_xlabel(f"Advantage in {'QLIKE' if sign > 0 else 'log score'} (per day)")
        axes.locator_params("x", nbins=6)
    panels[0].set_yticks(range(len(rivals)), [LABELS[rival] for rival in rivals])
    panels[0].invert_yaxis()
    handles, labels = panels[0].get_legend_handles_labels()
    panels[0].legend(handles[:3], labels[:3], loc="lower left", bbox_to_anchor=(0, 1), ncols=3)
    return figure


def _wealth_panel(strategy: str) -> str:
    if strategy in _LEVERED:
        return "Levered"
    if strategy.startswith("min_variance_shorts"):
        return "Minimum variance, shorts allowed"
    return "Minimum variance, long only" if strategy.startswith("min_variance") else "Long only"


def wealth(table: pd.DataFrame) -> Figure:
    """Each strategy's wealth beside the index's, one panel for each kind of strategy."""
    strategies = dict(list(table.groupby("strategy", sort=False)))
    groups: dict[str, list[str]] = {"Long only": []}
    for name in sorted(strategies, key=lambda name: (name in _LEVERED, "ngarch" not in name)):
        if name != "index":
            groups.setdefault(_wealth_panel(name), []).append(name)
    figure = sheet("Wealth out of sample, after trading costs", 1 + 2.3 * len(groups))
    panels = figure.subplots(len(groups), sharex=True)
    for axes, (title, names) in zip(panels, groups.items(), strict=True):
        for number, name in enumerate(names):
            label = LABELS[name].split(", ")[-1] if "min_variance" in name else LABELS[name]
            lap, colour = divmod(number, len(PALETTE))
            style = {"color": PALETTE[colour], "linestyle": ":" if lap else "-", "linewidth": 1}
            wealth_line(axes, strategies[name], label, **style)
        wealth_line(axes, strategies["index"], LABELS["index"], color=GREY, linewidth=2, zorder=1)
        side_legend(axes)
        axes.set(title=title, ylabel="Wealth (start = 1)")
        if title == "Levered" or max(strategies[name]["wealth"].max() for name in names) > 5:
            log_axis(axes)
            axes.set_ylabel("Wealth (start = 1, log scale)")
    date_axis(panels[-1], 8)
    return figure


def portfolio_risk(table: pd.DataFrame) -> Figure:
    """Each portfolio's 99% breaches and volatility ratio by model, from the table of risk."""
    rows = table[table["level"] == 0.99]
    names = list(rows["portfolio"].unique())
    models = sorted(rows["model"].unique(), key=lambda model: model != "ngarch_dcc")
    figure = sheet("Portfolios' risk, out of sample", 2 + 0.36 * len(names))
    panels = figure.subplots(1, 2, sharey=True)
    measures = (
        ("breach_rate", 100, "Days that breach the 99% VaR (%)"),
        ("volatility_ratio", 1, "Realised over forecast volatility"),
    )
    for axes, (column, scale, label) in zip(panels, measures, strict=True):
        axes.axvline(1, color=BLACK, linewidth=0.7)
        for number, model in enumerate(models):
            own = rows[rows["model"] == model]
            places = own["portfolio"].map(names.index) + 0.14 * (number - (len(models) - 1) / 2)
            style = {"color": PALETTE[number], "ms": 5, "label": LABELS[model]}
            axes.plot(scale * own[column], places, "osD^vPX"[number], **style)
        axes.set_xlabel(label)
    shown = [textwrap.shorten(name.strip("()"), 36, placeholder=" ...") for name in names]
    panels[0].set_yticks(range(len(names)), [name[0].upper() + name[1:] for name in shown])
    panels[0].set_ylim(max(len(names), 1) - 0.5, -0.5)
    if names:
        panels[0].legend(
            loc="lower left", bbox_to_anchor=(0, 1), ncols=3, columnspacing=0.6, handletextpad=0
        )
    return figure
