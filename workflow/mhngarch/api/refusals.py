"""What a model refuses or warns of before it answers. A `Fit` adds what its prices show."""

from collections.abc import Iterable, Mapping, Sequence

from mhngarch.api import arguments
from mhngarch.errors import FitWarning, InputError
from mhngarch.evaluation import cautions
from mhngarch.model.dcc import Correlation
from mhngarch.model.joint import Joint
from mhngarch.model.market import Market
from mhngarch.output.notes import Note, warn
from mhngarch.portfolio import eligibility


class Guarded:
    market: Market
    dcc: Correlation | None

    @property
    def tickers(self) -> list[str]:
        """The index, then the stocks."""
        return self.market.tickers

    @property
    def _collapsed(self) -> dict[str, str]:
        """The cause for each ticker whose fit has collapsed. It takes prices to tell."""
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
        """Where the variance has fallen behind the latest returns. It takes prices to tell."""
        return []

    def _select(self, tickers: Iterable[str]) -> Market:
        return self.market.select(tickers)

    def _unlisted_reports(self, market: Market, horizon: float = 1) -> list[Note]:
        """The stocks that may report within `horizon` trading days, on a date not listed."""
        return []

    def _warn_about(self, market: Market, horizon: float = 1) -> None:
        """Repeat at each call what makes these assets' results over `horizon` days doubtful."""
        collapsed = {t: why for t, why in self._collapsed.items() if t in market.tickers}
        notes = cautions.collapse_notes(collapsed) + cautions.forecast_notes(market)
        notes += [note for note in self._lagging if note.ticker in market.tickers]
        doubts = (self._split | self._stale).items()
        notes += eligibility.doubt_notes({t: why for t, why in doubts if t in market.stocks})
        warn(notes + self._unlisted_reports(market, horizon), FitWarning)

    def _warn_if_correlated(
        self, held: Mapping[str, float] | Sequence[str], closed_form: bool = False
    ) -> None:
        """Warn if a result takes the held stocks' shocks to be independent. It takes prices."""

    @property
    def _joint(self) -> Joint:
        return Joint(self.market, self.dcc)

    def _require_sound(self, tickers: Sequence[str]) -> None:
        for ticker in [self.market.index_ticker, *tickers]:
            if ticker in self._collapsed:
                (note,) = cautions.collapse_notes({ticker: self._collapsed[ticker]})
                raise InputError(note.message)

    def _held_market(
        self, tickers: Sequence[str] | None = None, kept: Sequence[str] = ()
    ) -> Market:
        """The index and the chosen stocks; by default every stock that may be held.

        Those that are `kept` are held already and cannot be traded, so they are no choice.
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
        if any(stock.lam_cross is not None for stock in market.stocks.values()):
            raise InputError(
                "Prices and allocations need the affine restriction, and lam_cross is free here. "
                "Fit with specification='affine', or leave lam_cross out of the parameters."
            )
        return market
