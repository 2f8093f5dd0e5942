"""The risk and the stress tests of a book of stocks and options, as a fit returns them."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from mhngarch.api import arguments
from mhngarch.api.book import Risk
from mhngarch.api.display import Display, Shown
from mhngarch.book.marks import MarkedBook
from mhngarch.book.risk import RiskTables
from mhngarch.book.tables import written_tables
from mhngarch.output.files import PathLike
from mhngarch.report.positions import INSTANT, headline, in_money, money, part_rows

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, kw_only=True)
class BookRisk(Risk):
    """The risk of a book by full revaluation, as `fit.risk(book=...)` returns it.

    Amounts are money, and losses are positive. Delta is the amount of the underlying with the same
    exposure, gamma its change for a rise of 1%, and vega the gain from one point of volatility.

    Attributes
    ----------
    summary : Series
        level, horizon, paths, net and gross value, delta, gamma, vega, VaR and ES at the level,
        and ES_975 at 97.5%. Each risk has its simulation error, as in VaR_error.
    positions, underlyings, groups : DataFrame
        The value, the greeks and the parts of the risk, which add up to the summary's. `positions`
        also has each holding's terms, price, implied_vol and mark. `groups` also has VaR_alone and
        ES_alone, the risk of each group if nothing else were held.
    left_out : DataFrame
        The quantity, the value and the reason of each holding that could not be valued.
    in_money, remarks
        As in `Risk`; `in_money` is always true.
    """

    underlyings: pd.DataFrame
    groups: pd.DataFrame
    left_out: pd.DataFrame
    _book: MarkedBook
    _seed: int

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table that `save` writes, by the name of its file."""
        risk = RiskTables(self.positions, self.summary, self.underlyings, self.groups)
        return written_tables(self._book, risk)

    @property
    def ladder(self) -> pd.DataFrame:
        """The book's gain, revalued and by delta alone, for index moves from -20% to 20%."""
        return self.tables["risk_ladder"]

    @property
    def worst(self) -> pd.DataFrame:
        """The five days and the five weeks of the model's history that would cost the book most."""
        return self.tables["risk_worst"]

    def _display(self) -> Display:
        rows = part_rows(self.underlyings.reset_index(), self.summary, {"ticker": "Underlying"})
        title = f"The book's risk at the close of {self._book.today.date:%Y-%m-%d}, in money"
        return Display(title, [rows], [*headline(self.summary), *self.remarks])

    def plot(self) -> "Figure":
        """Draw each underlying's part of the risk, and the ladder. Returns a matplotlib Figure."""
        from mhngarch.figures.pages import figure_of
        from mhngarch.figures.positions import positions

        names = ("risk_summary", "risk_underlyings", "risk_ladder")
        return figure_of(positions, *(self.tables[name] for name in names))

    def save(self, folder: PathLike) -> None:
        """Write risk.html, risk.xlsx and the tables as CSV.

        Parameters
        ----------
        folder : path
            It is made if need be. Files of the same names are replaced.
        """
        from mhngarch.api.book_files import write_book_files

        folder = arguments.path("folder", folder)
        write_book_files(folder, self.tables, self.plot(), self._book.today.joint, self._seed)


@dataclass(frozen=True, repr=False)
class Stress(Shown):
    """A book's gain in one scenario, as `fit.stress` returns it. Losses are negative.

    Attributes
    ----------
    positions : DataFrame
        By holding: its value and implied_vol today, its underlying's move (a simple return), its
        new_vol, and its gain in money.
    moves : DataFrame
        By ticker: the move, and its source, which is "given", "covariance", "prices", or "beta"
        where the index stood in for missing prices.
    left_out : DataFrame
        The quantity, the value and the reason of each holding that could not be valued.
    remarks : tuple of str
        The warnings about the book and its model.
    """

    positions: pd.DataFrame
    moves: pd.DataFrame
    left_out: pd.DataFrame
    remarks: tuple[str, ...] = ()

    @property
    def gain(self) -> float:
        """The whole book's gain, in money."""
        return float(self.positions["gain"].sum())

    def _display(self) -> Display:
        headings = {"name": "Holding", "value": "Value", "move": "Move (%)"}
        headings |= {"implied_vol": "Implied vol (%)", "new_vol": "After (%)", "gain": "Gain"}
        rows = self.positions.sort_values("gain", key=abs, ascending=False).reset_index()
        shown = in_money(rows, headings, rows["gain"].abs().max())
        return Display(f"The book's gain: {money(self.gain)}", [shown], [INSTANT, *self.remarks])
