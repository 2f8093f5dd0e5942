"""A fit's prices and earnings calendar as updates extend them, and the warnings about both."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from mhngarch.arrays import STALE_DAYS
from mhngarch.data import checks, relations, repeats
from mhngarch.data.checks import Series
from mhngarch.data.earnings.announcements import Announcements
from mhngarch.data.earnings.schedule import rows_by_ticker, schedule
from mhngarch.data.halts import is_halted, seen_prices
from mhngarch.data.repeated_index import repeated_index_notes
from mhngarch.data.sessions import as_days
from mhngarch.data.split_signs import RECENT_DAYS
from mhngarch.output.notes import Note, counted, listing


@dataclass(frozen=True, eq=False)
class PriceHistory:
    """A fit's prices and earnings calendar, including the days added since the estimation.

    `raw` has the prices as they came, the index first. Its first `estimated` rows were fitted.
    Everything else is derived from the fields, so it does not depend on the steps in which the rows
    arrived.
    """

    raw: pd.DataFrame
    estimated: int
    days_per_year: float
    earnings: pd.DataFrame | None = None

    @cached_property
    def prices(self) -> pd.DataFrame:
        """The prices that are filtered: `raw`, with the repeats of halted series left blank."""
        seen = seen_prices(self.raw.to_numpy(float), self.estimated)
        return pd.DataFrame(seen, self.raw.index, self.raw.columns)

    @cached_property
    def _schedule(self) -> tuple[dict[str, Announcements], list[Note]]:
        if self.earnings is None:
            return {}, []
        return schedule(self.earnings, self.prices, self.raw.index[self.estimated - 1])

    @property
    def announcements(self) -> dict[str, Announcements]:
        """Each stock's earnings days, past and coming; empty without a calendar."""
        return self._schedule[0]

    @cached_property
    def notes(self) -> list[Note]:
        """The findings about these prices and this calendar that an update can change."""
        dates, recent = as_days(self.raw.index), self.estimated - RECENT_DAYS
        raw, seen = (
            [Series(name, "the prices", dates, frame[name].to_numpy()) for name in frame]
            for frame in (self.raw, self.prices)
        )
        index, *stocks = seen
        notes = [note for series in raw for note in self._repeat_notes(series)]
        notes += checks.calendar_notes(index, self.days_per_year) + checks.split_notes(index)
        notes += self._calendar_notes(raw[0]) + self._age_notes(dates)
        announced = {} if self.earnings is None else rows_by_ticker(self.earnings, list(self.raw))
        notes += relations.lone_index_notes(index, stocks) or checks.large_move_notes(
            index, None if stocks else announced.get(index.ticker), None, self.estimated
        )
        notes += repeated_index_notes(index, stocks, self.estimated - 1)
        for stock in stocks:
            earnings = announced.get(stock.ticker)
            notes += checks.coverage_notes(stock.on(raw[0].priced))
            notes += checks.split_notes(stock, earnings, index, recent)
            notes += checks.large_move_notes(stock, earnings, index, self.estimated)
            notes += repeats.zero_return_notes(stock)
        return notes + self._schedule[1]

    def notes_after(self, before: "PriceHistory", stored: Iterable[Note]) -> list[Note]:
        """The `stored` notes, with those about the earlier history brought up to date."""
        outdated = set(before.notes)
        kept = [note for note in stored if note not in outdated]
        return list(dict.fromkeys(kept + self.notes))

    def _repeat_notes(self, raw: Series) -> list[Note]:
        """Warn of stale prices, both in the estimation window and after it."""
        notes = repeats.without_constant_runs(raw.on(slice(self.estimated)))[1]
        stale = is_halted(raw.prices) & ~np.isnan(raw.prices)
        if len(days := raw.dates[self.estimated :][stale[self.estimated :]]):
            message = (
                f"{raw.ticker} stays constant for {STALE_DAYS} days or more, as a halted or dead "
                f"series does. Its price counts as missing on {counted(len(days), 'day')} "
                f"({listing(list(days), 3)})."
            )
            notes.append(Note("stale_prices", raw.ticker, message))
        return notes

    def _calendar_notes(self, index: Series) -> list[Note]:
        """Warn of added days that are blank or copy the day before."""
        notes, later = [], index.dates[self.estimated :]
        if len(skipped := later[np.isnan(index.prices[self.estimated :])]):
            message = (
                f"The prices skip {counted(len(skipped), 'session')} of {index.ticker} "
                f"({listing(list(skipped), 3)}). The move across them counts as one return over "
                "all its days. Give the missing days to `update` if you have them."
            )
            notes.append(Note("skipped_sessions", "", message))
        changes = np.diff(self.raw.to_numpy(float)[self.estimated - 1 :], axis=0)
        copied = later[(changes[:, 0] == 0) & ~np.nan_to_num(changes).any(axis=1)]
        if len(copied) and len(self.raw.columns) > 1:
            message = (
                f"No price changes on {listing(list(copied), 3)}, which counts as a trading day "
                "without a move. If the day before was sent again, replace it with the closes."
            )
            notes.append(Note("repeated_day", "", message))
        return notes

    def _age_notes(self, dates: np.ndarray) -> list[Note]:
        """Warn if the parameters were estimated over a year before the last price."""
        if (age := len(dates) - self.estimated) <= self.days_per_year:
            return []
        message = (
            f"The parameters were estimated on prices up to {dates[self.estimated - 1]}, "
            f"{counted(age, 'trading day')} before the last. Fit again to renew them."
        )
        return [Note("old_estimates", "", message)]
