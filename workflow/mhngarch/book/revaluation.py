"""Every holding's gain in every scenario, valued in its own currency and then converted.

A return includes any dividend: the shareholder gains it, and the options see the price without it.
"""

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.book import delivery
from mhngarch.book.arbitrage import ArbitrageBounds
from mhngarch.book.marked import MarkedBook
from mhngarch.book.moves import Moves
from mhngarch.book.path_values import TABLE_SIZE, PathValues
from mhngarch.book.volatility_shocks import VolatilityShocks
from mhngarch.pricing.volatility_response import shock_deviation, volatility_ratio


class Revaluation:
    """Values a book after `elapsed` trading days. With 0, the moves come with no time passing."""

    def __init__(self, book: MarkedBook, elapsed: int) -> None:
        self.book, self.elapsed, market = book, elapsed, book.joint.market
        self.prices, self.units = book.table[["price"]].to_numpy(float), book.units[:, None]
        lasting = book.options.days[:, 0] > elapsed
        # The options that outlast the horizon, and their rows in the book.
        self.options, self.rows = book.options[lasting], book.option_rows[lasting]
        self.underlyings = {a: (own, self.options[own]) for a, own in self.options.by_asset.items()}
        self.ratios, self.bounds = {}, {}
        for asset, (rows, own) in self.underlyings.items():
            exposures = market.exposures(market.tickers[asset])
            self.ratios[asset] = volatility_ratio(exposures, own.days[:, 0], elapsed)
            self.bounds[asset] = ArbitrageBounds.of(own, self.prices[self.rows[rows]], elapsed)
        self.shocks = VolatilityShocks(self.options, market.tickers)
        self.path_values: PathValues | None = None
        self.stocks = np.flatnonzero(book.table["kind"] == "stock")
        # The underlyings on which an option may end on the way.
        self.settling = [
            (book.option_rows[rows], own, book.shares[asset])
            for asset, rows in book.options.by_asset.items()
            if delivery.event_days(own := book.options[rows], elapsed)
        ]

    def volatilities(self, moves: Moves, rng: np.random.Generator | None = None) -> Floats:
        """The lasting options' implied volatilities. One number from `rng` seeds their shocks."""
        # Single precision is twice as fast, and its rounding is lost in the shocks.
        precision, scenarios = "float32" if rng else "float64", moves.levels.shape[-1]
        result = np.empty((len(self.options), scenarios), precision)
        shocks = self.shocks.draw(int(rng.integers(2**63)), scenarios) if rng else None
        for asset, (rows, own) in self.underlyings.items():
            ratio = self.ratios[asset](moves.states[[0, asset] if asset else [0]].astype(precision))
            if shocks:
                activity = moves.activity[asset].astype(precision)
                u = shock_deviation(asset == 0, own.days[:, 0], activity)
                ratio *= np.exp(u * (next(shocks) - u / 2))
            np.maximum(own.volatility.astype(precision) * ratio, 1e-8, out=result[rows])
        return result

    def _revalue(self, values: Floats, moves: Moves, volatilities: Floats) -> None:
        """Fill in the lasting options' values."""
        spots = {
            asset: delivery.spots_on(own, moves, self.elapsed)
            for asset, (_, own) in self.underlyings.items()
        }
        if not self.path_values and values.shape[1] > TABLE_SIZE:
            self.path_values = PathValues(self.options.later(self.elapsed), spots, volatilities)
        for asset, (rows, own) in self.underlyings.items():
            terms = spots[asset], volatilities[rows].astype(float)
            if self.path_values:
                european, premium = self.path_values(asset, *terms)
            else:
                later = own.later(self.elapsed)
                european, premium = later.european(*terms), later.exercise_premium(*terms)
            a_share = self.bounds[asset].values(spots[asset], european, premium)
            values[self.rows[rows]] = a_share * self.units[self.rows[rows]]

    def gains_at(self, moves: Moves, volatilities: Floats) -> Floats:
        """Money, of shape (holdings, scenarios), if the lasting options have these volatilities."""
        book, stocks, worth = self.book, self.stocks, self.units * self.prices
        values = np.repeat(worth, moves.levels.shape[-1], axis=1)
        values[stocks] *= np.exp(moves.levels[-1, book.asset[stocks]])
        self._revalue(values, moves, volatilities)
        for rows, own, shares in self.settling:
            money, alive = delivery.settled(own, self.units[rows], shares, moves, self.elapsed)
            values[rows] = money + alive * values[rows]
        if book.exchange.series:
            values *= book.exchange.rate[:, None] * book.exchange.growth(moves.levels[-1])
        values -= worth * book.exchange.rate[:, None]
        return values

    def gains(self, moves: Moves, rng: np.random.Generator | None = None) -> Floats:
        """Money, of shape (holdings, scenarios). `rng` draws the implied volatilities' shocks."""
        return self.gains_at(moves, self.volatilities(moves, rng))
