"""Mark a user's book against a fit, and stress it."""

import os
from collections.abc import Mapping
from importlib.resources import as_file, files
from typing import Any, TypeAlias

import pandas as pd

from mhngarch.api import arguments
from mhngarch.api.book_results import BookRisk, Stress
from mhngarch.api.model_base import ModelBase
from mhngarch.api.progress import watched
from mhngarch.book import stress
from mhngarch.book.marks import MarkedBook, mark_book
from mhngarch.book.risk import require_feasible, risk_tables
from mhngarch.book.today import Today
from mhngarch.data.dividends import read_dividends
from mhngarch.errors import DataWarning, FitWarning, InputError
from mhngarch.evaluation.fit_checks import FitChecks
from mhngarch.output.files import PathLike
from mhngarch.output.notes import Note, merged, warn
from mhngarch.positions.read import read_holdings
from mhngarch.positions.record import Holdings

Book: TypeAlias = PathLike | pd.DataFrame | Holdings


def sample_positions() -> pd.DataFrame:
    """A made-up book of stocks and options on the last day of `sample_prices`.

    Returns
    -------
    DataFrame
        One row a holding, as from `read_positions`.
    """
    return sample_holdings().table


def sample_holdings() -> Holdings:
    """The bundled book as it was read, with its source and notes."""
    with as_file(files("mhngarch.book") / "sample_positions.csv") as path:
        return read_holdings(path)


def _remarks(notes: list[Note]) -> tuple[str, ...]:
    return tuple(note.message for note in merged(notes) if note.severity != "routine")


def book_risk_result(
    book: MarkedBook, level: float, horizon: int, paths: int, seed: int, progress: bool
) -> BookRisk:
    """Simulate a marked book's risk. The arguments are those of `risk`, already checked."""
    require_feasible(book, level, horizon, paths)
    with watched(book.joint, horizon, paths, progress) as joint:
        tables = risk_tables(book, level, horizon, paths, seed, joint)
    remarks = _remarks(book.risk_notes(horizon))
    return BookRisk(
        **vars(tables),
        in_money=True,
        remarks=remarks,
        left_out=book.left_out,
        _book=book,
        _seed=seed,
    )


class BookMethods(ModelBase):
    """The part of `Model` that values a book of stocks and options."""

    def _marked(
        self,
        book: Book,
        horizon: int,
        dividends: Any,
        dividend_yields: Mapping[str, float] | None,
        skip_unvalued: bool,
        converted: bool,
    ) -> MarkedBook:
        """Read and mark the book, and warn about it and about its part of the model."""
        arguments.flags(skip_unvalued=skip_unvalued, converted=converted)
        if not isinstance(book, str | os.PathLike | pd.DataFrame | Holdings):
            raise arguments.refusal("book", "a path or a DataFrame with ticker and quantity", book)
        if not isinstance(self._checks, FitChecks):
            raise InputError(
                "A book is valued at the last closes, and this model has no prices. Use the fit "
                "that it came from, or give `risk` amounts of money in `positions`."
            )
        self._require_sound([])
        holdings = book if isinstance(book, Holdings) else read_holdings(book, converted=converted)
        cash = None if dividends is None else read_dividends(dividends)
        yields = arguments.by_ticker("dividend_yields", dividend_yields)
        marked = mark_book(Today(self._joint, self._checks, cash, yields), holdings, skip_unvalued)
        warn(marked.notes + marked.horizon_notes(horizon), DataWarning)
        warn(marked.model_notes(horizon), FitWarning)
        return marked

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
    ) -> Stress:
        """Each position's gain if named assets move, or if past returns are replayed.

        The whole move comes at once, so no option decays or expires. Implied volatilities respond
        as they do in `risk`, without the random shock.

        Parameters
        ----------
        book : path or DataFrame
            The holdings, as for `risk`.
        shocks : dict or Series, optional
            Simple returns by ticker, such as {"SPX": -0.1}. The other assets make their expected
            moves under tomorrow's covariance.
        start, end : date, optional
            Instead of `shocks`: replay the model's own prices from the close of `start` to that of
            `end`. Where a stock has no prices, its beta times the index's return stands in.
        dividends, dividend_yields, skip_unvalued, converted
            As for `risk`.

        Returns
        -------
        Stress
            `gain` is the book's, in money, and `positions` has each holding's.
        """
        if (shocks is None) != (start is not None) or (start is None) != (end is None):
            raise InputError(
                "Give either `shocks`, such as {'SPX': -0.1}, or both `start` and `end` to replay."
            )
        marked = self._marked(book, 1, dividends, dividend_yields, skip_unvalued, converted)
        if shocks is None:
            first, last = arguments.day("start", start), arguments.day("end", end)
            scenario = stress.replayed(marked, first, last)
        else:
            scenario = stress.shocked(marked, arguments.by_ticker("shocks", shocks))
        warn(scenario.notes, DataWarning)
        remarks = _remarks(marked.notes + marked.model_notes() + scenario.notes)
        return Stress(scenario.positions, scenario.moves, marked.left_out, remarks)
