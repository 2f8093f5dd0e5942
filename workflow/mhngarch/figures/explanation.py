"""The rebuilt Table 1, and what it costs to ignore each feature of the paper's model."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mhngarch.figures.pages import notice, sheet
from mhngarch.figures.style import BLACK, BLUE, ORANGE, SKY
from mhngarch.output.labels import IGNORED, WHOLE_PORTFOLIO

# Each parameter's heading, and what it is multiplied by.
_REBUILT = {
    "omega": ("omega × 10⁶", 1e6),
    "alpha": ("alpha × 10⁶", 1e6),
    "mu": ("mu × 10⁵", 1e5),
    "lam": ("lambda", 1),
    "a": ("a", 1),
}
_STEPS = {
    "search": "Search\nall",
    "bounds": "No\nbounds",
    "shape": "Free\nshape",
    "ours": "Our\nstarts",
}
_SMALLEST_LOSS = 1e-7


def _likelihood(axes: Axes, steps: pd.DataFrame) -> None:
    logliks = steps.pivot(index="step", columns="ticker", values="loglik")
    gains = logliks.loc[["rebuilt", *_STEPS]] - logliks.loc["rebuilt"]
    axes.plot(gains.to_numpy(), color=SKY, linewidth=0.6)
    axes.plot(gains.median(axis=1).to_numpy(), "o-", color=BLACK, ms=3, label="Median series")
    axes.set_xticks(range(len(gains)), ["Their\nrow", *_STEPS.values()])
    axes.set(title="From their row to ours", ylabel="Log-likelihood gained")
    axes.legend(loc="upper left")


def reconstruction(cells: pd.DataFrame, steps: pd.DataFrame) -> Figure:
    """Rebuilt against printed values, and the likelihood as each restriction is lifted."""
    figure = sheet("Table 1 rebuilt from prices, by a recipe found after seeing it", 6.4)
    *panels, last = figure.subplots(2, 3).ravel()
    for axes, (name, (heading, scale)) in zip(panels, _REBUILT.items(), strict=True):
        rows = cells[cells["parameter"] == name]
        for agrees, style, colour in ((True, "o", BLUE), (False, "X", ORANGE)):
            own = scale * rows.loc[rows["agrees"] == agrees, ["printed", "rebuilt"]]
            label = "Agrees" if agrees else "Does not"
            axes.plot(*own.T.to_numpy(), style, ms=5, color=colour, alpha=0.8, label=label)
        start = scale * rows["printed"].median() if len(rows) else 0
        axes.axline((start, start), slope=1, color=BLACK, linewidth=0.6, zorder=1)
        title = f"{heading}: {rows['agrees'].sum()} of {len(rows)} agree"
        axes.set(title=title, xlabel="Printed", ylabel="Rebuilt")
    panels[0].legend(loc="upper left")
    _likelihood(last, steps)
    return figure


def _in_full(value: float, _: object = None) -> str:
    return f"{np.format_float_positional(value, 2, fractional=False, trim='-')}%"


def costs(table: pd.DataFrame) -> Figure:
    """Each pair's loss from each thing ignored, on a logarithmic scale, with all assets' loss."""
    title = "What an investor loses by ignoring each feature of the paper's model"
    if table["wel"].isna().all():
        return notice(title, f"No loss has a value: {table['note'].iloc[0]}.")
    figure = sheet(title, 3.6)
    axes = figure.subplots()
    for place, name in enumerate(IGNORED):
        rows = table[table["ignored"] == name].set_index("ticker")
        loss = (100 * rows["wel"]).clip(lower=_SMALLEST_LOSS)
        pairs = loss.drop(WHOLE_PORTFOLIO).dropna()
        spread = np.linspace(-0.15, 0.15, len(pairs))
        axes.plot(pairs, place + spread, "o", ms=3.5, color=SKY, label="The index and one stock")
        axes.plot(pairs.median(), place, "|", ms=22, mew=2, color=BLACK, label="Median pair")
        axes.plot(loss[WHOLE_PORTFOLIO], place, "D", color=ORANGE, label="All the assets")
        if len(pairs):
            median = 100 * rows["wel"].drop(WHOLE_PORTFOLIO).median()
            axes.text(pairs.median(), place - 0.33, _in_full(median), ha="center")
        elif loss.isna().all():
            text = f"No value: {rows['note'].iloc[0]}"
            axes.text(0.01, place, text, transform=axes.get_yaxis_transform(), va="center")
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter(_in_full)
    axes.minorticks_off()
    axes.margins(x=0.07)
    axes.set_yticks(range(len(IGNORED)), IGNORED.values(), fontsize=10)
    axes.set_ylim(len(IGNORED) - 0.5, -0.7)
    axes.set_xlabel(
        f"Share of wealth lost in {table['days'].iloc[0]} trading days, at risk aversion "
        f"{table['gamma'].iloc[0]:g}"
    )
    handles, labels = axes.get_legend_handles_labels()
    axes.legend(handles[:3], labels[:3], loc="lower left", bbox_to_anchor=(0, 1), ncols=3)
    return figure
