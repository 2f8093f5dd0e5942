"""What a model's forecasts and frontiers come back as."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from mhngarch.api.display import Display, Shown
from mhngarch.output.notes import listing
from mhngarch.report.units import headed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN_POINTS = 7


@dataclass(frozen=True)
class Forecast:
    """The expected mean and variance of each day's log return; row h is h days ahead."""

    mean: pd.DataFrame
    variance: pd.DataFrame


def _holdings(weights: pd.Series) -> str:
    largest = weights[weights >= 0.005].sort_values(ascending=False)
    return listing([f"{ticker} {weight:.0%}" for ticker, weight in largest.items()], 3)


@dataclass(frozen=True, repr=False)
class Frontier(Shown):
    """Daily simple-return `points` (risk, mean) with their `weights`, and any tangency weights.

    `table` is laid out like the workflow's, with the assets too. A CVaR frontier has a `level`.
    """

    points: pd.DataFrame
    weights: pd.DataFrame
    tangency: pd.Series | None
    table: pd.DataFrame | None = None
    level: float | None = None

    def _display(self) -> Display:
        risk = "Standard deviation" if self.level is None else f"CVaR {100 * self.level:g}"
        chosen = np.unique(np.linspace(0, len(self.points) - 1, _SHOWN_POINTS).round().astype(int))
        rows = self.points.assign(held=self.weights.apply(_holdings, axis=1)).iloc[chosen]
        headings = {"point": "Point", "risk": f"{risk} (% a day)", "mean": "Mean (% a day)"}
        return Display(
            f"Tomorrow's long-only frontier: {len(chosen)} of {len(self.points)} points",
            [headed(rows.reset_index(), headings | {"held": "Largest holdings"})],
            [] if self.tangency is None else [f"Tangency: {_holdings(self.tangency)}."],
        )

    def plot(self) -> "Figure":
        from mhngarch.api.plots import frontier_figure

        return frontier_figure(self.table, self.level)
