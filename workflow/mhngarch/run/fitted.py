"""A run's fits of one variance model, put together and filtered."""

from mhngarch.data.earnings.announcements import Announcements
from mhngarch.model.filtered import FilteredMarket
from mhngarch.model.observed import Observed
from mhngarch.model.specification import Specification
from mhngarch.output.files import PathLike
from mhngarch.stored.correlation import read_correlation
from mhngarch.stored.fits import TickerFits, announcements_of, fitted_market
from mhngarch.stored.panel import Panel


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
    rate = results[0].daily_rates(panel.dates)
    record = FilteredMarket(market, observed, correlation=dcc, rate=rate)
    return record.with_premia(Specification.of(specification).variance.shrinks_premia)
