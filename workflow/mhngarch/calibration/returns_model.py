"""The model that returns alone gave on a chain's date."""

from dataclasses import dataclass

import pandas as pd

from mhngarch.data.earnings.announcements import Announcements
from mhngarch.data.earnings.schedule import schedule
from mhngarch.data.exchange import trading_days
from mhngarch.data.rates import past_and_last
from mhngarch.errors import FitError, InputError
from mhngarch.model.market import Market
from mhngarch.model.observed import Observed
from mhngarch.model.persistence_cap import MaxPersistence
from mhngarch.model.specification import Specification
from mhngarch.output.notes import Note, counted
from mhngarch.quotes.sample import Conventions, Sample
from mhngarch.quotes.symbols import priced_as

FEWEST_RETURNS, MOST_DAYS_BEHIND = 250, 5


@dataclass(frozen=True)
class ReturnsSource:
    """Closes, the index's first, and how to fit them.

    `market` is their fit, if there is one already. Given without prices, it is taken as it is.
    `earnings` is the calendar's table, for a fit that has one, and `rates` are annual, by date.
    """

    prices: pd.DataFrame | None
    market: Market | None = None
    specification: Specification | str = "affine"
    max_persistence: MaxPersistence = "auto"
    earnings: pd.DataFrame | None = None
    rates: pd.Series | None = None

    @property
    def tickers(self) -> list[str]:
        """The index and the stocks that a chain's underlying may be."""
        if self.prices is not None:
            return list(self.prices.columns)
        return self.market.tickers if self.market else []

    def close(self, ticker: str, date: pd.Timestamp) -> float:
        """The ticker's close on that day, or NaN if there is none."""
        name = priced_as(ticker, self.tickers)
        if self.prices is None or name is None:
            return float("nan")
        return float(self.prices[name].get(date, "nan"))


class _NoModel(Exception):
    """Why the prices give no model on this date."""


def _require_agreement(sample: Sample, close: float, days_behind: int) -> None:
    if not sample.disagrees_with(close, days_behind):
        return
    ratio = sample.curve.implied_spot / close
    multiple = max(ratio, 1 / ratio)
    cause = (
        "Check the quote date and the ticker, and that the closes are not adjusted for dividends "
        "or for a later spin-off or split"
    )
    if multiple > 1.4:
        cause = (
            f"One is {multiple:.1f} times the other, as when the closes are adjusted for a later "
            "split or spin-off and the strikes are not. Rescale the closes"
        )
    raise InputError(
        f"The chain of {sample.name} disagrees with the prices: put-call parity puts the "
        f"underlying at {sample.curve.implied_spot:,.2f}, and its close is {close:,.2f}. "
        f"{cause}, or calibrate without prices."
    )


def _fitted(prices: pd.DataFrame, history: ReturnsSource, conventions: Conventions) -> Market:
    # Imported here because numba takes long to load, and three methods need no prices.
    from mhngarch.model.parameters import market_from_fits
    from mhngarch.model.two_step import fit_market

    annual = conventions.rate if history.rates is None else history.rates
    rate, last = (own / conventions.days_per_year for own in past_and_last(annual, prices.index))
    known = {} if history.earnings is None else schedule(history.earnings, prices)[0]
    past = [known.get(ticker, Announcements()).past for ticker in prices]
    excess = (Observed.dated(prices.index, prices.to_numpy(), past) - rate).by_name(prices)
    ahead = {ticker: own.days_ahead for ticker, own in known.items()}
    try:
        fits, failed = fit_market(
            excess, history.specification, history.max_persistence, jump_days=ahead
        )
    except FitError as error:
        failed = {"": str(error).rstrip(".")}
    for cause in failed.values():
        raise _NoModel(f"its returns up to that day cannot be fitted ({cause})")
    return market_from_fits(fits, float(last), conventions.days_per_year)


def _market(
    history: ReturnsSource, sample: Sample, conventions: Conventions, notes: list[Note]
) -> Market:
    ticker = priced_as(sample.ticker, history.tickers)
    if ticker is None:
        raise _NoModel("there are no prices under that name")
    if history.prices is None:
        assert history.market
        return history.market.select([ticker])
    prices = history.prices.loc[: sample.date, list(dict.fromkeys([history.tickers[0], ticker]))]
    closes = prices[ticker].dropna()
    if closes.empty:
        raise _NoModel("its prices start after that day")

    def behind(day: pd.Timestamp) -> int:
        return int(trading_days(conventions.exchange, day, [sample.date])[0])

    if (days := behind(closes.index[-1])) > MOST_DAYS_BEHIND:
        raise _NoModel(f"its prices end on {closes.index[-1]:%Y-%m-%d}")
    _require_agreement(sample, closes.iloc[-1], days)
    if len(closes) <= FEWEST_RETURNS:
        raise _NoModel(f"it has fewer than {FEWEST_RETURNS} returns up to that day")
    if days:
        message = (
            f"{sample.name}: the prices end {counted(days, 'trading day')} earlier, so the "
            "variance from returns is a forecast."
        )
        notes.append(Note("prices_behind", sample.ticker, message))
    if history.market and len(prices) == len(history.prices):
        market = history.market.select([ticker])
    else:
        market = _fitted(prices, history, conventions)
    return market.with_factors(factor.later(behind(prices.index[-1])) for factor in market.factors)


def market_on(
    history: ReturnsSource, sample: Sample, conventions: Conventions
) -> tuple[Market | None, list[Note]]:
    """The index and, for a stock's chain, that stock, from no price later than the quotes."""
    notes: list[Note] = []
    try:
        return _market(history, sample, conventions, notes), notes
    except _NoModel as cause:
        message = (
            f"{sample.name} is calibrated as one factor, and without the methods `returns` and "
            f"`premium`, because {cause}."
        )
        return None, [Note("no_returns", sample.ticker, message)]
