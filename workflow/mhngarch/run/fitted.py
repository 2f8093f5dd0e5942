"""A run's fits of one variance model, put together and filtered."""

from collections.abc import Sequence
from dataclasses import dataclass

from mhngarch.arrays import Floats
from mhngarch.data.earnings.announcements import Announcements
from mhngarch.model.filter import filter_market
from mhngarch.model.joint import Joint
from mhngarch.model.market import Market
from mhngarch.model.observed import Observed
from mhngarch.model.parameters import NGARCH
from mhngarch.output.files import PathLike
from mhngarch.portfolio.premia import premia_from_path
from mhngarch.run.correlation_fit import read_correlation
from mhngarch.run.mhn_fits import TickerFits, fitted_market
from mhngarch.run.panel import Panel


@dataclass(frozen=True)
class Fitted:
    """`variances` and `z` are the filter's. `premia` are shrunk, as NGARCH's `market` has them."""

    market: Market
    observed: Observed
    variances: Floats
    z: Floats
    premia: Floats
    next_earnings: dict[str, str]

    def joint(self, correlation: PathLike) -> Joint:
        return Joint(self.market, read_correlation(correlation, self.market.tickers))


def announcements_of(results: Sequence[TickerFits], specification: str) -> dict[str, Announcements]:
    used = results if specification == NGARCH else ()
    return {own.ticker: own.announcements for own in used if own.announcements}


def fitted(results: list[TickerFits], panel: Panel, specification: str) -> Fitted:
    """`specification` may also be a value of `forecast_variance`."""
    market = fitted_market(results, "affine" if specification == "hn" else specification)
    announced = announcements_of(results, specification)
    past = [announced.get(ticker, Announcements()).past for ticker in market.tickers]
    observed = Observed.dated(panel.dates, panel.select(market.tickers).prices, past)
    variances, z = filter_market(market, observed)
    premia = premia_from_path(market, variances, z)
    coming = {ticker: own.coming[0] for ticker, own in announced.items() if own.coming}
    believed = market.with_premia(premia) if specification == NGARCH else market
    return Fitted(believed, observed, variances, z, premia, coming)
