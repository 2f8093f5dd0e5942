"""Calibrate many chains: each index before its stocks, and a refusal stops only its own chain."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from mhngarch.calibration.events import coming_days, jump_notes
from mhngarch.calibration.methods import calibrate_chain, carry_chain
from mhngarch.calibration.names import FREE_METHODS, METHODS
from mhngarch.calibration.record import ChainFit
from mhngarch.calibration.returns_model import ReturnsSource, market_on
from mhngarch.data.dividends import Dividends
from mhngarch.data.exchange import trading_days
from mhngarch.data.rates import at_closes, old_rate_notes
from mhngarch.data.tickers import spelling_key
from mhngarch.errors import InputError
from mhngarch.model.dcc import Correlation
from mhngarch.output.notes import Note
from mhngarch.pricing.dividends import CashDividends
from mhngarch.quotes.dividends import own_rows
from mhngarch.quotes.rates import with_lent_rates
from mhngarch.quotes.sample import Conventions, chain_name, standard_sample
from mhngarch.quotes.symbols import priced_as


@dataclass(frozen=True)
class Calibrations:
    """The calibrated chains of one call, with the settings that they share.

    `index` is the market index's ticker in the prices. `notes` belong to no single chain.
    `correlation` is that of the own shocks of the `correlated` tickers, whose first is the index.
    """

    conventions: Conventions
    index: str = ""
    fits: list[ChainFit] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    correlation: Correlation | None = None
    correlated: tuple[str, ...] = ()

    def is_index(self, ticker: str) -> bool:
        """Whether a chain's underlying is the prices' index, under any spelling."""
        return bool(self.index and priced_as(ticker, [self.index]))

    def index_on(self, date: pd.Timestamp) -> ChainFit | None:
        """The index's calibration on that date, if there is one."""
        return next((f for f in self.fits if f.date == date and self.is_index(f.ticker)), None)

    @property
    def all_notes(self) -> list[Note]:
        """The call's own notes, and then each chain's."""
        return [*self.notes, *(note for fit in self.fits for note in fit.notes)]


def _each_chain(
    quotes: pd.DataFrame,
    result: Calibrations,
    dividends: Dividends | None,
    calibrate: Callable[[pd.DataFrame, str, pd.Timestamp], ChainFit],
) -> Calibrations:
    """Add each chain's calibration to `result`, the index's first, or a note of its refusal."""
    if dividends:
        dividends.require_owners(quotes["ticker"].unique())
    chains = with_lent_rates(quotes, result.conventions.exchange).groupby(["ticker", "date"])
    for (ticker, date), chain in sorted(chains, key=lambda own: not result.is_index(own[0][0])):
        try:
            result.fits.append(calibrate(chain, ticker, date))
        except InputError as error:
            result.notes.append(Note("refused_chain", ticker, str(error)))
    return result


def calibrate_chains(
    quotes: pd.DataFrame,
    conventions: Conventions,
    history: ReturnsSource | None = None,
    methods: Sequence[str] = METHODS,
    earlier: Calibrations | None = None,
    earnings: pd.DataFrame | None = None,
    dividends: Dividends | None = None,
    rates: pd.Series | None = None,
) -> Calibrations:
    """Calibrate to every ticker and date in `quotes`. A refused chain leaves a note.

    `history` has the prices, for the methods that need them. `earlier` may hold the index's
    chains, if they were calibrated apart. `earnings` is a calendar's table. With annual `rates`
    by date, each chain has its own day's.
    """

    def on(date: pd.Timestamp) -> Conventions:
        if rates is None:
            return conventions
        return replace(conventions, rate=float(at_closes(rates, pd.DatetimeIndex([date]))[0]))

    last, history = quotes["date"].max(), history and replace(history, rates=rates)
    result = Calibrations(on(last), history.tickers[0] if history else "")
    result.notes.extend(old_rate_notes(rates, last))

    def calibrate(chain: pd.DataFrame, ticker: str, date: pd.Timestamp) -> ChainFit:
        close, own = history.close(ticker, date) if history else float("nan"), on(date).of(chain)
        sample = standard_sample(chain, on(date), close, dividends)
        market, notes = market_on(history, sample, own) if history else (None, [])
        if not market and not set(FREE_METHODS) & set(methods):
            cause = f" {notes[0].message}" if notes else ""
            raise InputError(f"The methods `returns` and `premium` need prices.{cause}")
        # Options on stocks are American, and those on an index nearly always European.
        is_index = result.is_index(ticker) or (chain["exercise"] == "european").all()
        days, of_calendar = coming_days(earnings, sample, own.exchange, is_index)
        sample = replace(sample, notes=[*sample.notes, *notes, *of_calendar])
        fit = calibrate_chain(sample, market, (earlier or result).index_on(date), methods, days)
        return replace(fit, notes=[*fit.notes, *jump_notes(fit, own.exchange)])

    return _each_chain(quotes, result, dividends, calibrate)


def _carried_dividends(
    dividends: Dividends | None, latest: ChainFit, elapsed: int
) -> Dividends | CashDividends | None:
    """Those given now, or else what is left of those that the calibration was given."""
    if dividends and not own_rows(dividends, latest.ticker).empty:
        return dividends
    return None if latest.curve.inferred else latest.curve.dividends.later(elapsed) or None


def carry_chains(
    earlier: Calibrations, quotes: pd.DataFrame, dividends: Dividends | None = None
) -> Calibrations:
    """Each chain takes the parameters of its underlying's latest earlier calibration."""
    result = replace(earlier, fits=[], notes=[])

    def carry(chain: pd.DataFrame, ticker: str, date: pd.Timestamp) -> ChainFit:
        own = [fit for fit in earlier.fits if spelling_key(fit.ticker) == spelling_key(ticker)]
        if not (before := [fit for fit in own if fit.date <= date]):
            raise InputError(
                f"Nothing can be carried to {chain_name(ticker, date)}: the calibration has no "
                "chain of that underlying up to that date. Give later quotes of one it has."
            )
        latest = max(before, key=lambda fit: fit.date)
        elapsed = int(trading_days(latest.exchange, latest.date, [date])[0])
        conventions = replace(earlier.conventions, exchange=latest.exchange)
        cash = _carried_dividends(dividends, latest, elapsed)
        sample = standard_sample(chain, conventions, dividends=cash)
        return carry_chain(sample, latest, result.index_on(date), elapsed)

    return _each_chain(quotes, result, dividends, carry)
