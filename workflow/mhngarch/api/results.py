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
    """Expected means and variances of daily log returns, as `fit.forecast` returns them.

    Attributes
    ----------
    mean, variance : DataFrame
        In decimal daily units, with a column for each ticker. Row h is the day h days ahead.

    Examples
    --------
    >>> forecast = fit.forecast(horizon=3)
    >>> forecast.variance.index.tolist()
    [1, 2, 3]
    """

    mean: pd.DataFrame
    variance: pd.DataFrame


def _holdings(weights: pd.Series) -> str:
    largest = weights[weights >= 0.005].sort_values(ascending=False)
    return listing([f"{ticker} {weight:.0%}" for ticker, weight in largest.items()], 3)


@dataclass(frozen=True, repr=False)
class Frontier(Shown):
    """An efficient frontier for tomorrow, as `fit.frontier` returns it.

    Attributes
    ----------
    points : DataFrame
        Each portfolio's risk and mean, in daily simple returns.
    weights : DataFrame
        Fractions of wealth, with a row for each point and a column for each ticker.
    tangency : Series or None
        The weights with the highest Sharpe ratio; None for CVaR, or if no asset beats cash.
    table : DataFrame
        The points, the assets and cash, laid out as in a run's frontier tables.
    level : float or None
        The confidence level, if the risk is CVaR.

    References
    ----------
    Markowitz, H. (1952). Portfolio selection. Journal of Finance 7(1), 77-91.

    Examples
    --------
    >>> frontier = fit.frontier()
    >>> print(frontier.tangency.sum().round(6))
    1.0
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
        """Draw the frontier among its assets. Returns a matplotlib Figure.

        Examples
        --------
        >>> fit.frontier().plot().savefig("frontier.png")
        """
        from mhngarch.api.plots import frontier_figure

        return frontier_figure(self.table, self.level)
