"""A run's fits of one variance model, put together and filtered."""

from collections.abc import Sequence

from mhngarch.data.earnings.announcements import Announcements
from mhngarch.model.filtered import FilteredMarket
from mhngarch.model.observed import Observed
from mhngarch.model.parameters import NGARCH
from mhngarch.model.specification import Specification
from mhngarch.output.files import PathLike
from mhngarch.run.correlation_fit import read_correlation
from mhngarch.run.mhn_fits import TickerFits, fitted_market
from mhngarch.run.panel import Panel


def announcements_of(results: Sequence[TickerFits], specification: str) -> dict[str, Announcements]:
    """Each stock's earnings days, as these fits were given them. The paper's are given none."""
    used = results if specification == NGARCH else ()
    return {own.ticker: own.announcements for own in used if own.announcements}


def filtered_run(
    results: list[TickerFits],
    panel: Panel,
    specification: str,
    correlation: PathLike | None = None,
) -> FilteredMarket:
    """The fits of one specification on the run's prices, with any stored `correlation`."""
    market = fitted_market(results, specification)
    announced = announcements_of(results, specification)
    past = [announced.get(ticker, Announcements()).past for ticker in market.tickers]
    observed = Observed.dated(panel.dates, panel.select(market.tickers).prices, past)
    dcc = read_correlation(correlation, market.tickers) if correlation else None
    record = FilteredMarket(market, observed, correlation=dcc)
    return record.with_premia(Specification.of(specification).variance.shrinks_premia)
