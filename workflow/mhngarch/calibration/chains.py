"""Calibrate many chains: each index before its stocks, and a refusal stops only its own chain."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from mhngarch.calibration.events import coming_days, jump_notes
from mhngarch.calibration.methods import calibrate_chain, carry_chain
from mhngarch.calibration.names import FREE_METHODS, METHODS
from mhngarch.calibration.record import ChainFit
from mhngarch.calibration.returns_model import ReturnsSource, market_on
from mhngarch.data.dividends import Dividends
from mhngarch.data.exchange import trading_days
from mhngarch.data.tickers import spelling_key
from mhngarch.errors import InputError
from mhngarch.model.dcc import Correlation
from mhngarch.model.specification import Specification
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
        return bool(self.index and priced_as(ticker, [self.index]))

    def index_on(self, date: pd.Timestamp) -> ChainFit | None:
        return next((f for f in self.fits if f.date == date and self.is_index(f.ticker)), None)

    @property
    def all_notes(self) -> list[Note]:
        return [*self.notes, *(note for fit in self.fits for note in fit.notes)]


def returns_specification(variance: str, robust: bool) -> Specification:
    """The model that `returns` and `premium` fit to prices: NGARCH, or the paper's affine one."""
    return Specification.of("ngarch" if variance == "ngarch" else "affine", robust)


def _chains(quotes: pd.DataFrame, result: Calibrations) -> list[pd.DataFrame]:
    quotes = with_lent_rates(quotes, result.conventions.exchange)
    chains = [chain for _, chain in quotes.groupby(["ticker", "date"])]
    return sorted(chains, key=lambda chain: not result.is_index(chain["ticker"].iloc[0]))


def _refusal(chain: pd.DataFrame, error: InputError) -> Note:
    return Note("refused_chain", chain["ticker"].iloc[0], str(error))


def calibrate_chains(
    quotes: pd.DataFrame,
    conventions: Conventions,
    history: ReturnsSource | None = None,
    methods: Sequence[str] = METHODS,
    earlier: Calibrations | None = None,
    earnings: pd.DataFrame | None = None,
    dividends: Dividends | None = None,
) -> Calibrations:
    """Calibrate to every ticker and date in `quotes`. A refused chain leaves a note.

    `history` has the prices, for the methods that need them. `earlier` may hold the index's
    chains, if they were calibrated apart. `earnings` is a calendar's table.
    """
    if dividends:
        dividends.require_owners(quotes["ticker"].unique())
    result = Calibrations(conventions, history.tickers[0] if history else "")
    for chain in _chains(quotes, result):
        try:
            close = history.close(*chain[["ticker", "date"]].iloc[0]) if history else float("nan")
            sample, own = (
                standard_sample(chain, conventions, close, dividends),
                conventions.of(chain),
            )
            market, notes = market_on(history, sample, own) if history else (None, [])
            if not market and not set(FREE_METHODS) & set(methods):
                cause = f" {notes[0].message}" if notes else ""
                raise InputError(f"The methods `returns` and `premium` need prices.{cause}")
            index = (earlier or result).index_on(sample.date)
            # Options on stocks are American, and those on an index nearly always European.
            is_index = result.is_index(sample.ticker) or (chain["exercise"] == "european").all()
            days, of_calendar = coming_days(earnings, sample, own.exchange, is_index)
            sample = replace(sample, notes=[*sample.notes, *notes, *of_calendar])
            fit = calibrate_chain(sample, market, index, methods, days)
            notes = [*fit.notes, *jump_notes(fit, own.exchange)]
            result.fits.append(replace(fit, notes=notes))
        except InputError as error:
            result.notes.append(_refusal(chain, error))
    return result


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
    if dividends:
        dividends.require_owners(quotes["ticker"].unique())
    result = replace(earlier, fits=[], notes=[])
    for chain in _chains(quotes, result):
        ticker, date = chain["ticker"].iloc[0], chain["date"].iloc[0]
        own = [fit for fit in earlier.fits if spelling_key(fit.ticker) == spelling_key(ticker)]
        try:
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
            result.fits.append(carry_chain(sample, latest, result.index_on(date), elapsed))
        except InputError as error:
            result.notes.append(_refusal(chain, error))
    return result
