"""Efficient frontiers, one panel a model."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mhngarch.figures.pages import sheet
from mhngarch.figures.point_names import name_points
from mhngarch.figures.style import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, RED
from mhngarch.output.labels import LABELS

_COLOURS = {
    "baseline": ORANGE,
    "baseline_long_run": ORANGE,
    "mhn": BLUE,
    "mhn_dcc": GREEN,
    "ngarch": PURPLE,
    "ngarch_dcc": PURPLE,
}
_MOST_NAMES = 12


def _capital_market_line(axes: Axes, points: pd.DataFrame) -> None:
    best, cash = (points[points["kind"] == kind] for kind in ("tangency", "cash"))
    if best.empty:
        axes.plot([], [], " ", label="No asset beats the risk-free rate")
        return
    risk, mean, sharpe = best[["risk", "mean", "sharpe"]].iloc[0]
    origin, tangency = (0, 100 * cash["mean"].iloc[0]), (100 * risk, 100 * mean)
    axes.axline(origin, tangency, color=RED, ls="--", lw=1, label="Capital market line")
    axes.plot(*tangency, "*", ms=11, color=BLACK, label=f"Tangency (daily Sharpe {sharpe:.3f})")


def _name_assets(axes: Axes, assets: pd.DataFrame) -> None:
    """Label the best asset, the index and the safest, and then the most isolated dots."""
    points = 100 * assets[["risk", "mean"]].to_numpy()
    on_page = axes.transData.transform(points)
    remoteness = np.linalg.norm(on_page - np.median(on_page, axis=0), axis=1)
    first = [points[:, 1].argmax(), 0, points[:, 0].argmin()]
    order = list(dict.fromkeys([*first, *np.argsort(-remoteness)]))
    name_points(axes, points[order], assets["ticker"].iloc[order].tolist(), _MOST_NAMES)


def _frontiers(
    table: pd.DataFrame, title: str, risk_label: str, shown: Sequence[str] | None
) -> Figure:
    """A figure with a panel for each model in `shown`: its frontier, and its assets as dots."""
    figure = sheet(title, 5.2)
    models = dict(list(table.groupby("model", sort=False)))
    models = {name: models[name] for name in shown or models if name in models}
    panels = figure.subplots(1, len(models), sharex=True, sharey=True, squeeze=False)[0]
    for axes, (model, points) in zip(panels, models.items(), strict=True):
        frontier, assets = (points[points["kind"] == kind] for kind in ("frontier", "asset"))
        axes.plot(100 * assets["risk"], 100 * assets["mean"], "o", ms=3, color=GREY, label="Assets")
        risk, mean = 100 * frontier["risk"], 100 * frontier["mean"]
        axes.plot(risk, mean, color=_COLOURS[model], linewidth=2, label="Frontier")
        if "sharpe" in points:
            _capital_market_line(axes, points)
        axes.set(title=LABELS[model], xlabel=risk_label)
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), fontsize=8)
    panels[0].set_xlim(0, 115 * max(points["risk"].max() for points in models.values()))
    panels[0].set_ylabel("Expected return (% a day)")
    panels[0].margins(y=0.08)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    for axes, points in zip(panels, models.values(), strict=True):
        _name_assets(axes, points[points["kind"] == "asset"])
    return figure


def markowitz(table: pd.DataFrame, models: Sequence[str] | None = None) -> Figure:
    """A mean-variance frontier for each of `models`, left to right; by default, the table's."""
    title = "Markowitz frontiers, each under its own model's beliefs"
    return _frontiers(table, title, "Standard deviation (% a day)", models)


def with_long_run(table: pd.DataFrame, long_run: pd.DataFrame) -> Figure:
    """The paper's two frontiers, and between them the baseline's at its long-run means."""
    return markowitz(pd.concat([table, long_run]), ["baseline", "baseline_long_run", "mhn"])


def cvar(table: pd.DataFrame, level: int | str, models: Sequence[str] | None = None) -> Figure:
    """A mean-CVaR frontier for each of `models`. `level` is in percent, such as 95."""
    title = f"CVaR {level} frontiers, each under its own model's beliefs"
    return _frontiers(table, title, f"CVaR {level} (% lost in a day)", models)
