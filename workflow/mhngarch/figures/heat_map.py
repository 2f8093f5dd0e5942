"""The heat map of correlations between stocks' own shocks."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from scipy.cluster.hierarchy import leaves_list, linkage

from mhngarch.figures.pages import notice, sheet

_MOST_LABELS = 60


def shock_correlation(table: pd.DataFrame) -> Figure:
    """The matrix of correlations, ordered so that stocks that move together are neighbours."""
    matrix = table.pivot(index="ticker", columns="other", values="correlation")
    count, title = len(matrix), "Correlation between stocks' own shocks (the paper assumes zero)"
    if count < 2:
        return notice(title, "This figure needs two stocks beside the index.")
    if count > 2:
        distance = 1 - matrix.fillna(0).to_numpy()[np.triu_indices(count, 1)]
        order = leaves_list(linkage(np.maximum(distance, 0), "average"))
        matrix = matrix.iloc[order, order]
    values = matrix.mask(np.eye(count, dtype=bool))
    reach = np.nan_to_num(values.abs()).max(initial=0.1)
    figure = sheet(title, 8, 9)
    # seaborn measures the labels, which needs a canvas that can render.
    FigureCanvasAgg(figure)
    axes, every = figure.subplots(), -(-count // _MOST_LABELS)
    sns.heatmap(
        values,
        ax=axes,
        cmap="RdBu_r",
        vmin=-reach,
        vmax=reach,
        xticklabels=every,
        yticklabels=every,
        rasterized=count > _MOST_LABELS,
        cbar_kws={"label": "Correlation", "shrink": 0.6},
    )
    axes.set(xlabel=f"One stock in {every} is labelled" if every > 1 else "", ylabel="")
    axes.grid(False)
    axes.tick_params(length=0)
    axes.tick_params("x", rotation=90)
    axes.tick_params("y", rotation=0)
    return figure
