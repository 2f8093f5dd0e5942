"""One day's calibrated chains as assets that can be simulated together."""

from collections.abc import Mapping, Sequence

from mhngarch.calibration.chains import Calibrations
from mhngarch.calibration.record import ChainFit
from mhngarch.errors import InputError
from mhngarch.model.dcc import Correlation
from mhngarch.output.notes import Note, listing
from mhngarch.pricing.simulation import PricedAsset
from mhngarch.pricing.surface import Terms, check_exposures
from mhngarch.quotes.symbols import priced_as


def calibrated_assets(
    result: Calibrations, fits: Sequence[ChainFit], methods: Mapping[str, str], days: int
) -> list[PricedAsset]:
    """Each chain's underlying under its ticker's method, with its forward on each coming day."""
    assets, each_day = [], list(range(1, days + 1))
    for fit in fits:
        exposures = fit.measures[methods[fit.ticker]].exposures
        is_index = result.is_index(fit.ticker)
        if len(fits) > 1 and len(exposures) == 1 and not is_index:
            raise InputError(
                f"{fit.ticker} was calibrated without prices, so nothing says how it moves with "
                "the other underlyings. Calibrate with a fit that has them all, or simulate one "
                "at a time with `tickers`."
            )
        check_exposures(exposures, own_shocks=True)
        terms = Terms(fit.curve.spot, each_day, *fit.curve.at(each_day), fit.days_per_year)
        assets.append(PricedAsset(exposures, terms, is_index))
    return assets


def own_correlation(
    result: Calibrations, fits: Sequence[ChainFit]
) -> tuple[Correlation | None, list[Note]]:
    """The correlation of the stocks' own shocks. Quotes cannot tell it, so it is the fit's."""
    stocks = [fit.ticker for fit in fits if not result.is_index(fit.ticker)]
    if len(stocks) < 2:
        return None, []
    names = [priced_as(ticker, list(result.correlated)) for ticker in stocks]
    if result.correlation and all(names):
        return result.correlation.select([result.correlated.index(name) for name in names]), []
    message = (
        f"The calibration has no correlation for the own shocks of {listing(stocks)}, so they move "
        "together only through the index. For a basket or a spread, call mhngarch.calibrate with "
        "the result of mhngarch.fit."
    )
    return None, [Note("correlated_shocks", "", message)]
