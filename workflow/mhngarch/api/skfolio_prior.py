"""The recommended model as a prior of skfolio, whose optimisers then choose the portfolio."""

from numbers import Real
from typing import Any, ClassVar

import pandas as pd
from skfolio.prior import BasePrior, ReturnDistribution
from sklearn.utils.validation import validate_data

from mhngarch import limits
from mhngarch.api import arguments, estimator
from mhngarch.api.fit import Fit
from mhngarch.api.prices import price_table
from mhngarch.arrays import random_stream
from mhngarch.data.from_returns import closes_from_returns
from mhngarch.data.tickers import spellings_of
from mhngarch.errors import FitWarning, InputError
from mhngarch.output.notes import listing, warn
from mhngarch.portfolio.beliefs import Beliefs, joint_beliefs
from mhngarch.portfolio.eligibility import left_out_notes

_OWN_PARAMETERS = ("index", "scenarios", "seed")
_NEED_DATES = ("earnings", "start", "end")


class SkfolioPrior(BasePrior):
    """Tomorrow's returns under the recommended model, for skfolio's `prior_estimator`.

    A stock that cannot be held, such as one with a short history, a halt or no fit, gets a warning
    and NaN for its moments. skfolio gives such an asset no weight. A missing return is a day
    without a price, and the next return is taken to span it.

    The scenarios are draws of one coming day, not past days. So to track an index use skfolio's
    `target_weights`: its `max_tracking_error` pairs each scenario with a past return.

    Parameters
    ----------
    index : str or int, optional
        The market index: a column of the returns, or of `factors`. A lone factor needs no name.
    scenarios, seed : int
        The number of simulated returns, and the seed of their random numbers.
    rate, earnings, variance, shocks, fixed, robust, correlation, premia : optional
        As in `mhngarch.fit`. None leaves its default.
    specification, max_persistence, days_per_year, start, end, n_jobs : optional
        Likewise.

    Attributes
    ----------
    return_distribution_ : skfolio.prior.ReturnDistribution
        The mean, covariance and scenarios of one day's simple returns, in the columns' order.
    fit_ : Fit
        The fitted model. Its prices are the returns compounded from 100.

    Examples
    --------
    >>> from skfolio.optimization import MeanRisk
    >>> returns = mhngarch.sample_prices()[["SP500", "KO", "XOM"]].pct_change().iloc[1:]
    >>> model = MeanRisk(prior_estimator=mhngarch.SkfolioPrior("SP500"), max_weights=0.5)
    >>> model.fit(returns).weights_.round(1)[1].item()
    0.5
    """

    # Asks skfolio's optimisers to pass `factors` on.
    __metadata_request__fit: ClassVar[dict[str, bool]] = {"factors": True}

    def __init__(
        self,
        index: str | int | None = None,
        *,
        scenarios: int = 10_000,
        seed: int = 0,
        rate: Any = None,
        earnings: Any = None,
        variance: Any = None,
        shocks: Any = None,
        fixed: Any = None,
        robust: bool | None = None,
        correlation: str | None = None,
        premia: str | None = None,
        specification: str | None = None,
        max_persistence: float | str | None = None,
        days_per_year: float | None = None,
        start: str | None = None,
        end: str | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.index = index
        self.scenarios = scenarios
        self.seed = seed
        self.rate = rate
        self.earnings = earnings
        self.variance = variance
        self.shocks = shocks
        self.fixed = fixed
        self.robust = robust
        self.correlation = correlation
        self.premia = premia
        self.specification = specification
        self.max_persistence = max_persistence
        self.days_per_year = days_per_year
        self.start = start
        self.end = end
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None, *, factors: Any = None) -> "SkfolioPrior":
        """Fit the model, and forecast the day after the last return.

        Parameters
        ----------
        X : DataFrame or array
            Daily simple returns as decimals, one row a day and one column an asset.
        y : Series or DataFrame, optional
            The index's returns, if they are in neither `X` nor `factors`.
        factors : Series or DataFrame, optional
            Returns beside the assets', the index's among them. skfolio passes them on once
            scikit-learn's `enable_metadata_routing` is set.

        Returns
        -------
        SkfolioPrior
        """
        arguments.counts(100, scenarios=self.scenarios)
        arguments.counts(0, seed=self.seed)
        if y is not None and self.scenarios == len(X):
            raise InputError(
                f"There are {len(X):,} `scenarios` and as many days, so skfolio could pair them "
                "with `y` as if they were those days. Choose another number."
            )
        validate_data(self, X, skip_check_array=True)
        assets = pd.DataFrame(X).rename(columns=str)
        limits.require_frontier(1, self.scenarios, assets.shape[1])
        index, returns = self._with_index(assets, y if factors is None else factors)
        options = {
            name: value
            for name, value in self.get_params(deep=False).items()
            if value is not None and name not in _OWN_PARAMETERS
        }
        closes = closes_from_returns(_dated(returns, options))
        self.fit_ = estimator.fit(closes, index, progress=False, **options)
        beliefs = _tomorrow(self.fit_, self.scenarios, self.seed)
        columns = list(assets)
        covariance = pd.DataFrame(beliefs.covariance, beliefs.tickers, beliefs.tickers)
        scenarios = pd.DataFrame(beliefs.scenarios, columns=beliefs.tickers)
        self.return_distribution_ = ReturnDistribution(
            mu=pd.Series(beliefs.mean, beliefs.tickers).reindex(columns).to_numpy(copy=True),
            covariance=covariance.reindex(columns, columns=columns).to_numpy(copy=True),
            returns=scenarios.reindex(columns=columns).to_numpy(copy=True),
        )
        return self

    def _with_index(self, assets: pd.DataFrame, beside: Any) -> tuple[str, pd.DataFrame]:
        """The index's name, and the assets' returns with the index's."""
        named = [] if self.index is None else spellings_of(str(self.index), list(assets))
        if named or (self.index is None and beside is None and assets.shape[1] == 1):
            return (named or list(assets))[0], assets
        if beside is None:
            raise InputError(
                f"`index` is {self.index!r}, which is not among the returns' columns "
                f"({listing(list(assets))}). Name one, or pass the index's returns as `factors`."
            )
        factors = pd.DataFrame(beside).rename(columns=str)
        is_dated = not isinstance(factors.index, pd.RangeIndex)
        if len(factors) != len(assets) or (is_dated and not factors.index.equals(assets.index)):
            raise InputError("The index's returns and the assets' differ in dates. Align them.")
        is_named = not str(factors.columns[0]).isdigit()
        if factors.shape[1] == 1 and (self.index is None or not is_named):
            name = factors.columns[0] if is_named else str(self.index or "index")
            factors.columns = [name]
        else:
            if not (named := spellings_of(str(self.index), list(factors))):
                raise InputError(
                    f"`index` is {self.index!r}, which is neither an asset nor among the factors "
                    f"({listing(list(factors))}). Name one of them."
                )
            name = named[0]
        if name in assets:
            return name, assets
        return name, assets.assign(**{name: factors[name].to_numpy()})


def _dated(returns: pd.DataFrame, options: dict[str, Any]) -> pd.DataFrame:
    """The returns by date, oldest first. Numbered rows become weekdays."""
    if returns.index.dtype.kind in "iu":
        needing = [name for name in _NEED_DATES if name in options]
        needing += [] if isinstance(options.get("rate", 0), Real) else ["rate"]
        if needing:
            raise InputError(f"`{needing[0]}` needs dates. Give returns with a DatetimeIndex.")
        returns = returns.set_axis(pd.bdate_range("1970-01-02", periods=len(returns)))
    return price_table(returns).prices


def _tomorrow(fit: Fit, scenarios: int, seed: int) -> Beliefs:
    """The simple returns of the assets that `fit.portfolio` could hold."""
    market, split = fit._held_market(), fit._checks.split
    warn(left_out_notes(split), FitWarning)
    held = fit._joint.select(ticker for ticker in market.stocks if ticker not in split)
    return joint_beliefs(held, scenarios, random_stream(seed, "mhn scenarios"))
