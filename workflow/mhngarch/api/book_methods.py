"""Mark a user's book against a fit, and stress it."""

import os
from collections.abc import Mapping
from importlib.resources import as_file, files
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from mhngarch.api import arguments
from mhngarch.api.book_results import BookRisk, Stress
from mhngarch.api.progress import watched
from mhngarch.api.refusals import Guarded
from mhngarch.book import stress
from mhngarch.book.marks import MarkedBook, mark_book
from mhngarch.book.risk import require_feasible, risk_tables
from mhngarch.book.today import Today, unusable_fits
from mhngarch.data.dividends import read_dividends
from mhngarch.errors import DataWarning, FitWarning, InputError
from mhngarch.evaluation.overview import var_caveat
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
    with as_file(files("mhngarch.book") / "sample_positions.csv") as path:
        return read_holdings(path)


def _remarks(notes: list[Note]) -> tuple[str, ...]:
    return tuple(note.message for note in merged(notes) if note.severity != "routine")


class BookMethods(Guarded):
    @property
    def _history(self) -> tuple[pd.DataFrame, np.ndarray]:
        """The closes, and which of their returns hold an earnings report. Only a fit has them."""
        raise InputError(
            "A book is valued at the last closes, and this model has no prices. Use the fit that "
            "it came from, or give `risk` amounts of money in `positions`."
        )

    def _marked(
        self,
        book: Book,
        horizon: int,
        dividends: Any,
        dividend_yields: Mapping[str, float] | None,
        skip_unvalued: bool,
        converted: bool,
    ) -> tuple[Today, Holdings, MarkedBook, list[Note]]:
        """Read and mark the book, with every warning about it and about its part of the model."""
        arguments.flags(skip_unvalued=skip_unvalued, converted=converted)
        if not isinstance(book, str | os.PathLike | pd.DataFrame | Holdings):
            raise arguments.refusal("book", "a path or a DataFrame with ticker and quantity", book)
        history = self._history
        self._require_sound([])
        holdings = book if isinstance(book, Holdings) else read_holdings(book, converted=converted)
        cash = None if dividends is None else read_dividends(dividends)
        unusable = unusable_fits(getattr(self, "failed", {}), self._collapsed)
        yields = arguments.by_ticker("dividend_yields", dividend_yields)
        today = Today(self._joint, *history, unusable, cash, yields)
        marked = mark_book(today, holdings, skip_unvalued)
        of_book = [*holdings.notes, *(cash.notes if cash else ()), *marked.notes]
        longest = marked.options.days.max(initial=horizon)
        of_model = self._cautions_about(marked.joint.market, longest)
        of_model += self._correlation_notes(marked.deltas)
        warn(of_book, DataWarning)
        warn(of_model, FitWarning)
        return today, holdings, marked, of_book + of_model

    def _book_risk(
        self,
        book: Book,
        level: float,
        horizon: int,
        paths: int,
        seed: int,
        progress: bool,
        **terms: Any,
    ) -> BookRisk:
        today, holdings, marked, notes = self._marked(book, horizon, **terms)
        require_feasible(marked, level, horizon, paths)
        with watched(marked.joint, horizon, paths, progress) as joint:
            tables = risk_tables(marked, level, horizon, paths, seed, joint)
        notes += [Note("no_earnings", "", text) for text in var_caveat(joint.market)]
        about = {"", *joint.market.tickers}
        return BookRisk(
            **vars(tables),
            in_money=True,
            remarks=_remarks(notes),
            left_out=marked.left_out,
            _inputs=(today, holdings, marked),
            _notes=(*notes, *(note for note in self._notes if note.ticker in about)),
            _seed=seed,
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
        terms = dividends, dividend_yields, skip_unvalued, converted
        today, _, marked, notes = self._marked(book, 1, *terms)
        if shocks is None:
            span = arguments.day("start", start), arguments.day("end", end)
            scenario = stress.replayed(today, marked, *span)
        else:
            scenario = stress.shocked(today, marked, arguments.by_ticker("shocks", shocks))
        warn(scenario.notes, DataWarning)
        remarks = _remarks(notes + scenario.notes)
        return Stress(scenario.positions, scenario.moves, marked.left_out, remarks)
