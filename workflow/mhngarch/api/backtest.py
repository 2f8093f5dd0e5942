"""The walk-forward backtest, in one process."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from mhngarch.api import arguments
from mhngarch.api.display import Display, Shown
from mhngarch.api.guest import guest_model
from mhngarch.api.own_model import Fixed, Shocks, Variance
from mhngarch.api.prices import Prices, checked_universe, earnings_calendar, year_length
from mhngarch.api.progress import for_each
from mhngarch.api.rates import Rates, checked_rate
from mhngarch.arrays import TRADING_DAYS
from mhngarch.backtesting.factor_models import refit_index
from mhngarch.backtesting.forecasts import walk_asset
from mhngarch.backtesting.gaps import move_table
from mhngarch.backtesting.notes import YOUR_BOOK, block_notes, book_notes, stuck_notes
from mhngarch.backtesting.own_model import walker
from mhngarch.backtesting.performance import portfolio_tables
from mhngarch.backtesting.record import AssetRecord
from mhngarch.backtesting.risk import require_groups
from mhngarch.backtesting.schedule import Schedule
from mhngarch.backtesting.scores import forecast_tables
from mhngarch.data.rates import old_rate_notes, past_and_last
from mhngarch.errors import DataWarning, FitWarning, InputError
from mhngarch.limits import require_backtest
from mhngarch.model.observed import Observed
from mhngarch.model.persistence_cap import MaxPersistence, require_max_persistence
from mhngarch.output.files import PathLike
from mhngarch.output.notes import warn
from mhngarch.portfolio.mandate import Bounds, Mandate
from mhngarch.portfolio.weights import fraction_notes, require_known
from mhngarch.report.backtest import your_book_views
from mhngarch.report.views import performance_view, summary_view

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Backtest(Shown):
    """The result of `backtest`. Each field is the workflow's table `backtest_<field>.csv`.

    Returns, VaR and ES are decimal and daily, with losses positive; `performance` is annual.

    Attributes
    ----------
    summary, scores, coverage : DataFrame
        Single assets' scores and VaR tests: by model, and then by asset too.
    refits, forecasts : DataFrame
        What became of each refit, and each day's forecast with its outcome.
    crisis, earnings : DataFrame
        The breaches and scores on those days alone.
    performance, wealth, weights : DataFrame
        Each strategy's measures with 95% intervals, its daily wealth, and its weights. The
        `ce_over_*` columns are its certainty equivalent less a benchmark's, on the same days.
    risk, risk_forecasts, ten_day_risk, ten_day_forecasts : DataFrame
        Portfolios' VaR tests and the forecasts behind them, for one day and for ten.

    Examples
    --------
    >>> prices = mhngarch.sample_prices()["SP500"][-320:]
    >>> result = mhngarch.backtest(prices, start_days=250, refit_days=70, bootstrap_draws=50)
    >>> result.summary["model"].tolist()
    ['mhn_nig', 'mhn_gaussian', 'arfima_figarch', 'gjr_skewt', 'ewma', 'ngarch']
    """

    summary: pd.DataFrame
    scores: pd.DataFrame
    coverage: pd.DataFrame
    refits: pd.DataFrame
    forecasts: pd.DataFrame
    performance: pd.DataFrame
    wealth: pd.DataFrame
    weights: pd.DataFrame
    risk: pd.DataFrame = field(default_factory=pd.DataFrame)
    risk_forecasts: pd.DataFrame = field(default_factory=pd.DataFrame)
    crisis: pd.DataFrame = field(default_factory=pd.DataFrame)
    earnings: pd.DataFrame = field(default_factory=pd.DataFrame)
    ten_day_risk: pd.DataFrame = field(default_factory=pd.DataFrame)
    ten_day_forecasts: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def book(self) -> pd.DataFrame:
        """The rows of `risk` for the `weights` that were given, by model and level."""
        return self._of_book(self.risk).set_index(["model", "level"])

    @property
    def breaches(self) -> pd.DataFrame:
        """The days on which the given `weights` lost more than the recommended model's 99% VaR.

        These are rows of `risk_forecasts`, by date, in fractions of wealth.
        """
        days = self._of_book(self.risk_forecasts).set_index("date")
        return days[(days["model"] == "ngarch_dcc") & (-days["simple_return"] > days["var_99"])]

    def _of_book(self, table: pd.DataFrame) -> pd.DataFrame:
        if not (len(self.risk) and (self.risk["portfolio"] == YOUR_BOOK).any()):
            raise InputError("This backtest tested no book. Give `weights`, such as {'KO': 0.5}.")
        return table[table["portfolio"] == YOUR_BOOK].drop(columns="portfolio")

    def _display(self) -> Display:
        # A pickle of the first release has no table of risk.
        book = list(your_book_views(getattr(self, "risk", pd.DataFrame())))
        scores = summary_view(self.summary)
        views, dates = [scores, performance_view(self.performance), *book], self.wealth["date"]
        title = f"Walk-forward backtest, {dates.min():%Y-%m-%d} to {dates.max():%Y-%m-%d}"
        notes = [scores.note, *(f"The last table: {view.title}. {view.note}" for view in book)]
        return Display(title, [view.rows for view in views], notes)

    def plot(self, kind: str = "wealth", tickers: Sequence[str] | None = None) -> "Figure":
        """Draw one of the backtest's figures.

        Parameters
        ----------
        kind : {"wealth", "scores", "risk", "breaches"}
            The strategies' wealth, the models' scores, portfolios' risk, or assets' VaR breaches.
        tickers : list of str, optional
            The assets whose breaches are drawn.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> prices = mhngarch.sample_prices()["SP500"][-320:]
        >>> result = mhngarch.backtest(prices, start_days=250, refit_days=70, bootstrap_draws=50)
        >>> result.plot("breaches").savefig("breaches.png")
        """
        from mhngarch.api.plots import backtest_figure

        return backtest_figure(self, kind, tickers)


def backtest(
    prices: Prices,
    index: str | None = None,
    tickers: Sequence[str] | None = None,
    *,
    rate: Rates = 0.03,
    window: str = "expanding",
    start_days: int = 500,
    refit_days: int = 63,
    search_every: int = 4,
    ewma_decay: float = 0.94,
    gamma: float = 3,
    horizon: int = 252,
    trading_cost: float = 0.0005,
    bootstrap_draws: int = 1000,
    bootstrap_block: int = 20,
    seed: int = 2025,
    max_persistence: MaxPersistence = "auto",
    days_per_year: float = TRADING_DAYS,
    scenarios: int = 10_000,
    risk_groups: Sequence[Sequence[str]] = [],
    earnings: PathLike | pd.DataFrame | None = None,
    weights: Mapping[str, float] | None = None,
    robust: bool = True,
    shorts: bool = False,
    max_leverage: float | None = 1,
    max_weight: float | None = None,
    fully_invested: bool = False,
    bounds: Bounds | None = None,
    trading_costs: Mapping[str, float] | None = None,
    holding_days: float = 21,
    variance: Variance = None,
    shocks: Shocks = None,
    fixed: Fixed = None,
) -> Backtest:
    """Refit every model on a moving window, and score its forecasts and portfolios.

    The arguments are the config's keys, less any `backtest_` prefix, with the same defaults.

    Parameters
    ----------
    prices : DataFrame or path
        Daily closes, one column a ticker, or files that `read_prices` takes.
    index : str, optional
        The ticker of the market index. A lone series needs none.
    tickers : list of str, optional
        The stocks; by default, all other columns.
    rate : float, Series or path
        The annual risk-free rate as a decimal, or rates by date, as in `fit`.
    window : {"expanding", "rolling"}
        Whether the estimation window grows or keeps its length.
    start_days, refit_days : int
        The returns in the first window, and the trading days between refits.
    search_every : int
        Every so many refits search from all starts; the others start at the last estimates.
    ewma_decay : float
        The daily decay of the EWMA rival.
    gamma, horizon : float, int
        The strategies' relative risk aversion, and the CRRA rule's horizon in trading days.
    trading_cost : float
        The cost of a trade, as a fraction of its value.
    bootstrap_draws, bootstrap_block : int
        The draws for intervals and confidence sets, and their block length in days.
    seed : int
        Fixes every simulation.
    max_persistence : float or "auto"
        The cap on a variance's persistence, as in `fit`.
    days_per_year : float
        For the rate and for every annual figure.
    scenarios : int
        The simulated returns a day behind a portfolio's VaR; ten days take a fifth as many.
    risk_groups : list of lists of str
        Further equally weighted portfolios whose VaR is tested.
    earnings : path or DataFrame, optional
        A calendar, whose dates NGARCH and GJR are taken to know ahead.
    weights : dict or Series, optional
        Your own book by ticker, in fractions of wealth, with shorts negative and the rest in cash.
        It is rebalanced daily as the strategy "your_holdings", and its VaR is tested. The config's
        key is `holdings`.
    robust : bool
        Whether NGARCH has priors and bounded news, as in `fit`, or is the plain maximum likelihood.
    shorts, max_leverage, max_weight, fully_invested, bounds, trading_costs, holding_days : optional
        Your own limits and costs, as in `Fit.portfolio`. Any of them adds the strategy
        "your_mandate".
    variance, shocks, fixed : optional
        As for `fit`. That model joins the others in every table, under a name such as
        "GJR+StudentT", and with "_dcc" added in those of portfolios.

    Returns
    -------
    Backtest
        The tables of scores, tests and strategies. With `weights`, see its `book` and `breaches`.

    References
    ----------
    Diebold, F. X. and Mariano, R. S. (1995). Comparing predictive accuracy. Journal of Business and
    Economic Statistics 13(3), 253-263.

    Hansen, P. R., Lunde, A. and Nason, J. M. (2011). The model confidence set. Econometrica 79(2),
    453-497.

    Examples
    --------
    >>> prices = mhngarch.sample_prices()[-320:]
    >>> quick = {"start_days": 250, "refit_days": 70, "bootstrap_draws": 50}
    >>> result = mhngarch.backtest(prices, "SP500", ["KO"], weights={"KO": 0.8}, **quick)
    >>> print(result.book.loc[("ngarch_dcc", 0.99), "days"])
    69
    """
    require_max_persistence(max_persistence)
    arguments.flags(robust=robust)
    arguments.choice("window", window, ("expanding", "rolling"))
    arguments.counts(start_days=start_days, refit_days=refit_days, search_every=search_every)
    arguments.counts(horizon=horizon, bootstrap_draws=bootstrap_draws)
    arguments.counts(bootstrap_block=bootstrap_block, seed=seed)
    arguments.counts(500, scenarios=scenarios)
    ewma_decay, gamma = arguments.number("ewma_decay", ewma_decay), arguments.number("gamma", gamma)
    trading_cost = arguments.number("trading_cost", trading_cost)
    rate, days_per_year = checked_rate(rate), year_length(days_per_year)
    if not (0 < ewma_decay < 1 and 0 <= trading_cost < 1 and gamma > 0):
        raise InputError(
            "The backtest needs 0 < ewma_decay < 1, 0 <= trading_cost < 1 and gamma > 0."
        )
    book = arguments.by_ticker("weights", weights)
    if weights is not None and not any(book.values()):
        raise InputError("`weights` holds nothing. Give at least one position, or leave it out.")
    warn(fraction_notes("weights", book), FitWarning)
    mandate = Mandate(
        gamma=gamma,
        shorts=shorts,
        max_leverage=max_leverage,
        max_weight=max_weight,
        trading_cost=trading_cost,
        holding_days=holding_days,
        fully_invested=fully_invested,
        bounds=arguments.bounds(bounds),
        trading_costs=arguments.by_ticker("trading_costs", trading_costs),
    )
    settings = {
        **asdict(mandate),
        "ewma_decay": ewma_decay,
        "horizon": horizon,
        "bootstrap_draws": bootstrap_draws,
        "bootstrap_block": bootstrap_block,
        "seed": seed,
        "days_per_year": days_per_year,
        "scenarios": scenarios,
        "risk_groups": risk_groups,
        "holdings": book,
    }
    calendar = earnings_calendar(earnings, prices, tickers, index)
    dates = calendar.table if calendar else None
    checked = checked_universe(prices, index, tickers, None, None, days_per_year, dates)
    universe, prices = checked.with_calendar(calendar), checked.raw
    warn(universe.notes[len(checked.notes) :], DataWarning)
    annual = past_and_last(rate, prices.index)[0]
    settings["rate"], daily = annual, annual / days_per_year
    warn(old_rate_notes(rate, prices.index[-1]), DataWarning)
    require_backtest(len(prices) - start_days, prices.shape[1], horizon, scenarios, bootstrap_draws)
    require_groups(risk_groups, list(prices))
    require_known("weights", book, list(prices))
    mandate.limits(list(prices), list(prices), {})
    refits = Schedule(window, start_days, refit_days, search_every).refits(len(prices) - 1)
    announced = [universe.foreseen.get(ticker, ()) for ticker in prices]
    returns = Observed.dated(prices.index, prices.to_numpy(), announced)
    guest = guest_model(variance, shocks, fixed, bool(robust), list(prices))
    guest_tracks = walker(
        guest, returns, list(prices), daily, refits, max_persistence, days_per_year
    )
    index_fits = refit_index(returns[:, 0], daily, refits, max_persistence, bool(robust))

    def walk_forward(ticker: str) -> AssetRecord:
        pair = returns[:, sorted({0, prices.columns.get_loc(ticker)})]
        record = walk_asset(
            pair, index_fits, daily, refits, ewma_decay, max_persistence, days_per_year
        )
        return AssetRecord(record.tracks | guest_tracks(ticker), record.earnings)

    assets = for_each(walk_forward, list(prices), "Walking forward")
    scored = forecast_tables(assets, move_table(prices), refits, settings)
    traded = portfolio_tables(assets, prices, refits, settings, guest)
    notes = block_notes(scored["scores"], bootstrap_block) + stuck_notes(traded["performance"])
    warn(notes + book_notes(traded["risk"], traded["performance"], book), FitWarning)
    return Backtest(**scored, **traded)
