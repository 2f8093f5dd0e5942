"""Mark a user's book against a fit, and stress it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib.resources import as_file, files
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from mhngarch.api import arguments
from mhngarch.api.book_results import BookRisk, Stress
from mhngarch.api.book_settings import checked_desk, scenario_terms
from mhngarch.api.model_base import ModelBase
from mhngarch.api.progress import watched
from mhngarch.book import stress
from mhngarch.book.marks import MarkedBook, mark_book
from mhngarch.book.nights import NO_RECORD, Record
from mhngarch.book.review import reviewed
from mhngarch.book.risk import Simulation, require_feasible
from mhngarch.book.today import Today
from mhngarch.data.dividends import read_dividends
from mhngarch.errors import DataWarning, FitWarning, InputError
from mhngarch.evaluation.fit_checks import FitChecks
from mhngarch.output.files import PathLike
from mhngarch.output.notes import Note, merged, warn
from mhngarch.positions.read import read_holdings
from mhngarch.positions.record import Holdings
from mhngarch.stored.nights import read_record

Book: TypeAlias = PathLike | pd.DataFrame | Holdings
Previous: TypeAlias = PathLike | BookRisk | Record


@dataclass(frozen=True)
class Marking:
    """The arguments of `risk` and `stress` that say how a book is read and marked."""

    dividends: Any
    dividend_yields: Mapping[str, float] | None
    skip_unvalued: bool
    converted: bool
    vol_time: str | None
    currency: str | None


def sample_positions() -> pd.DataFrame:
    """A made-up book of stocks and options on the last day of `sample_prices`.

    Returns
    -------
    DataFrame
        One row a holding, as from `read_positions`.

    Examples
    --------
    >>> mhngarch.sample_positions()["kind"].value_counts()[["stock", "call", "put"]].tolist()
    [7, 3, 4]
    """
    return sample_holdings().table


def sample_holdings() -> Holdings:
    """The bundled book as it was read, with its source and notes."""
    with as_file(files("mhngarch.book") / "sample_positions.csv") as path:
        return read_holdings(path)


def _remarks(notes: list[Note]) -> tuple[str, ...]:
    return tuple(note.message for note in merged(notes) if note.severity != "routine")


def _holdings(name: str, book: Book, converted: bool, trades: bool = False) -> Holdings:
    if isinstance(book, Holdings):
        return book
    if not isinstance(book, str | os.PathLike | pd.DataFrame):
        raise arguments.refusal(name, "a path or a DataFrame with ticker and quantity", book)
    return read_holdings(book, converted=converted, trades=trades)


def _marked_trades(trade: Book, book: MarkedBook, marking: Marking) -> MarkedBook:
    """The trades at the book's closes and in its currency, whatever day they are listed for."""
    try:
        listed = _holdings("trade", trade, marking.converted, trades=True)
        return mark_book(
            book.today,
            replace(listed, date=None, possible_dates=()),
            vol_time=marking.vol_time,
            currency=book.currency or None,
            doubts=False,
        )
    except InputError as error:
        raise InputError(f"In the trades: {error}") from None


def _record(previous: Previous | None) -> Record:
    if previous is None:
        return NO_RECORD
    if isinstance(previous, BookRisk):
        return previous._record
    if isinstance(previous, Record):
        return previous
    if not isinstance(previous, str | os.PathLike):
        raise arguments.refusal("previous", "an earlier result of `risk`, or its folder", previous)
    return read_record(Path(previous).expanduser())


class BookMethods(ModelBase):
    """The part of `Model` that values a book of stocks and options."""

    def _marked(self, book: Book, horizon: int, marking: Marking) -> MarkedBook:
        """Read and mark the book, and warn about it and about its part of the model."""
        arguments.flags(skip_unvalued=marking.skip_unvalued, converted=marking.converted)
        holdings = _holdings("book", book, marking.converted)
        if not isinstance(self._checks, FitChecks):
            raise InputError(
                "A book is valued at the last closes, and this model has no prices. Use the fit "
                "that it came from, or give `risk` amounts of money in `positions`."
            )
        self._require_sound([])
        cash = None if marking.dividends is None else read_dividends(marking.dividends)
        yields = arguments.by_ticker("dividend_yields", marking.dividend_yields)
        marked = mark_book(
            Today(self._joint, self._checks, cash, yields),
            holdings,
            marking.skip_unvalued,
            vol_time=marking.vol_time,
            currency=marking.currency,
        )
        warn(marked.notes, DataWarning)
        warn(marked.model_notes(horizon), FitWarning)
        return marked

    def _book_risk(
        self,
        book: Book,
        run: Simulation,
        marking: Marking,
        progress: bool,
        *,
        nav: Any,
        limits: Any,
        scenarios: Any,
        trade: Book | None,
        previous: Previous | None,
    ) -> BookRisk:
        """`risk` for a book."""
        desk, record = checked_desk(nav, limits, scenarios), _record(previous)
        marked = self._marked(book, run.horizon, marking)
        warn(marked.horizon_notes(run.horizon), DataWarning)
        trades = None if trade is None else _marked_trades(trade, marked, marking)
        require_feasible(marked, run.level, run.horizon, run.paths)
        with watched(marked.joint, run.horizon, run.paths, progress) as joint:
            risk, review = reviewed(marked, run, desk, trades, record, joint)
        warn(review.notes, DataWarning)
        return BookRisk(
            risk.positions,
            risk.summary,
            in_money=True,
            remarks=_remarks(marked.risk_notes(run.horizon) + review.notes),
            underlyings=risk.underlyings,
            groups=risk.groups,
            currencies=risk.currencies,
            left_out=marked.left_out,
            _book=marked,
            _seed=run.seed,
            _review=review,
        )

    def stress(
        self,
        book: Book,
        shocks: Mapping[str, float] | None = None,
        *,
        start: str | pd.Timestamp | None = None,
        end: str | pd.Timestamp | None = None,
        dividends: Any = None,
        dividend_yields: Mapping[str, float] | None = None,
        skip_unvalued: bool = False,
        converted: bool = False,
        vol_shocks: Mapping[str, float] | None = None,
        prices: Any = None,
        vol_time: str | None = None,
        currency: str | None = None,
    ) -> Stress:
        """Each position's gain if named assets move, or if past returns are replayed.

        The whole move comes at once, so no option decays or expires. Implied volatilities respond
        as they do in `risk`, without the random shock.

        Parameters
        ----------
        book : path or DataFrame
            The holdings, as for `risk`.
        shocks : dict or Series, optional
            Simple returns by ticker or group, such as {"SPX": -0.1}. The other assets make their
            expected moves under tomorrow's covariance.
        start, end : date, optional
            Instead of `shocks`: replay the model's own prices from the close of `start` to that of
            `end`. Where a stock has no prices, its beta times the index's return stands in.
        vol_shocks : dict or Series, optional
            Changes of implied volatility by ticker or group, where 0.1 is ten points. They take
            the place of the model's response, and may be given alone.
        prices : path or DataFrame, optional
            Daily closes to replay instead of the model's, such as a longer history.
        dividends, dividend_yields, skip_unvalued, converted, vol_time, currency
            As for `risk`.

        Returns
        -------
        Stress
            `gain` is the book's, in money, and `positions` has each holding's.

        Examples
        --------
        >>> import pandas as pd
        >>> book = pd.DataFrame({"ticker": ["KO", "XOM"], "quantity": [1000, 500]})
        >>> fit.stress(book, start="2020-02-19", end="2020-03-23").moves["move"].round(2).tolist()
        [-0.34, -0.37, -0.48]
        """
        terms = scenario_terms(
            {
                "shocks": shocks,
                "vol_shocks": vol_shocks,
                "start": start,
                "end": end,
                "prices": prices,
            }
        )
        marking = Marking(dividends, dividend_yields, skip_unvalued, converted, vol_time, currency)
        marked = self._marked(book, 1, marking)
        scenario = stress.scenario(marked, **terms)
        warn(scenario.notes, DataWarning)
        remarks = _remarks(marked.notes + marked.model_notes() + scenario.notes)
        return Stress(scenario.positions, scenario.moves, marked.left_out, remarks)
