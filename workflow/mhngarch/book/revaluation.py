"""Every holding's gain in every scenario.

A return includes any dividend: the shareholder gains it, and the options see the price without it.
An option that expires, or a call that is exercised for a dividend, turns into cash on that day.
"""

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.book.marks import MarkedBook
from mhngarch.book.moves import Moves
from mhngarch.book.options import LEAST_FORWARD, Options
from mhngarch.book.path_values import TABLE_SIZE, PathValues
from mhngarch.book.volatility_shocks import normals, volatility_shocks
from mhngarch.pricing.volatility_response import shock_deviation, volatility_ratio


def _spots(options: Options, moves: Moves, day: int) -> Floats:
    """The price of one underlying at a day's close. On day 0 the whole move comes at once."""
    asset, today = int(options.asset[0, 0]), options.spot[0, 0]
    paid = options.dividends[asset].paid_within(day) if asset in options.dividends else 0.0
    shortfall = options.dividend_yield[0, 0] * day / options.days_per_year
    return np.maximum(
        today * np.exp(moves.levels[day - 1, asset] - shortfall) - paid, LEAST_FORWARD * today
    )


class Revaluation:
    """Values a book after `elapsed` trading days. With 0, the moves come with no time passing."""

    def __init__(self, book: MarkedBook, elapsed: int) -> None:
        self.book, self.elapsed, market = book, elapsed, book.joint.market
        lasting = book.options.days[:, 0] > elapsed
        # The options that outlast the horizon, and their rows in the book.
        self.options, self.rows = book.options[lasting], book.option_rows[lasting]
        self.underlyings = {a: (own, self.options[own]) for a, own in self.options.by_asset.items()}
        self.ratios = {
            asset: volatility_ratio(
                market.exposures(market.tickers[asset]), own.days[:, 0], elapsed
            )
            for asset, (_, own) in self.underlyings.items()
        }
        self.shocks = volatility_shocks(self.options) if elapsed else {}
        self.path_values: PathValues | None = None
        self.worth = book.table["value"].to_numpy()[:, None]
        self.stocks = np.flatnonzero(book.table["kind"] == "stock")

    def volatilities(self, moves: Moves, rng: np.random.Generator | None = None) -> Floats:
        """The lasting options' implied volatilities. `rng` draws their random shocks."""
        # Single precision is twice as fast, and its rounding is lost in the shocks.
        precision, scenarios = "float32" if rng else "float64", moves.states.shape[1]
        result = np.empty((len(self.options), scenarios), precision)
        if rng and self.shocks:
            shared = normals(rng, next(iter(self.shocks.values())).shared.shape[1], scenarios)
        for asset, (rows, own) in self.underlyings.items():
            ratio = self.ratios[asset](moves.states[[0, asset] if asset else [0]].astype(precision))
            if rng:
                u = shock_deviation(
                    asset == 0, own.days[:, 0], moves.activity[asset].astype(precision)
                )
                ratio *= np.exp(u * (self.shocks[asset].draw(shared, rng) - u / 2))
            np.maximum(own.volatility.astype(precision) * ratio, 1e-8, out=result[rows])
        return result

    def _revalue(self, gains: Floats, moves: Moves, rng: np.random.Generator | None) -> None:
        volatilities, units = self.volatilities(moves, rng), self.book.units[:, None]
        spots = {a: _spots(own, moves, self.elapsed) for a, (_, own) in self.underlyings.items()}
        if not self.path_values and gains.shape[1] > TABLE_SIZE:
            self.path_values = PathValues(self.options.later(self.elapsed), spots, volatilities)
        for asset, (rows, own) in self.underlyings.items():
            if self.path_values:
                values = self.path_values(asset, spots[asset], volatilities[rows])
            else:
                values = own.later(self.elapsed).value(
                    spots[asset], volatilities[rows].astype(float)
                )
            values *= units[self.rows[rows]]
            values -= self.worth[self.rows[rows]]
            gains[self.rows[rows]] = values

    def _settle(self, gains: Floats, moves: Moves) -> None:
        """Pay each option that expires on the way its intrinsic value on its own day."""
        book, options = self.book, self.book.options
        terms = np.hstack([options.asset, options.days])
        for asset, day in np.unique(terms[terms[:, 1] <= self.elapsed], axis=0).tolist():
            ending = (terms == [asset, day]).all(axis=1)
            own, rows = options[ending], book.option_rows[ending]
            payoffs = own.intrinsic(_spots(own, moves, day) if day else own.spot)
            gains[rows] = book.units[rows, None] * payoffs - self.worth[rows]

    def _exercise(self, gains: Floats, moves: Moves) -> None:
        """Exercise a call just before a dividend on the way, if it would be worth less after it."""
        book, options = self.book, self.book.options
        for asset, dividends in options.dividends.items():
            calls = (options.asset == asset) & options.american & (options.side > 0)
            # From the last ex-date back, so that the first exercise is the one that stands.
            for day, paid in reversed(list(zip(dividends.days, dividends.amounts, strict=True))):
                if day > self.elapsed or not (held := (calls & (options.days >= day))[:, 0]).any():
                    continue
                spots, rows = _spots(options[held], moves, day), book.option_rows[held]
                own, units = options[held].later(day), book.units[rows, None]
                now = own.intrinsic(spots + paid)
                exercised = now > own.european(spots, own.volatility)
                gains[rows] = np.where(exercised, units * now - self.worth[rows], gains[rows])

    def gains(self, moves: Moves, rng: np.random.Generator | None = None) -> Floats:
        """Money, of shape (holdings, scenarios). `rng` draws the implied volatilities' shocks."""
        gains, stocks = np.zeros((len(self.worth), moves.states.shape[1])), self.stocks
        gains[stocks] = self.worth[stocks] * np.expm1(moves.levels[-1, self.book.asset[stocks]])
        self._revalue(gains, moves, rng)
        self._settle(gains, moves)
        self._exercise(gains, moves)
        return gains
