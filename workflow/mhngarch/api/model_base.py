"""What a model refuses or warns of before it answers. A `Fit` adds what its prices show."""

from collections.abc import Iterable, Sequence

import pandas as pd

from mhngarch.api import arguments
from mhngarch.data.earnings.announcements import Announcements
from mhngarch.data.earnings.coverage import unlisted_report_notes
from mhngarch.errors import FitWarning, InputError
from mhngarch.evaluation import cautions
from mhngarch.model.dcc import Correlation
from mhngarch.model.joint import Joint
from mhngarch.model.market import Market
from mhngarch.output.notes import Note, warn
from mhngarch.portfolio import eligibility
from mhngarch.portfolio.risk import Held


class Guarded:
    """The checks that a model's methods share.

    Most findings need prices, so here they are empty, and `Fit` overrides them.
    """

    market: Market
    dcc: Correlation | None

    @property
    def tickers(self) -> list[str]:
        """The index, then the stocks."""
        return self.market.tickers

    @property
    def _closes(self) -> pd.DataFrame | None:
        """A fit's prices. A model that was built from parameters has none."""
        return getattr(self, "prices", None)

    @property
    def _collapsed(self) -> dict[str, str]:
        """The cause for each ticker whose fit has collapsed."""
        return {}

    @property
    def _stale(self) -> dict[str, str]:
        """The reason for each stock that has no recent price."""
        return {}

    @property
    def _split(self) -> dict[str, str]:
        """The reason for each stock whose forecasts rest on what may be an unadjusted split."""
        return {}

    @property
    def _lagging(self) -> list[Note]:
        """A warning for each ticker whose latest returns are far more volatile than forecast."""
        return []

    @property
    def _wrong_prices(self) -> list[Note]:
        """A warning for each ticker whose forecasts rest on a price that is probably wrong."""
        return []

    @property
    def _notes(self) -> list[Note]:
        """Every warning about the prices and the estimates, the serious first."""
        return []

    def _select(self, tickers: Iterable[str]) -> Market:
        return self.market.select(tickers)

    def _unlisted_reports(self, market: Market, horizon: float = 1) -> list[Note]:
        """The stocks that may report within `horizon` trading days, on a date not listed."""
        factors = zip(market.tickers, market.factors, strict=True)
        known = {t: Announcements(days_ahead=own.jump_days) for t, own in factors if own.jump}
        return unlisted_report_notes(known, [], known, horizon, market.days_per_year)

    def _cautions_about(self, market: Market, horizon: float = 1) -> list[Note]:
        """What makes these assets' results over `horizon` trading days doubtful."""
        collapsed = {t: why for t, why in self._collapsed.items() if t in market.tickers}
        notes = cautions.collapse_notes(collapsed) + cautions.forecast_notes(market)
        notes += [n for n in self._lagging + self._wrong_prices if n.ticker in market.tickers]
        reasons = (self._split | self._stale).items()
        notes += eligibility.unreliable_notes({t: why for t, why in reasons if t in market.stocks})
        return notes + self._unlisted_reports(market, horizon)

    def _warn_about(self, market: Market, horizon: float = 1) -> None:
        warn(self._cautions_about(market, horizon), FitWarning)

    def _correlation_notes(self, held: Held, closed_form: bool = False) -> list[Note]:
        """A warning if the held stocks' shocks are correlated, and the result assumes otherwise.

        The paper's `closed_form` results assume so even in a model with a correlation.
        """
        return []

    def _warn_if_correlated(self, held: Held, closed_form: bool = False) -> None:
        warn(self._correlation_notes(held, closed_form), FitWarning)

    @property
    def _joint(self) -> Joint:
        return Joint(self.market, self.dcc)

    def _require_sound(self, tickers: Sequence[str]) -> None:
        """Refuse if the fit of the index, or of one of `tickers`, has collapsed."""
        for ticker in [self.market.index_ticker, *tickers]:
            if ticker in self._collapsed:
                (note,) = cautions.collapse_notes({ticker: self._collapsed[ticker]})
                raise InputError(note.message)

    def _held_market(
        self, tickers: Sequence[str] | None = None, kept: Sequence[str] = ()
    ) -> Market:
        """The index and the chosen stocks; by default every stock that may be held.

        `kept` are holdings that cannot be traded. They are left out without a warning.
        """
        chosen = arguments.tickers(tickers)
        chosen = chosen and [ticker for ticker in chosen if ticker not in kept]
        self._require_sound(chosen or ())
        if chosen is None:
            reasons = self._stale | dict.fromkeys(self._collapsed, "its fit has collapsed")
            notes = eligibility.left_out_notes(reasons)
            warn((note for note in notes if note.ticker not in kept), FitWarning)
            market = eligibility.holdable(self.market, reasons)
        else:
            market = self._select(chosen)
            for ticker in self._stale.keys() & chosen:
                raise InputError(
                    f"{ticker} cannot be held: {self._stale[ticker]}. Leave it out of `tickers`, "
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
