"""Which tables the report shows, and how to read them."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from mhngarch.output.labels import (
    OTHER_FILTERS,
    SLOW_FILTERS,
    UNFORESEEN,
    YOUR_HOLDINGS,
    YOUR_MANDATE,
)
from mhngarch.report.findings import at_the_money, forecast_model, forecast_options
from mhngarch.report.units import VAR_TESTS, Tables, headed

_MILLIONS = "× 10\N{SUPERSCRIPT SIX}"
_METHODS = {"nig": "NIG", "gaussian": "Gaussian", "as_printed": "As printed", "ngarch": "NGARCH"}
_TICKER = {"ticker": "Ticker"}
_PARAMETERS = {name: f"{name} {_MILLIONS}" for name in ("omega", "alpha")}
_PARAMETERS |= {"beta": "beta", "theta": "theta", "lam": "lambda", "a": "Loading a"}


@dataclass(frozen=True)
class View:
    """A table ready to show, with its section of the page, its title and a note on reading it.

    `source` names the CSV table that the rows come from. `errors` are standard errors, which are
    shown under their estimates.
    """

    section: str
    title: str
    source: str
    note: str
    rows: pd.DataFrame
    errors: pd.DataFrame | None = None


def today_view(tables: Tables) -> View:
    """The table of tomorrow's volatility, VaR and weight for each ticker.

    Its last column lists the kinds of the ticker's warnings, except routine ones.
    """
    options = forecast_options(tables)
    details = tables.get("warning_details", tables["warnings"]).query("severity != 'routine'")
    rows = tables["overview"].set_index("ticker").reindex(tables["parameters"]["ticker"].unique())
    rows = rows.assign(
        implied_vol=options.set_index("ticker")["implied_vol"],
        weight=tables["portfolio"].set_index("ticker")["weight"],
        flags=details.groupby("ticker")["kind"].unique().str.join(", "),
    )
    headings = _TICKER | {
        "volatility": "Volatility (% a year)",
        "loading": "Loading",
        "VaR": f"{100 * rows['level'].max():g}% VaR (% a day)",
        **({"implied_vol": f"{options['days'].max()}-day implied vol (%)"} if len(options) else {}),
        "weight": "Weight (%)",
        "earnings_date": "Next earnings",
        "earnings_move": "Expected move (%)",
        "flags": "Flags",
    }
    note = (
        f"Under {forecast_model(tables)}, for the trading day after the last price. The loading "
        "is on the index's shock, VaR is a loss in log returns, and the weight is in tomorrow's "
        "portfolio. The warnings explain the flags."
    )
    if len(options):
        note += " The implied volatility is with NIG shocks, at a strike of "
        note += f"{options['moneyness'].iloc[0]:.0%} of the last close."
    if "earnings_date" in rows:
        note += " Next earnings is the day on which the price moves, and the expected move is the "
        note += "standard deviation of that day's return."
    elif len(rows) > 1:
        note += f" {UNFORESEEN}"
    return View("Today", "Each ticker", "overview", note, headed(rows.reset_index(), headings))


def _estimates(
    title: str, source: str, note: str, rows: pd.DataFrame, names: dict[str, str]
) -> View:
    """A table of the parameters in `names`, with their standard errors and the log-likelihood."""
    errors = headed(rows, {f"{name}_se": heading for name, heading in names.items()})
    shown = headed(rows, _TICKER | names | {"loglik": "Log-likelihood"})
    note = f"Daily decimal returns. Standard errors are below; one on a bound has none. {note}"
    return View("Estimates", title, source, note, shown, errors)


def _estimate_views(tables: Tables) -> Iterator[View]:
    parameters = tables["parameters"]
    names = {"mu": "Mean mu (% a day)"} | _PARAMETERS
    names |= {"lam_cross": "Cross lambda", "eta": "Tails eta", "skew": "Skew"}
    note = (
        "A stock's likelihood is conditional on the index's same-day return, so it must not be "
        "ranked against a univariate one."
    )
    titles = [
        ("affine", "MHN-GARCH under the affine restriction, which prices and allocates"),
        ("free", "Table 1: MHN-GARCH, with the cross lambda free"),
    ]
    for name, title in reversed(titles) if "paper_comparison" in tables else titles:
        rows = parameters[parameters["specification"] == name]
        yield _estimates(title, "parameters", note, rows, names | {"persistence": "Persistence"})
    rows = parameters[parameters["specification"] == "ngarch"]
    del names["lam_cross"]
    names |= {"alpha": "alpha", "persistence": "Persistence"}
    names |= {"jump": "Earnings jump (%)"} if len(rows) and rows["jump"].any() else {}
    yield _estimates("NGARCH, the recommended model", "parameters", note, rows, names)


def _printed_view(tables: Tables) -> Iterator[View]:
    rows = headed(tables["printed_parameters"], _TICKER | _PARAMETERS)
    note = "Daily decimal returns."
    yield View("Estimates", "Table 1: MHN-GARCH, as we read it", "printed_parameters", note, rows)


def _baseline_view(tables: Tables) -> Iterator[View]:
    names = {"mu": "Mean (% a day)", "ar": "AR", "ma": "MA", "d_mean": "d of the mean"}
    names |= {"omega": f"omega {_MILLIONS}", "alpha": "alpha", "d_vol": "d of the variance"}
    names |= {"beta": "beta", "eta": "Tails eta", "skew": "Skew"}
    source, note = "baseline_parameters", "alpha is arch's phi."
    yield _estimates("Table 1: ARFIMA-FIGARCH", source, note, tables[source], names)


def _test_views(tables: Tables) -> Iterator[View]:
    headings = _TICKER | {
        "ljung_box_z_p": "Ljung-Box of z, p",
        "ljung_box_z2_p": "Ljung-Box of z², p",
        "arch_lm_p": "ARCH-LM, p",
        "pit_p": "NIG fit, p",
        "pit_normal_p": "Normal fit, p",
        "affine_lr_p": "Affine restriction, p",
        "nig_gain": "Log-likelihood that NIG adds",
        "hessian_definite": "Strict maximum",
    }
    note = "A small p-value speaks against the model. The full table has AIC and BIC."
    yield View("Diagnostics", "Tests", "diagnostics", note, headed(tables["diagnostics"], headings))
    if "paper_comparison" in tables:
        headings = _TICKER | {
            "paper_a": "Printed a",
            "a": "Our a",
            "a_se": "Its standard error",
            "loglik": "Our log-likelihood",
            "paper_loglik": "The row as printed",
            "paper_loglik_rounding": "At best within rounding",
            "paper_loglik_rescaled": "With location and scale freed",
            "paper_shock_deviation": "Its shocks' deviation",
        }
        rows = headed(tables["paper_comparison"], headings)
        note = (
            "The rows are read as the paper's text describes them, with shocks of variance 1. The "
            "authors used another law, so these gaps overstate theirs: see the rebuilt table."
        )
        title = "The printed Table 1 on our likelihood"
        yield View("Scorecard", title, "paper_comparison", note, rows)


def _option_views(tables: Tables, source: str) -> Iterator[View]:
    rows = at_the_money(tables[source]).replace({"method": _METHODS})
    headings = _TICKER | {name: name.capitalize() for name in ("method", "spot", "strike", "days")}
    headings |= {"call": "Call", "put": "Put", "implied_vol": "Implied volatility (% a year)"}
    headings |= {"delta": "Call's delta", "gamma": "Gamma"}
    note = "European options, in the prices' currency."
    yield View("Options", "At the money, about a month", source, note, headed(rows, headings))


def _allocation_views(tables: Tables, gamma: float) -> Iterator[View]:
    allocation, wel = tables["allocation"], tables["wel"]
    nearest = wel["gamma"].iloc[(wel["gamma"] - gamma).abs().argmin()]
    legs = {"index": "Index", "stock": "Stock"}
    headings = _TICKER | {f"{leg}_weight": f"{name} (%)" for leg, name in legs.items()}
    headings |= {
        f"{leg}_weight_as_printed": f"{name}, as printed (%)" for leg, name in legs.items()
    }
    note = f"Shares of wealth on the first day at risk aversion {nearest:g}; the rest is cash."
    rows = headed(allocation[allocation["gamma"] == nearest], headings)
    yield View("Allocation", "Weights of each pair", "allocation", note, rows)
    headings = _TICKER | {"benchmark": "Benchmark", "method": "Shocks", "wel": "Loss (% of wealth)"}
    headings |= {"std_error": "Standard error (points)", "note": "Note"}
    rows = wel[wel["gamma"] == nearest].replace({"method": _METHODS})
    note = f"At risk aversion {nearest:g}. The Gaussian rows are exact; any NIG rows are simulated."
    yield View("Allocation", "Wealth-equivalent loss", "wel", note, headed(rows, headings))
    note = "Changes of weight, in points of wealth for each unit of the input."
    headings = {"parameter": "Input", "rmss": "Both (points)"}
    headings |= {f"{leg}_rmss": f"{name} (points)" for leg, name in legs.items()}
    rows = headed(tables["sensitivity_rmss"], headings)
    yield View("Allocation", "Root-mean-square sensitivity", "sensitivity_rmss", note, rows)
    headings = _TICKER | {"parameter": "Input", "value": "Fitted", "low": "From", "high": "To"}
    headings |= {f"{leg}_slope": f"{name} (points)" for leg, name in legs.items()}
    rows = headed(tables["sensitivity_differences"], headings)
    yield View("Allocation", "Central differences", "sensitivity_differences", note, rows)


_SCORES = {
    "model": "Model",
    "qlike": "QLIKE",
    "qlike_dm_ngarch": "DM, NGARCH",
    "qlike_dm": "DM, MHN-NIG",
    "log_score": "Log score",
    "log_score_dm_ngarch": "DM, NGARCH ",
    "log_score_dm": "DM, MHN-NIG ",
}
_SCORE_NOTE = (
    "Lower QLIKE and higher log score are better. A Diebold-Mariano (DM) statistic above 2 means "
    "that the column's model beat the row's, by the score to its left."
)


def summary_view(summary: pd.DataFrame) -> View:
    """The table of each model's out-of-sample scores and VaR breaches, over all assets."""
    headings = _SCORES | {
        "log_score_in_mcs": "Assets where among the best",
        "breach_rate_95": "95% VaR breaches (% of days)",
        "breach_rate_99": "99% VaR breaches (% of days)",
        "kupiec_rejects_99": "Assets that reject the 99% VaR",
    }
    rows = headed(summary, headings)
    return View("Backtest", "Forecasts of all assets", "backtest_summary", _SCORE_NOTE, rows)


def performance_view(performance: pd.DataFrame) -> View:
    """The table of each strategy's out-of-sample return and risk, after costs."""
    headings = {
        "strategy": "Strategy",
        "annual_return": "Return (% a year)",
        "volatility": "Volatility (% a year)",
        "sharpe": "Sharpe ratio",
        "max_drawdown": "Worst drawdown (%)",
        "turnover": "Turnover (wealth a year)",
        "leverage": "Gross leverage",
        "certainty_equivalent": "Certainty equivalent (% a year)",
        "ce_over_index": "Less the index's (% a year)",
        "ce_over_index_low": "From (%)",
        "ce_over_index_high": "To (%)",
        "note": "Note",
    }
    is_yours = performance["strategy"].isin([YOUR_MANDATE, YOUR_HOLDINGS])
    rows = headed(pd.concat([performance[is_yours], performance[~is_yours]]), headings)
    note = "After costs. From and To bound a 95% interval. The full table has one for every column."
    return View("Backtest", "Portfolios", "backtest_performance", note, rows)


def _backtest_views(tables: Tables) -> Iterator[View]:
    yield summary_view(tables["backtest_summary"])
    yield performance_view(tables["backtest_performance"])
    scores = tables["backtest_scores"]
    slow = scores["ticker"].isin([SLOW_FILTERS, OTHER_FILTERS])
    slow |= scores["slow_filter_share"] >= 0.5
    headings = _TICKER | _SCORES | {"log_score_mcs_p": "Among the best, p", "days": "Days"}
    note = (
        "Stock-days split by whether such a fit was in force, then each stock that had one on at "
        f"least half of its days. {_SCORE_NOTE}"
    )
    title = "Fits with beta = 0 and persistence near 1"
    yield View("Backtest", title, "backtest_scores", note, headed(scores[slow], headings))
    rows = headed(scores, headings)
    yield View("Backtest", "Forecasts by asset", "backtest_scores", _SCORE_NOTE, rows)
    headings = _TICKER | {"model": "Model", "level": "Confidence (%)", "days": "Days"}
    rows = headed(tables["backtest_coverage"], headings | VAR_TESTS)
    note = "A small p-value rejects the forecast. A loss over ES above 1 is deeper than forecast."
    yield View("Backtest", "VaR and ES by asset", "backtest_coverage", note, rows)


def views(tables: Tables, gamma: float) -> list[View]:
    """The tables of estimates, diagnostics, options, allocation and backtest to show.

    `tables` may be those of one part of a run: a view whose source is missing is skipped.
    Allocations are shown at the risk aversion nearest to `gamma`.
    """
    makers = {
        "printed_parameters": _printed_view(tables),
        "parameters": _estimate_views(tables),
        "baseline_parameters": _baseline_view(tables),
        "diagnostics": _test_views(tables),
        "options_ngarch": _option_views(tables, "options_ngarch"),
        "options": _option_views(tables, "options"),
        "allocation": _allocation_views(tables, gamma),
        "backtest_summary": _backtest_views(tables),
    }
    return [view for needed, made in makers.items() if needed in tables for view in made]
