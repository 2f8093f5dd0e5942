"""A model with known parameters: how it is built and saved, and its forecasts."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from mhngarch import limits
from mhngarch.api import arguments
from mhngarch.api.display import Display, Shown
from mhngarch.api.option_methods import OptionMethods
from mhngarch.api.own_model import Shocks, Variance, chosen_model
from mhngarch.api.parameters import market_from_parameters, parameter_table
from mhngarch.api.results import Forecast
from mhngarch.api.risk_methods import RiskMethods
from mhngarch.api.weight_methods import WeightMethods
from mhngarch.arrays import TRADING_DAYS, Floats
from mhngarch.errors import FitWarning
from mhngarch.evaluation.overview import description, overview_table, var_caveat
from mhngarch.model.dcc import Correlation
from mhngarch.model.market import Market
from mhngarch.output.files import PathLike
from mhngarch.output.notes import Note, warn
from mhngarch.report.units import headed
from mhngarch.stored.models import parameters_to_json, write_model

_CORRELATION, _DATES, _PREMIA = "correlated shocks", "coming earnings days", "shrunk premia"


def _lost_note(parts: Sequence[str]) -> Note:
    message = (
        f"This model lacks the {' and the '.join(parts)} of the fit that its parameters came "
        "from, so its results differ. To keep them, use fit.without_prices()."
    )
    return Note("incomplete_model", "", message)


class Model(OptionMethods, RiskMethods, WeightMethods, Shown):
    """A model with known parameters, on the day after its sample.

    Get one from `Model.from_parameters`, `Fit.without_prices` or `mhngarch.load`. Returns are
    decimal log returns, and days are trading days.

    Parameters
    ----------
    market : Market
        The factors and loadings, as in another model's `market`.
    dcc : Correlation, optional
        The shocks' dynamic correlation, as in a fit's `dcc`. Without it they are independent.
    portfolio_premia : array, optional
        The premia that `portfolio` uses, the index's first, if they are not the market's.

    Examples
    --------
    >>> model = mhngarch.Model(fit.market, fit.dcc)
    >>> model.tickers
    ['SP500', 'KO', 'PEP', 'XOM']
    """

    # For models that were pickled before they had these.
    _portfolio_premia: Floats | None = None
    _lacks_premia = False

    def __init__(
        self, market: Market, dcc: Correlation | None = None, portfolio_premia: Floats | None = None
    ) -> None:
        fitting = isinstance(dcc, Correlation) and len(dcc.target) == len(market.tickers)
        if not (dcc is None or fitting):
            raise arguments.refusal("dcc", "the `dcc` of a fit with the same tickers", dcc)
        self.market, self.dcc, self._portfolio_premia = market, dcc, portfolio_premia

    @staticmethod
    def from_parameters(
        parameters: pd.DataFrame | Mapping[str, Mapping[str, float]],
        rate: float = 0.03,
        days_per_year: float = TRADING_DAYS,
        dcc: Correlation | None = None,
        *,
        variance: Variance = None,
        shocks: Shocks = None,
    ) -> "Model":
        """Build a model from known parameters.

        To copy a whole fit but for its prices, use `fit.without_prices()` instead.

        Parameters
        ----------
        parameters : DataFrame or dict of dicts
            One row a ticker, the index first, with the columns of `params` in decimal daily units.
            omega, alpha, beta, theta and lam are required, and the loading `a` for a stock.
            Without eta the shocks are Gaussian, without lam_cross the affine restriction holds,
            and without next_variance the long-run variance is used. `power` is 0 for Heston and
            Nandi's variance, the default, or 1 for NGARCH, whose robust form has a `news_bound`.
        rate : float
            The annual risk-free rate, as a decimal.
        days_per_year : float
            Trading days in a year.
        dcc : Correlation, optional
            The `dcc` of a fit with the same tickers. Without it the shocks are independent.
        variance, shocks : optional
            Your own model, as for `fit`. The columns are then its parameters, and `a`.

        Returns
        -------
        Model

        References
        ----------
        Heston, S. L. and Nandi, S. (2000). A closed-form GARCH option valuation model. Review of
        Financial Studies 13(3), 585-625.

        Examples
        --------
        >>> index = {"omega": 2.3e-6, "alpha": 2.9e-6, "beta": 0.85, "theta": 184.25, "lam": -0.5}
        >>> model = mhngarch.Model.from_parameters({"INDEX": index}, rate=0.05)
        >>> print(model.price_options("INDEX", 100, days=252, spot=100)["call"][0].round(4))
        8.9921
        """
        own = None
        if variance is not None or shocks is not None:
            own = chosen_model("affine", "ngarch" if variance is None else variance, shocks)
        model = Model(market_from_parameters(parameters, rate, days_per_year, own), dcc)
        omitted = getattr(parameters, "attrs", {}).get("omits", ())
        model._lacks_premia = _PREMIA in omitted
        if lost := [p for p in omitted if p == _DATES or (p == _CORRELATION and dcc is None)]:
            warn([_lost_note(lost)], FitWarning)
        return model

    @property
    def rate(self) -> float:
        """The annual risk-free rate."""
        return round(self.market.rate * self.days_per_year, 15)

    @property
    def days_per_year(self) -> float:
        """Trading days in a year, for the rate and for every annual figure."""
        return self.market.days_per_year

    @property
    def params(self) -> pd.DataFrame:
        """The parameters in decimal daily units, one row a ticker, the index first.

        `attrs["omits"]` lists what the model has beyond them, such as correlated shocks.
        """
        table = parameter_table(self.market)
        beyond = {
            _CORRELATION: self.dcc is not None and len(self.tickers) > 1,
            _DATES: any(factor.jump_days for factor in self.market.factors),
            _PREMIA: self._shrinks_for_portfolio,
        }
        table.attrs["omits"] = [part for part, present in beyond.items() if present]
        return table

    @property
    def _premia(self) -> Floats:
        """The premia for `portfolio`. Without a sample to judge their noise, none is shrunk."""
        if self._lacks_premia:
            warn([_lost_note([_PREMIA])], FitWarning)
        return self.market.premia if self._portfolio_premia is None else self._portfolio_premia

    @property
    def _shrinks_for_portfolio(self) -> bool:
        return self._portfolio_premia is not None

    def _square(self, matrix: Floats) -> pd.DataFrame:
        return pd.DataFrame(matrix, self.tickers, self.tickers)

    def forecast(self, horizon: int = 1) -> Forecast:
        """Forecast each asset's daily log return.

        Parameters
        ----------
        horizon : int
            The number of trading days ahead.

        Returns
        -------
        Forecast
            Its `mean` and `variance` have one row for each day ahead and one column a ticker.
            They are decimal, and belong to that day alone: sum the rows for a longer period.

        Examples
        --------
        >>> month = fit.forecast(21).variance.sum() ** 0.5
        >>> month.idxmax()
        'XOM'
        """
        arguments.counts(horizon=horizon)
        limits.require_steps("horizon", horizon, len(self.tickers))
        self._warn_about(self.market, horizon)
        days = pd.RangeIndex(1, horizon + 1, name="day")
        return Forecast(
            pd.DataFrame(self._joint.means(horizon), days, self.tickers),
            pd.DataFrame(self._joint.variances(horizon), days, self.tickers),
        )

    def covariance(self, horizon: int = 1) -> pd.DataFrame:
        """Forecast the covariance of one day's log returns.

        Parameters
        ----------
        horizon : int
            Which trading day ahead; 1 is tomorrow.

        Returns
        -------
        DataFrame
            Tickers by tickers, in decimal daily units.

        Examples
        --------
        >>> fit.covariance(horizon=5).shape
        (4, 4)
        """
        arguments.counts(horizon=horizon)
        limits.require_steps("horizon", horizon, len(self.tickers))
        self._warn_about(self.market, horizon)
        self._warn_if_correlated(self.tickers)
        return self._square(self._joint.covariance(horizon))

    def correlation(self, horizon: int = 1) -> pd.DataFrame:
        """Forecast the correlation of one day's log returns.

        Parameters
        ----------
        horizon : int
            Which trading day ahead; 1 is tomorrow.

        Returns
        -------
        DataFrame
            Tickers by tickers.

        Examples
        --------
        >>> fit.correlation()["KO"].drop("KO").idxmax()
        'PEP'
        """
        return to_correlation(self.covariance(horizon))

    @property
    def _today(self) -> pd.DataFrame:
        rows = overview_table(self._joint, next_earnings=self._checks.next_earnings)
        rows.loc[rows["ticker"].isin(self._checks.collapsed), ["volatility", "VaR", "ES"]] = np.nan
        return rows

    def _display(self) -> Display:
        headings = {"ticker": "Ticker", "volatility": "Volatility (% a year)", "loading": "Loading"}
        headings |= {"persistence": "Persistence", "VaR": "99% VaR (% a day)"}
        rows = self._today
        if "earnings_date" in rows:
            headings |= {"earnings_date": "Next earnings", "earnings_move": "Expected move (%)"}
        return Display(description(self._joint), [headed(rows, headings)], var_caveat(self.market))

    def save(self, path: PathLike) -> None:
        """Write the model as JSON, which `mhngarch.load` opens.

        Parameters
        ----------
        path : str or Path
            The file to write. An existing one is replaced.

        Examples
        --------
        >>> fit.without_prices().save("model.json")
        """
        content = parameters_to_json(self.market, self.rate, self.params, self._portfolio_premia)
        write_model(arguments.path("path", path), self.market, self.dcc, content)


def to_correlation(covariance: pd.DataFrame) -> pd.DataFrame:
    """Scale a covariance matrix to a unit diagonal."""
    deviation = np.sqrt(np.diag(covariance))
    return covariance / np.outer(deviation, deviation)
