"""What all of a model's methods share: choosing its assets, and refusing or warning first."""

from collections.abc import Iterable, Sequence

import pandas as pd

from mhngarch.api import arguments
from mhngarch.arrays import Rate
from mhngarch.errors import FitWarning, InputError
from mhngarch.evaluation.cautions import collapse_notes
from mhngarch.evaluation.fit_checks import ModelChecks
from mhngarch.model.dcc import Correlation
from mhngarch.model.joint import Joint
from mhngarch.model.market import Market
from mhngarch.output.notes import warn
from mhngarch.portfolio import eligibility
from mhngarch.portfolio.risk import USE_PORTFOLIO, Held


class ModelBase:
    """A market and its correlation. A `Fit` replaces `_checks` with those that read its prices."""

    market: Market
    dcc: Correlation | None

    @property
    def _checks(self) -> ModelChecks:
        return ModelChecks()

    @property
    def tickers(self) -> list[str]:
        """The index, then the stocks."""
        return self.market.tickers

    @property
    def _joint(self) -> Joint:
        return Joint(self.market, self.dcc)

    @property
    def _closes(self) -> pd.DataFrame | None:
        """A fit's prices. A model that was built from parameters has none."""
        return getattr(self, "prices", None)

    @property
    def _past_rates(self) -> Rate:
        """The daily risk-free rate of each of a fit's returns."""
        return self.market.rate

    def _select(self, tickers: Iterable[str]) -> Market:
        for ticker in self._checks.failed.keys() & (wanted := list(tickers)):
            raise InputError(f"{ticker} has no fit: {self._checks.failed[ticker]}.")
        return self.market.select(wanted)

    def _warn_about(self, market: Market, horizon: float = 1) -> None:
        warn(self._checks.about(market, horizon), FitWarning)

    def _warn_if_correlated(self, held: Held, closed_form: bool = False) -> None:
        """Warn if a result ignores correlated shocks, as the paper's `closed_form` always does."""
        if closed_form:
            warn(self._checks.correlated_shocks(held, USE_PORTFOLIO), FitWarning)
        elif not self.dcc:
            warn(self._checks.correlated_shocks(held), FitWarning)

    def _require_sound(self, tickers: Sequence[str]) -> None:
        """Refuse if the fit of the index, or of one of `tickers`, has collapsed."""
        for note in collapse_notes(self._checks.collapsed):
            if note.ticker in (self.market.index_ticker, *tickers):
                raise InputError(note.message)

    def _held_market(
        self, tickers: Sequence[str] | None = None, kept: Sequence[str] = ()
    ) -> Market:
        """The index and the chosen stocks; by default every stock that may be held.

        `kept` are holdings that cannot be traded. They are left out without a warning.
        """
        chosen, halted = arguments.tickers(tickers), self._checks.halted
        chosen = chosen and [ticker for ticker in chosen if ticker not in kept]
        self._require_sound(chosen or ())
        if chosen is None:
            reasons = halted | dict.fromkeys(self._checks.collapsed, "its fit has collapsed")
            notes = eligibility.left_out_notes(reasons)
            warn((note for note in notes if note.ticker not in kept), FitWarning)
            market = eligibility.holdable(self.market, reasons)
        else:
            market = self._select(chosen)
            for ticker in halted.keys() & chosen:
                raise InputError(
                    f"{ticker} cannot be held: {halted[ticker]}. Leave it out of `tickers`, "
                    "or fit with an earlier `end`."
                )
        self._warn_about(market)
        return market

    @staticmethod
    def _affine(market: Market) -> Market:
        """The market itself, unless it lacks the affine restriction on its premia."""
        if any(stock.lam_cross is not None for stock in market.stocks.values()):
            raise InputError(
                "Prices and allocations need the affine restriction, and lam_cross is free here. "
                "Fit with specification='affine', or leave lam_cross out of the parameters."
            )
        return market
