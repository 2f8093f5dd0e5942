"""A book at today's marks, and the warnings that depend on how far ahead it is valued."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.book.currencies import Exchange
from mhngarch.book.delivery import room_for_shares
from mhngarch.book.options import Options
from mhngarch.book.today import Today
from mhngarch.evaluation.overview import var_caveat
from mhngarch.model.joint import Joint
from mhngarch.output.notes import Note, counted, listing
from mhngarch.positions.record import Holdings

# An option that is more deviations than this out of the money is unlikely to deliver.
_OUT_OF_REACH = 2


@dataclass(frozen=True)
class MarkedBook:
    """A book at today's marks. `joint` is the model of the index and the book's assets alone.

    `table` has a row for each holding, as do `asset` (its place in the model, or -1 for cash) and
    `units` (shares held, or under option). `options` are those at the `option_rows`. `notes` are
    the warnings about the holdings, their dividends and their marks.
    """

    today: Today
    holdings: Holdings
    joint: Joint
    table: pd.DataFrame
    asset: np.ndarray
    units: Floats
    exchange: Exchange
    options: Options
    option_rows: np.ndarray
    left_out: pd.DataFrame
    notes: list[Note]

    @property
    def currency(self) -> str:
        """The currency of all its values and gains; empty if nothing names one."""
        return self.exchange.currency

    @cached_property
    def shares(self) -> np.ndarray:
        """The net number of shares held of each of the model's assets."""
        stocks = (self.table["kind"] == "stock").to_numpy()
        return np.bincount(self.asset[stocks], self.units[stocks], len(self.joint.market.tickers))

    @property
    def deltas(self) -> np.ndarray:
        """The money that is exposed to each of the model's series, exchange rates among them."""
        assets = np.concatenate([self.asset, self.exchange.asset])
        amounts = np.concatenate([self.table["delta"], self.table["value"]]).astype(float)
        return np.bincount(assets + 1, amounts, 1 + len(self.joint.market.tickers))[1:]

    def model_notes(self, horizon: float = 1) -> list[Note]:
        """The warnings about the model of its underlyings, to the horizon or the last expiry."""
        checks, held = self.today.checks, self.table[self.asset >= 0]
        fitted = self.today.joint.market.select(self.joint.market.tickers)
        notes = checks.about(fitted, self.options.days.max(initial=horizon))
        deltas = held["delta"].groupby(held["ticker"].to_numpy()).sum().to_dict()
        return notes if self.joint.correlation else notes + checks.correlated_shocks(deltas)

    def _delivery_notes(self, horizon: float) -> list[Note]:
        options, names = self.options, list[str]()
        soon = options.delivers & (options.days > 0) & (options.days < horizon)
        likely = (soon & (options.side * options.moneyness < _OUT_OF_REACH))[:, 0]
        for asset in np.unique(options.asset[likely]).tolist():
            own = options.by_asset[asset]
            rows, alive = self.option_rows[own], options.days[own] >= horizon
            units = self.units[rows, None]
            fewest, most = room_for_shares(options[own], units, alive, self.shares[asset])
            names += self.table.index[rows[likely[own]]].tolist() if fewest < most else []
        message = (
            f"{counted(len(names), 'option')} may deliver shares before the horizon: "
            f"{listing(names)}. The figures include the risk of those shares from then on."
        )
        return [Note("delivery", "", message)] if names else []

    def _jump_notes(self, horizon: float) -> list[Note]:
        notes = []
        for ticker, stock in self.joint.market.stocks.items():
            own, fitted = stock.factor, self.today.joint.market.stocks[ticker].factor
            if own.jump > fitted.jump:
                message = (
                    f"{ticker}'s options imply an earnings move with a deviation of "
                    f"{own.jump:.1%}. It is used in place of the fit's {fitted.jump:.1%}."
                )
                notes.append(Note("implied_jump", ticker, message, min(own.jump_days) <= horizon))
        return notes

    def horizon_notes(self, horizon: float) -> list[Note]:
        """Notices of the deliveries and the earnings that fall within `horizon` trading days."""
        return self._delivery_notes(horizon) + self._jump_notes(horizon)

    def risk_notes(self, horizon: float) -> list[Note]:
        """Every warning that goes with its VaR and ES over `horizon` trading days."""
        caveats = [Note("no_earnings", "", text) for text in var_caveat(self.joint.market)]
        return self.notes + self.horizon_notes(horizon) + self.model_notes(horizon) + caveats
