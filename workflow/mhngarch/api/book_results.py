"""The risk and the stress tests of a book of stocks and options, as a fit returns them."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from mhngarch.api import arguments
from mhngarch.api.book import Risk
from mhngarch.api.display import Display, Shown
from mhngarch.book.common_paths import marked_again
from mhngarch.book.marks import MarkedBook
from mhngarch.book.nights import Record, night_of
from mhngarch.book.review import Review, horizon_table, plain_review
from mhngarch.book.risk import NO_CURRENCIES, RiskTables, Simulation, book_figures
from mhngarch.book.tables import written_tables
from mhngarch.book.yesterday import NO_YESTERDAY
from mhngarch.output.files import PathLike
from mhngarch.positions.record import Holdings
from mhngarch.report import desk
from mhngarch.report.positions import INSTANT, headline, in_money, money, part_rows

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, kw_only=True)
class BookRisk(Risk):
    """The risk of a book by full revaluation, as `fit.risk(book=...)` returns it.

    Amounts are money, and losses are positive. Delta is the amount of the underlying with the same
    exposure, gamma its change for a rise of 1%, vega the gain from one point of volatility, and
    theta the gain as one trading day passes.

    Attributes
    ----------
    summary : Series
        level, horizon, paths and any nav; the values long, short, cash, net (their sum) and gross
        (long less short); the greeks; index_delta, the amount of the index with the same exposure,
        and beta, which is that over the nav or else a positive net value; VaR and ES at the level,
        and ES_975 at 97.5%. Each risk has its simulation error, as in VaR_error.
    positions, underlyings, groups : DataFrame
        The value, the greeks and the parts of the risk, which add up to the summary's. `positions`
        also has each holding's terms, price, implied_vol and mark. `groups` also has VaR_alone and
        ES_alone, the risk of each group if nothing else were held.
    currencies : DataFrame
        By foreign currency: the net value held in it, and the part of the risk that its exchange
        rate causes.
    left_out : DataFrame
        The quantity, the value and the reason of each holding that could not be valued.
    in_money, remarks
        As in `Risk`; `in_money` is always true.

    Examples
    --------
    >>> book = {"ticker": ["KO", "XOM"], "quantity": [1000, -200]}
    >>> import pandas as pd
    >>> risk = fit.risk(book=pd.DataFrame(book), nav=100_000, limits={"VaR": "1%", "gross": 1e5})
    >>> risk.limits["breached"].tolist()
    [True, False]
    >>> risk.horizons.index.tolist()
    [1, 10]
    """

    underlyings: pd.DataFrame
    groups: pd.DataFrame
    currencies: pd.DataFrame
    left_out: pd.DataFrame
    _book: MarkedBook
    _seed: int
    _review: Review

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state if "_review" in state else _upgraded(state))

    @property
    def _run(self) -> Simulation:
        level, horizon, paths = self.summary[["level", "horizon", "paths"]]
        return Simulation(level, int(horizon), int(paths), self._seed)

    @cached_property
    def horizons(self) -> pd.DataFrame:
        """VaR and ES over one and ten days, as shares of `nav`, and their change since `previous`.

        The horizons that `risk` did not simulate are simulated on first use.
        """
        return horizon_table(self._book, self._run, self.summary, self._review.past)

    @property
    def limits(self) -> pd.DataFrame:
        """A row for each limit: its group or ticker, measure, any scenario's name, and the limit.

        Then come the value, the share of the limit that is used, and whether it is breached. With
        `trade`, the same three follow as value_after, used_after and breached_after.
        """
        return self._review.limits

    @property
    def scenarios(self) -> pd.DataFrame:
        """The book's gain in each named scenario, in money and as a share of `nav`."""
        return self._review.scenarios

    @property
    def trade(self) -> pd.DataFrame:
        """The risk, values, greeks and scenarios' losses before and after `trade`."""
        return self._review.trade

    @property
    def gains(self) -> pd.DataFrame:
        """The gain of each holding of the `previous` book at today's prices, and its mark today."""
        return (self._review.yesterday or NO_YESTERDAY).gains

    @property
    def change(self) -> pd.Series:
        """Why the VaR changed since `previous`: trades, prices and time, volatilities, correlation.

        They add up to the change. A fifth part, "other", appears after a new fit, with another
        seed, or for the simulation's error where the two books hold different assets.
        """
        return (self._review.yesterday or NO_YESTERDAY).change

    @cached_property
    def _record(self) -> Record:
        night, last = night_of(self._book, self._run.level, self.horizons), self._review.yesterday
        gain, days = (last.gains["gain"].sum(), last.days) if last else (math.nan, math.nan)
        return self._review.past.extended(night, gain, days)

    @property
    def history(self) -> pd.DataFrame:
        """By date: the net value, the one-day VaR, and the gain of the previous night's book.

        `breached` says whether that lost more than previous_VaR. It is blank on the first night,
        and where the two reports are several `days` apart or have another `level`.
        """
        return self._record.history.set_index("date")

    @cached_property
    def _book_tables(self) -> dict[str, pd.DataFrame]:
        risk = RiskTables(self.positions, self.summary, self.underlyings, self.groups)
        return written_tables(self._book, risk, self._review.notes)

    @property
    def _review_tables(self) -> dict[str, pd.DataFrame]:
        indexed = ("trade", "change", "gains", "currencies", "scenarios")
        tables = {f"risk_{name}": getattr(self, name).reset_index() for name in indexed}
        return tables | {"risk_limits": self.limits}

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table that `save` writes, by the name of its file."""
        tables, read = self._book_tables | self._review_tables, self._book.holdings.columns
        return tables | {
            "risk_summary": tables["risk_summary"].assign(**desk.last_night(self._record.history)),
            "risk_horizons": self.horizons.reset_index(),
            "risk_history": self._record.history,
            "risk_columns": pd.DataFrame(read.items(), columns=["name", "read_as"]),
        }

    @property
    def ladder(self) -> pd.DataFrame:
        """The book's gain, revalued and by delta alone, for index moves from -20% to 20%."""
        return self._book_tables["risk_ladder"]

    @property
    def worst(self) -> pd.DataFrame:
        """The five days and the five weeks of the model's history that would cost the book most."""
        return self._book_tables["risk_worst"]

    def _display(self) -> Display:
        rows = part_rows(self.underlyings.reset_index(), self.summary, {"ticker": "Underlying"})
        title = f"The book's risk at the close of {self._book.today.date:%Y-%m-%d}, in money"
        found = desk.review_findings(self._review_tables, self.summary)
        return Display(title, [rows], [*headline(self.summary), *found, *self.remarks])

    def plot(self) -> "Figure":
        """Draw each underlying's part of the risk, and the ladder. Returns a matplotlib Figure."""
        from mhngarch.figures.pages import figure_of
        from mhngarch.figures.positions import positions

        names = ("risk_summary", "risk_underlyings", "risk_ladder")
        return figure_of(positions, *(self._book_tables[name] for name in names))

    def save(self, folder: PathLike, title: str = "") -> None:
        """Write risk.html, risk.xlsx, the tables as CSV, and risk.json for the next `previous`.

        Parameters
        ----------
        folder : path
            It is made if need be. An earlier report in it is replaced, unless that would lose
            nights of its history.
        title : str
            The book's name, for the page's heading.
        """
        from mhngarch.api.book_files import write_book_files

        folder, joint = arguments.path("folder", folder), self._book.today.joint
        write_book_files(folder, self.tables, self._record, joint, self._seed, str(title))


def _upgraded(state: dict[str, Any]) -> dict[str, Any]:
    """The state of a result that version 0.4 pickled, which took all amounts for one currency."""
    old, currency = state["_book"], state["_book"].holdings.currency
    table = old.table.assign(currency=currency or "USD")
    table["ticker"] = table["ticker"].mask(table["kind"] == "cash", table["currency"])
    book = marked_again(old.today, table, currency or "USD")
    kept = {
        "holdings": Holdings(**vars(old.holdings)),
        "left_out": old.left_out,
        "notes": old.notes,
    }
    book = replace(book, table=book.table.assign(mark=table["mark"].array), **kept)
    summary = pd.Series(book_figures(book) | state["summary"].drop("gross").to_dict(), name="book")
    state.pop("tables", None)
    added = {"currencies": NO_CURRENCIES, "_review": plain_review()}
    return state | added | {"_book": book, "summary": summary}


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

    Examples
    --------
    >>> import pandas as pd
    >>> stress = fit.stress(pd.DataFrame({"ticker": ["KO"], "quantity": [100]}), {"KO": -0.1})
    >>> round(stress.gain)
    -626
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
