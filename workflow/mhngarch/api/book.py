"""The risk of a book that is held."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from mhngarch.api.display import Display, Shown
from mhngarch.report.book import NOTE, book_rows, book_title

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Risk(Shown):
    """The VaR and ES of what is held, as `fit.risk` returns them. Losses are positive.

    Attributes
    ----------
    positions : DataFrame
        By ticker: the position, its parts of the VaR and ES with their simulation errors, and its
        shares of both. The parts add up to the whole.
    summary : Series
        level, horizon, paths, the net and gross position, VaR, VaR_error, ES and ES_error.
    in_money : bool
        Whether amounts are money, or else fractions of wealth.
    remarks : tuple of str
        What a reader of the figures should know.

    Examples
    --------
    >>> fit.risk({"KO": 0.6, "XOM": 0.4}).plot().savefig("risk.png")
    """

    positions: pd.DataFrame
    summary: pd.Series
    in_money: bool = False
    remarks: tuple[str, ...] = ()

    @property
    def value_at_risk(self) -> float:
        """The loss that is exceeded with a probability of 1 - level."""
        return float(self.summary["VaR"])

    @property
    def expected_shortfall(self) -> float:
        """The mean loss beyond the VaR."""
        return float(self.summary["ES"])

    def _display(self) -> Display:
        unit = "money" if self.in_money else "shares of wealth"
        rows = book_rows(self.positions.reset_index(), self.summary, self.in_money)
        return Display(f"{book_title(self.summary)}, in {unit}", [rows], [NOTE, *self.remarks])

    def plot(self) -> "Figure":
        """Draw each position beside its parts of the VaR and ES. Returns a matplotlib Figure."""
        from mhngarch.api.plots import risk_figure

        return risk_figure(self.positions, self.summary, self.in_money)
